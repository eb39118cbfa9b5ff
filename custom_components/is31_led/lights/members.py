"""A row's members: finding them, and adding up their states."""

from operator import attrgetter
from statistics import mean, mode

from homeassistant.components.light import DATA_COMPONENT
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..entries.config import DeviceConfig, LightConfig, Member, RowConfig
from ..render.effects import ROW_EFFECTS
from ..render.look import UNTUNED, Look, Place, Tuning
from ..render.motion import State
from .base import LookLight
from .wired import Is31Light

type Members = dict[Place, Is31Light]


def entity_id_of(hass: HomeAssistant, member: Member) -> str | None:
    """Return a member's entity id, whatever it has been renamed to."""
    return er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, member.unique_id)


def light_of(hass: HomeAssistant, member: Member) -> LookLight | None:
    """Return the entity of a light or a row, if it is running."""
    lights = hass.data.get(DATA_COMPONENT)
    light = lights and lights.get_entity(entity_id_of(hass, member) or "")
    return light if isinstance(light, LookLight) else None


def member_configs(hass: HomeAssistant, row: RowConfig) -> list[LightConfig | None]:
    """Return how each member is set up, running or not, and None for one that was deleted."""
    lights = {
        Member(entry_id, light.key): light
        for entry_id in {member.entry_id for member in row.members}
        if (entry := hass.config_entries.async_get_entry(entry_id))
        for light in DeviceConfig.from_entry(entry).lights
    }
    return [lights.get(member) for member in row.members]


def present_members(hass: HomeAssistant, row: RowConfig) -> Members:
    """Return the members that can be commanded now."""
    members = {}
    for index, member in enumerate(row.members):
        light = light_of(hass, member)
        if isinstance(light, Is31Light) and light.available:
            members[Place(index, len(row.members), row.key)] = light
    return members


def lit_or_all(looks: list[Look]) -> list[Look]:
    """Return the looks that speak for a row."""
    return [look for look in looks if look.on] or looks


def add_up(members: Members) -> State | None:
    """Return the row's state, or None without members. A bar has its full lights' brightness."""
    if not members:
        return None
    states = {place: member.stated for place, member in members.items()}
    looks = {place: state.look for place, state in states.items()}
    lit = {place: members[place] for place, look in looks.items() if look.on}
    dimmable = [look for place, look in looks.items() if members[place].fixture.dimmable]
    colored = lit_or_all([look for look in looks.values() if look.color])
    effects = (looks[place].effect for place in lit if _is_rows_effect(place, lit))
    levels = {look.level if place.matches(look.place) else None for place, look in looks.items()}
    look = Look(
        on=bool(lit),
        brightness=round(mean(look.brightness for look in lit_or_all(dimmable or [Look()]))),
        color=colored[0].color if colored else None,
        effect=next(effects, None),
        tuning=_tuning(looks),
        level=levels.pop() if len(levels) == 1 else None,
    )
    holds = [
        until
        for place, (_, until, _) in states.items()
        if until is not None and (hold := members[place].motion.hold) and place.matches(hold.place)
    ]
    alerts = [state.alert for state in states.values() if state.alert]
    top = max(alerts, key=attrgetter("priority"), default=None)
    return State(look, max(holds, default=None), top)


def _tuning(looks: dict[Place, Look]) -> Tuning:
    """Return the tuning that most of the lights which stand in this row have."""
    tunings = [look.tuning for place, look in looks.items() if place.matches(look.place)]
    return mode(tunings) if tunings else UNTUNED


def _is_rows_effect(place: Place, lit: Members) -> bool:
    """Return whether a member plays this row's effect, or its own along with all that can."""
    look = lit[place].look
    if not look.effect or look.effect in ROW_EFFECTS:
        return bool(look.effect) and place.matches(look.place)
    able = (each for each in lit.values() if look.effect in each.fixture.effects)
    return all(each.look.effect == look.effect for each in able)
