"""Gives a chip that is in use another layout or number of lights, and keeps all that it can."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ..config.chip import ChipConfig, LightConfig, output_key
from ..config.layouts import LAYOUTS, SINGLE_LEDS, nearest_run
from ..config.lights import balance_fields
from ..config.rows import (
    LightId,
    all_rows,
    as_stored,
    async_set_members,
    listed_members,
    with_replacements,
)
from ..const import (
    CONF_CHIP,
    CONF_HIGHEST,
    CONF_KIND,
    CONF_LIGHTS,
    CONF_LOWEST,
    CONF_STEP,
    CONF_TINT,
    CONF_UNUSED_OUTPUTS,
    SINGLE,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..engine import KINDS
from . import wiring
from .confirmation import name_of
from .fields import FormError
from .presets import COUNT, LAYOUT, read_run


def current_values(entry: ConfigEntry) -> dict[str, Any]:
    """Return the layout and the count, each only if submitting it would change nothing."""
    config = ChipConfig.from_entry(entry)
    run = nearest_run(config.lights, config.model.outputs)
    lights = run.among(config.lights)
    if _is_bare(entry) or not lights or len(lights) != run.count:
        return {}
    regular = all(map(run.layout.describes, lights))
    return {COUNT: run.count} | ({LAYOUT: run.layout.name} if regular else {})


def _is_bare(entry: ConfigEntry) -> bool:
    return not entry.subentries and not entry.options.get(CONF_UNUSED_OUTPUTS)


class LayoutChange:
    """What a layout and a count would change. A count alone spares the earlier lights."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, typed: Mapping[str, Any]) -> None:
        """Work it out from a form's input, or raise FormError. Nothing changes yet."""
        self._hass, self._entry = hass, entry
        config = self._config = ChipConfig.from_entry(entry)
        old = self._old = nearest_run(config.lights, config.model.outputs)
        layout = LAYOUTS.get(typed.get(LAYOUT, ""), old.layout)
        same_count = old.count if layout.width == old.layout.width else None
        new = self._new = read_run(entry.data[CONF_CHIP], layout, typed.get(COUNT, same_count))

        self._slots = range(0 if LAYOUT in typed else min(old.count, new.count), new.count)
        start = self._slots.start * layout.width
        affected = set(range(start + 1, max(old.reach, new.reach) + 1))
        touched = [each for each in config.lights if min(each.outputs) in affected]
        self._kept = self._assign(touched)
        self._removed = [each for each in touched if each not in self._kept.values()]
        self._added = {
            slot: self._new_subentry(SUBENTRY_LIGHT, f" {slot + 1}", layout.light(slot))
            for slot in self._slots
            if slot not in self._kept and layout is not SINGLE_LEDS
        }

        wanted = set(range(start + 1, new.reach + 1))
        spared = {n: each for each in config.lights if each not in touched for n in each.outputs}
        if taken := min(wanted & spared.keys(), default=None):
            raise FormError("output_taken", output=str(taken), holder=self._name(spared[taken]))
        freed = affected.union(*(each.outputs for each in touched))
        self._unused = (config.settings.unused_outputs | freed) - wanted - spared.keys()
        self._check_settings(wanted)

    def _assign(self, lights: list[LightConfig]) -> dict[int, LightConfig]:
        """Return the lights that live on, by slot. The third stays the third, in any layout."""
        old, new = self._old.layout, self._new.layout
        kept: dict[int, LightConfig] = {}
        for light in sorted(lights, key=old.describes, reverse=True):
            slot = (old if light.fixture.kind == old.kind else new).slot_of(light)
            if slot in self._slots and (light.fixture.kind == SINGLE) == (new.kind == SINGLE):
                kept.setdefault(slot, light)
        return kept

    def _new_subentry(self, kind: str, suffix: str, data: Mapping[str, Any]) -> ConfigSubentry:
        title = f"{self._entry.title}{suffix}"
        return ConfigSubentry(
            data=MappingProxyType(data), subentry_type=kind, title=title, unique_id=None
        )

    def _check_settings(self, wanted: set[int]) -> None:
        settings = replace(self._config.settings, unused_outputs=self._unused)
        if self._new.layout is not SINGLE_LEDS and (undimmed := wanted & settings.dc_outputs):
            raise FormError("output_dc", output=str(min(undimmed)))
        wiring.check_limit(self._config.model, settings)

    def _key(self, slot: int) -> str:
        if slot in self._kept:
            return self._kept[slot].key
        return self._added[slot].subentry_id if slot in self._added else output_key(slot + 1)

    def _rewired(self, slot: int, stored: Mapping[str, Any]) -> dict[str, Any]:
        kind = KINDS[self._new.layout.kind]
        tuning = {CONF_LOWEST, CONF_HIGHEST, CONF_TINT, *balance_fields(kind), *kind.kelvins}
        return {key: stored[key] for key in stored if key in tuning} | {
            **self._new.layout.light(slot)
        }

    def _name(self, light: LightConfig) -> str:
        return name_of(self._hass, self._entry, light)

    @property
    def removed(self) -> list[str]:
        """Return the names of the lights that would go, and of the rows that would have none."""
        emptied = [row.title for _, row, members in self._rows() if not members]
        return [*map(self._name, self._removed), *emptied]

    @property
    def overwritten(self) -> list[str]:
        """Return the names of the lights that would lose a user's own outputs or tuning."""
        names = []
        for slot, light in self._kept.items():
            if subentry := self._entry.subentries.get(light.key):
                rewired = self._rewired(slot, subentry.data)
                dropped = subentry.data.keys() - rewired.keys() - {CONF_KIND, *light.kind.colors}
                if rewired != subentry.data and (dropped or not self._old.layout.describes(light)):
                    names.append(self._name(light))
        return names

    def _rows(self) -> list[tuple[ConfigEntry, ConfigSubentry, list[LightId]]]:
        """Return each row, after its entry, with the members that it would have."""
        layout, chip = self._new.layout, self._entry
        holders = {n: self._key(slot) for slot in self._slots for n in layout.outputs(slot)}
        replacements = {
            light.key: list(
                dict.fromkeys(holders[n] for n in sorted(light.outputs) if n in holders)
            )
            for light in self._removed
        }
        own_row, rows = self._own_row(), []
        for owner, row in all_rows(self._hass):
            members = with_replacements(listed_members(owner, row), chip, replacements)
            rows.append((owner, row, self._grown(members) if row is own_row else members))
        return rows

    def _own_row(self) -> ConfigSubentry | None:
        """Return the row that has the chip's name, or else the oldest that holds all its lights."""
        chip, rows = self._entry, self._entry.get_subentries_of_type(SUBENTRY_ROW)
        lights = {LightId(chip.entry_id, each.key) for each in self._old.among(self._config.lights)}
        named = [row for row in rows if row.title == chip.title]
        whole = [row for row in rows if lights.issubset(listed_members(chip, row))]
        return next(iter(named + whole), None)

    def _grown(self, members: list[LightId]) -> list[LightId]:
        """Add the new lights beyond the chip's last one, whichever way the row lists them."""
        chip_id = self._entry.entry_id
        fresh = (
            LightId(chip_id, self._key(slot)) for slot in self._slots if slot not in self._kept
        )
        added = [each for each in fresh if each not in members]
        own = [index for index, each in enumerate(members) if each.entry_id == chip_id]
        starts = {light.key: min(light.outputs) for light in self._config.lights}
        order = [starts[key] for index in own if (key := members[index].key) in starts]
        if order and order[0] > order[-1]:
            return [*members[: own[0]], *reversed(added), *members[own[0] :]]
        end = own[-1] + 1 if own else len(members)
        return [*members[:end], *added, *members[end:]]

    @callback
    def async_apply(self) -> dict[str, Any]:
        """Change the lights and the rows, and return the options that the entry must have now."""
        entries, entry, was_bare = self._hass.config_entries, self._entry, _is_bare(self._entry)
        for owner, row, members in self._rows():
            if members:
                async_set_members(self._hass, owner, row, members)
            else:
                entries.async_remove_subentry(owner, row.subentry_id)
        for light in self._removed:
            if light.name:
                entries.async_remove_subentry(entry, light.key)
        for slot, light in self._kept.items():
            if subentry := entry.subentries.get(light.key):
                data = self._rewired(slot, subentry.data)
                entries.async_update_subentry(entry, subentry, data=data)
        for subentry in self._added.values():
            entries.async_add_subentry(entry, subentry)
        if was_bare:
            entries.async_add_subentry(entry, self._first_row())
        return {**entry.options, CONF_UNUSED_OUTPUTS: list(map(str, sorted(self._unused)))}

    def _first_row(self) -> ConfigSubentry:
        """Return the row of all, which a chip gets as when it is added with a layout."""
        members = [LightId(self._entry.entry_id, self._key(n)) for n in range(self._new.count)]
        data = {CONF_LIGHTS: as_stored(self._entry, members), CONF_STEP: 0}
        return self._new_subentry(SUBENTRY_ROW, "", data)
