"""The interfaces through which the drivers in `chips/` reach a chip: I2C, serial and GPIO.

- `registers.py` defines `RegisterDevice`, which is what an I2C driver needs of its bus.
- `i2c.py` implements it for a bus of this machine, and `bridge_device.py` for an ESPHome device.
- `bridge.py` holds what the chips on one ESPHome device share, and `bridge_messages.py` the format.
- `linux_i2c.py` opens a Linux I2C bus, and `adapters.py` finds and identifies device files.
- `uart.py` and `gpio.py` send the IS31BL3228's pulse trains. `gpio.py` also drives shutdown pins.

These modules block, and report failures as `ChipError`.
"""
