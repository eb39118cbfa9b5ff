"""Simulated chips, for the tests and for users who try the integration without hardware.

The simulations are written from the datasheets, and share no register logic with the drivers in
`chips/`. A mistake on one side therefore shows up as a disagreement with the other side.

- `base.py` has what all simulated chips share.
- `eight_bit.py`, `is31fl3018.py`, `is31fl3731.py` and `is31bl3228.py` are the chips.
- `buses.py` has the simulated I2C bus and serial port that connect a driver to a chip.
"""

from .base import Fault, RegisterChip, SimulatedChip
from .buses import SimulatedBus, SimulatedUart
from .eight_bit import REGISTER_MAPS, EightBitChip
from .is31bl3228 import Is31bl3228
from .is31fl3018 import Is31fl3018
from .is31fl3731 import Is31fl3731

__all__ = [
    "Fault",
    "Is31bl3228",
    "RegisterChip",
    "SimulatedBus",
    "SimulatedChip",
    "SimulatedUart",
    "simulate",
]


def simulate(chip: str) -> SimulatedChip:
    """Return a simulated chip that has just been powered up. `chip` is a key of `MODELS`."""
    if chip in REGISTER_MAPS:
        return EightBitChip(REGISTER_MAPS[chip])
    if chip == "is31fl3018":
        return Is31fl3018()
    if chip == "is31fl3731":
        return Is31fl3731()
    outputs = {"is31bl3228a": 4, "is31bl3228b": 6}[chip]
    return Is31bl3228(outputs)
