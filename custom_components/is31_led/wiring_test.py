"""The wiring test, which lights a chip's lights one after another, in each of their colours.

The button "Wiring test" starts it. The whole test is sent to the chip's hub at once, as a stack of
alerts for each light. The top alert is shown until it ends, and then the one below it shows:

    wiring_test_waiting   dark, until it is this light's turn
    wiring_test_red       one alert for each of the light's colours
    wiring_test_green
    wiring_test_blue
    wiring_test           dark, until the last light has had its turn

Alerts end by themselves and never change the light beneath them. So there is no timer to cancel
and no state to put back, whatever happens during the test. A second press replaces the alerts,
because they have the same ids, and the test starts again.
"""

import asyncio
from collections.abc import Sequence

from .config.chip import LightConfig
from .config.rows import LightId
from .const import SINGLE
from .coordinator import Coordinator, Priority
from .disabled_lights import async_disabled_light_keys
from .engine import MAX_ALERTS, Alert, Changes, Color, Fixture, clock
from .errors import validation_error

_ALERT_ID = "wiring_test"
_DARK: Changes = {"on": False}

_DARK_START_SECONDS = 0.5  # lets the user see the first light come on, even if it was lit before
# Each colour is shown for as long as fits into the target duration, within these two limits.
_TARGET_SECONDS = 30
_MIN_COLOR_SECONDS = 0.25
_MAX_COLOR_SECONDS = 0.75


async def async_start_wiring_test(coordinator: Coordinator) -> None:
    """Start the test, and return once the chip has its first frame. Raise a translated error."""
    lights = _lights_in_order(coordinator)
    color_count = sum(len(light.fixture.outputs) for light in lights)
    if not color_count:
        raise validation_error("wiring_test_no_lights")
    color_seconds = min(max(_TARGET_SECONDS / color_count, _MIN_COLOR_SECONDS), _MAX_COLOR_SECONDS)
    test_end = _DARK_START_SECONDS + color_count * color_seconds

    commands: list[tuple[str, Alert]] = []
    turn = _DARK_START_SECONDS
    for light in lights:
        steps = [(f"{_ALERT_ID}_waiting", turn, _DARK)]
        for index, color_name in enumerate(light.kind.colors):
            turn += color_seconds
            label = "on" if light.fixture.kind == SINGLE else color_name
            steps.append(
                (f"{_ALERT_ID}_{label}", turn, {"color": pure_color(light.fixture, index)})
            )
        steps.append((_ALERT_ID, test_end, _DARK))
        commands += [(light.key, alert) for alert in _stack_alerts(coordinator, light, steps)]

    coordinator.check_supported(commands[0][1])
    await asyncio.gather(
        *(coordinator.async_command(key, alert, Priority.INDEPENDENT) for key, alert in commands)
    )


def pure_color(fixture: Fixture, index: int) -> Color:
    """Return the colour in which a light uses only the LEDs in `fixture.outputs[index]`."""
    color_count = len(fixture.outputs)
    if color_count == 1:
        return None
    if color_count == 2:  # tunable white, whose outputs are listed with cold white first
        warm_kelvin, cold_kelvin = fixture.kelvins
        return warm_kelvin if index else cold_kelvin
    return tuple(255 if other == index else 0 for other in range(color_count))


def _lights_in_order(coordinator: Coordinator) -> list[LightConfig]:
    """Return the enabled lights in the order of a row that has them all, or of their outputs."""
    disabled_keys = async_disabled_light_keys(coordinator.hass, coordinator.id)
    lights = {
        LightId(coordinator.id, light.key): light
        for light in coordinator.config.lights
        if light.key not in disabled_keys
    }
    for row in coordinator.config.rows:
        if lights.keys() <= set(row.members):
            return [lights[member] for member in row.members if member in lights]
    return sorted(lights.values(), key=lambda light: min(light.outputs))


def _stack_alerts(
    coordinator: Coordinator, light: LightConfig, steps: Sequence[tuple[str, float, Changes]]
) -> list[Alert]:
    """Return the alerts that show a light's steps. Each step is an id, an end and what it shows.

    Among alerts of the same priority, the newest is on top. The last step is therefore sent first.
    With the priority of the light's top alert, the test covers the alerts that the light has now,
    but not an equally urgent alert that arrives during the test.
    """
    step_ids = {alert_id for alert_id, _, _ in steps}
    active_alerts = coordinator.status.timelines[light.key].active_alerts(clock.monotonic())
    other_alerts = [alert for alert in active_alerts if alert.id.casefold() not in step_ids]
    if len(other_alerts) + len(steps) > MAX_ALERTS:
        raise validation_error("wiring_test_alerts")
    priority = max((alert.priority for alert in other_alerts), default=0)
    return [Alert(alert_id, end, changes, priority) for alert_id, end, changes in reversed(steps)]
