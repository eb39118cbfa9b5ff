"""Gives an existing chip another layout or another number of lights, for the Reconfigure form.

The change keeps as much as it can, so that entity ids and automations go on working. It compares
the old series of lights with the new one, slot by slot (see `config/layouts.py`):

- A light whose slot still exists is kept and rewired: the third light stays the third light.
  Only a change between single-colour and multi-colour lights replaces it.
- A slot without such a light gets a new one, which also joins the chip's main row.
- The other lights of the old series are removed. In rows, they are replaced by the lights that
  now have their outputs.

Lights beyond both series are left alone. If only the count is given, so are the earlier lights.

A chip that is one device is changed by the same rules. Its new lights need no subentries, because
`config/builds.py` works them out from the layout and the count in the chip's options.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil
from types import MappingProxyType
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ..config.builds import Build, light_key, series_options
from ..config.chip import ChipConfig, LightConfig
from ..config.layouts import LAYOUTS, SINGLE_LEDS, LightSeries, best_matching_series, slot_name
from ..config.lights import LightData, default_tuning, output_key
from ..config.rows import (
    LightId,
    Replacements,
    all_rows,
    async_set_members,
    default_row_data,
    listed_members,
    with_replacements,
)
from ..const import (
    CONF_BOARD,
    CONF_CHIP,
    CONF_COUNT,
    CONF_KIND,
    CONF_LAYOUT,
    CONF_ONE_DEVICE,
    CONF_TINT,
    CONF_UNUSED_OUTPUTS,
    SINGLE,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..engine import KINDS
from . import wiring
from .confirmation import display_name
from .fields import FormError
from .presets import read_series


def current_layout_values(entry: ConfigEntry) -> dict[str, Any]:
    """Return the layout and the count to suggest, each only if submitting it changes nothing."""
    config = ChipConfig.from_entry(entry)
    series = _current_series(entry, config)
    lights = series.lights_within(config.lights)
    if _has_only_default_lights(entry) or not lights or len(lights) != series.count:
        return {}
    if all(map(series.layout.matches, lights)):
        return {CONF_COUNT: series.count, CONF_LAYOUT: series.layout.name}
    return {CONF_COUNT: series.count}


def _current_series(entry: ConfigEntry, config: ChipConfig) -> LightSeries:
    """Return the series that a build has stored, or else the one that the lights resemble most."""
    build = Build.from_entry(entry)
    if not (build and build.series):
        return best_matching_series(config.lights, config.model.outputs)
    # The last LEDs of the series may have been marked as unused since.
    last_output = max(build.outputs - config.settings.unused_outputs, default=0)
    layout = build.series.layout
    return LightSeries(layout, ceil(last_output / layout.outputs_per_light))


def _has_only_default_lights(entry: ConfigEntry) -> bool:
    """Return whether a chip has no named light, no row and no unused output."""
    return not (
        entry.subentries or entry.options.get(CONF_UNUSED_OUTPUTS) or Build.from_entry(entry)
    )


def _new_subentry(subentry_type: str, title: str, data: Mapping[str, Any]) -> ConfigSubentry:
    return ConfigSubentry(
        data=MappingProxyType(data), subentry_type=subentry_type, title=title, unique_id=None
    )


class _PlannedRow(NamedTuple):
    """A row, with the members that it has after the change."""

    owner: ConfigEntry
    subentry: ConfigSubentry
    members: list[LightId]


class LayoutChange:
    """A planned change of layout. Nothing is stored until `async_apply` is called."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, user_input: Mapping[str, Any]
    ) -> None:
        """Plan the change that a form's input asks for, or raise FormError."""
        self._hass = hass
        self._entry = entry
        self._config = config = ChipConfig.from_entry(entry)
        self._old = old = _current_series(entry, config)
        self._new = new = self._read_new_series(user_input)
        self._is_build = bool(Build.from_entry(entry)) or (
            CONF_ONE_DEVICE in entry.options and _has_only_default_lights(entry)
        )
        # A build stays its board, with the board's names, unless it is given another wiring.
        self._keeps_board = config.board is not None and (
            CONF_LAYOUT not in user_input or all(map(new.layout.matches, config.lights))
        )

        # The slots that are wired anew, and the outputs and lights that this affects.
        first_slot = 0 if CONF_LAYOUT in user_input else min(old.count, new.count)
        self._slots = range(first_slot, new.count)
        first_output = new.layout.outputs(first_slot).start
        needed_outputs = set(range(first_output, new.last_output + 1))
        affected_outputs = set(range(first_output, max(old.last_output, new.last_output) + 1))
        affected = [
            light
            for light in config.lights
            if min(light.outputs) in affected_outputs or self._leaves_with_board(light)
        ]
        unaffected_by_output = {
            output: light
            for light in config.lights
            if light not in affected
            for output in light.outputs
        }
        if taken := min(needed_outputs & unaffected_by_output.keys(), default=None):
            holder = display_name(hass, entry, unaffected_by_output[taken])
            raise FormError("output_taken", output=str(taken), holder=holder)

        self._kept = self._choose_kept_lights(affected)
        self._removed = [light for light in affected if light not in self._kept.values()]
        self._added = {
            slot: _new_subentry(
                SUBENTRY_LIGHT, f"{entry.title} {slot_name(slot)}", new.layout.light_data(slot)
            )
            for slot in self._slots
            if slot not in self._kept and new.layout is not SINGLE_LEDS and not self._is_build
        }

        freed_outputs = affected_outputs.union(*(light.outputs for light in affected))
        used_outputs = needed_outputs | unaffected_by_output.keys()
        self._unused_outputs = (config.settings.unused_outputs | freed_outputs) - used_outputs
        self._check_settings(needed_outputs)

    @property
    def removed_names(self) -> list[str]:
        """Return the names of the lights to be removed, and of the rows that become empty."""
        lights = [display_name(self._hass, self._entry, light) for light in self._removed]
        return lights + [row.subentry.title for row in self._planned_rows() if not row.members]

    @property
    def overwritten_names(self) -> list[str]:
        """Return the names of the kept lights that lose outputs or tuning that a user chose."""
        names = []
        for slot, light in self._kept.items():
            if subentry := self._entry.subentries.get(light.key):
                rewired = self._rewired(slot, subentry.data)
                tuning_keys = subentry.data.keys() - {CONF_KIND, *light.kind.colors}
                loses_tuning = bool(tuning_keys - rewired.keys())
                has_custom_wiring = not self._old.layout.matches(light)
                if rewired != subentry.data and (loses_tuning or has_custom_wiring):
                    names.append(display_name(self._hass, self._entry, light))
        return names

    @callback
    def async_apply(self) -> dict[str, Any]:
        """Store the lights and the rows. Return the options, which the caller must store."""
        entries = self._hass.config_entries
        entry = self._entry
        needs_main_row = _has_only_default_lights(entry) and not self._is_build
        for row in self._planned_rows():
            if row.members:
                async_set_members(self._hass, row.owner, row.subentry, row.members)
            else:
                entries.async_remove_subentry(row.owner, row.subentry.subentry_id)
        for light in self._removed:
            if light.has_device:
                entries.async_remove_subentry(entry, light.key)
        for slot, light in self._kept.items():
            if subentry := entry.subentries.get(light.key):
                data = self._rewired(slot, subentry.data)
                entries.async_update_subentry(entry, subentry, data=data)
        for subentry in self._added.values():
            entries.async_add_subentry(entry, subentry)
        if needs_main_row:  # as for a chip that is added with a layout
            data = default_row_data(map(self._key_in_slot, range(self._new.count)))
            entries.async_add_subentry(entry, _new_subentry(SUBENTRY_ROW, entry.title, data))
        return self._new_options()

    def _new_options(self) -> dict[str, Any]:
        unused_outputs = list(map(str, sorted(self._unused_outputs)))
        options = {**self._entry.options, CONF_UNUSED_OUTPUTS: unused_outputs}
        if self._is_build and not self._keeps_board:
            options.pop(CONF_BOARD, None)
            options |= series_options(self._new)
        return options

    # Lights

    def _read_new_series(self, user_input: Mapping[str, Any]) -> LightSeries:
        """Return the series asked for. The count stays unless the lights change in size."""
        old = self._old
        layout = LAYOUTS.get(user_input.get(CONF_LAYOUT, ""), old.layout)
        same_size = layout.outputs_per_light == old.layout.outputs_per_light
        count = user_input.get(CONF_COUNT, old.count if same_size else None)
        return read_series(self._entry.data[CONF_CHIP], layout, count)

    def _choose_kept_lights(self, lights: list[LightConfig]) -> dict[int, LightConfig]:
        """Return the lights to keep, by slot. A light that matches the old layout is preferred."""
        old_layout = self._old.layout
        new_layout = self._new.layout
        kept: dict[int, LightConfig] = {}
        for light in sorted(lights, key=old_layout.matches, reverse=True):
            kind = light.fixture.kind
            slot = (old_layout if kind == old_layout.kind else new_layout).slot_of(light)
            can_be_rewired = (kind == SINGLE) == (new_layout.kind == SINGLE)
            if slot in self._slots and can_be_rewired and not self._leaves_with_board(light):
                kept.setdefault(slot, light)
        return kept

    def _leaves_with_board(self, light: LightConfig) -> bool:
        """Return whether a light is part of a build's board, which a layout is replacing."""
        return bool(light.label and self._config.board and not self._keeps_board)

    def _check_settings(self, needed_outputs: set[int]) -> None:
        """Raise FormError if the new lights conflict with DC mode or with the current limit."""
        settings = replace(self._config.settings, unused_outputs=self._unused_outputs)
        dc_outputs = needed_outputs & settings.dc_outputs
        if dc_outputs and self._new.layout is not SINGLE_LEDS:
            raise FormError("output_dc", output=str(min(dc_outputs)))
        wiring.check_current_limit(self._config.model, settings)

    def _key_in_slot(self, slot: int) -> str:
        """Return the key of the light that a slot has after the change."""
        if slot in self._kept:
            return self._kept[slot].key
        if slot in self._added:
            return self._added[slot].subentry_id
        if self._new.layout is SINGLE_LEDS:
            return output_key(slot + 1)
        return light_key(slot_name(slot))

    def _rewired(self, slot: int, stored: LightData) -> dict[str, Any]:
        """Return a kept light's new data: its slot's wiring, and the tuning that still applies."""
        tuning_keys = {CONF_TINT, *default_tuning(KINDS[self._new.layout.kind])}
        tuning = {key: value for key, value in stored.items() if key in tuning_keys}
        return {**tuning, **self._new.layout.light_data(slot)}

    # Rows

    def _planned_rows(self) -> list[_PlannedRow]:
        """Return the rows of all chips, because any row can hold lights of this chip."""
        replacements = self._replacements()
        main_row = self._main_row()
        rows = []
        for owner, row in all_rows(self._hass):
            members = with_replacements(listed_members(owner, row), self._entry, replacements)
            if row is main_row:
                members = self._with_new_lights(members)
            rows.append(_PlannedRow(owner, row, members))
        return rows

    def _replacements(self) -> Replacements:
        """Map each removed light to the lights that get its outputs."""
        new_keys = {
            output: self._key_in_slot(slot)
            for slot in self._slots
            for output in self._new.layout.outputs(slot)
        }
        replacements = {}
        for light in self._removed:
            keys = [new_keys[output] for output in sorted(light.outputs) if output in new_keys]
            replacements[light.key] = list(dict.fromkeys(keys))
        return replacements

    def _main_row(self) -> ConfigSubentry | None:
        """Return the row that has the chip's name, or else the oldest with the whole old series."""
        if self._is_build:  # its row follows from its options
            return None
        entry = self._entry
        rows = entry.get_subentries_of_type(SUBENTRY_ROW)
        old_lights = self._old.lights_within(self._config.lights)
        old_ids = {LightId(entry.entry_id, light.key) for light in old_lights}
        named = [row for row in rows if row.title == entry.title]
        complete = [row for row in rows if old_ids.issubset(listed_members(entry, row))]
        return next(iter(named + complete), None)

    def _with_new_lights(self, members: list[LightId]) -> list[LightId]:
        """Insert the new lights next to the chip's last light, whichever way the row runs."""
        entry_id = self._entry.entry_id
        new_slots = [slot for slot in self._slots if slot not in self._kept]
        new_lights = [LightId(entry_id, self._key_in_slot(slot)) for slot in new_slots]
        missing = [light for light in new_lights if light not in members]

        indexes = [index for index, member in enumerate(members) if member.entry_id == entry_id]
        first_outputs = {light.key: min(light.outputs) for light in self._config.lights}
        keys = [members[index].key for index in indexes]
        outputs = [first_outputs[key] for key in keys if key in first_outputs]
        if outputs and outputs[0] > outputs[-1]:  # the row lists the chip's lights backwards
            start = indexes[0]
            return [*members[:start], *reversed(missing), *members[start:]]
        end = indexes[-1] + 1 if indexes else len(members)
        return [*members[:end], *missing, *members[end:]]
