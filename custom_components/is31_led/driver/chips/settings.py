"""What a user can set on a chip. Each chip reads the fields that it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..wires.gpio import Pin

FULL_CURRENT = 100  # percent


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are inaudible and free of flicker."""

    unused_outputs: frozenset[int] = frozenset()
    currents: Mapping[str, int] = field(default_factory=dict)  # percent, by control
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
