blueprint:
  name: Alert while something is wrong
  description: >-
    Shows an alert over whatever a light or a row is doing while an entity is in a given state.
    While the entity is unavailable, the alert stays as it is.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    entity:
      name: Entity
      selector:
        entity:
    state:
      name: State
      description: As the developer tools spell it. An open door or a wet floor is `on`.
      default: "on"
      selector:
        text:
    light:
      name: Light
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    effect:
      name: Effect
      default: blink
      selector:
        select:
          mode: dropdown
          custom_value: true
          options:
            - { value: blink, label: Blink }
            - { value: breathe, label: Breathe }
            - { value: heartbeat, label: Heartbeat }
            - { value: solid, label: Solid }
    color:
      name: Colour
      description: For colour lights.
      default: [255, 0, 0]
      selector:
        color_rgb:
    brightness:
      name: Brightness
      default: 100
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    priority:
      name: Priority
      description: Of several alerts on a light, the highest shows.
      default: 0
      selector:
        number: { min: 0, max: 100 }

mode: queued
max: 50

triggers:
  - trigger: state
    entity_id: !input entity
    to: null
  # The state may have changed meanwhile.
  - trigger: state
    entity_id: !input light
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
    id: reload

variables:
  entity: !input entity
  state: !input state
  # YAML reads a bare on or off as a boolean.
  wanted: "{{ [iif(state, 'on', 'off') if state is boolean else state | trim | lower] }}"
  alert: "{{ this.attributes.get('id', this.entity_id)[-100:] }}"

conditions:
  - alias: Saving another automation does not bring back an alert that someone has cleared
    condition: template
    value_template: >-
      {{ trigger.id != 'reload' or as_timestamp(now()) - as_timestamp(this.last_changed) < 60 }}

actions:
  - choose:
      - conditions: "{{ states(entity) | lower in wanted }}"
        sequence:
          - action: is31_led.alert
            target:
              entity_id: !input light
            data:
              id: "{{ alert }}"
              duration: 0
              effect: !input effect
              rgb_color: !input color
              brightness_pct: !input brightness
              priority: !input priority
      - conditions: "{{ has_value(entity) }}"
        sequence:
          - action: is31_led.clear_alert
            target:
              entity_id: !input light
            data:
              id: "{{ alert }}"
