blueprint:
  name: Push button, hold to dim
  description: >-
    A short press toggles a light or a row. Holding the button dims it: down if it is brighter than
    half, else up. Holding again within a few seconds goes the other way.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    button:
      name: Button
      description: An entity that is on while the button is pressed.
      selector:
        entity:
          filter:
            domain: [binary_sensor, input_boolean, switch]
    light:
      name: Light
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    duration:
      name: Dimming time
      description: For the whole range.
      default: 5
      selector:
        number: { min: 1, max: 30, unit_of_measurement: s }

mode: single
max_exceeded: silent

triggers:
  - trigger: state
    entity_id: !input button
    from: "off"
    to: "on"

variables:
  button: !input button
  light: !input light
  last: null # the direction of the previous hold

actions:
  - repeat:
      sequence:
        - wait_template: "{{ not is_state(button, 'on') }}"
          timeout: { milliseconds: 400 }
        - if: "{{ wait.completed }}"
          then:
            - action: light.toggle
              target:
                entity_id: !input light
            - stop: It was a short press
        - variables:
            last: >-
              {% set brightness = state_attr(light, 'brightness') or 0 %}
              {{ 'up' if brightness <= 1 or last == 'down' or (not last and brightness <= 128) else 'down' }}
        - action: is31_led.dim
          target:
            entity_id: !input light
          data:
            direction: "{{ last }}"
            duration: !input duration
        - wait_template: "{{ not is_state(button, 'on') }}"
        - action: is31_led.stop
          target:
            entity_id: !input light
        - wait_template: "{{ is_state(button, 'on') }}"
          timeout: { seconds: 5 }
      until: "{{ not wait.completed }}"
