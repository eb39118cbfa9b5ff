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
    hold:
      selector:
        number:
          min: 0
          max: 86400
          mode: box
          unit_of_measurement: s
    brightness: &brightness
      selector:
        number:
          min: 1
          max: 255
    rgb_color: &rgb_color
      selector:
        color_rgb:
    transition: &transition
      selector:
        number:
          min: 0
          max: 60
          step: 0.1
          unit_of_measurement: s
    step:
      selector:
        number:
          min: 0
          max: 10
          step: 0.05
          unit_of_measurement: s
    color_temp_kelvin: &color_temp_kelvin
      selector:
        color_temp:
          unit: kelvin
          min: 2000
          max: 6500

show_level:
  target: &rows
    entity:
      integration: is31_led
      domain: light
      device_class: row
  fields:
    level:
      required: true
      selector:
        number: &reading
          mode: box
          step: any
    empty:
      selector:
        number: *reading
    full:
      selector:
        number: *reading
    brightness: *brightness
    rgb_color: *rgb_color
    palette: &palette
      selector:
        select:
          translation_key: palette
          options:
            - none
            - ember
            - sunset
            - ocean
            - forest
            - ice
            - pastel
            - festive
            - traffic
            - custom
    transition: *transition
    style:
      default: bar
      selector:
        select:
          translation_key: style
          options:
            - bar
            - dot
    colors: &colors
      example: '[red, "#ff8800", [0, 128, 255]]'
      selector:
        text:
          multiple: true
    color_temp_kelvin: *color_temp_kelvin

play:
  target: *lights
  fields:
    effect:
      selector: &effect
        select:
          translation_key: effect
          mode: dropdown
          options:
            - solid
            - breathe
            - breathe_fast
            - blink
            - candle
            - colorloop
            - chase
            - scanner
            - wave
            - twinkle
            - rainbow
            - flow
            - fire
            - wipe
            - heartbeat
    speed: &speed
      selector:
        number:
          min: 10
          max: 1000
          step: 5
          unit_of_measurement: "%"
    palette: *palette
    brightness: *brightness
    rgb_color: *rgb_color
    reverse:
      selector:
        boolean:
    colors: *colors
    transition: *transition
    color_temp_kelvin: *color_temp_kelvin

adjust:
  target: *lights
  fields:
    brightness: *brightness
    rgb_color: *rgb_color
    color_temp_kelvin: *color_temp_kelvin
    transition: *transition

alert:
  target: *lights
  fields:
    rgb_color: *rgb_color
    effect:
      default: blink
      selector: *effect
    duration:
      default: 10
      selector:
        number:
          min: 0
          max: 86400
          mode: box
          unit_of_measurement: s
    keep_level: &keep_level
      default: false
      selector:
        boolean:
    brightness: *brightness
    id: &id
      example: doorbell
      selector:
        text:
    priority: &priority
      default: 0
      selector:
        number:
          min: 0
          max: 100
    speed: *speed
    color_temp_kelvin: *color_temp_kelvin

clear_alert:
  target: *lights
  fields:
    id: *id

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

follow_button:
  fields:
    light:
      required: true
      selector:
        entity:
          integration: is31_led
          domain: light
    button:
      required: true
      selector:
        entity:
          domain: [event, binary_sensor, input_boolean, switch]
    event:
      required: true
      example: short_release
      selector:
        text:
    role:
      default: toggle
      selector:
        select:
          translation_key: role
          options: [toggle, up, down]
    duration:
      default: 5
      selector:
        number:
          min: 1
          max: 30
          unit_of_measurement: s
    special:
      collapsed: true
      fields:
        key:
          example: left
          selector:
            text:
        count:
          selector:
            number:
              min: 0
              max: 65535
              mode: box
        press_event:
          selector:
            text:
        hold_event:
          selector:
            text:
        release_event:
          selector:
            text:

follow_motion:
  fields:
    entity_id:
      required: true
      selector:
        entity:
          integration: is31_led
          domain: light
    start_sensor:
      required: true
      selector: &motion_sensors
        entity:
          multiple: true
          domain: [binary_sensor, event, input_boolean]
    end_sensor:
      selector: *motion_sensors
    sensor:
      selector:
        entity:
          domain: [binary_sensor, event, input_boolean]
    old_state:
      example: "off"
      selector:
        text:
    new_state:
      example: "on"
      selector:
        text:
    hold:
      default: 30
      selector:
        number:
          min: 1
          max: 900
          unit_of_measurement: s
    brightness:
      default: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    appearance:
      collapsed: true
      fields:
        color:
          selector:
            color_rgb:
        step:
          default: 0.2
          selector:
            number:
              min: 0
              max: 2
              step: 0.05
              unit_of_measurement: s
        fade:
          default: 0.5
          selector:
            number:
              min: 0
              max: 10
              step: 0.1
              unit_of_measurement: s
    conditions:
      collapsed: true
      fields:
        only_when_dark:
          selector:
            boolean:
        light_sensor:
          selector:
            entity:
              domain: [sensor, input_number]
        dark_below:
          default: 20
          selector:
            number:
              min: 0
              max: 100000
              unit_of_measurement: lx
              mode: box
        disable_entity:
          selector:
            entity:
        longest:
          default: 15
          selector:
            number:
              min: 1
              max: 240
              unit_of_measurement: min
        test:
          selector:
            boolean:

follow_voice:
  fields:
    setting:
      required: true
      selector:
        select:
          translation_key: setting
          options: [effect, palette, speed]
    light:
      required: true
      example: Shelf
      selector:
        text:
    value:
      required: true
      example: fire
      selector:
        text:
    request:
      selector:
        object:

follow_level:
  target: *rows
  fields:
    automation:
      required: true
      selector:
        entity:
          domain: automation
    sensor:
      required: true
      selector:
        entity:
    attribute:
      selector:
        text:
    empty:
      selector:
        number: *reading
    full:
      selector:
        number: *reading
    switch:
      selector:
        entity:
    off_states:
      selector:
        text:
          multiple: true
    palette: *palette
    transition: *transition
    force:
      selector:
        boolean:

follow_alert:
  target: *lights
  fields:
    entity:
      required: true
      selector:
        entity:
    state:
      default: "on"
      selector:
        text:
    quiet_entity:
      selector:
        entity:
    rgb_color: *rgb_color
    effect:
      default: blink
      selector: *effect
    keep_level: *keep_level
    brightness: *brightness
    id: *id
    priority: *priority

test_leds:
  fields:
    sensor:
      required: true
      selector:
        entity:
          integration: is31_led
          domain: sensor
          device_class: enum
