blueprint:
  name: Stair lights
  description: >-
    Lights a row step by step from the end where someone is seen, and turns it off the same way once
    the stairs have been still for a while. At night it is dimmer.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    row:
      name: Row
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    start_sensor:
      name: Motion sensor at the row's start
      selector: &sensor
        entity:
          filter:
            domain: [binary_sensor, input_boolean]
    end_sensor:
      name: Motion sensor at the row's end
      selector: *sensor
    hold:
      name: Hold time
      description: How long the lights stay on after the last motion.
      default: 30
      selector:
        number: { min: 1, max: 900, unit_of_measurement: s }
    step:
      name: Step
      description: The time from one light to the next.
      default: 0.2
      selector:
        number: { min: 0, max: 2, step: 0.05, unit_of_measurement: s }
    brightness:
      name: Brightness
      default: 100
      selector: &percent
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    night_brightness:
      name: Brightness at night
      default: 15
      selector: *percent
    night_start:
      name: Night begins
      default: "22:00:00"
      selector:
        time:
    night_end:
      name: Night ends
      default: "06:00:00"
      selector:
        time:

mode: restart

triggers:
  - trigger: state
    entity_id: !input start_sensor
    to: "on"
    id: start
  - trigger: state
    entity_id: !input end_sensor
    to: "on"
    id: end

variables:
  sensors:
    - !input start_sensor
    - !input end_sensor
  level: !input brightness

actions:
  - if:
      - condition: time
        after: !input night_start
        before: !input night_end
    then:
      - variables:
          level: !input night_brightness
  - action: is31_led.cascade
    continue_on_error: true # the steps that did light must still go out
    target:
      entity_id: !input row
    data:
      origin: "{{ trigger.id | default('start') }}"
      step: !input step
      brightness_pct: "{{ level }}"
      transition: 0.5
  - wait_template: "{{ sensors | select('is_state', 'on') | list == [] }}"
  - delay:
      seconds: !input hold
  - action: is31_led.cascade
    target:
      entity_id: !input row
    data:
      state: "off"
      origin: "{{ trigger.id | default('start') }}"
      step: !input step
      transition: 1
