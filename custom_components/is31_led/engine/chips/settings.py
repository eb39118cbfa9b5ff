"""The settings that a user can choose for a chip, and the values on offer for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..bus.gpio import Pin

FULL_CURRENT = 100  # percent


class PwmMode(NamedTuple):
    """A PWM resolution and frequency of the IS31FL3018, with the register fields that select it."""

    bits: int
    pms: int  # PMS (PWM mode select): the code of the resolution
    pfs: int  # PFS (PWM frequency setting): the code of the oscillator's frequency


# By names such as "14bit_32000hz". The datasheet calls the 14-bit mode "10+4-bit".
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
# Spread spectrum varies the PWM frequency, to reduce radio interference. These are the
# IS31FL3018's choices, in the order of their register codes.
SPREAD_RANGES = ("5", "15", "24", "34")  # percent above and below the nominal frequency
SPREAD_CYCLES = ("500ms", "125ms", "1_4ms", "0_35ms")


@dataclass(frozen=True, kw_only=True)
class ChipSettings:
    """The settings of one chip. A driver ignores the fields that its chip does not have.

    The defaults cause no audible noise and no flicker.
    """

    unused_outputs: frozenset[int] = frozenset()
    currents: Mapping[str, int] = field(default_factory=dict)  # percent, by current control
    resistor: float | None = None  # ohms, of the external resistor that sets the full current
    current_limit: float | None = None  # mA, of all outputs together
    idle_shutdown: bool = False  # shut the chip down while all outputs are dark
    sdb: Pin | None = None  # the GPIO line at the SDB pin (hardware shutdown, active low)
    pwm_frequency: str | None = None  # a key of the model's `frequency_codes`

    # IS31BL3228 on a GPIO line
    resend: bool = False  # repeat the level at each periodic refresh, at the risk of a blink

    # IS31FL3018
    pwm_mode: str = "14bit_32000hz"
    phase_delay: bool = False  # even outputs switch half a PWM cycle after odd outputs
    sleep_mode: bool = False  # the chip sleeps by itself once it has been dark for 100 ms
    output_power_saving: bool = False  # an output shuts down while its PWM is off
    dc_outputs: frozenset[int] = frozenset()  # either off or at full current, without PWM
    spread_spectrum: bool = False
    spread_range: str = "5"
    spread_cycle: str = "500ms"
    spread_sync: bool = True  # prevents the flicker that spread spectrum can cause

    def current(self, control: str) -> int:
        """Return the percentage set for a current control (see `I2cModel.current_controls`)."""
        return self.currents.get(control, FULL_CURRENT)
