"""Gamma curves, which make equal steps of brightness look equal to the eye.

Three measures of light appear in this package:

    brightness  what Home Assistant asks for, from 1 to 255
    intensity   the perceived brightness from 0 to 1, in which fades and effects are worked out
    duty        the share of time for which an output is on, from 0 to 1

A gamma curve is a table that maps an intensity to a duty. `Fixture.output_levels` reads that table
to get a light's PWM values. `GammaCurve.duty` reads the same table to mix colours.
"""

from bisect import bisect_right
from dataclasses import dataclass

MAX_BRIGHTNESS = 255

# fmt: off
_TABLE_32 = (
    0, 1, 2, 4, 6, 10, 13, 18, 22, 28, 33, 39, 46, 53, 61, 69,
    78, 86, 96, 106, 116, 126, 138, 149, 161, 173, 186, 199, 212, 226, 240, 255,
)
_TABLE_64 = (
    0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22,
    24, 26, 29, 32, 35, 38, 41, 44, 47, 50, 53, 57, 61, 65, 69, 73,
    77, 81, 85, 89, 94, 99, 104, 109, 114, 119, 124, 129, 134, 140, 146, 152,
    158, 164, 170, 176, 182, 188, 195, 202, 209, 216, 223, 230, 237, 244, 251, 255,
)
# fmt: on


@dataclass(frozen=True, slots=True)
class GammaCurve:
    """A table of 8-bit PWM values that look evenly spaced, joined by straight lines."""

    table: tuple[int, ...]
    stepped: bool  # a light at rest shows only values of the table; fades still pass between them

    def intensity(self, brightness: int) -> float:
        """Return the intensity of a light that rests at a brightness."""
        if not self.stepped:
            return brightness / MAX_BRIGHTNESS
        last_step = len(self.table) - 1
        return max(1, round(brightness * last_step / MAX_BRIGHTNESS)) / last_step

    def duty(self, intensity: float) -> float:
        """Return the duty for an intensity."""
        if intensity >= 1:
            return 1.0
        table = self.table
        exact_step = intensity * (len(table) - 1)
        step = int(exact_step)
        below = table[step]
        return (below + (table[step + 1] - below) * (exact_step - step)) / 255

    def intensity_of(self, duty: float) -> float:
        """Return the intensity that gives a duty. This is the inverse of `duty`."""
        table = self.table
        value = duty * 255
        last_step = len(table) - 1
        step = min(bisect_right(table, value), last_step) - 1
        fraction = (value - table[step]) / (table[step + 1] - table[step])
        return (step + fraction) / last_step


# The keys are stored in users' config entries.
GAMMA_CURVES = {
    "steps_64": GammaCurve(_TABLE_64, stepped=True),
    "steps_32": GammaCurve(_TABLE_32, stepped=True),
    "smooth": GammaCurve(_TABLE_64, stepped=False),
    "linear": GammaCurve((0, 255), stepped=False),
}
