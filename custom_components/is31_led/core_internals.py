"""Parts of Home Assistant that are not public API, and that only extra features need.

Home Assistant may move these parts in any release. A part that cannot be imported is None
here, and the log says which feature is lost. The lights keep working.
"""

from importlib import import_module
from typing import Any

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
scenes_with_entity = _import_or_none(
    "homeassistant.scene", "scenes_with_entity", "warning before a light in a scene is removed"
)
LOVELACE_DATA = _import_or_none("lovelace.const", "LOVELACE_DATA", "loading the card early")
ResourceStorageCollection = _import_or_none(
    "lovelace.resources", "ResourceStorageCollection", "loading the card early"
)
