views:
  - title: LEDs
    path: leds
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: heading
            heading: Stairs, from the blueprint
          - type: custom:is31-led-card
            entity: light.stairs
            vertical: true
            controls: false
            grid_options: { columns: 6, rows: 6 }
          - type: tile
            entity: input_boolean.stairs_top
            <<: &sensor
              vertical: true
              tap_action: { action: toggle }
              grid_options: { columns: 6, rows: 2 }
          - type: markdown
            content: Tap a sensor, and the steps light from its end.
            grid_options: { columns: 6, rows: 2 }
          - type: tile
            entity: input_boolean.stairs_bottom
            <<: *sensor
          - type: logbook
            target:
              entity_id: [light.stairs, input_button.doorbell, binary_sensor.shelf_led_fault]
            grid_options: { columns: full, rows: 4 }
      - type: grid
        cards:
          - type: heading
            heading: A palette, and an alert on top of it
          - type: custom:is31-led-card
            entity: light.lounge
            grid_options: { rows: 5 }
          - type: tile
            entity: input_button.doorbell
            name: Ring the doorbell
            hide_state: true
            tap_action: { action: toggle }
            grid_options: { columns: full }
          - type: heading
            heading: A level bar
          - type: custom:is31-led-card
            entity: light.tank
            controls: false
            grid_options: { rows: 2 }
          - type: tile
            entity: input_number.tank
            features_position: inline
            features: [type: numeric-input]
            grid_options: { columns: full }
      - type: grid
        cards:
          - type: heading
            heading: Ready-made boards
          - type: custom:is31-led-card
            entity: light.shim
            controls: false
            grid_options: { rows: 2 }
          - type: custom:is31-led-card
            entity: light.piglow
            grid_options: { rows: 4 }
          - type: heading
            heading: A chip that finds failed LEDs
          - type: custom:is31-led-card
            entity: light.shelf
            controls: false
            grid_options: { rows: 2 }
          - type: button
            name: Break an LED
            icon: mdi:content-cut
            grid_options: { columns: 6, rows: 2 }
            tap_action: { action: perform-action, perform_action: script.set_fault, data: { fault: open } }
          - type: button
            name: Mend it
            icon: mdi:wrench
            grid_options: { columns: 6, rows: 2 }
            tap_action: { action: perform-action, perform_action: script.set_fault, data: { fault: none } }
