"""Nodes of other releases. The end-to-end tests have the real ones."""

from unittest.mock import patch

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
