"""A row's members: finding them, and adding up their reported_states."""

from operator import attrgetter
from statistics import mean, mode

from homeassistant.components.light import DATA_COMPONENT
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..base_light import BaseLight
from ..config.chip import ChipConfig, LightConfig
from ..config.rows import LightId, RowConfig
from ..const import DOMAIN
from ..engine import (
    DEFAULT_EFFECT_SETTINGS,
    EffectSettings,
    EntityState,
    LightState,
    RowPosition,
    effects,
)
from .output_light import OutputLight

type Members = dict[RowPosition, OutputLight]


def entity_id_of(hass: HomeAssistant, member: LightId) -> str | None:
    """Return a member's entity id, whatever it has been renamed to."""
    return er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, member.unique_id)


def light_of(hass: HomeAssistant, member: LightId) -> BaseLight | None:
    """Return the entity of a light or a row, if it is running."""
    lights = hass.data.get(DATA_COMPONENT)
    light = lights and lights.get_entity(entity_id_of(hass, member) or "")
    return light if isinstance(light, BaseLight) else None


def member_configs(hass: HomeAssistant, row: RowConfig) -> list[LightConfig | None]:
    """Return how each member is set up, running or not, and None for one that was deleted."""
    lights = {
        LightId(entry_id, light.key): light
        for entry_id in {member.entry_id for member in row.members}
        if (entry := hass.config_entries.async_get_entry(entry_id))
        for light in ChipConfig.from_entry(entry).lights
    }
    return [lights.get(member) for member in row.members]


def present_members(hass: HomeAssistant, row: RowConfig) -> Members:
    """Return the members that can be commanded now."""
    members = {}
    for index, member in enumerate(row.members):
        light = light_of(hass, member)
        if isinstance(light, OutputLight) and light.available:
            members[RowPosition(index, len(row.members), row.key)] = light
    return members


def lit_or_all(states: list[LightState]) -> list[LightState]:
    """Return the looks that speak for a row."""
    return [state for state in states if state.on] or states


def add_up(members: Members) -> EntityState | None:
    """Return the row's state, or None without members. A bar has its full lights' brightness."""
    if not members:
        return None
    reported_states = {position: member.entity_state for position, member in members.items()}
    states = {position: reported.state for position, reported in reported_states.items()}
    lit = {position: members[position] for position, state in states.items() if state.on}
    dimmable = [state for position, state in states.items() if members[position].fixture.dimmable]
    colored = lit_or_all([state for state in states.values() if state.color])
    effects = (states[position].effect for position in lit if _is_rows_effect(position, lit))
    levels = {
        state.bar_level if position.matches(state.position) else None
        for position, state in states.items()
    }
    state = LightState(
        on=bool(lit),
        brightness=round(
            mean(state.brightness for state in lit_or_all(dimmable or [LightState()]))
        ),
        color=colored[0].color if colored else None,
        effect=next(effects, None),
        effect_settings=_tuning(states),
        bar_level=levels.pop() if len(levels) == 1 else None,
    )
    holds = [
        until
        for position, (_, until, _) in reported_states.items()
        if until is not None
        and (hold := members[position].timeline.hold)
        and position.matches(hold.position)
    ]
    alerts = [reported.alert for reported in reported_states.values() if reported.alert]
    top = max(alerts, key=attrgetter("priority"), default=None)
    return EntityState(state, max(holds, default=None), top)


def _tuning(states: dict[RowPosition, LightState]) -> EffectSettings:
    """Return the tuning that most of the lights which stand in this row have."""
    tunings = [
        state.effect_settings
        for position, state in states.items()
        if position.matches(state.position)
    ]
    return mode(tunings) if tunings else DEFAULT_EFFECT_SETTINGS


def _is_rows_effect(position: RowPosition, lit: Members) -> bool:
    """Return whether a member plays this row's effect, or its own along with all that can."""
    state = lit[position].light_state
    if not state.effect or state.effect in effects.ROW_EFFECTS:
        return bool(state.effect) and position.matches(state.position)
    able = (each for each in lit.values() if state.effect in each.fixture.effects)
    return all(each.light_state.effect == state.effect for each in able)
