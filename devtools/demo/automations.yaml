- id: stairs
  alias: Stair lights
  use_blueprint:
    path: is31_led/stairs.yaml
    input:
      row: light.stairs
      start_sensor: input_boolean.stairs_bottom
      end_sensor: input_boolean.stairs_top
      hold: 3
      step: 0.15
      night_brightness: 100

- id: sensors
  alias: A tapped sensor clears by itself
  mode: parallel
  triggers:
    - trigger: state
      entity_id: [input_boolean.stairs_bottom, input_boolean.stairs_top]
      to: "on"
      for: 1
  actions:
    - action: input_boolean.turn_off
      target: { entity_id: "{{ trigger.entity_id }}" }

- id: tank
  alias: The bar follows the tank
  use_blueprint:
    path: is31_led/level_bar.yaml
    input: { sensor: input_number.tank, row: light.tank }

- id: doorbell
  alias: The lounge blinks for the doorbell
  triggers:
    - trigger: state
      entity_id: input_button.doorbell
      not_from: unavailable
      not_to: [unavailable, unknown]
  actions:
    - action: is31_led.alert
      target: { entity_id: light.lounge }
      data: { id: doorbell, effect: blink, speed: 200, color_name: blue, duration: 3 }
