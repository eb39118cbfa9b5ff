blueprint:
  name: Level bar
  description: >-
    Shows a number as a bar on a row of lights, for example the level of a tank. The row shows the
    bar whenever it is on. The bar is dark while the number is unknown.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      description: >-
        The entity whose number the bar shows. If the number is an attribute, also name that
        attribute under "More settings".
      selector:
        entity:
    row:
      name: Row
      description: >-
        A row is several lights in order, which you control as one light. If this list is empty,
        first choose "Add row" on the integration's page.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
            device_class: row
    empty:
      name: Value of an empty bar
      default: 0
      selector: &value
        number: { mode: box, step: any }
    full:
      name: Value of a full bar
      description: >-
        This may be lower than the value of an empty bar. An example is a sensor that measures the
        distance down to the water in a tank.
      default: 100
      selector: *value
    brightness:
      name: Brightness
      default: 100
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    palette:
      name: Colours
      description: The colours along the bar, for a row of colour lights.
      default: keep
      selector:
        select:
          mode: dropdown
          options:
            - { value: keep, label: As the row is set }
            - { value: traffic, label: Green to red }
            - { value: ember, label: Ember }
            - { value: sunset, label: Sunset }
            - { value: ocean, label: Ocean }
            - { value: forest, label: Forest }
            - { value: ice, label: Ice }
            - { value: pastel, label: Pastel }
            - { value: festive, label: Festive }
            - { value: custom, label: The row's own colours }
            - { value: none, label: One colour }
    switching:
      name: Switching the bar off
      collapsed: true
      input:
        switch:
          name: Entity that switches it (optional)
          description: >-
            An entity that turns the bar on and off, such as a schedule, a toggle, a person, the
            home zone or the sun.
          default: []
          selector:
            entity:
        off_states:
          name: States in which the bar is off
          description: The bar is dark while the entity above is in one of these states.
          default: ["off", not_home, below_horizon, "0"]
          selector:
            text:
              multiple: true
    more:
      name: More settings
      collapsed: true
      input:
        attribute:
          name: Attribute (optional)
          description: >-
            The bar shows this attribute of the sensor instead of its state. Examples are a cover's
            `current_position` and a media player's `volume_level`. For `volume_level`, set the
            value of a full bar to 1.
          default: ""
          selector:
            text:
        transition:
          name: Time to follow a change
          description: How long the bar takes to grow or shrink to a new value.
          default: 1
          selector:
            number: { min: 0, max: 10, step: 0.1, unit_of_measurement: s }

# Every run reads the present states, so a run that does not fit into the queue is not missed.
mode: queued
max: 3
max_exceeded: silent

trigger_variables:
  attribute: !input attribute

triggers:
  - trigger: state
    entity_id: !input sensor
    to: null
  - alias: An attribute of the sensor changes
    trigger: state
    entity_id: !input sensor
    enabled: "{{ attribute | trim != '' }}"
  - trigger: state
    entity_id: !input switch
    to: null
  - trigger: state
    entity_id: !input row
    id: row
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

conditions:
  - alias: A change of the row counts if the row is on, and this automation has not just set its level
    condition: template
    value_template: >-
      {{ trigger.id != 'row' or is_state(trigger.entity_id, 'on') and
         (state_attr(trigger.entity_id, 'level') is none or not this.attributes.current) }}

actions:
  - action: is31_led.follow_level
    target:
      entity_id: !input row
    data:
      automation: "{{ this.entity_id }}"
      sensor: !input sensor
      attribute: !input attribute
      empty: !input empty
      full: !input full
      brightness_pct: !input brightness
      palette: !input palette
      transition: !input transition
      switch: !input switch
      off_states: !input off_states
      force: "{{ not trigger.platform }}" # somebody chose "Run actions"
