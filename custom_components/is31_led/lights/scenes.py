"""Which entities the scene that is being applied names.

A scene sends nothing to a light that is as it should be already. A row in the same scene would
then overrule that light, unless it knows.
"""

from collections.abc import Collection, Mapping
from contextvars import ContextVar
from typing import Any

from homeassistant.components.homeassistant.scene import entities_in_scene
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    CONF_ENTITIES,
    EVENT_CALL_SERVICE,
    SERVICE_TURN_ON,
    Platform,
)
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

# The event is heard within the call, so the tasks that the scene starts inherit this.
_APPLYING: ContextVar[tuple[str, Collection[str]]] = ContextVar("applying", default=("", ()))


@callback
def async_watch_scenes(hass: HomeAssistant) -> None:
    """Take note of each scene as it is called."""

    @callback
    def is_scene(data: Mapping[str, Any]) -> bool:
        return bool(data[ATTR_DOMAIN] == Platform.SCENE)

    @callback
    def note(event: Event) -> None:
        data = event.data[ATTR_SERVICE_DATA]
        named = list(data.get(CONF_ENTITIES, ())) if event.data[ATTR_SERVICE] == "apply" else []
        if event.data[ATTR_SERVICE] == SERVICE_TURN_ON:
            scenes = async_extract_referenced_entity_ids(hass, TargetSelection(data))
            for scene in scenes.referenced | scenes.indirectly_referenced:
                named += entities_in_scene(hass, scene)
        _APPLYING.set((event.context.id, named))

    hass.bus.async_listen(EVENT_CALL_SERVICE, note, is_scene)


def named_by_scene(context: Context | None) -> Collection[str]:
    """Return the entities of the scene that an action is part of, if it is."""
    context_id, named = _APPLYING.get()
    return named if context and context.id == context_id else ()
