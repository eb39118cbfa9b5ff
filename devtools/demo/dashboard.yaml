views:
  - title: LEDs
    path: leds
    type: sections
    max_columns: 2
    sections:
      - type: grid
        cards:
          - type: heading
            heading: Shelf, a simulated IS31FL3018
          - type: picture-entity
            entity: image.shelf_leds
            show_name: false
            show_state: false
      - type: grid
        cards:
          - type: heading
            heading: Lights
          - type: tile
            entity: light.shelf_output_1
            name: Output 1
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.shelf_output_2
            name: Output 2
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.shelf_output_3
            name: Output 3
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.pantry
            name: Pantry
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: binary_sensor.shelf_led_fault
            name: LED fault
          - type: tile
            entity: button.shelf_test_leds
            name: Test LEDs
            hide_state: true
            tap_action:
              action: perform-action
              perform_action: button.press
              target: { entity_id: button.shelf_test_leds }
          - type: button
            name: Open LED 3
            icon: mdi:content-cut
            grid_options: { columns: 4, rows: 2 }
            tap_action:
              action: perform-action
              perform_action: is31_led.simulate_fault
              target: { entity_id: image.shelf_leds }
              data: { output: 3, fault: open }
          - type: button
            name: Short LED 3
            icon: mdi:flash
            grid_options: { columns: 4, rows: 2 }
            tap_action:
              action: perform-action
              perform_action: is31_led.simulate_fault
              target: { entity_id: image.shelf_leds }
              data: { output: 3, fault: short }
          - type: button
            name: Mend LED 3
            icon: mdi:wrench
            grid_options: { columns: 4, rows: 2 }
            tap_action:
              action: perform-action
              perform_action: is31_led.simulate_fault
              target: { entity_id: image.shelf_leds }
              data: { output: 3, fault: none }
      - type: grid
        cards:
          - type: heading
            heading: PiGlow, a simulated SN3218
          - type: picture-entity
            entity: image.piglow_leds
            show_name: false
            show_state: false
      - type: grid
        cards:
          - type: heading
            heading: Rings
          - type: tile
            entity: light.piglow_red_ring
            name: Red
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.piglow_orange_ring
            name: Orange
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.piglow_yellow_ring
            name: Yellow
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.piglow_green_ring
            name: Green
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.piglow_blue_ring
            name: Blue
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: tile
            entity: light.piglow_white_ring
            name: White
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
