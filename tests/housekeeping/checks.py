"""The checks of the housekeeping test: what must be true, whatever the user has done."""

from collections import Counter
from functools import partial
import json
import logging

from homeassistant import loader
from homeassistant.helpers.dispatcher import DATA_DISPATCHER
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.json import ExtendedJSONEncoder
from homeassistant.util.async_ import get_scheduled_timer_handles
import pytest

from tests.datasheets import I2C_CHIPS, table_value
from tests.rig import DOMAIN


async def everything_can_be_listed(home):
    entries = await home.send("config_entries/get")
    assert {entry["entry_id"] for entry in entries} >= {entry.entry_id for entry in home.entries()}
    devices = await home.send("config/device_registry/list")
    assert {device["id"] for device in devices} >= {device.id for device in home.devices()}
    entities = await home.send("config/entity_registry/list")
    assert {entity["id"] for entity in entities} >= {entity.id for entity in home.entities()}


async def diagnostics_can_be_downloaded(home):
    integration = await loader.async_get_integration(home.hass, DOMAIN)
    platform = await integration.async_get_platform("diagnostics")
    for entry in home.entries():
        diagnostics = await platform.async_get_config_entry_diagnostics(home.hass, entry)
        downloaded = json.loads(json.dumps(diagnostics, cls=ExtendedJSONEncoder))
        assert downloaded["connection"] == entry.data


async def no_traceback_was_logged(home):
    for record in home.log.get_records("call"):
        if record.exc_info or "Traceback" in record.getMessage():
            pytest.fail(logging.Formatter().format(record))


async def enabled_entities_are_available(home):
    """Check the chips that answer. A row and its settings depend on the row's members instead."""
    running = {entry.entry_id: entry for entry in home.running_entries()}
    assert [entry.title for entry in running.values() if entry.state.value != "loaded"] == []
    unavailable = []
    for entity in home.entities():
        if entity.disabled or entity.config_entry_id not in running or home.state(entity):
            continue
        row = home.light(entity.config_entry_id, entity.config_subentry_id or "row")
        if not home.is_row(entity) or home.state(row):
            unavailable.append(entity.entity_id)
    assert unavailable == []


async def leds_equal_states(home):
    for entry in home.running_entries():
        model = entry.data["chip"]
        for key, wired in home.wiring(entry).items():
            light = home.light(entry.entry_id, key)
            if not light:  # The user has deleted the entity. It returns at the next reload.
                continue
            state = home.state(light)
            emitted = [home.bench(model).pwm(output) for output in wired]
            if light.disabled or state.state == "off":
                assert not any(emitted), f"{light.entity_id} emits {emitted}, and is {state}"
            elif state.attributes["effect"] == "off":
                brightness = state.attributes["brightness"]
                level = table_value(brightness, full_scale=I2C_CHIPS[model].full_scale)
                channels = state.attributes.get("rgb_color") or [255]  # Each is either 0 or 255.
                expected = [level if channel else 0 for channel in channels]
                assert emitted == expected, f"{light.entity_id} emits {emitted}, and is {state}"


async def rows_follow_their_members(home):
    for entry, key, member_ids in home.rows():
        row = home.light(entry.entry_id, key)
        if not row or row.disabled or entry.state.value != "loaded":
            continue
        members = [home.light(*member) for member in member_ids]
        available = list(filter(None, map(home.state, members)))
        lit = [member.attributes for member in available if member.state == "on"]
        state = home.hass.states.get(row.entity_id)
        expected = "on" if lit else "off" if available else "unavailable"
        assert state.state == expected, f"{state} has the members {available}"
        if key == "row" and available:
            hides_members = any(member.hidden for member in members if member)
            assert ("entity_id" in state.attributes) != hides_members, state
        if lit:
            brightnesses = [member["brightness"] for member in lit]
            assert min(brightnesses) <= state.attributes["brightness"], state
            if (effect := state.attributes["effect"]) != "off":
                assert effect in [member["effect"] for member in lit], state
                assert (row.unique_id, effect) in home.row_effects, f"{state}: another's effect"
        if state.attributes.get("held"):
            assert row.unique_id in home.held_rows, f"{state} reports another row's hold"


async def a_build_stays_one_device(home):
    """Check that only the lights and rows that the user has added have devices of their own."""
    for entry in home.builds():
        for device in home.devices():
            if device.config_entry_id == entry.entry_id and not device.config_subentry_id:
                assert device.identifiers == {(DOMAIN, entry.entry_id)}
        if entry.state.value == "loaded":
            keys = {"row", *home.wiring(entry), *entry.subentries}
            lights = [
                light for light in home.entities("light") if light.config_entry_id == entry.entry_id
            ]
            assert {light.unique_id.removeprefix(f"{entry.entry_id}_") for light in lights} <= keys


def _unwrap(callback):
    """Yield a callback, and the callbacks that Home Assistant has wrapped in it."""
    yield callback
    if isinstance(callback, partial):
        inner = [callback.func, *callback.args]
    elif type(owner := getattr(callback, "__self__", callback)).__module__ in (
        "homeassistant.core",
        "homeassistant.helpers.event",
    ):
        inner = [getattr(owner, name, None) for name in ("target", "listener_job", "action")]
    else:
        inner = []
    for wrapped in filter(None, inner):
        yield from _unwrap(wrapped)


def our_callbacks(hass):
    """Return the integration's event listeners, signal listeners, entry listeners and timers."""
    timers = [timer for timer in get_scheduled_timer_handles(hass.loop) if not timer.cancelled()]
    registered = [
        *(job for jobs in hass.bus._listeners.values() for job, _ in jobs),  # noqa: SLF001
        *(target for targets in hass.data[DATA_DISPATCHER].values() for target in targets),
        *(
            listener
            for entry in hass.config_entries.async_entries(DOMAIN)
            for listener in entry.update_listeners
        ),
        *(part for timer in timers for part in (timer._callback, *timer._args)),  # noqa: SLF001
    ]
    return [
        callback
        for wrapped in registered
        for callback in _unwrap(wrapped)
        if hasattr(callback, "__qualname__") and DOMAIN in (callback.__module__ or "")
    ]


def count_our_callbacks(hass):
    return Counter(callback.__qualname__ for callback in our_callbacks(hass))


async def no_callback_is_left(home):
    """Check that no removed entity still listens, and that nothing does once all is unloaded."""
    for callback in our_callbacks(home.hass):
        if isinstance(entity := getattr(callback, "__self__", None), Entity):
            assert entity.platform.entities.get(entity.entity_id) is entity, callback
    if all(entry.state.value == "not_loaded" for entry in home.entries()):
        left = count_our_callbacks(home.hass) - home.shared_callbacks
        assert not left, f"Left after the unload: {list(left)}"


# These checks hold at once after a step.
IMMEDIATE_CHECKS = (
    no_traceback_was_logged,
    everything_can_be_listed,
    diagnostics_can_be_downloaded,
    no_callback_is_left,
)
# These checks hold once fades have ended and Home Assistant has done its reloads and retries.
SETTLED_CHECKS = (
    enabled_entities_are_available,
    leds_equal_states,
    rows_follow_their_members,
    a_build_stays_one_device,
)
