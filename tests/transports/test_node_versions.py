"""Nodes of other releases. The end-to-end tests have the real ones."""

from unittest.mock import patch

from homeassistant.exceptions import HomeAssistantError
import pytest

from custom_components.is31_led.engine.errors import ChipError
from custom_components.is31_led.engine.protocol.revisions import (
    NEWEST_REVISION,
    REVISION_0_2_0,
    REVISION_0_3_0,
)
from tests.rig import OUT1

pytestmark = pytest.mark.on("node")


def of_revision(revision):
    return patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", revision)


async def test_an_older_node_refuses_what_it_lacks_until_it_is_updated(rig):
    await rig.stop_node()
    with of_revision(REVISION_0_2_0):
        await rig.start_node()
        shelf = await rig.add()
        await rig.on(OUT1)
        transport = shelf.entry.runtime_data.transport
        transport.require_revision(REVISION_0_2_0)
        assert (transport.revision, rig.issues(), shelf.pwm(1)) == (REVISION_0_2_0, [], 255)
        with pytest.raises(ChipError, match="node_outdated"):
            transport.require_revision(REVISION_0_3_0)
        await rig.stop_node()
        assert (transport.revision, rig.issues()) == (REVISION_0_2_0, ["node_outdated"])
    await rig.start_node()
    transport.require_revision(REVISION_0_3_0)
    assert rig.issues() == []


async def test_a_newer_node_is_spoken_to_as_this_release_would(rig):
    await rig.stop_node()
    with of_revision(NEWEST_REVISION + 1):
        await rig.start_node()
        shelf = await rig.add()
        await rig.on(OUT1)
    assert (shelf.entry.runtime_data.transport.revision, shelf.pwm(1)) == (NEWEST_REVISION, 255)


@pytest.mark.parametrize(
    ("action", "fields"),
    [("light.turn_on", {}), ("is31_led.play", {"speed": 50}), ("is31_led.alert", {})],
)
async def test_an_effect_of_a_later_release_asks_for_an_update_in_any_action(rig, action, fields):
    shelf, revisions = await rig.add(), "custom_components.is31_led.engine.protocol.revisions"
    with (
        patch(f"{revisions}.NEWEST_REVISION", NEWEST_REVISION + 1),
        patch.dict(f"{revisions}._EFFECT_REVISIONS", candle=NEWEST_REVISION + 1),
        pytest.raises(HomeAssistantError, match=r"[Uu]pdate"),
    ):
        await rig.call(action, OUT1, effect="candle", **fields)
    assert (shelf.pwm(1), rig.issues()) == (0, ["node_outdated"])
