blueprint:
  name: Push button, hold to dim
  description: >-
    A short press toggles a light or a row. Holding the button dims it: down if it is brighter than
    half, else up. Holding again within a few seconds goes the other way. A button that reports no
    release goes to the next of five levels with each hold.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    button:
      name: Button
      description: A wireless button's event entity, or an entity that is on while it is pressed.
      selector: &button
        entity:
          filter:
            domain: [event, binary_sensor, input_boolean, switch]
    light:
      name: Light
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    down_button:
      name: Second button (optional)
      description: It turns off and dims. The first button then turns on and brightens.
      default: []
      selector: *button
    duration:
      name: Dimming time
      description: For the whole range.
      default: 5
      selector:
        number: { min: 1, max: 30, unit_of_measurement: s }
    keys:
      name: Remotes with several keys in one entity
      description: Zigbee2MQTT names the key in each event, such as `1` or `left`.
      collapsed: true
      input:
        key:
          name: Key of the button
          default: ""
          selector:
            text:
        down_key:
          name: Key of the second button
          default: ""
          selector:
            text:

# A run may be waiting to see whether a press becomes a hold when the release comes.
mode: parallel
max: 50

# An entity that returns from being unavailable shows its last event again.
triggers:
  - trigger: state
    entity_id: !input button
    not_from: unavailable
  - trigger: state
    entity_id: !input down_button
    not_from: unavailable
    id: down

variables:
  down_button: !input down_button
  key: !input key
  down_key: !input down_key

conditions:
  - alias: It is neither a new entity nor a contact's first reading
    condition: template
    value_template: >-
      {{ trigger.from_state is not none and trigger.to_state is not none
         and (trigger.to_state.domain == 'event' or trigger.from_state.state != 'unknown') }}

actions:
  - action: is31_led.follow_button
    data:
      light: !input light
      button: "{{ trigger.entity_id }}"
      # Zigbee2MQTT moves parts of an event's name into attributes.
      event: >-
        {% set new, told = trigger.to_state, trigger.to_state.attributes %}
        {% if new.domain == 'event' and new.state not in ('unavailable', 'unknown') %}
          {{ [told.get('button'), told.event_type, told.get('direction')] | select | join('_') }}
        {% else %} {{ new.state }} {% endif %}
      role: "{{ 'down' if trigger.id == 'down' else 'up' if down_button else 'toggle' }}"
      key: "{{ down_key if trigger.id == 'down' else key }}"
      duration: !input duration
