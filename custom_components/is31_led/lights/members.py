"""A row's members: finding them, and adding up their states."""

from statistics import mean

from homeassistant.components.light import DATA_COMPONENT
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..entries.config import DeviceConfig, LightConfig, Member, RowConfig
from ..render.effects import ROW_EFFECTS
from ..render.look import Look, Place
from .wired import Is31Light


def entity_id_of(hass: HomeAssistant, member: Member) -> str | None:
    """Return a member's entity id, whatever it has been renamed to."""
    return er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, member.unique_id)


def member_configs(hass: HomeAssistant, row: RowConfig) -> list[LightConfig | None]:
    """Return how each member is set up, running or not, and None for one that was deleted."""
    lights = {
        Member(entry_id, light.key): light
        for entry_id in {member.entry_id for member in row.members}
        if (entry := hass.config_entries.async_get_entry(entry_id))
        for light in DeviceConfig.from_entry(entry).lights
    }
    return [lights.get(member) for member in row.members]


def present_members(hass: HomeAssistant, row: RowConfig) -> dict[Place, Is31Light]:
    """Return the members that can be commanded now."""
    members = {}
    for index, member in enumerate(row.members):
        light = hass.data[DATA_COMPONENT].get_entity(entity_id_of(hass, member) or "")
        if isinstance(light, Is31Light) and light.available:
            members[Place(index, len(row.members))] = light
    return members


def lit_or_all(looks: list[Look]) -> list[Look]:
    """Return the looks that speak for a row."""
    return [look for look in looks if look.on] or looks


def add_up(members: dict[Place, Is31Light]) -> Look | None:
    """Return the row's own look, or None without members. A bar has its full lights' brightness."""
    if not members:
        return None
    lit = {place: member for place, member in members.items() if member.look.on}
    dimmable = [each.look for each in members.values() if each.fixture.dimmable] or [Look()]
    colored = lit_or_all([each.look for each in members.values() if each.look.color])
    effects = (each.look.effect for place, each in lit.items() if _is_rows_effect(place, lit))
    return Look(
        on=bool(lit),
        brightness=round(mean(look.brightness for look in lit_or_all(dimmable))),
        color=colored[0].color if colored else None,
        effect=next(effects, None),
    )


def _is_rows_effect(place: Place, lit: dict[Place, Is31Light]) -> bool:
    """Return whether a member plays this row's effect, or its own along with all that can."""
    look = lit[place].look
    if not look.effect or look.effect in ROW_EFFECTS:
        return bool(look.effect) and look.place == place
    able = (each for each in lit.values() if look.effect in each.fixture.effects)
    return all(each.look.effect == look.effect for each in able)
