"""Knows which rows an automation keeps at a level.

A *gauge* is a row that the level bar blueprint drives. blueprints/level_bar.py records the level
that each gauge should have. `actions.py` reads that level when the row is turned on, so that the
row comes on as a bar, and is not fully lit for even a moment.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from homeassistant.const import STATE_ON
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util.hass_dict import HassKey

from ..config.rows import LightId
from ..const import DOMAIN

if TYPE_CHECKING:
    from ..base_light import BaseLight


@dataclass
class Gauge:
    """What one automation wants a row to show."""

    level: float | None = None  # in percent; None while the automation has switched the bar off
    shown_reading: str | None = None  # the sensor's value, once it has reached the row
    shown_on: tuple[LightId, ...] = ()  # the row's members, in order, when it got that value
    was_given_brightness: bool = False  # the row has been given the automation's brightness
    was_turned_off: bool = False  # the row has been turned off for the automation's switch


# By the automation's entity id, and then by the row's entity id.
_GAUGES: HassKey[dict[str, dict[str, Gauge]]] = HassKey(f"{DOMAIN}_gauges")


@callback
def async_get_gauge(hass: HomeAssistant, automation_id: str, row: BaseLight) -> Gauge:
    """Return an automation's gauge. It lasts until the automation is edited or disabled."""
    gauges = hass.data.setdefault(_GAUGES, {})
    if not hass.states.is_state(automation_id, STATE_ON):
        return Gauge()  # somebody ran the actions of a disabled automation

    @callback
    def async_forget_if_stopped(event: Event[EventStateChangedData]) -> None:
        if not (state := event.data["new_state"]) or state.state != STATE_ON:
            del gauges[automation_id]
            stop_listening()

    if automation_id not in gauges:
        gauges[automation_id] = {}
        stop_listening = async_track_state_change_event(
            hass, automation_id, async_forget_if_stopped
        )
    return gauges[automation_id].setdefault(row.entity_id, Gauge())


def driven_levels(row: BaseLight) -> list[float]:
    """Return the level of each automation that drives a row. Usually there is one at most."""
    return [
        gauge.level
        for gauges in row.hass.data.get(_GAUGES, {}).values()
        if (gauge := gauges.get(row.entity_id)) and gauge.level is not None
    ]
