blueprint:
  name: Wake-up sunrise
  description: >-
    Wakes you by slowly fading a light up from dark. A colour light goes from a deep warm glow to
    daylight. To end the sunrise, turn the light off. If the light is already on at the start time,
    nothing happens.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    light:
      name: Light
      selector:
        entity:
          filter:
            integration: is31_led
            domain: light
    start:
      name: Start
      description: The time at which the light begins to glow.
      default: "06:30:00"
      selector:
        time:
    days:
      name: Days
      default: [mon, tue, wed, thu, fri]
      selector:
        select:
          multiple: true
          options:
            - { value: mon, label: Monday }
            - { value: tue, label: Tuesday }
            - { value: wed, label: Wednesday }
            - { value: thu, label: Thursday }
            - { value: fri, label: Friday }
            - { value: sat, label: Saturday }
            - { value: sun, label: Sunday }
    minutes:
      name: Duration
      description: How long the light takes to reach its final brightness.
      default: 30
      selector:
        number: { min: 1, max: 105, unit_of_measurement: min }
    brightness:
      name: Final brightness
      default: 100
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }

triggers:
  - trigger: time
    at: !input start

conditions:
  - condition: time
    weekday: !input days
  - condition: state
    entity_id: !input light
    state: "off"

variables:
  minutes: !input minutes

actions:
  - action: light.turn_on
    target:
      entity_id: !input light
    data:
      brightness: 1
      color_temp_kelvin: 2000
      effect: "off"
      transition: 0
  - action: light.turn_on
    target:
      entity_id: !input light
    data:
      brightness_pct: !input brightness
      color_temp_kelvin: 5000
      transition: "{{ minutes * 60 }}"
