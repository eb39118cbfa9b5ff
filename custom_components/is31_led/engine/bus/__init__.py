"""The ways to reach a chip: I2C, a UART and a GPIO line."""
