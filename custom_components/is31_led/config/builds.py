"""Builds: chips that are one device together with their lights and their row.

A build has no subentries of its own. Its options name a board, or a layout and a count, and hold
one set of settings for all its lights:

    {"one_device": True, "layout": "grb", "count": 6, "step": 0.1, "balance_green": 80}

Users can still add named lights to the chip. Such a light displaces each light of the build with
which it shares an output. A build's rows therefore list outputs, and their members are whichever
lights have those outputs now.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.util import slugify

from ..const import (
    CONF_BOARD,
    CONF_CHIP,
    CONF_COUNT,
    CONF_FLIP,
    CONF_HIDE_MEMBERS,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_STEP,
)
from ..engine import KINDS, MODELS
from .boards import BOARDS, MAIN_ROW, Board, Shape
from .layouts import LAYOUTS, LightSeries
from .lights import (
    LightData,
    default_tuning,
    output_key,
    output_light_data,
    outputs_of,
    with_tuning,
)
from .rows import LightId, RowConfig

_DEFAULT_ROW_SETTINGS = {CONF_STEP: 0, CONF_FLIP: False, CONF_HIDE_MEMBERS: True}


def light_key(name: str) -> str:
    """Return the key of a build's light, given its name on the board."""
    return slugify(f"light {name}")


def row_key(name: str) -> str:
    """Return the key of a build's row, given its name on the board."""
    return slugify(f"row {name}")


MAIN_ROW_KEY = row_key(MAIN_ROW)


def series_options(series: LightSeries) -> dict[str, Any]:
    """Return the options in which a build stores its layout and its count."""
    return {CONF_LAYOUT: series.layout.name, CONF_COUNT: series.count}


@dataclass(frozen=True)
class Build:
    """The lights and rows that a chip's options describe."""

    board: Board
    series: LightSeries | None  # None for a ready-made board
    options: Mapping[str, Any]

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self | None:
        """Return a chip's build, or None if the chip has none."""
        options = entry.options
        if CONF_BOARD in options:
            return cls(BOARDS[options[CONF_BOARD]], None, options)
        if CONF_LAYOUT in options:
            series = LightSeries(LAYOUTS[options[CONF_LAYOUT]], options[CONF_COUNT])
            return cls(series.as_board(MODELS[entry.data[CONF_CHIP]].outputs), series, options)
        return None

    @cached_property
    def _wiring(self) -> dict[str, LightData]:
        """Return the untuned data of each light, by the name that the board's rows use for it."""
        if self.board.lights:
            return dict(self.board.lights)
        outputs = range(1, len(self.board.rows[MAIN_ROW]) + 1)  # the layout of single LEDs
        return {output_key(output): output_light_data(output) for output in outputs}

    @cached_property
    def outputs(self) -> set[int]:
        """Return the outputs of all the build's lights."""
        return {output for data in self._wiring.values() for output in outputs_of(data)}

    @cached_property
    def default_tuning(self) -> dict[str, float]:
        """Return the fine tuning that suits the build's lights, as it is before any change."""
        tuning: dict[str, float] = {}
        for data in self._wiring.values():
            tuning |= default_tuning(KINDS[data[CONF_KIND]])
        return {**tuning, **self.board.tuning}

    @property
    def default_row_settings(self) -> dict[str, Any]:
        """Return the settings of the build's row, as they are before any change."""
        settings = dict(_DEFAULT_ROW_SETTINGS)
        if self._wiring.keys() <= set(self.board.always_visible):  # there is nothing to hide
            del settings[CONF_HIDE_MEMBERS]
        return settings

    def tuned(self, data: LightData) -> LightData:
        """Return a light's data with the build's fine tuning."""
        return with_tuning(data, {**self.board.tuning, **self.options})

    @cached_property
    def lights(self) -> dict[str, LightData]:
        """Return the tuned data of each light by its name. Default lights are not among them."""
        return {name: self.tuned(data) for name, data in self.board.lights.items()}

    def rows(self, entry: ConfigEntry, keys_by_output: Mapping[int, str]) -> Iterator[RowConfig]:
        """Yield the rows, given the key of the light that each used output belongs to."""
        settings = {**_DEFAULT_ROW_SETTINGS, **self.options}
        for name, member_names in self.board.all_rows.items():
            keys = dict.fromkeys(
                keys_by_output[output]
                for member_name in member_names
                for output in sorted(outputs_of(self._wiring[member_name]))
                if output in keys_by_output
            )
            members = [LightId(entry.entry_id, key) for key in keys]
            if settings[CONF_FLIP]:
                members.reverse()
            if members:
                yield RowConfig(
                    key=row_key(name),
                    name=f"{entry.title} {name}".strip(),
                    members=tuple(members),
                    step=settings[CONF_STEP],
                    has_device=False,
                    label=name or None,
                    ring=name == MAIN_ROW and self.board.shape is Shape.RING,
                )

    def hidden_keys(self) -> frozenset[str]:
        """Return the keys of the lights and rows to hide, because the main row controls them."""
        if not self.options.get(CONF_HIDE_MEMBERS, True):
            return frozenset()
        visible = {MAIN_ROW, *self.board.always_visible}
        keys = {row_key(name) for name in self.board.rows if name not in visible}
        for name, data in self._wiring.items():
            if name not in visible:
                # If a named light takes only some of these outputs, the others get default lights.
                keys.update((light_key(name), *map(output_key, outputs_of(data))))
        return frozenset(keys)
