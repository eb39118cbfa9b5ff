"""Models of the chips, for running without hardware.

They are written from the datasheets and share no register logic with the driver, so that
each can show up the other's mistakes.
"""

from .base import Fault, RegisterChip, SimulatedChip
from .buses import SimulatedBus, SimulatedUart
from .eight_bit import LAYOUTS, EightBit
from .is31bl3228 import Is31bl3228
from .is31fl3018 import Is31fl3018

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
    """Return a model of a chip that has just been powered up."""
    if chip in LAYOUTS:
        return EightBit(LAYOUTS[chip])
    if chip == "is31fl3018":
        return Is31fl3018()
    return Is31bl3228({"is31bl3228a": 4, "is31bl3228b": 6}[chip])
