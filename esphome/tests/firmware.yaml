# The firmware of the end-to-end tests and the benchmark.
esphome:
  name: stairs
  friendly_name: Stairs bridge
  on_boot:
    priority: 2000
    # A component that has failed is never set up, which spares a second build.
    then:
      lambda: if (getenv("WITHOUT_BRIDGE")) id(bridge).mark_failed();

host:

logger:
  level: DEBUG

api:
  reboot_timeout: 0s

external_components:
  - source: ../components

i2c:
  device: /dev/null # machine.cpp answers in its place
  scan: false

is31_bridge:
  id: bridge
  addresses: [0x34, 0x35, 0x3C, 0x54, 0x6C]
