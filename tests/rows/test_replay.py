"""Replaying row commands to lights that were unavailable, and the state that a row reports."""

import asyncio
from contextlib import suppress
from unittest.mock import patch

from homeassistant.core import Context, CoreState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er, restore_state
import pytest

from tests.rig import OUT1, OUT2

from .test_row_light import STAIRS, build_stairs


async def level(rig, percent, **data):
    await rig.call("is31_led.show_level", STAIRS, level=percent, **data)


async def lose_other(rig, stairs):
    stairs.other.disconnect()
    await rig.wait(10)
    assert rig.state(stairs.lights[5]) == "unavailable"


async def find_other(rig, stairs):
    stairs.other.connect()
    await rig.live(6)


async def test_half_a_bar_catches_up_with_the_last_of_many_levels(rig):
    stairs = await build_stairs(rig)
    await level(rig, 100, brightness=200)
    await lose_other(rig, stairs)
    for percent in (*range(40), 75):
        await level(rig, percent)
    await find_other(rig, stairs)
    assert (stairs.pwm(), rig.attributes(STAIRS)["level"]) == ([200] * 4 + [100, 0], 75)


async def test_all_that_was_missed_adds_up(rig):
    stairs = await build_stairs(rig)
    await lose_other(rig, stairs)
    await rig.on(STAIRS, brightness=40, transition=900)
    await rig.off(STAIRS, flash="short")
    await rig.on(STAIRS, flash="long")
    await find_other(rig, stairs)
    assert stairs.pwm() == [0] * 6
    await rig.on(STAIRS)
    assert stairs.pwm() == [40] * 6

    await lose_other(rig, stairs)
    await rig.call("is31_led.dim", STAIRS, direction="up", duration=25.4)
    await rig.wait(2.001)
    await rig.call("is31_led.stop", STAIRS)
    await find_other(rig, stairs)
    assert stairs.pwm() == [60] * 6


@pytest.mark.parametrize("meanwhile", [False, True])
async def test_a_moments_failure_is_mended_unless_the_light_was_set_since(rig, meanwhile):
    stairs = await build_stairs(rig)
    stairs.other.disconnect()
    with pytest.raises(HomeAssistantError):
        await rig.on(STAIRS, brightness=99)
    await rig.live(2)
    stairs.other.connect()
    if meanwhile:
        await rig.off(stairs.lights[5])
    await rig.live(3)
    assert stairs.pwm() == [99] * 5 + [0 if meanwhile else 99]


@pytest.mark.on("host")
async def test_a_command_that_failed_everywhere_changes_nothing_later(rig):
    stairs = await build_stairs(rig)
    stairs.shelf.disconnect(), stairs.other.disconnect()
    with suppress(HomeAssistantError):
        await rig.on(STAIRS)
    stairs.shelf.connect()
    await find_other(rig, stairs)
    assert stairs.pwm() == [0] * 6


@pytest.mark.on("host")
async def test_what_was_missed_outlives_a_restart(rig):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS)
    await lose_other(rig, stairs)
    await rig.off(STAIRS)
    await rig.hass.config_entries.async_reload(stairs.shelf.entry.entry_id)
    rig.hass.set_state(CoreState.stopping)
    await restore_state.async_get(rig.hass).async_dump_states()  # as a real one does
    await rig.restart()
    stairs.other.connect()
    await rig.live(30)
    assert (stairs.pwm(), rig.state(stairs.lights[5])) == ([0] * 6, "off")


@pytest.mark.on("host")
async def test_a_row_lists_its_members_and_shows_its_level_while_it_is_a_bar(rig):
    stairs = await build_stairs(rig)
    await rig.add_row(stairs.shelf.entry, [OUT1, OUT2], "Landing")
    er.async_get(rig.hass).async_update_entity(stairs.lights[5], new_entity_id="light.top")
    await level(rig, 45)
    await rig.call("is31_led.adjust", STAIRS, brightness=100)
    await rig.restart()
    assert rig.attributes(STAIRS)["entity_id"][:5] == stairs.lights[:5]
    assert (rig.attributes(STAIRS)["level"], stairs.pwm()[:4]) == (45, [100, 100, 70, 0])
    assert "level" not in rig.attributes("light.landing")
    await rig.off(OUT1)
    assert "level" not in rig.attributes(STAIRS)


async def test_a_row_takes_the_context_of_the_member_that_changed_it(rig):
    await build_stairs(rig)
    for action, light in (("turn_on", OUT2), ("turn_off", STAIRS), ("turn_on", OUT1)):
        context = Context()
        await rig.hass.services.async_call("light", action, {"entity_id": light}, True, context)
        assert rig.hass.states.get(STAIRS).context is context


@pytest.mark.on("host")
@pytest.mark.parametrize("rows", [(STAIRS, "light.landing"), ("light.landing", STAIRS)])
async def test_a_light_in_two_rows_catches_up_in_the_order_of_time(rig, rows):
    stairs = await build_stairs(rig)
    await rig.add_row(stairs.shelf.entry, [OUT1, stairs.lights[5]], "Landing")
    await lose_other(rig, stairs)
    await rig.on(rows[0], brightness=9)
    await rig.wait(1)
    await rig.off(rows[1])
    await find_other(rig, stairs)
    assert stairs.pwm()[5] == 0


@pytest.mark.on("node")
async def test_a_command_that_fails_late_does_not_undo_a_newer_one(rig):
    stairs = await build_stairs(rig)
    lost = stairs.other.entry.entry_id.encode()
    rig.broker.intercept = lambda topic, payload: topic.endswith("request") and lost in payload
    with patch("custom_components.is31_led.transports.mqtt.transport.REQUEST_TIMEOUT", 0.5):
        first = asyncio.create_task(rig.on(STAIRS))
        await rig.settle()
    rig.broker.intercept = None
    rig.clock.advance(1)
    await rig.off(STAIRS)
    with pytest.raises(HomeAssistantError):
        await first
    await rig.live(3)
    assert stairs.pwm() == [0] * 6
