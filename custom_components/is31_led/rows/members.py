"""Finds a row's members, and works out the row's state from their states."""

from operator import attrgetter
from statistics import mean, mode
from typing import TYPE_CHECKING, cast

from homeassistant.components.light import DATA_COMPONENT
from homeassistant.core import HomeAssistant

from ..config.chip import ChipConfig, LightConfig
from ..config.rows import LightId, RowConfig, entity_id_of
from ..engine import (
    DEFAULT_EFFECT_SETTINGS,
    EffectSettings,
    EntityState,
    LightState,
    Rgb,
    RowPosition,
    effects,
)

if TYPE_CHECKING:
    from ..base_light import BaseLight
    from ..light import OutputLight

type Members = dict[RowPosition, OutputLight]


def find_light(hass: HomeAssistant, light_id: LightId) -> BaseLight | None:
    """Return the entity of a light or a row, or None if the entity is not running."""
    component, entity_id = hass.data.get(DATA_COMPONENT), entity_id_of(hass, light_id)
    if component is None or entity_id is None:
        return None
    return cast("BaseLight | None", component.get_entity(entity_id))


def member_configs(hass: HomeAssistant, row: RowConfig) -> list[LightConfig | None]:
    """Return the configuration of each member, or None for a member that was deleted."""
    configs = {
        LightId(entry_id, light.key): light
        for entry_id in {member.entry_id for member in row.members}
        if (entry := hass.config_entries.async_get_entry(entry_id))
        for light in ChipConfig.from_entry(entry).lights
    }
    return [configs.get(member) for member in row.members]


def has_color_member(hass: HomeAssistant, row: RowConfig) -> bool:
    """Return whether any member has red, green and blue. Only such a row offers palettes."""
    return any(
        member and isinstance(member.fixture.gamut, Rgb) for member in member_configs(hass, row)
    )


def available_members(hass: HomeAssistant, row: RowConfig) -> Members:
    """Return the members that can take a command now. The others leave a gap in the row."""
    members: Members = {}
    for index, member in enumerate(row.members):
        light = cast("OutputLight | None", find_light(hass, member))  # a row is never a member
        if light and light.available:
            members[RowPosition(index, len(row.members), row.key, row.ring)] = light
    return members


def lit_or_all(states: list[LightState]) -> list[LightState]:
    """Return the states of the lights that are on, or all states if no light is on."""
    return [state for state in states if state.on] or states


def row_state(members: Members) -> EntityState | None:
    """Return the state of a row, or None if it has no available member.

    The row is on if any member is on. It has the mean brightness and the first colour of the
    members that are on. The partly lit last LED of a level bar counts with its full brightness.
    """
    if not members:
        return None
    entity_states = {position: light.entity_state for position, light in members.items()}
    states = {position: reported.state for position, reported in entity_states.items()}
    lit_members = {position: members[position] for position, state in states.items() if state.on}
    dimmable = [state for position, state in states.items() if members[position].fixture.dimmable]
    colored = [position for position, state in states.items() if state.color]
    lit_colored = [position for position in colored if states[position].on] or colored

    combined = LightState(
        on=bool(lit_members),
        brightness=round(
            mean(state.brightness for state in lit_or_all(dimmable or [LightState()]))
        ),
        color=members[lit_colored[0]].reported_color if colored else None,
        effect=_row_effect(lit_members),
        effect_settings=_row_effect_settings(states),
        bar_level=_row_bar_level(states),
    )
    hold_ends = [
        reported.held_until
        for position, reported in entity_states.items()
        if reported.held_until is not None and _is_held_by_this_row(position, members[position])
    ]
    alerts = [reported.alert for reported in entity_states.values() if reported.alert]
    top_alert = max(alerts, key=attrgetter("priority"), default=None)
    return EntityState(combined, max(hold_ends, default=None), top_alert)


def _is_held_by_this_row(position: RowPosition, light: OutputLight) -> bool:
    if not (hold := light.timeline.hold):
        return False
    # If the row was edited during the hold, the hold has the row's key but an earlier position.
    return hold.position.row == position.row or position.matches(hold.position)


def _row_effect(lit_members: Members) -> str | None:
    """Return the effect that the row as a whole is playing.

    An effect that moves along a row counts only if it came from this row. Any other effect
    counts only if every lit member that can play it is playing it.
    """
    for position, light in lit_members.items():
        state = light.light_state
        if state.effect is None:
            continue
        if state.effect in effects.ROW_EFFECTS:
            if position.matches(state.position):
                return state.effect
        elif all(
            other.light_state.effect == state.effect
            for other in lit_members.values()
            if state.effect in other.fixture.effects
        ):
            return state.effect
    return None


def _row_effect_settings(states: dict[RowPosition, LightState]) -> EffectSettings:
    """Return the most common effect settings among the members that follow this row."""
    settings = [
        state.effect_settings
        for position, state in states.items()
        if position.matches(state.position)
    ]
    return mode(settings) if settings else DEFAULT_EFFECT_SETTINGS


def _row_bar_level(states: dict[RowPosition, LightState]) -> float | None:
    """Return the level of the bar, if every member is still part of this row's bar."""
    levels = {
        state.bar_level if position.matches(state.position) else None
        for position, state in states.items()
    }
    return levels.pop() if len(levels) == 1 else None
