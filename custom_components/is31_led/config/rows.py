"""The places of a chip's lights in rows, which may belong to any chip."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import (
    CONF_CHIP,
    CONF_FLIP,
    CONF_HIDE_MEMBERS,
    CONF_LIGHT,
    CONF_LIGHTS,
    CONF_STEP,
    DOMAIN,
    SUBENTRY_ROW,
)


@dataclass(frozen=True)
class LightId:
    """A light in a row."""

    entry_id: str
    key: str

    @property
    def unique_id(self) -> str:
        """Return the unique id of its entity."""
        return f"{self.entry_id}_{self.key}"


@dataclass(frozen=True)
class RowConfig:
    """Lights in order. Its key is its subentry's id."""

    key: str
    name: str
    members: tuple[LightId, ...]
    step: float  # seconds
    hide_members: bool = False

    @classmethod
    def from_subentry(cls, entry: ConfigEntry, subentry: ConfigSubentry) -> Self:
        """Read a subentry. A flipped row's members come out last to first."""
        data = subentry.data
        stored = reversed(data[CONF_LIGHTS]) if data.get(CONF_FLIP) else data[CONF_LIGHTS]
        members = (LightId(each[CONF_CHIP] or entry.entry_id, each[CONF_LIGHT]) for each in stored)
        hidden = data.get(CONF_HIDE_MEMBERS, False)
        return cls(subentry.subentry_id, subentry.title, tuple(members), data[CONF_STEP], hidden)


# The keys of the lights that take the place of each light that goes. With none, a row closes up.
type Replacements = Mapping[str, Sequence[str]]


def all_rows(hass: HomeAssistant) -> Iterator[tuple[ConfigEntry, ConfigSubentry]]:
    """Yield each row, after the entry that it belongs to."""
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        for row in entry.get_subentries_of_type(SUBENTRY_ROW):
            yield entry, row


def listed_members(owner: ConfigEntry, row: ConfigSubentry) -> list[LightId]:
    """Return a row's members as its form lists them, flipped or not."""
    stored = row.data[CONF_LIGHTS]
    return [LightId(each[CONF_CHIP] or owner.entry_id, each[CONF_LIGHT]) for each in stored]


def as_stored(owner: ConfigEntry, members: Sequence[LightId]) -> list[dict[str, str | None]]:
    """Return members as a row of an entry stores them."""
    return [
        {
            CONF_CHIP: None if each.entry_id == owner.entry_id else each.entry_id,
            CONF_LIGHT: each.key,
        }
        for each in members
    ]


def with_replacements(
    members: Sequence[LightId], chip: ConfigEntry, replacements: Replacements
) -> list[LightId]:
    """Return members with some of one chip's replaced. No light gets a second place."""
    result: list[LightId] = []
    for member in members:
        if member.entry_id == chip.entry_id and member.key in replacements:
            successors = (LightId(chip.entry_id, key) for key in replacements[member.key])
            result += [each for each in successors if each not in (*members, *result)]
        else:
            result.append(member)
    return result


@callback
def async_set_members(
    hass: HomeAssistant, owner: ConfigEntry, row: ConfigSubentry, members: Sequence[LightId]
) -> None:
    """Store a row's members."""
    data = {**row.data, CONF_LIGHTS: as_stored(owner, members)}
    hass.config_entries.async_update_subentry(owner, row, data=data)


def entity_id_of(hass: HomeAssistant, member: LightId) -> str | None:
    """Return a member's entity id, whatever it has been renamed to."""
    return er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, member.unique_id)
