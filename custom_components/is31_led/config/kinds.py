"""The kinds of light, and the fixture that a light's stored data describes."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

from homeassistant.components.light import ColorMode

from ..const import (
    CONF_BALANCE,
    CONF_COLD_KELVIN,
    CONF_HIGHEST,
    CONF_KIND,
    CONF_LOWEST,
    CONF_OUTPUTS,
    CONF_WARM_KELVIN,
    CONF_WHITE_KELVIN,
    SINGLE,
)
from ..engine import Fixture

type LightData = Mapping[str, Any]

_RGB = ("red", "green", "blue")
_TWO_WHITES = ("cold_white", "warm_white")
_TWO_KELVINS = {CONF_WARM_KELVIN: 2700, CONF_COLD_KELVIN: 6500}


@dataclass(frozen=True)
class LightKind:
    """What lights of one kind have in common."""

    colors: tuple[str, ...]
    color_mode: ColorMode
    kelvins: Mapping[str, int]  # the white LEDs' colour temperatures, with defaults

    @property
    def balances(self) -> list[str]:
        """Return the fields that balance the colours against each other."""
        return [CONF_BALANCE.format(color) for color in self.colors if color != CONF_OUTPUTS]


KINDS = {
    SINGLE: LightKind((CONF_OUTPUTS,), ColorMode.BRIGHTNESS, {}),
    "tunable_white": LightKind(_TWO_WHITES, ColorMode.COLOR_TEMP, _TWO_KELVINS),
    "rgb": LightKind(_RGB, ColorMode.RGB, {}),
    "rgbw": LightKind((*_RGB, "white"), ColorMode.RGBW, {CONF_WHITE_KELVIN: 4000}),
    "rgbww": LightKind((*_RGB, *_TWO_WHITES), ColorMode.RGBWW, _TWO_KELVINS),
}


def outputs_of(data: LightData) -> list[int]:
    """Return a light's outputs, of all its colours."""
    return [int(output) for color in KINDS[data[CONF_KIND]].colors for output in data[color]]


def build_fixture(data: LightData, curve: str, dc_outputs: Set[int]) -> Fixture:
    """Return the fixture for a light. Limits and balance are stored in percent."""
    kind = KINDS[data[CONF_KIND]]
    return Fixture(
        kind=data[CONF_KIND],
        outputs=tuple(tuple(map(int, data[color])) for color in kind.colors),
        curve=curve,
        kelvins=tuple(int(data.get(field, default)) for field, default in kind.kelvins.items()),
        balance=tuple(data.get(field, 100) / 100 for field in kind.balances),
        lowest=data.get(CONF_LOWEST, 0) / 100,
        highest=data.get(CONF_HIGHEST, 100) / 100,
        dimmable=dc_outputs.isdisjoint(outputs_of(data)),
    )
