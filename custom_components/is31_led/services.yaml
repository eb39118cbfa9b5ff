dim:
  target: &lights
    entity:
      integration: is31_led
      domain: light
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: direction
          options:
            - up
            - down
    duration:
      default: 5
      selector:
        number:
          min: 0.5
          max: 60
          step: 0.5
          unit_of_measurement: s

stop:
  target: *lights

simulate_fault:
  target:
    entity:
      integration: is31_led
      domain: image
  fields:
    output:
      required: true
      default: 1
      selector:
        number:
          min: 1
          max: 36
          mode: box
    fault:
      required: true
      default: open
      selector:
        select:
          translation_key: fault
          options:
            - open
            - short
            - none
