"""A light as wired: its outputs per colour, and how a shade becomes their levels."""

from dataclasses import dataclass, replace
from typing import Protocol

from .curves import MAX_BRIGHTNESS, Curve
from .look import Color, Look

# Each colour's share of the light's duty, from 0 to 1.
type Mix = tuple[float, ...]
# A position on the gamma curve, and a mix. Position 0 alone is dark.
type Shade = tuple[float, Mix]


class Palette(Protocol):
    """The colours that one kind of light can show."""

    def fit(self, color: Color) -> Color:
        """Return the nearest colour that the light has."""

    def mix(self, color: Color) -> Mix:
        """Return the mix for a colour that fits."""


@dataclass(frozen=True)
class SingleColor:
    """The palette of a light whose LEDs are all alike."""

    def fit(self, color: Color) -> Color:
        """Return no colour, as there is none to choose."""
        return None

    def mix(self, color: Color) -> Mix:
        """Give the one colour all of the duty."""
        return (1,)


@dataclass(frozen=True, slots=True, kw_only=True)
class Fixture:
    """A set of outputs per colour."""

    outputs: tuple[tuple[int, ...], ...]  # numbered from 1
    palette: Palette
    curve: Curve
    effects: tuple[str, ...]
    balance: Mix
    lowest: float = 0  # duty
    highest: float = 1  # duty
    dimmable: bool = True
    tunable: bool = False  # the last two colours are cold and warm white

    def fit(self, look: Look) -> Look:
        """Return the nearest look that this light can show."""
        return replace(
            look,
            brightness=look.brightness if self.dimmable else MAX_BRIGHTNESS,
            color=self.palette.fit(look.color),
            effect=look.effect if look.effect in self.effects else None,
        )

    def shade(self, look: Look) -> Shade:
        """Return the shade at which a look rests."""
        position = self.curve.position(look.brightness) if look.on else 0
        return position, self.palette.mix(look.color)

    def duty(self, position: float) -> float:
        """Return the light's duty at a position, within its limits."""
        if not position:
            return 0
        if not self.dimmable:
            return 1
        return self.lowest + (self.highest - self.lowest) * self.curve.duty(position)

    def paint(self, frame: list[int], shade: Shade, full_scale: int) -> None:
        """Put a shade into a frame. This is the only place where levels are rounded."""
        position, mix = shade
        exact = self.duty(position) * full_scale
        if len(mix) == 1:
            level = (round(exact) or 1) if position else 0
            for output in self.outputs[0]:
                frame[output - 1] = level
            return
        for outputs, level in zip(self.outputs, self._split(exact, mix), strict=True):
            for output in outputs:
                frame[output - 1] = level

    def _split(self, exact: float, mix: Mix) -> list[int]:
        if not exact:
            return [0] * len(mix)
        parts = [exact * share * gain for share, gain in zip(mix, self.balance, strict=True)]
        if self.tunable:
            # Rounding the whites as one keeps their total level across the range.
            warm = parts.pop()
            parts[-1] += warm
        # A light that is on keeps its strongest colour at one count or more.
        lift = max(1, 1 / max(parts))
        levels = [round(part * lift) for part in parts]
        if self.tunable:
            levels.append(round(levels[-1] * warm / parts[-1]) if warm else 0)
            levels[-2] -= levels[-1]
        return levels
