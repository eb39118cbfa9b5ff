homeassistant:
  name: IS31 demo
  country: GB

automation: !include automations.yaml

automation demo:
  - alias: The bar follows the tank
    use_blueprint:
      path: is31_led/level_bar.yaml
      input: { sensor: input_number.tank, row: light.tank }

input_number:
  tank: { name: Level, min: 0, max: 100, initial: 65, unit_of_measurement: "%", icon: mdi:water }

script:
  walk:
    alias: Walk the stairs
    mode: restart
    sequence:
      - action: light.turn_off
        target: { entity_id: light.stairs }
      - action: is31_led.cascade
        target: { entity_id: light.stairs }
        data: { origin: "{{ origin | default('start') }}", step: 0.15, transition: 0.6 }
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
