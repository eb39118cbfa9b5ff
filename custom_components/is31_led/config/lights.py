"""The kinds of light, and the fixture that a light's stored data describes."""

from collections.abc import Mapping, Set
from typing import Any

from ..const import CONF_BALANCE, CONF_HIGHEST, CONF_KIND, CONF_LOWEST, CONF_OUTPUTS
from ..engine import KINDS, Fixture, LightKind

type LightData = Mapping[str, Any]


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
        balance=tuple(data.get(field, 100) / 100 for field in balance_fields(kind)),
        lowest=data.get(CONF_LOWEST, 0) / 100,
        highest=data.get(CONF_HIGHEST, 100) / 100,
        dimmable=dc_outputs.isdisjoint(outputs_of(data)),
    )


def balance_fields(kind: LightKind) -> list[str]:
    """Return the fields that balance a light's colours against each other."""
    return [CONF_BALANCE.format(color) for color in kind.colors if color != CONF_OUTPUTS]
