blueprint:
  name: Notify when an LED fails
  description: >-
    Sends a notification each time that an IS31FL3018 finds a newly open or shorted LED. An LED that is
    only ever lit dimly is judged by a test, which this can run every day.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    fault_sensor:
      name: Fault sensor
      description: The chip's "LED check" sensor, which sums up all its outputs.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: sensor
            device_class: enum
    notify:
      name: Notification
      description: What to do. The variables `title` and `message` describe the fault.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            # This shows Markdown, and the names of lights are to stay text.
            message: >-
              {{ message | regex_replace('([][\\\\`*_<>&#!~|])', '\\\\\\1') }}
      selector:
        action:
    daily_test:
      name: Test the LEDs every day
      description: All LEDs glow faintly for a moment.
      default: false
      selector:
        boolean:
    test_time:
      name: Time of the test
      default: "12:00:00"
      selector:
        time:

mode: queued

triggers:
  - trigger: state
    entity_id: !input fault_sensor
    attribute: failed_outputs
  - trigger: time
    id: test
    at: !input test_time
    enabled: !input daily_test

actions:
  - if:
      - condition: trigger
        id: test
    then:
      - action: is31_led.test_leds
        data:
          sensor: !input fault_sensor
      - stop: A fault that it finds triggers this automation again
  # After an outage, a reload or a restart, the sensor returns with the faults that it had.
  - condition: template
    value_template: >-
      {{ trigger.from_state is not none and trigger.from_state.state != 'unavailable'
         and trigger.to_state is not none }}
  - variables:
      before: "{{ trigger.from_state.attributes.get('failed_outputs', []) }}"
      outputs: "{{ trigger.to_state.attributes.get('failed_outputs', []) | reject('in', before) | list }}"
  - condition: template
    value_template: "{{ outputs | count > 0 }}"
  - variables:
      title: "{{ trigger.to_state.name }}"
      message: |-
        {% set found = trigger.to_state.attributes -%}
        {% for output in outputs -%}
        {{ found.failed_leds[found.failed_outputs.index(output)] }}.
        {% endfor -%}
        {% if found.unjudged_leds %}Not judged: {{ found.unjudged_leds | join(', ') }}.{% endif %}
  - sequence: !input notify
