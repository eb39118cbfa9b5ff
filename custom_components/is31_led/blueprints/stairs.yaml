blueprint:
  name: Stair lights
  description: >-
    Lights the stairs step by step, starting at the end where a sensor sees someone. Some time after
    the last motion, the steps go out in the same order. At night, the lights are dimmer. Lights
    that you have turned on yourself stay on. With one sensor and a single light, this blueprint
    also suits a pantry or a porch.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    row:
      name: Row
      description: >-
        A row is several lights in order, which you control as one light. Choose the row of your
        stairs. A single light works too.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    # These two inputs also take a list. Their pickers must not have `multiple`, because the editor
    # shows no such picker for an automation that was saved with a single sensor.
    start_sensor:
      name: Motion sensor at the row's start
      description: The sensor beside the first light of the row.
      selector: &sensor
        entity:
          filter: &motion
            domain: [binary_sensor, event, input_boolean]
    end_sensor:
      name: Motion sensor at the row's end (optional)
      description: The sensor beside the last light of the row.
      default: []
      selector: *sensor
    hold:
      name: Hold time
      description: How long the lights stay on after the last motion.
      default: 30
      selector:
        number: { min: 1, max: 900, unit_of_measurement: s }
    brightness:
      name: Brightness
      default: 100
      selector: &percent
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    appearance:
      name: Colour and speed
      icon: mdi:palette
      collapsed: true
      input:
        color:
          name: Colour (optional)
          description: >-
            The colour of the lights. Choose black to let the lights keep their own colour. White
            LEDs ignore this setting.
          default: null
          selector:
            color_rgb:
        step:
          name: Step
          description: The time from one light to the next.
          default: 0.2
          selector:
            number: { min: 0, max: 2, step: 0.05, unit_of_measurement: s }
        fade:
          name: Fade
          description: The time that each light takes to come on, and to go out.
          default: 0.5
          selector:
            number: { min: 0, max: 10, step: 0.1, unit_of_measurement: s }
    night:
      name: At night
      icon: mdi:weather-night
      collapsed: true
      input:
        night_brightness:
          name: Brightness at night
          default: 15
          selector: *percent
        night_color:
          name: Colour at night (optional)
          description: Choose black to use the same colour as by day.
          default: null
          selector:
            color_rgb:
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
        night_entity:
          name: Night while this is on (optional)
          description: >-
            It is night while this entity is on, instead of between the two times above. Examples
            are a sleep mode and a schedule.
          default: []
          selector:
            entity:
              filter:
                domain: [binary_sensor, input_boolean, schedule, switch]
    darkness:
      name: Darkness
      icon: mdi:theme-light-dark
      collapsed: true
      input:
        only_when_dark:
          name: Only when dark
          description: >-
            Motion turns the lights on only when it is dark. If you choose no light sensor, it is
            dark from sunset to sunrise.
          default: false
          selector:
            boolean:
        light_sensor:
          name: Light sensor (optional)
          default: []
          selector:
            entity:
              filter:
                domain: [sensor, input_number]
        dark_below:
          name: Dark below
          description: It is dark while the light sensor reads less than this value.
          default: 20
          selector:
            number: { min: 0, max: 100000, step: any, mode: box, unit_of_measurement: lx }
    sensors:
      name: More sensors, and pausing
      icon: mdi:motion-sensor
      collapsed: true
      input:
        more_start_sensors:
          name: More sensors at the row's start (optional)
          default: []
          selector: &sensors
            entity:
              multiple: true
              filter: *motion
        more_end_sensors:
          name: More sensors at the row's end (optional)
          default: []
          selector: *sensors
        disable_entity:
          name: Paused while this is on (optional)
          description: While this entity is on, motion does not turn the lights on.
          default: []
          selector:
            entity:
              filter:
                domain: [binary_sensor, input_boolean, light, schedule, switch]
        longest:
          name: Longest time
          description: >-
            If a sensor gets stuck and keeps reporting motion, the lights go out after this time.
          default: 15
          selector:
            number: { min: 1, max: 240, unit_of_measurement: min }

# Each run only tells the lights when to go out. They keep that time themselves.
mode: queued
max: 50

trigger_variables:
  only_when_dark: !input only_when_dark
  light_sensor: !input light_sensor
  dark_below: !input dark_below

triggers:
  - trigger: state
    entity_id: !input start_sensor
    to: null
    id: sensor
  - trigger: state
    entity_id: !input end_sensor
    to: null
    id: sensor
  - trigger: state
    entity_id: !input more_start_sensors
    to: null
    id: sensor
  - trigger: state
    entity_id: !input more_end_sensors
    to: null
    id: sensor
  # Somebody may be on the stairs already when it gets dark, or when the pause ends.
  - trigger: template
    value_template: >-
      {% if not only_when_dark %} false
      {% elif light_sensor %} {{ states(light_sensor) | replace(',', '.') | float(0) < dark_below }}
      {% else %} {{ not is_state('sun.sun', 'above_horizon') }} {% endif %}
  - trigger: state
    entity_id: !input disable_entity
    from: "on"
  # A sensor may have gone off during an outage, a restart or an edit.
  - trigger: state
    entity_id: !input row
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
  - alias: This automation is enabled again
    trigger: template
    value_template: "{{ this is not none and is_state(this.entity_id, 'on') }}"

variables:
  start_sensors: [!input start_sensor, !input more_start_sensors]
  end_sensors: [!input end_sensor, !input more_end_sensors]
  brightness: !input brightness
  color: !input color
  night_color: !input night_color
  night_entity: !input night_entity
  change: "{{ trigger.get('id') == 'sensor' }}"

actions:
  - alias: At night, use the night's brightness and colour
    if:
      - or:
          - "{{ is_state(night_entity, 'on') if night_entity else false }}"
          - and:
              - "{{ not (night_entity and has_value(night_entity)) }}"
              - condition: time
                after: !input night_start
                before: !input night_end
    then:
      - variables:
          brightness: !input night_brightness
          color: "{{ night_color if night_color and night_color != [0, 0, 0] else color }}"
  - action: is31_led.follow_motion
    data:
      entity_id: !input row
      start_sensor: "{{ start_sensors | flatten }}"
      end_sensor: "{{ end_sensors | flatten }}"
      sensor: "{{ trigger.entity_id if change else '' }}"
      old_state: "{{ trigger.from_state.state if change and trigger.from_state else '' }}"
      new_state: "{{ trigger.to_state.state if change and trigger.to_state else '' }}"
      test: "{{ not trigger.platform }}" # Run actions, in the editor
      hold: !input hold
      longest: !input longest
      step: !input step
      fade: !input fade
      brightness: "{{ brightness }}"
      color: "{{ color }}"
      only_when_dark: !input only_when_dark
      light_sensor: !input light_sensor
      dark_below: !input dark_below
      disable_entity: !input disable_entity
