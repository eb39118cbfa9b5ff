"""Reads and writes the subentries of rows. No other module knows how members are stored.

A row is an ordered list of lights, its members. The row is a subentry of one chip, its owner,
but its members may be on any chip. Each member is stored as the entry id of its chip and its key
on that chip. For a light of the owner, the entry id is None:

    {"lights": [{"chip": None, "light": "output_1"}, {"chip": "01J...", "light": "output_4"}]}
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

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

# For the key of each light that is removed, the keys of the lights that replace it, if any.
type Replacements = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class LightId:
    """Identifies a light or a row among those of all chips."""

    entry_id: str
    key: str

    @property
    def unique_id(self) -> str:
        """Return the unique id of the light entity."""
        return f"{self.entry_id}_{self.key}"


@dataclass(frozen=True)
class RowConfig:
    """One row, as the user has set it up."""

    key: str  # the id of its subentry, if it has one
    name: str
    members: tuple[LightId, ...]  # from the start of the row to its end
    step: float  # seconds from one member to the next when the row is switched
    hide_members: bool = False  # a build hides its lights through `ChipConfig.hidden_keys` instead
    # A row in a subentry has a device of its own. A row of a build is on its chip's device.
    has_device: bool = True
    label: str | None = None  # its name on the chip's device. A build's main row has none.
    ring: bool = False  # its last member is next to its first

    @classmethod
    def from_subentry(cls, entry: ConfigEntry, subentry: ConfigSubentry) -> Self:
        """Read a row's subentry. The members of a flipped row are reversed here."""
        members = listed_members(entry, subentry)
        if subentry.data.get(CONF_FLIP):
            members.reverse()
        return cls(
            key=subentry.subentry_id,
            name=subentry.title,
            members=tuple(members),
            step=subentry.data[CONF_STEP],
            hide_members=subentry.data.get(CONF_HIDE_MEMBERS, False),
        )


def all_rows(hass: HomeAssistant) -> Iterator[tuple[ConfigEntry, ConfigSubentry]]:
    """Yield the owner and the subentry of every row that is stored in a subentry."""
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        for row in entry.get_subentries_of_type(SUBENTRY_ROW):
            yield entry, row


def entity_id_of(hass: HomeAssistant, member: LightId) -> str | None:
    """Return a light's present entity id, or None if the light is not registered."""
    return er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, member.unique_id)


def listed_members(owner: ConfigEntry, row: ConfigSubentry) -> list[LightId]:
    """Return a row's members in the order of its form, even if the row is flipped."""
    return [
        LightId(stored[CONF_CHIP] or owner.entry_id, stored[CONF_LIGHT])
        for stored in row.data[CONF_LIGHTS]
    ]


def _stored_member(other_entry_id: str | None, key: str) -> dict[str, str | None]:
    return {CONF_CHIP: other_entry_id, CONF_LIGHT: key}


def row_data(
    owner: ConfigEntry, members: Iterable[LightId], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a row's subentry data: its settings, with these members in place of any others."""
    stored = [
        _stored_member(None if member.entry_id == owner.entry_id else member.entry_id, member.key)
        for member in members
    ]
    return {**settings, CONF_LIGHTS: stored}


def default_row_data(keys: Iterable[str], *, hide_members: bool = False) -> dict[str, Any]:
    """Return the subentry data for a new row of the owner's lights. The owner need not exist."""
    data: dict[str, Any] = {CONF_LIGHTS: [_stored_member(None, key) for key in keys], CONF_STEP: 0}
    if hide_members:
        data[CONF_HIDE_MEMBERS] = True
    return data


@callback
def async_set_members(
    hass: HomeAssistant, owner: ConfigEntry, row: ConfigSubentry, members: Sequence[LightId]
) -> None:
    """Store a row's members, and keep its other settings."""
    hass.config_entries.async_update_subentry(owner, row, data=row_data(owner, members, row.data))


def with_replacements(
    members: Sequence[LightId], chip: ConfigEntry, replacements: Replacements
) -> list[LightId]:
    """Return the members after replacing some lights of one chip. No light is listed twice."""
    result: list[LightId] = []
    for member in members:
        if member.entry_id == chip.entry_id and member.key in replacements:
            new_lights = [LightId(chip.entry_id, key) for key in replacements[member.key]]
            result += [light for light in new_lights if light not in (*members, *result)]
        else:
            result.append(member)
    return result
