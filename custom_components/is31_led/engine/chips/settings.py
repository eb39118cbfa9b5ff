"""What a user can set on a chip. Each chip reads the fields that it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..bus.gpio import Pin

FULL_CURRENT = 100  # percent


class PwmMode(NamedTuple):
    """A resolution at a frequency."""

    bits: int
    pms: int
    pfs: int


PWM_MODES = {
    f"{bits}bit_{hertz}hz": PwmMode(bits, pms, pfs)
    for bits, pms, frequencies in (
        (14, 0b00, (32000, 16000, 8000, 4000, 2000)),
        (8, 0b01, (128000, 64000, 32000, 16000, 8000)),
        (12, 0b10, (8000, 4000, 2000, 1000, 500)),
        (16, 0b11, (500, 250, 125, 60, 30)),
    )
    for pfs, hertz in enumerate(frequencies)
}
# In the order of their codes.
SPREAD_RANGES = ("5", "15", "24", "34")  # percent either way
SPREAD_CYCLES = ("500ms", "125ms", "1_4ms", "0_35ms")


@dataclass(frozen=True, kw_only=True)
class ChipSettings:
    """The defaults are inaudible and free of flicker."""

    unused_outputs: frozenset[int] = frozenset()
    currents: Mapping[str, int] = field(default_factory=dict)  # percent, by control
    resistor: float | None = None  # ohms
    current_limit: float | None = None  # mA, of all outputs together
    idle_shutdown: bool = False
    sdb: Pin | None = None
    pwm_frequency: str | None = None

    # IS31BL3228 on a GPIO line
    resend: bool = False

    # IS31FL3018
    pwm_mode: str = "14bit_32000hz"
    phase_delay: bool = False
    sleep_mode: bool = False
    output_power_saving: bool = False
    dc_outputs: frozenset[int] = frozenset()
    spread_spectrum: bool = False
    spread_range: str = "5"
    spread_cycle: str = "500ms"
    spread_sync: bool = True

    def current(self, control: str) -> int:
        """Return the percentage that a current control is set to."""
        return self.currents.get(control, FULL_CURRENT)
