"""Finds out whether a command is part of a Home Assistant scene, and what else that scene sets.

A scene can hold both a row and the row's members. It sends no command to a member that is already
in the right state, so the row's command would overwrite that member. To avoid this, the row asks
this module which entities the scene sets, and leaves them out.

A scene's commands carry the context of the action that started the scene. So this module listens
for scene actions, and remembers their entities by context id for a short time. It also remembers
the states that each scene has saved, from which `scene_palettes.py` restores a palette.
"""

from collections.abc import Collection, Mapping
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
from homeassistant.core import Context, Event, HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.util.hass_dict import HassKey

from .. import core_internals
from ..config.chip import ChipConfig
from ..config.rows import LightId
from ..const import DOMAIN

_MAX_SCENE_SECONDS = 2  # how long after its start a scene may still send commands


@dataclass
class _ActiveScene:
    """A scene that is being applied."""

    entity_ids: set[str]
    states: Mapping[str, State]  # what the scene has saved, by entity id
    expires_at: float  # on the event loop's clock
    commanded_rows: set[str] = field(default_factory=set)


_SCENES: HassKey[dict[str, _ActiveScene]] = HassKey(f"{DOMAIN}_scenes")  # by context id


@callback
def async_watch_scenes(hass: HomeAssistant) -> None:
    """Start recording the scenes that are applied."""
    scenes = hass.data[_SCENES] = {}

    @callback
    def async_handle_call(event: Event) -> None:
        data = event.data[ATTR_SERVICE_DATA]
        now = hass.loop.time()
        if event.data[ATTR_DOMAIN] == Platform.SCENE:
            expired = [context_id for context_id, scene in scenes.items() if scene.expires_at < now]
            for context_id in expired:
                del scenes[context_id]
            entity_ids, states = _read_scene_action(hass, event.data[ATTR_SERVICE], data)
            scenes[event.context.id] = _ActiveScene(entity_ids, states, now + _MAX_SCENE_SECONDS)
        elif not isinstance(data.get(ATTR_ENTITY_ID), str):
            # Each call that a scene makes has one entity id, as a string. Any other call with the
            # scene's context is the next step of the same script, so the scene has finished.
            scenes.pop(event.context.id, None)

    hass.bus.async_listen(EVENT_CALL_SERVICE, async_handle_call)


def _read_scene_action(
    hass: HomeAssistant, action: str, data: dict[str, Any]
) -> tuple[set[str], Mapping[str, State]]:
    """Return the ids of the entities that an action of the scene domain sets, and their states."""
    if action == "apply":
        entities = data.get(CONF_ENTITIES, {})
        to_states = core_internals.SCENE_STATES_SCHEMA
        return set(entities), to_states(entities) if to_states else {}
    entities_in_scene = core_internals.entities_in_scene
    if action != SERVICE_TURN_ON or not entities_in_scene:
        return set(), {}
    targets = async_extract_referenced_entity_ids(hass, TargetSelection(data))
    entity_ids: set[str] = set()
    states: dict[str, State] = {}
    for scene_id in targets.referenced | targets.indirectly_referenced:
        entity_ids.update(entities_in_scene(hass, scene_id))
        states.update(core_internals.states_in_scene(hass, scene_id))
    return entity_ids, states


def _active_scene(hass: HomeAssistant, context: Context | None) -> _ActiveScene | None:
    scene = hass.data[_SCENES].get(context.id) if context else None
    return scene if scene and scene.expires_at >= hass.loop.time() else None


@callback
def async_scene_entities(hass: HomeAssistant, context: Context | None) -> Collection[str]:
    """Return the entity ids of the scene that a command is part of. Empty if there is no scene."""
    return scene.entity_ids if (scene := _active_scene(hass, context)) else ()


@callback
def async_scene_states(hass: HomeAssistant, context: Context | None) -> Mapping[str, State]:
    """Return the saved states of the scene that a command is part of, by entity id."""
    return scene.states if (scene := _active_scene(hass, context)) else {}


@callback
def async_scene_entities_for_row(
    hass: HomeAssistant, context: Context | None, row: str
) -> Collection[str]:
    """Return the entity ids of the scene that a row's command is part of. `row` is an entity id.

    A scene sends a row only one command, so a second call for the same row returns nothing.
    """
    scene = _active_scene(hass, context)
    if not scene or row not in scene.entity_ids or row in scene.commanded_rows:
        return ()
    scene.commanded_rows.add(row)
    return scene.entity_ids


@callback
def async_scene_palette_select(
    hass: HomeAssistant, context: Context | None, light: LightId
) -> str | None:
    """Return the entity id of the select with which a command's scene sets a light's palette."""
    for entity_id in async_scene_entities(hass, context):
        select = er.async_get(hass).async_get(entity_id)
        if select and (select.platform, select.translation_key) == (DOMAIN, "palette"):
            entry = hass.config_entries.async_get_known_entry(select.config_entry_id or "")
            row = ChipConfig.from_entry(entry).row_of(select)
            if row and light in row.members:
                return entity_id
    return None
