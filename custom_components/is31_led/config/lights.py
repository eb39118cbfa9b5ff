"""Reads the stored data of a named light. Boards and layouts describe their lights the same way.

The data holds the light's kind, a list of outputs for each colour, and any fine tuning:

    {"kind": "rgb", "red": ["1"], "green": ["2"], "blue": ["3"], "highest": 80}
"""

from collections.abc import Mapping, Set
from typing import Any

from ..const import CONF_BALANCE, CONF_HIGHEST, CONF_KIND, CONF_LOWEST, CONF_OUTPUTS, SINGLE
from ..engine import KINDS, Fixture, LightKind

type LightData = Mapping[str, Any]


def outputs_of(data: LightData) -> list[int]:
    """Return the outputs of all a light's colours."""
    return [int(output) for color in KINDS[data[CONF_KIND]].colors for output in data[color]]


def output_key(output: int) -> str:
    """Return the key of an output's default light."""
    return f"output_{output}"


def output_light_data(output: int) -> LightData:
    """Return the data of an output's default light."""
    return {CONF_KIND: SINGLE, CONF_OUTPUTS: [str(output)]}


def default_tuning(kind: LightKind) -> dict[str, float]:
    """Return the keys that fine-tune a kind of light, with the values that change nothing."""
    balance = dict.fromkeys(balance_fields(kind), 100)
    return {CONF_LOWEST: 0, CONF_HIGHEST: 100, **balance, **kind.kelvins}


def with_tuning(data: LightData, tuning: Mapping[str, Any]) -> LightData:
    """Return a light's data with the part of `tuning` that suits its kind. Its own values win."""
    keys = default_tuning(KINDS[data[CONF_KIND]])
    return {**{key: tuning[key] for key in keys if key in tuning}, **data}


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
    """Return the keys that balance a light's colours. A single-colour light has none."""
    return [CONF_BALANCE.format(color) for color in kind.colors if color != CONF_OUTPUTS]
