blueprint:
  name: Level bar
  description: Shows a number as a bar on a row. The bar is dark while the number is unknown.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number, counter]
    row:
      name: Row
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    empty:
      name: Value of an empty bar
      default: 0
      selector: &value
        number: { mode: box, step: any }
    full:
      name: Value of a full bar
      description: It may be the lower one, as for the distance down to the water in a tank.
      default: 100
      selector: *value
    brightness:
      name: Brightness
      default: 100
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    transition:
      name: Time to follow a change
      default: 1
      selector:
        number: { min: 0, max: 10, step: 0.1, unit_of_measurement: s }

mode: restart

triggers:
  - trigger: state
    entity_id: !input sensor
    to: null
  - trigger: state
    entity_id: !input row
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

variables:
  sensor: !input sensor
  empty: !input empty
  full: !input full

actions:
  - action: is31_led.show_level
    target:
      entity_id: !input row
    data:
      level: >-
        {% set value = states(sensor) %}
        {% if not is_number(value) %} 0
        {% elif full == empty %} {{ 100 if value | float >= full else 0 }}
        {% else %} {{ [0, 100 * (value | float - empty) / (full - empty), 100] | median }}
        {% endif %}
      brightness_pct: !input brightness
      transition: !input transition
