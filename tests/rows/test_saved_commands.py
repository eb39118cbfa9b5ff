"""The missed commands that release 0.3.0 saved for a row are read whole, and written alike."""

import json

from homeassistant.core import State
from homeassistant.helpers import restore_state
from homeassistant.helpers.json import json_dumps
from homeassistant.util import dt as dt_util
import pytest

from tests.test_stored_formats import FIXTURES

from .test_row_light import STAIRS, Stairs

pytestmark = pytest.mark.on("host")


async def test_every_kind_of_saved_command_is_restored_saved_again_and_replayed(rig, freezer):
    freezer.move_to("2027-01-04 06:30:00+00:00")
    shelf, other = await rig.add(gamma="linear"), await rig.add(name="Other", bus=2, gamma="linear")
    stairs = Stairs(rig, shelf, other)
    other.disconnect()
    await rig.wait(10)
    text = (FIXTURES / "missed_row_commands_3.json").read_text()
    missed = json.loads(text.replace("{other}", other.entry.entry_id))
    saved = {"missed": missed, "order": []}
    last_states = restore_state.async_get(rig.hass).last_states
    last_states[STAIRS] = restore_state.StoredState(
        State(STAIRS, "off"), restore_state.RestoredExtraData(saved), dt_util.utcnow()
    )
    await rig.add_row(shelf.entry, stairs.lights)

    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    saved_again = last_states[STAIRS].extra_data.as_dict()
    assert json.loads(json_dumps(saved_again["missed"])) == missed

    other.connect()
    await rig.wait(6)
    await rig.settle()
    assert other.pwm(1, 2, 3) == [9, 9, 9]  # the alert
    await rig.wait(30)
    await rig.live(0)
    held = rig.attributes("light.other_output_3")
    assert (held["held"], held["brightness"]) == (True, 250)
    await rig.live(30)
    assert [level > 0 for level in other.pwm(1, 2, 3)] == [True, True, False]  # the bar at 75%
