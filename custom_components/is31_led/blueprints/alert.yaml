blueprint:
  name: Alert while something is wrong
  description: >-
    Shows an alert on a light while an entity is in a given state, for example while a door is open.
    The alert shows on top of whatever the light is doing. Afterwards, the light goes back by
    itself. While the entity is unavailable, the alert stays as it is.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    entity:
      name: Entity
      description: The entity to watch, such as a door sensor.
      selector:
        entity:
    state:
      name: State
      description: >-
        The state in which the alert shows. Type it as Home Assistant stores it, which can differ
        from what a dashboard shows. For example, an open door or a wet floor is `on`.
      default: "on"
      selector:
        text:
    light:
      name: Light
      description: The light or row that shows the alert.
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    color:
      name: Colour
      description: The colour of the alert. Single-colour lights ignore it.
      default: [255, 0, 0]
      selector:
        color_rgb:
    effect:
      name: Effect
      default: blink
      selector:
        select:
          mode: dropdown
          options:
            - { value: blink, label: Blink }
            - { value: breathe, label: Breathe }
            - { value: breathe_fast, label: Breathe fast }
            - { value: heartbeat, label: Heartbeat }
            - { value: solid, label: "Steady, no effect" }
            - { value: candle, label: Candle }
            - { value: fire, label: Fire }
            - { value: flow, label: Flow }
            - { value: colorloop, label: Colour loop (colour lights only) }
            - { value: chase, label: Chase (rows only) }
            - { value: scanner, label: Scanner (rows only) }
            - { value: wave, label: Wave (rows only) }
            - { value: twinkle, label: Twinkle (rows only) }
            - { value: wipe, label: Wipe (rows only) }
            - { value: rainbow, label: Rainbow (rows of colour lights only) }
    keep_level:
      name: Keep the level readable
      description: >-
        Turn this on for a row that shows a level as a bar. The alert then covers only the lit part
        of the bar, and at least the first light.
      default: false
      selector:
        boolean:
    quiet_entity:
      name: Quiet while this is on (optional)
      description: >-
        While this entity is on, the alert does not show. An example is a schedule for the night.
        The alert shows afterwards if something is still wrong.
      default: []
      selector:
        entity:
    more:
      name: More settings
      collapsed: true
      input:
        brightness:
          name: Brightness
          default: 100
          selector:
            number: { min: 1, max: 100, unit_of_measurement: "%" }
        priority:
          name: Priority
          description: If a light has several alerts, it shows the alert with the highest priority.
          default: 0
          selector:
            number: { min: 0, max: 100 }

mode: queued
max: 50

triggers:
  - trigger: state
    entity_id: !input entity
    to: null
  - trigger: state
    entity_id: !input quiet_entity
    to: "on"
  - trigger: state
    entity_id: !input quiet_entity
    from: "on"
  # The state may have changed meanwhile.
  - trigger: state
    entity_id: !input light
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
    id: reload
  - alias: This automation is enabled again
    trigger: template
    value_template: "{{ this is not none and is_state(this.entity_id, 'on') }}"

conditions:
  - alias: Saving another automation does not bring back an alert that someone has cleared
    condition: template
    value_template: >-
      {{ trigger.id != 'reload' or as_timestamp(now()) - as_timestamp(this.last_changed) < 60 }}

actions:
  - action: is31_led.follow_alert
    target:
      entity_id: !input light
    data:
      id: "{{ this.attributes.get('id', this.entity_id)[-100:] }}"
      entity: !input entity
      state: !input state
      quiet_entity: !input quiet_entity
      effect: !input effect
      rgb_color: !input color
      brightness_pct: !input brightness
      priority: !input priority
      keep_level: !input keep_level
