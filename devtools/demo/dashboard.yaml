views:
  - title: LEDs
    path: leds
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: custom:is31-led-card
            entity: light.stairs
          - type: button
            name: Walk up
            icon: mdi:stairs-up
            grid_options: { columns: 6, rows: 2 }
            tap_action: { action: perform-action, perform_action: script.walk, data: { origin: start } }
          - type: button
            name: Walk down
            icon: mdi:stairs-down
            grid_options: { columns: 6, rows: 2 }
            tap_action: { action: perform-action, perform_action: script.walk, data: { origin: end } }
          - type: custom:is31-led-card
            entity: light.tank
          - type: tile
            entity: input_number.tank
            features_position: inline
            features: [type: numeric-input]
            grid_options: { columns: full }
      - type: grid
        cards:
          - type: custom:is31-led-card
            entity: light.piglow
          - type: tile
            entity: light.piglow
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
      - type: grid
        cards:
          - type: custom:is31-led-card
            entity: light.lounge
          - type: tile
            entity: light.lounge
            features_position: inline
            features: [type: light-brightness]
            grid_options: { columns: full }
          - type: custom:is31-led-card
            entity: light.shelf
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
          - type: tile
            entity: sensor.shelf_failed_leds
            grid_options: { columns: full }
