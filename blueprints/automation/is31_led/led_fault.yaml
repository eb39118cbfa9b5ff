blueprint:
  name: Notify when an LED fails
  description: Sends a notification each time that an IS31FL3018 finds a newly open or shorted LED.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    fault_sensor:
      name: Fault sensor
      description: The chip's "LED fault" sensor, which sums up all its outputs.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: binary_sensor
    notify:
      name: Notification
      description: What to do. The variables `title` and `message` describe the fault.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
      selector:
        action:

mode: queued

triggers:
  - trigger: state
    entity_id: !input fault_sensor
    attribute: failed_outputs

variables:
  before: "{{ trigger.from_state.attributes.get('failed_outputs', []) if trigger.from_state else [] }}"
  found: "{{ trigger.to_state.attributes if trigger.to_state else {} }}"
  outputs: "{{ found.get('failed_outputs', []) | reject('in', before) | list }}"
  title: "{{ found.get('friendly_name', 'LED fault') }}"
  message: >-
    {% for output in outputs -%}
    The LED on output {{ output }} is {{ 'shorted' if output in found.shorted_outputs else 'open' }}.
    {% endfor %}

conditions:
  - "{{ outputs | count > 0 }}"
  # After an outage or a reload, the sensor returns with the faults that it had.
  - "{{ trigger.from_state is none or trigger.from_state.state != 'unavailable' }}"

actions: !input notify
