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
