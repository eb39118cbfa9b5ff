"""Runs users' copies of the level bar and alert blueprints of earlier releases."""

from pathlib import Path
import shutil

import pytest

from tests.rows.test_row_light import STAIRS, build_stairs
from tests.test_stored_formats import FIXTURES

from .test_level_bar import TANK, bar

pytestmark = pytest.mark.on("host")


def copy_blueprints(rig, release):
    folder = Path(rig.hass.config.path("blueprints/automation/copies"))
    shutil.copytree(FIXTURES / f"blueprints-{release}", folder)


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
async def test_a_level_bar_follows_its_sensor_and_can_be_dimmed(rig, home, release):
    stairs = await build_stairs(rig)
    copy_blueprints(rig, release)
    await home.use("level_bar", "copies", sensor=TANK, row=STAIRS)
    await home.set(TANK, "50", then=1.1)
    await rig.on(STAIRS, brightness=50)
    assert stairs.pwm() == [50, 50, 50, 0, 0, 0]
    await home.set(TANK, "100", then=1.1)
    assert stairs.pwm() == bar(6)


async def test_an_alert_comes_and_goes(rig, home):
    stairs = await build_stairs(rig)
    copy_blueprints(rig, "0.3.0")
    await home.use("alert", "copies", entity="binary_sensor.door", light=STAIRS, effect="solid")
    for state, lit in (("on", 6), ("off", 0)):
        await home.set("binary_sensor.door", state, then=1)
        assert stairs.pwm() == bar(lit)
