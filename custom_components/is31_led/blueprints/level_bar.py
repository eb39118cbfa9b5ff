"""The action `follow_level`, which keeps a row at the level of a sensor.

The blueprint level_bar.yaml calls the action whenever anything may have changed. The action
compares the sensor with what the row was last given, and does nothing if the row is right.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_TRANSITION,
    preprocess_turn_on_alternatives,
)
from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from .. import service_fields
from ..rows import actions
from ..rows.commands import is_on_first_node_release
from ..rows.dispatcher import async_run_action, async_wait_for_commands
from ..rows.gauges import Gauge, async_get_gauge, driven_levels

if TYPE_CHECKING:
    from ..light import RowLight

_KEEP_PALETTE = "keep"
_READING = service_fields.reading("level")

FIELDS: dict[Any, Any] = {
    vol.Required("automation"): cv.entity_id,
    vol.Required("sensor"): cv.entity_id,
    vol.Optional("attribute", default=""): vol.All(cv.string, vol.Strip),
    vol.Optional("empty", default=0): service_fields.reading("empty"),
    vol.Optional("full", default=100): service_fields.reading("full"),
    vol.Optional("palette", default=_KEEP_PALETTE): service_fields.choice(
        "palette", (_KEEP_PALETTE, *actions.PALETTE_NAMES)
    ),
    vol.Optional("switch", default=[]): service_fields.optional_entities,
    vol.Optional("off_states", default=["off"]): vol.All(cv.ensure_list, [service_fields.state]),
    vol.Optional("force", default=False): service_fields.boolean("force"),
    ATTR_BRIGHTNESS_PCT: service_fields.number(ATTR_BRIGHTNESS_PCT, 0, 100),
    **service_fields.transition(clamped=True),
}


async def async_follow_level(row: RowLight, call: ServiceCall) -> None:
    """Show the sensor's level if the reading is new, or if the row is on and has lost the level."""
    hass, data = call.hass, call.data
    await async_wait_for_commands(row.members)
    gauge = async_get_gauge(hass, data["automation"], row)
    params = {name: data[name] for name in (ATTR_BRIGHTNESS_PCT, ATTR_TRANSITION) if name in data}
    preprocess_turn_on_alternatives(hass, params)
    if data["palette"] != _KEEP_PALETTE:
        params["palette"] = data["palette"]

    if _is_switched_off(row, gauge, data):
        gauge.level = gauge.shown_reading = None
        gauge.was_given_brightness = False  # the row may be used as a lamp meanwhile
        if data["force"] or not gauge.was_turned_off:
            params |= {"level": 0, "style": "bar"}
            await async_run_action(actions.show_level, [row], params, call.context)
            gauge.was_turned_off = True
        return

    gauge.was_turned_off = False
    reading = _read_sensor(hass, data)
    gauge.level = _level_of(reading, data)
    if not data["force"]:
        if gauge.was_given_brightness:
            params.pop(ATTR_BRIGHTNESS, None)  # somebody may have dimmed the bar
        if reading == gauge.shown_reading:
            if not _has_lost_level(row, gauge):
                return
            params[ATTR_TRANSITION] = 0
    gauge.shown_reading = None  # if the command fails, the next call tries again
    await async_run_action(actions.show_gauge, [row], params | {"level": gauge.level}, call.context)
    gauge.shown_reading = reading
    gauge.shown_on = row.row.members
    gauge.was_given_brightness = True


def _is_switched_off(row: RowLight, gauge: Gauge, data: Mapping[str, Any]) -> bool:
    """Return whether the bar is to be dark. An unavailable switch keeps its last known state."""
    if not data["switch"]:
        return False
    switch = row.hass.states.get(data["switch"][0])
    if switch is None or switch.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        if gauge.was_turned_off or gauge.level is not None:
            return gauge.was_turned_off
        return not row.is_on  # after a restart or an edit, only the row tells what the switch was
    return switch.state.lower() in data["off_states"]


def _read_sensor(hass: HomeAssistant, data: Mapping[str, Any]) -> str:
    if (sensor := hass.states.get(data["sensor"])) is None:
        return STATE_UNKNOWN
    return str(sensor.attributes.get(data["attribute"])) if data["attribute"] else sensor.state


def _level_of(reading: str, data: Mapping[str, Any]) -> float:
    """Return the level in percent. A reading that is no number gives an empty bar."""
    try:
        value = _READING(reading)
    except ServiceValidationError:
        value = data["empty"]
    return actions.take_level({"level": value, "empty": data["empty"], "full": data["full"]})


def _has_lost_level(row: RowLight, gauge: Gauge) -> bool:
    """Return whether the row is on, and shows something other than the level.

    The level of another automation or of a crossing row does not count, or else the two would undo
    each other for ever. A hold does not count either, because it ends by itself.
    """
    if not row.is_on or row.entity_state.held_until is not None:
        return False
    if gauge.shown_on != row.row.members:  # the row was edited, so the bar is on the wrong lights
        return True
    if (level := row.light_state.bar_level) is not None:
        return level not in driven_levels(row)
    return any(
        member.timeline.state.bar_level is None and not is_on_first_node_release(member)
        for member in row.members.values()
    )
