"""Hides the lights of the rows that ask for it. A user's own choice always stands."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN, SUBENTRY_ROW
from ..entries.config import RowConfig
from .notes import async_write_note, read_note

# Whether we hid a light, or found it hidden by a user or a group. It is hidden once only:
# if it has this note and is on show, a user has unhidden it.
_HIDDEN = "hidden"


@callback
def async_hide_members(hass: HomeAssistant) -> None:
    """Hide the lights that a row stands for, and show those for which none does any more."""
    registry = er.async_get(hass)
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    rows = (
        RowConfig.from_subentry(entry, subentry)
        for entry in entries
        if not entry.disabled_by
        for subentry in entry.get_subentries_of_type(SUBENTRY_ROW)
    )
    members = {member.unique_id for row in rows if row.hide_members for member in row.members}
    for entry in entries:
        for light in er.async_entries_for_config_entry(registry, entry.entry_id):
            if light.domain == Platform.LIGHT:
                _async_set_hidden(hass, light, hidden=light.unique_id in members)


@callback
def _async_set_hidden(hass: HomeAssistant, light: er.RegistryEntry, *, hidden: bool) -> None:
    registry, by_us = er.async_get(hass), er.RegistryEntryHider.INTEGRATION
    note = read_note(light, _HIDDEN)
    if hidden and note is None:
        async_write_note(hass, light, _HIDDEN, not light.hidden)
        registry.async_update_entity(light.entity_id, hidden_by=light.hidden_by or by_us)
    elif not hidden and note and light.hidden_by is by_us:
        async_write_note(hass, light, _HIDDEN, None)
        registry.async_update_entity(light.entity_id, hidden_by=None)
