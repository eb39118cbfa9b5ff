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

cascade:
  target: *lights
  fields:
    state:
      default: "on"
      selector:
        select:
          translation_key: state
          options:
            - "on"
            - "off"
    origin:
      default: start
      selector:
        select:
          translation_key: origin
          options:
            - start
            - end
            - center
    step:
      selector:
        number:
          min: 0
          max: 10
          step: 0.05
          unit_of_measurement: s
    transition: &transition
      selector:
        number:
          min: 0
          max: 60
          step: 0.1
          unit_of_measurement: s
    brightness: &brightness
      selector:
        number:
          min: 1
          max: 255
    rgb_color: &rgb_color
      selector:
        color_rgb:
    color_temp_kelvin: &color_temp_kelvin
      selector:
        color_temp:
          unit: kelvin
          min: 2000
          max: 6500

show_level:
  target: *lights
  fields:
    level:
      required: true
      selector:
        number:
          min: 0
          max: 100
          step: 0.1
          unit_of_measurement: "%"
    transition: *transition
    brightness: *brightness
    rgb_color: *rgb_color
    color_temp_kelvin: *color_temp_kelvin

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
