blueprint:
  name: Stair lights
  description: >-
    Lights a row step by step from the end where someone is seen, and lets it go out the same way
    once the stairs have been still for a while. At night it is dimmer. Lights that were set by hand
    stay on. With one sensor and a single light, it suits a pantry or a porch.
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
      name: Motion sensor at the row's end (optional)
      default: []
      selector: *sensor
    hold:
      name: Hold time
      description: How long the lights stay on after the last motion.
      default: 30
      selector:
        number: { min: 1, max: 900, unit_of_measurement: s }
    longest:
      name: Longest time
      description: A sensor that stays on without a break keeps the lights on for this long.
      default: 15
      selector:
        number: { min: 1, max: 240, unit_of_measurement: min }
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
    night:
      name: At night
      collapsed: true
      input:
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
    darkness:
      name: Darkness
      collapsed: true
      input:
        only_when_dark:
          name: Only when dark
          description: From sunset to sunrise, or by the light sensor if you choose one.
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
          default: 20
          selector:
            number: { min: 0, max: 100000, step: any, mode: box, unit_of_measurement: lx }

# Each run only tells the lights when to go out. They keep that time themselves.
mode: queued
max: 50

triggers:
  - trigger: state
    entity_id: !input start_sensor
    to: null
    id: start
  - trigger: state
    entity_id: !input end_sensor
    to: null
    id: end
  # A sensor may have gone off meanwhile.
  - trigger: state
    entity_id: !input row
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

variables:
  row: !input row
  start_sensor: !input start_sensor
  end_sensor: !input end_sensor
  hold: !input hold
  longest: !input longest
  level: !input brightness
  only_when_dark: !input only_when_dark
  light_sensor: !input light_sensor
  dark_below: !input dark_below
  change: >-
    {% if not trigger.platform %} motion
    {% elif trigger.id not in ('start', 'end') or not trigger.to_state %} other
    {% else %}
      {% set went = (trigger.from_state.state if trigger.from_state else 'off', trigger.to_state.state) %}
      {{ {('off', 'on'): 'motion', ('unknown', 'on'): 'motion', ('on', 'off'): 'still'}.get(went, 'other') }}
    {% endif %}

conditions:
  - or:
      - alias: A walk is under way, whatever its light does to the light sensor
        condition: template
        value_template: "{{ is_state_attr(row, 'held', true) or this.attributes.current > 0 }}"
      - alias: Someone comes, and it is dark enough
        condition: template
        # A slow light sensor still shows the stairs' own light for a while after they went out.
        value_template: >-
          {% if change != 'motion' or not only_when_dark %} {{ change == 'motion' }}
          {% elif not light_sensor %} {{ not is_state('sun.sun', 'above_horizon') }}
          {% else %}
            {% set lux = states(light_sensor) | replace(',', '.') %}
            {{ not is_number(lux) or lux | float < dark_below
               or (as_timestamp(now()) - as_timestamp(this.attributes.last_triggered, 0) < hold + 120
                   and states[light_sensor].last_reported < states[row].last_changed) }}
          {% endif %}

actions:
  - variables:
      # A sensor that was on before the lights were is stuck, or has only returned from an outage.
      seconds: >-
        {% set left = namespace(seconds=0.1 if change == 'other' else hold) %}
        {% set lit = as_timestamp(states[row].last_changed if states[row] else none, 0) %}
        {% for sensor in [start_sensor, end_sensor] if sensor and states[sensor] %}
          {% set since = as_timestamp(states[sensor].last_changed) %}
          {% set sees = is_state(sensor, 'on') and (since > lit - 5 or change == 'other') %}
          {% set end = since + (longest * 60 if sees else hold) %}
          {% set left.seconds = [left.seconds, end - as_timestamp(now())] | max %}
        {% endfor %}
        {{ left.seconds | round(2) }}
  - alias: Only motion lights the stairs, and only motion and its end prolong their time
    condition: template
    value_template: >-
      {% set left = as_timestamp(state_attr(row, 'held_until'), 0) - as_timestamp(now()) %}
      {{ change == 'motion' or left > (0 if change == 'still' else seconds + 1) }}
  - if:
      - condition: time
        after: !input night_start
        before: !input night_end
    then:
      - variables:
          level: !input night_brightness
  - action: is31_led.cascade
    target:
      entity_id: !input row
    data:
      origin: "{{ 'end' if trigger.get('id') == 'end' else 'start' }}"
      step: !input step
      brightness_pct: "{{ level }}"
      transition: 0.5
      hold: "{{ seconds }}"
