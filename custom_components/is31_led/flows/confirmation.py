"""Asks the user before a change removes or overwrites lights.

The config flow, the options flow and the light flow each have a step "confirm" that lists the
losses. After the user has agreed, the flow checks its input again from the start.
"""

from collections.abc import Collection, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..config.chip import ChipConfig, LightConfig
from ..config.rows import LightId, entity_id_of
from ..entity_migration import is_edited_or_used
from ..texts import describe_outputs
from . import fields


class Confirmation:
    """The losses that a flow has shown to the user.

    The user agrees to exactly these. If the chip is edited while the question is open, and the
    losses change, the user is asked again.
    """

    def __init__(self) -> None:
        self._shown: dict[str, str] | None = None

    def unconfirmed_losses(self, **names: list[str]) -> dict[str, str] | None:
        """Return the placeholders for the step "confirm", or None if the flow can go ahead.

        Each keyword is a placeholder, and its value lists the names of what would be lost.
        """
        losses = {placeholder: fields.format_names(lost) for placeholder, lost in names.items()}
        if not any(names.values()) or losses == self._shown:
            return None
        self._shown = losses
        return losses

    def record_answer(self, answer: Mapping[str, Any] | None) -> None:
        """Note the input of the step "confirm". None means that the form was only reloaded."""
        if answer is None:
            self._shown = None


def display_name(hass: HomeAssistant, entry: ConfigEntry, light: LightConfig) -> str:
    """Return the name by which the user knows a light."""
    entity_id = entity_id_of(hass, LightId(entry.entry_id, light.key))
    state = hass.states.get(entity_id) if entity_id else None
    return state.name if state else light.name or describe_outputs(hass, light.outputs)


def default_lights_on(entry: ConfigEntry, outputs: Collection[int]) -> list[LightConfig]:
    """Return the lights on these outputs that have no subentry: default lights, and a build's."""
    return [
        light
        for light in ChipConfig.from_entry(entry).lights
        if not light.has_device and any(output in outputs for output in light.outputs)
    ]


def default_lights_in_use(
    hass: HomeAssistant, entry: ConfigEntry, outputs: Collection[int]
) -> list[str]:
    """Return the names of those `default_lights_on` that the user has edited or refers to."""
    registry = er.async_get(hass)
    return [
        display_name(hass, entry, light)
        for light in default_lights_on(entry, outputs)
        if (entity_id := entity_id_of(hass, LightId(entry.entry_id, light.key)))
        and is_edited_or_used(hass, registry.entities[entity_id])
    ]
