"""The chip drivers. A driver turns a frame (a level for each output) into bus traffic.

- `models.py` describes each supported chip as data. Start there to add a chip.
- `settings.py` holds what a user can set on a chip.
- `base.py` defines `Chip`, the interface through which a controller uses any driver.
- `i2c_chip.py` is the base of the I2C drivers, and `transfers.py` plans their writes.
- `latching_chip.py` adds what the I2C chips with an update register share.
- `eight_bit.py`, `is31fl3018.py`, `is31fl3731.py` and `is31bl3228.py` are the drivers themselves.
- `contact.py` tells a loose contact from a few missed transfers.
"""
