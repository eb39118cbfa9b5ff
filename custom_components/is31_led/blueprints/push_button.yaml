blueprint:
  name: Push button, hold to dim
  description: >-
    Switches and dims a light with a button. A short press turns the light on or off. Holding the
    button dims a bright light down, and a dim light up. Hold it again within a few seconds to go
    the other way. If your button does not report when you let go, each hold goes to the next of
    five levels. A dial dims the light as you turn it.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    button:
      name: Button
      description: >-
        For a wireless button or dial, choose its event entity. For a wired button, choose the
        entity that is on while you press the button.
      selector: &button
        entity:
          filter:
            domain: [event, binary_sensor, input_boolean, switch]
    light:
      name: Light
      description: The light or row that the button controls.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    duration:
      name: Dimming time
      description: How long you hold the button to go from the lowest brightness to the highest.
      default: 5
      selector:
        number: { min: 1, max: 30, unit_of_measurement: s }
    more:
      name: Second button and double press
      icon: mdi:gesture-double-tap
      collapsed: true
      input:
        down_button:
          name: Second button (optional)
          description: >-
            The second button turns the light off, and makes it dimmer. The first button then turns
            the light on, and makes it brighter.
          default: []
          selector: *button
        double_press:
          name: Double press (optional)
          description: >-
            The actions to run at a double press. This works only if your button reports double
            presses.
          default: []
          selector:
            action:
    keys:
      name: Remotes with several keys in one entity
      icon: mdi:remote
      description: >-
        In Zigbee2MQTT, a whole remote is one entity. To use only one of its keys, enter the name of
        that key, such as `1` or `left`.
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
    events:
      name: If your button does nothing
      icon: mdi:help-circle-outline
      description: >-
        The blueprint may not know the names of your button's events. To learn those names, open the
        button's entity, and watch it while you press, hold and release the button. Then enter the
        names here.
      collapsed: true
      input:
        press_event:
          name: Event of a press
          default: ""
          selector:
            text:
        hold_event:
          name: Event at the start of a hold
          default: ""
          selector:
            text:
        release_event:
          name: Event of a release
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
      entity_id: !input light
      button: "{{ trigger.entity_id }}"
      # Zigbee2MQTT moves parts of an event's name into attributes.
      event: >-
        {% set new = trigger.to_state %}
        {% if new.domain == 'event' and new.state not in ('unavailable', 'unknown') %}
          {% for part in ('button', 'event_type', 'direction', 'speed', 'scene')
             if new.attributes.get(part) not in (none, '') %} {{ new.attributes[part] }} {% endfor %}
        {% else %} {{ new.state }} {% endif %}
      count: >-
        {% set attributes = trigger.to_state.attributes %}
        {{ attributes.get('steps', attributes.get('multi_press_count')) | int(0) | abs }}
      role: "{{ 'down' if trigger.id == 'down' else 'up' if down_button else 'toggle' }}"
      key: "{{ down_key if trigger.id == 'down' else key }}"
      duration: !input duration
      press_event: !input press_event
      hold_event: !input hold_event
      release_event: !input release_event
    response_variable: gesture
  - if: "{{ gesture.double_press }}"
    then: !input double_press
