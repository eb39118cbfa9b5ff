"""Nodes of other releases. The end-to-end tests have the real ones."""

from unittest.mock import patch

import pytest

from custom_components.is31_led.driver.errors import WireError
from custom_components.is31_led.protocol.revisions import FIRST, LAYERS, NEWEST

from .rig import OUT1

pytestmark = pytest.mark.on("node")


def of_revision(revision):
    return patch("custom_components.is31_led.node.server.NEWEST", revision)


async def test_an_older_node_refuses_what_it_lacks_until_it_is_updated(rig):
    await rig.stop_node()
    with of_revision(FIRST):
        await rig.start_node()
        shelf = await rig.add()
        await rig.on(OUT1)
        link = shelf.entry.runtime_data.link
        link.require(FIRST)
        assert (link.revision, rig.issues(), shelf.pwm(1)) == (FIRST, [], 255)
        with pytest.raises(WireError, match="node_outdated"):
            link.require(LAYERS)
        await rig.stop_node()
        assert (link.revision, rig.issues()) == (FIRST, ["node_outdated"])
    await rig.start_node()
    link.require(LAYERS)
    assert rig.issues() == []


async def test_a_newer_node_is_spoken_to_as_this_release_would(rig):
    await rig.stop_node()
    with of_revision(NEWEST + 1):
        await rig.start_node()
        shelf = await rig.add()
        await rig.on(OUT1)
    assert (shelf.entry.runtime_data.link.revision, shelf.pwm(1)) == (NEWEST, 255)
