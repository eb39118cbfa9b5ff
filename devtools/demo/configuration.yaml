homeassistant:
  name: IS31 demo
  country: GB

automation: !include automations.yaml

history:
logbook:
recorder:
  exclude:
    domains: [image] # a simulated chip's picture changes four times a second

input_boolean:
  stairs_bottom: { name: Bottom sensor, icon: mdi:motion-sensor, initial: false }
  stairs_top: { name: Top sensor, icon: mdi:motion-sensor, initial: false }

input_button:
  doorbell: { name: Doorbell, icon: mdi:bell-ring }

input_number:
  tank: { name: Level, min: 0, max: 100, initial: 65, unit_of_measurement: "%", icon: mdi:water }

script:
  set_fault:
    alias: Break or mend an LED, and test
    sequence:
      - action: is31_led.simulate_fault
        target: { entity_id: image.shelf_leds }
        data: { output: 4, fault: "{{ fault | default('open') }}" }
      - action: button.press
        target: { entity_id: button.shelf_test_leds }

lovelace:
  dashboards:
    is31-demo:
      mode: yaml
      filename: dashboard.yaml
      title: LED drivers
      icon: mdi:led-on
