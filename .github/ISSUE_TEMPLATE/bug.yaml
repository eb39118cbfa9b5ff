name: Bug
description: Something does not work as the manual says.
body:
  - type: textarea
    id: steps
    attributes:
      label: What did you do?
      description: List the steps. If an automation is involved, paste its YAML.
    validations:
      required: true
  - type: textarea
    id: result
    attributes:
      label: What happened, and what did you expect?
      description: Say what the LEDs did, and what Home Assistant showed.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: The diagnostics file
      description: >-
        Go to Settings > Devices & services > IS31 LED Drivers, open the menu beside your chip, and
        choose Download diagnostics. Drag the file here. It holds the chip's settings, the names of
        its devices and the version numbers, but no passwords. If you could not add the chip, paste
        the form's error message instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Lines from the log
      description: Go to Settings > System > Logs, and search for is31_led.
      render: text
