# The firmware of the end-to-end tests and the benchmark.
esphome:
  name: stairs
  friendly_name: Stairs bridge
  on_boot:
    priority: 2000
    # A component that has failed is never set up, which spares a second build.
    then:
      lambda: |-
        if (getenv("WITHOUT_BRIDGE")) {
          id(bridge).mark_failed();
          id(left_bridge).mark_failed();
          id(right_bridge).mark_failed();
        }

host:

logger:
  level: DEBUG

api:
  reboot_timeout: 0s

external_components:
  - source: ../components

# machine.cpp answers in place of these device files.
i2c:
  - id: first_bus
    device: /dev/null
    scan: false
  - id: second_bus
    device: /dev/zero
    scan: false

tca9548a:
  - i2c_id: second_bus
    address: 0x70
    channels:
      - bus_id: left_channel
        channel: 0
      - bus_id: right_channel
        channel: 1

is31_bridge:
  - id: bridge
    i2c_id: first_bus
    addresses: [0x34, 0x35, 0x3C, 0x54, 0x6C, 0x74]
  - id: left_bridge
    name: left
    i2c_id: left_channel
  - id: right_bridge
    name: right
    i2c_id: right_channel
