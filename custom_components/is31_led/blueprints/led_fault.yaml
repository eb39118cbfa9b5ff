blueprint:
  name: Notify when an LED fails
  description: >-
    Sends a notification when an IS31FL3018 finds that one of its LEDs has failed. The chip checks
    an LED only while that LED is bright. To check dim LEDs too, turn on the daily test.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    fault_sensor:
      name: Fault sensor
      description: Choose the chip's sensor "LED check", which covers all of the chip's LEDs.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: sensor
            device_class: enum
    notify:
      name: Notification
      description: >-
        The actions to run when an LED fails. By default, a notification appears in Home Assistant.
        In your own actions, the variables `title` and `message` describe the fault.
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
      description: During the test, all LEDs glow faintly for a moment.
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
