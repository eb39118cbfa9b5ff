"""Which entities the scene that is being applied names.

A scene sends nothing to a light that is as it should be already. A row in the same scene would
then overrule that light, unless it knows.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    CONF_ENTITIES,
    EVENT_CALL_SERVICE,
    SERVICE_TURN_ON,
    Platform,
)
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.util.hass_dict import HassKey

from .. import core_internals
from ..config.rows import LightId, RowConfig
from ..const import DOMAIN

_LONGEST_APPLYING = 2  # seconds


@dataclass
class _Applying:
    named: set[str]
    until: float
    done: set[str] = field(default_factory=set)  # the rows that have had their command


_SCENES: HassKey[dict[str, _Applying]] = HassKey(f"{DOMAIN}_scenes")  # by context id


@callback
def async_watch_scenes(hass: HomeAssistant) -> None:
    """Take note of each scene as it is called."""
    scenes = hass.data[_SCENES] = {}

    @callback
    def note(event: Event) -> None:
        data, now = event.data[ATTR_SERVICE_DATA], hass.loop.time()
        if event.data[ATTR_DOMAIN] == Platform.SCENE:
            for over in [key for key, each in scenes.items() if each.until < now]:
                del scenes[over]
            named = _named(hass, event.data[ATTR_SERVICE], data)
            scenes[event.context.id] = _Applying(named, now + _LONGEST_APPLYING)
        elif not isinstance(data.get(ATTR_ENTITY_ID), str):
            # A scene's own calls name one entity. This is the next step of the same script.
            scenes.pop(event.context.id, None)

    hass.bus.async_listen(EVENT_CALL_SERVICE, note)


def _named(hass: HomeAssistant, action: str, data: dict[str, Any]) -> set[str]:
    if action != SERVICE_TURN_ON:
        return set(data.get(CONF_ENTITIES, ())) if action == "apply" else set()
    if not (entities_in_scene := core_internals.entities_in_scene):
        return set()
    found = async_extract_referenced_entity_ids(hass, TargetSelection(data))
    scenes = found.referenced | found.indirectly_referenced
    return {entity_id for scene in scenes for entity_id in entities_in_scene(hass, scene)}


def _applying(hass: HomeAssistant, context: Context | None) -> _Applying | None:
    scene = hass.data[_SCENES].get(context.id) if context else None
    return scene if scene and scene.until >= hass.loop.time() else None


@callback
def async_applied_scene(hass: HomeAssistant, context: Context | None) -> Collection[str]:
    """Return the entities of the scene that a command is part of, if it is."""
    return scene.named if (scene := _applying(hass, context)) else ()


@callback
def async_named_by_scene(hass: HomeAssistant, context: Context | None, row: str) -> Collection[str]:
    """Return the same for a row's command, of which a scene gives only one."""
    if not (scene := _applying(hass, context)) or row not in scene.named - scene.done:
        return ()
    scene.done.add(row)
    return scene.named


@callback
def async_scene_sets_palette(hass: HomeAssistant, context: Context | None, light: LightId) -> bool:
    """Return whether a command is part of a scene that holds the palette of a light's row."""
    for entity_id in async_applied_scene(hass, context):
        select = er.async_get(hass).async_get(entity_id)
        if select and (select.platform, select.translation_key) == (DOMAIN, "palette"):
            entry = hass.config_entries.async_get_known_entry(select.config_entry_id or "")
            row = RowConfig.from_subentry(entry, entry.subentries[select.config_subentry_id or ""])
            if light in row.members:
                return True
    return False
