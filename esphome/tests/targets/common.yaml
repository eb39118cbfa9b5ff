# What the firmware for every real processor has. scripts/cross-compile and the workflow "Firmware"
# build the other files in this folder.
esphome:
  name: stairs

wifi:
  ssid: example
  password: not a secret

api:

logger:

external_components:
  - source: ../../components

i2c:
  id: main_bus
  sda: GPIO4
  scl: GPIO5
  frequency: 400kHz
  scan: false

tca9548a:
  - i2c_id: main_bus
    channels:
      - bus_id: left_channel
        channel: 0

is31_bridge:
  - i2c_id: main_bus
  - name: left
    i2c_id: left_channel
