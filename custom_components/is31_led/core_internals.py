"""Parts of Home Assistant that are not public API, and that only extra features need.

Home Assistant may move these parts in any release. A part that cannot be imported is None
here, and the log says which feature is lost. The lights keep working.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from homeassistant.core import HomeAssistant, State

from .const import LOGGER


def _import_or_none(module: str, name: str, feature: str) -> Any:
    try:
        return getattr(import_module(f"homeassistant.components.{module}"), name)
    except (ImportError, AttributeError) as error:
        LOGGER.warning(
            "This version of Home Assistant does not allow %s (%s). "
            "The lights work as usual. Look for an update of IS31 LED Drivers",
            feature,
            error,
        )
        return None


async_get_blueprints = _import_or_none(
    "automation.helpers", "async_get_blueprints", "installing the blueprints"
)
entities_in_scene = _import_or_none(
    "homeassistant.scene", "entities_in_scene", "telling a row which lights a scene sets"
)
_SCENE_PLATFORM = _import_or_none(
    "homeassistant.scene", "DATA_PLATFORM", "restoring a palette from a scene's colour"
)
SCENE_STATES_SCHEMA = _import_or_none(
    "homeassistant.scene", "STATES_SCHEMA", "restoring a palette in the action scene.apply"
)
scenes_with_entity = _import_or_none(
    "homeassistant.scene", "scenes_with_entity", "warning before a light in a scene is removed"
)
LOVELACE_DATA = _import_or_none("lovelace.const", "LOVELACE_DATA", "loading the card early")
ResourceStorageCollection = _import_or_none(
    "lovelace.resources", "ResourceStorageCollection", "loading the card early"
)


def states_in_scene(hass: HomeAssistant, scene_id: str) -> Mapping[str, State]:
    """Return the states that a scene has saved, or none if they cannot be read."""
    try:
        states: Mapping[str, State] = (
            hass.data[_SCENE_PLATFORM].entities[scene_id].scene_config.states
        )
    except KeyError, AttributeError:  # for example, the scene belongs to another integration
        return {}
    return states
