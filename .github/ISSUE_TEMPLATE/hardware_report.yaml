name: Hardware report
description: Tell us what happened on a real chip. A report that everything works is just as useful.
title: "Hardware report: "
body:
  - type: markdown
    attributes:
      value: >-
        Thank you. This integration was written from datasheets, so reports from real chips are
        what it needs most. The page "First test on real hardware" in the manual
        (`docs/first-test.md`) explains each check below.
  - type: input
    id: board
    attributes:
      label: Which board or chip do you have?
      placeholder: Pimoroni LED SHIM
    validations:
      required: true
  - type: dropdown
    id: connection
    attributes:
      label: What is it connected to?
      options:
        - The machine that runs Home Assistant
        - Another Raspberry Pi, over MQTT (a node)
        - An ESPHome device (a bridge)
    validations:
      required: true
  - type: input
    id: machine
    attributes:
      label: Which machine is that?
      placeholder: Raspberry Pi 4 with Home Assistant OS
    validations:
      required: true
  - type: checkboxes
    id: checks
    attributes:
      label: Which checks went as the manual says?
      options:
        - label: 1. The chip was added without an error
        - label: 2. The wiring test lit every LED in order, in the right colours
        - label: 3. A steady light did not flicker for a minute
        - label: 4. The lowest brightness was lit, and off was fully dark
        - label: 5. A slow fade and an effect were smooth
        - label: 6. The light did not blink while Home Assistant restarted
        - label: 7. The light came back after a power cut
        - label: 8. The IS31FL3018 found a missing LED
  - type: textarea
    id: notes
    attributes:
      label: What went differently, and which checks did you skip?
      description: A photo or a short video helps.
  - type: textarea
    id: diagnostics
    attributes:
      label: The diagnostics file
      description: >-
        Go to Settings > Devices & services > IS31 LED Drivers, open the menu beside your chip, and
        choose Download diagnostics. Drag the file here. If you could not add the chip, paste the
        form's error message instead.
    validations:
      required: true
