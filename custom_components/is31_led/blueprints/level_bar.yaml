blueprint:
  name: Level bar
  description: Shows a number as a bar on a row. The bar is dark while the number is unknown.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      description: Any entity that has a number as its state or as an attribute.
      selector:
        entity:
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
    palette:
      name: Colours
      description: For a row of colour lights.
      default: keep
      selector:
        select:
          mode: dropdown
          custom_value: true
          options:
            - { value: keep, label: As the row is set }
            - { value: traffic, label: Green to red }
    attribute:
      name: Attribute (optional)
      description: >-
        To follow in place of the state, such as a cover's `current_position`, or a player's
        `volume_level`, which is full at 1.
      default: ""
      selector:
        text:
    switching:
      name: Switching the bar off
      collapsed: true
      input:
        switch:
          name: Entity that switches it (optional)
          description: Such as a schedule, a toggle, a person, the home zone or the sun.
          default: []
          selector:
            entity:
        off_states:
          name: States in which the bar is off
          default: ["off", not_home, below_horizon, "0"]
          selector:
            text:
              multiple: true

mode: restart

triggers:
  - trigger: state
    entity_id: !input sensor
    id: reading
  - trigger: state
    entity_id: !input switch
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
  attribute: !input attribute
  row: !input row
  switch: !input switch
  off_states: !input off_states
  empty: !input empty
  full: !input full
  brightness: !input brightness
  transition: !input transition
  palette: !input palette
  field: "{{ attribute | trim }}"
  # While the switch is unavailable, a dark bar stays dark.
  dark: >-
    {% if not switch %} {{ false }}
    {% elif not has_value(switch) %} {{ not is_state(row, 'on') }}
    {% else %} {{ states(switch) | lower in off_states | map('trim') | map('lower') }}
    {% endif %}

conditions:
  - alias: A reading counts if it is new, and the bar is not switched off
    condition: template
    value_template: >-
      {% set old, new = trigger.get('from_state'), trigger.get('to_state') %}
      {{ trigger.id != 'reading' or not dark and (
           not old or not new or
           (old.attributes.get(field) != new.attributes.get(field) if field else old.state != new.state)) }}

actions:
  - action: is31_led.show_level
    target:
      entity_id: !input row
    data: >-
      {% set value = (state_attr(sensor, field) if field else states(sensor)) | replace(',', '.') %}
      {{ dict(level=value | float if is_number(value) and not dark else empty,
              empty=empty, full=full, brightness_pct=brightness, transition=transition,
              **({} if palette == 'keep' else {'palette': palette})) }}
