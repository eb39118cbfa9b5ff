"""The action `follow_motion`, with which motion sensors light a row for a while.

The blueprint stairs.yaml calls the action when a sensor changes, when it gets dark, and after a
restart, an edit or an outage. Motion starts a hold, which the lights end by themselves. Every
other call at most moves the end of that hold, so nothing has to wait in Home Assistant.

All times are on the monotonic clock, because the time of day can jump, as on a Pi after booting.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS_PCT,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    DATA_COMPONENT,
    preprocess_turn_on_alternatives,
)
from homeassistant.const import (
    ATTR_ENTITY_ID,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from .. import service_fields
from ..base_light import BaseLight
from ..const import DOMAIN, MAX_TRANSITION
from ..engine import MAX_LAYER_SECONDS, clock
from ..rows import actions
from ..rows.dispatcher import expand

# A motion event has no end. If it came too early to light the stairs, it still counts this long.
_EVENT_SECONDS = 5
# A slow light sensor can still show the stairs' own light this long after they went out.
_SLOW_SENSOR_SECONDS = 120
# A hold that is already overdue gets this time, so that the row still goes out step by step.
_SHORTEST_HOLD_SECONDS = 0.1
_TOLERANCE_SECONDS = 1  # ends of holds that differ by less than this count as equal


def _optional_color(value: Any) -> Any:
    """Validate a colour. Black means no colour, because a colour picker cannot be emptied."""
    color = service_fields.color("color")(value) if value else ()
    return color if any(color) else None


_SCHEMA = vol.Schema(
    {
        vol.Required(ATTR_ENTITY_ID): cv.entity_domain(Platform.LIGHT),
        vol.Required("start_sensor"): service_fields.optional_entities,
        vol.Optional("end_sensor", default=[]): service_fields.optional_entities,
        vol.Optional("sensor", default=""): vol.Any("", cv.entity_id),
        vol.Optional("old_state", default=""): cv.string,
        vol.Optional("new_state", default=""): cv.string,
        vol.Optional("test", default=False): service_fields.boolean("test"),
        vol.Optional("hold", default=30): service_fields.number("hold", 0, MAX_LAYER_SECONDS),
        vol.Optional("longest", default=15): service_fields.number(
            "longest", 0, MAX_LAYER_SECONDS / 60
        ),
        vol.Optional("step", default=0.2): service_fields.number("step", 0, MAX_TRANSITION),
        vol.Optional("fade", default=0.5): service_fields.number("fade", 0, MAX_TRANSITION),
        vol.Optional("brightness", default=100): service_fields.number("brightness", 0, 100),
        vol.Optional("color", default=None): _optional_color,
        vol.Optional("only_when_dark", default=False): service_fields.boolean("only_when_dark"),
        vol.Optional("light_sensor", default=[]): service_fields.optional_entities,
        vol.Optional("dark_below", default=20): service_fields.reading("dark_below"),
        vol.Optional("disable_entity", default=[]): service_fields.optional_entities,
    }
)


@dataclass
class _Stairs:
    """What is known about the motion on one row.

    The row stays lit until the hold time after the latest motion. While a sensor is on, the row
    stays lit for up to the longest time instead. Motion waits if it cannot light the row, because
    it is too bright, the automation is paused or the row is unavailable. If the reason goes away
    while somebody is still there, that motion lights the row after all.
    """

    # The next two give the time at which the motion began, by sensor.
    active: dict[str, float] = field(default_factory=dict)
    waiting: dict[str, float] = field(default_factory=dict)
    last_motion_at: float = -inf
    held_until: float = -inf  # the end of the latest hold that was sent
    origin: str = "start"  # where the latest motion was seen
    is_new: bool = True  # no call has found the row available since Home Assistant started

    async def async_handle(self, call: ServiceCall) -> None:
        """Act on one call of the action."""
        now = clock.monotonic()
        light = call.hass.data[DATA_COMPONENT].get_entity(call.data[ATTR_ENTITY_ID])
        if not (isinstance(light, BaseLight) and light.available):
            light = None
        held_until = light.entity_state.held_until if light else None
        is_paused = any(
            call.hass.states.is_state(entity_id, STATE_ON)
            for entity_id in call.data["disable_entity"]
        )
        if self.is_new and light:
            self.is_new = False
            if held_until is not None:
                self._adopt_hold(call, held_until, now)

        sensor = call.data["sensor"]
        motion_ended = (call.data["old_state"], call.data["new_state"]) == (STATE_ON, STATE_OFF)
        prolongs = motion_ended and (sensor in self.active or not is_paused)
        if prolongs:
            self.last_motion_at = now
        self._forget_ended_motion(call, now)
        if _is_motion(call):
            self.waiting[sensor] = now

        is_unavailable = call.hass.states.is_state(call.data[ATTR_ENTITY_ID], STATE_UNAVAILABLE)
        # During a hold, the light sensor may see the stairs' own light, so it is not asked.
        is_dark = held_until is not None or self._is_dark(call, now)
        may_light = is_dark and not (is_paused or is_unavailable)
        if call.data["test"] or (self.waiting and may_light):
            self._accept_waiting_motion(call, now)
            params = self._cascade_fields(call, now) | {ATTR_ENTITY_ID: call.data[ATTR_ENTITY_ID]}
            self.held_until = now + params["hold"]
            await call.hass.services.async_call(
                DOMAIN, "cascade", params, blocking=True, context=call.context
            )
        elif light and held_until is not None:
            params = self._cascade_fields(call, now)
            is_own_hold = held_until < self.held_until + _TOLERANCE_SECONDS
            is_too_long = held_until > now + params["hold"] + _TOLERANCE_SECONDS
            if prolongs or (is_own_hold and is_too_long):
                self.held_until = now + params["hold"]
                await _async_move_end_of_hold(call, light, params)

    def _adopt_hold(self, call: ServiceCall, held_until: float, now: float) -> None:
        """Take over a hold from before a restart. Somebody may have been there until now."""
        self.held_until = held_until
        self.last_motion_at = now
        for sensor in _sensors(call):
            if call.hass.states.is_state(sensor, STATE_ON):
                self.active[sensor] = now

    def _forget_ended_motion(self, call: ServiceCall, now: float) -> None:
        """Forget the sensors that see nobody any more, also if no call has reported that."""

        def is_on(sensor: str) -> bool:
            if sensor == call.data["sensor"]:  # its state may have changed again since
                return bool(call.data["new_state"] == STATE_ON)
            return call.hass.states.is_state(sensor, STATE_ON)

        for sensor in list(self.active):
            if not is_on(sensor):
                del self.active[sensor]
                self.last_motion_at = now
        for sensor, since in list(self.waiting.items()):
            if _is_event(sensor):
                is_over = now - since > _EVENT_SECONDS
            else:
                is_over = not is_on(sensor) or now - since > call.data["longest"] * 60
            if is_over:
                del self.waiting[sensor]

    def _accept_waiting_motion(self, call: ServiceCall, now: float) -> None:
        for sensor, since in sorted(self.waiting.items(), key=lambda item: item[1]):
            self.origin = "start" if sensor in call.data["start_sensor"] else "end"
            if not _is_event(sensor):
                self.active[sensor] = since
        self.waiting.clear()
        self.last_motion_at = now

    def _is_dark(self, call: ServiceCall, now: float) -> bool:
        """Return whether it is dark enough. A sensor without a reading counts as dark."""
        states = call.hass.states
        if not call.data["only_when_dark"]:
            return True
        if not call.data["light_sensor"]:
            return not states.is_state("sun.sun", "above_horizon")
        if (reading := states.get(call.data["light_sensor"][0])) is None:
            return True
        try:
            lux = float(reading.state.replace(",", "."))
        except ValueError:
            return True
        row = states.get(call.data[ATTR_ENTITY_ID])
        shows_own_light = (
            now < self.held_until + _SLOW_SENSOR_SECONDS
            and row is not None
            and reading.last_reported < row.last_changed
        )
        return shows_own_light or lux < call.data["dark_below"]

    def _cascade_fields(self, call: ServiceCall, now: float) -> dict[str, Any]:
        """Return the fields of `cascade` that light the row for its remaining time."""
        data = call.data
        ends = [since + data["longest"] * 60 for since in self.active.values()]
        seconds = max([self.last_motion_at + data["hold"], *ends]) - now
        return {
            "state": STATE_ON,
            "origin": self.origin,
            "step": data["step"],
            "hold": min(max(seconds, _SHORTEST_HOLD_SECONDS), MAX_LAYER_SECONDS),
            ATTR_TRANSITION: data["fade"],
            ATTR_BRIGHTNESS_PCT: data["brightness"],
            **({ATTR_RGB_COLOR: data["color"]} if data["color"] else {}),
        }


def _sensors(call: ServiceCall) -> list[str]:
    return [*call.data["start_sensor"], *call.data["end_sensor"]]


def _is_event(sensor: str) -> bool:
    return sensor.startswith(f"{Platform.EVENT}.")


def _is_motion(call: ServiceCall) -> bool:
    """Return whether a call reports new motion. A sensor that returns from an outage does not."""
    old_state, new_state = call.data["old_state"], call.data["new_state"]
    if old_state in (new_state, STATE_UNAVAILABLE):
        return False
    if _is_event(call.data["sensor"]):
        # The state is the time of the last event, which an entity shows again after a restart.
        return bool(old_state) and new_state not in ("", STATE_UNAVAILABLE, STATE_UNKNOWN)
    return bool(new_state == STATE_ON)


async def _async_move_end_of_hold(
    call: ServiceCall, light: BaseLight, params: dict[str, Any]
) -> None:
    """Give the members that are held a new time, and leave everything else as it is.

    A member that somebody has turned off is no longer held, so it stays off. A member that is
    unavailable gets the whole command later, because it may have missed the start of the hold too.
    """
    preprocess_turn_on_alternatives(call.hass, params)
    command = replace(actions.cascade(light, params), context=call.context)
    time_only = replace(command, params={ATTR_TRANSITION: call.data["fade"]})
    members = light.members
    held_members = {
        position: member
        for position, member in members.items()
        if member.entity_state.held_until is not None
    }
    light.async_set_context(call.context)
    await light.dispatcher.async_send(command, members, expand(time_only, held_members))


async def _async_follow_motion(
    all_stairs: dict[tuple[str, ...], _Stairs], call: ServiceCall
) -> None:
    await all_stairs[call.data[ATTR_ENTITY_ID], *_sensors(call)].async_handle(call)


@callback
def async_setup_stairs(hass: HomeAssistant) -> None:
    """Register the action."""
    all_stairs: dict[tuple[str, ...], _Stairs] = defaultdict(_Stairs)  # by row and sensors
    hass.services.async_register(
        DOMAIN, "follow_motion", partial(_async_follow_motion, all_stairs), _SCHEMA
    )
