"""Gamma curves: from a brightness to a position on the curve, and on to a duty."""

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
    """A table of 8-bit PWM values that look evenly spaced."""

    table: tuple[int, ...]
    stepped: bool

    def intensity(self, brightness: int) -> float:
        """Return where a light of this brightness comes to rest, from 0 to 1."""
        if not self.stepped:
            return brightness / MAX_BRIGHTNESS
        last = len(self.table) - 1
        return max(1, round(brightness * last / MAX_BRIGHTNESS)) / last

    def duty(self, intensity: float) -> float:
        """Return the duty, from 0 to 1, at a position on or between the steps."""
        if intensity >= 1:
            return 1.0
        table = self.table
        exact = intensity * (len(table) - 1)
        step = int(exact)
        below = table[step]
        return (below + (table[step + 1] - below) * (exact - step)) / 255

    def intensity_of(self, duty: float) -> float:
        """Return the position at which the curve has a duty."""
        table, value = self.table, duty * 255
        step = min(bisect_right(table, value), len(table) - 1) - 1
        return (step + (value - table[step]) / (table[step + 1] - table[step])) / (len(table) - 1)


GAMMA_CURVES = {
    "steps_64": GammaCurve(_TABLE_64, stepped=True),
    "steps_32": GammaCurve(_TABLE_32, stepped=True),
    "smooth": GammaCurve(_TABLE_64, stepped=False),
    "linear": GammaCurve((0, 255), stepped=False),
}
