"""The blueprints arrive with the integration, and the user's own work is never lost."""

from pathlib import Path
import shutil
from unittest.mock import patch

from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.components.blueprint import Blueprint
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.rig import OUT1
from tests.test_packaging import ROOT, SOURCE

pytestmark = pytest.mark.on("host")

SHIPPED = SOURCE / "blueprints"
RELEASED = ROOT / "tests/fixtures/blueprints-0.2.0"
NAMES = {"alert", "led_fault", "level_bar", "push_button", "stairs", "sunrise", "voice"}


@pytest.fixture
def folder(rig):
    return Path(rig.hass.config.path("blueprints/automation/is31_led"))


def contents(folder):
    return {path.stem: path.read_bytes() for path in folder.glob("*.yaml")}


async def test_all_are_offered_after_the_first_chip_and_so_are_cores_own(rig):
    await rig.add()
    offered = await async_get_blueprints(rig.hass).async_get_blueprints()
    assert all(isinstance(blueprint, Blueprint) for blueprint in offered.values())
    assert {f"is31_led/{name}.yaml" for name in NAMES} == {
        path for path in offered if path.startswith("is31_led")
    }
    assert "homeassistant/motion_light.yaml" in offered


async def test_an_update_spares_the_edited_and_the_deleted(rig, folder, tmp_path):
    await rig.add()
    (folder / "sunrise.yaml").unlink()
    with (folder / "stairs.yaml").open("ab") as file:
        file.write("# f\N{LATIN SMALL LETTER U WITH DIAERESIS}r uns\n".encode("latin-1"))
    edited = contents(folder)["stairs"]

    (release := tmp_path / "next").mkdir()
    for number in (1, 2):
        for name in (*NAMES, "new"):
            (release / f"{name}.yaml").write_text(f"# {name} {number}\n")
        with patch("custom_components.is31_led.blueprints.installer._SHIPPED", release):
            await rig.restart()
        expected = contents(release) | {"stairs": edited}
        del expected["sunrise"]
        assert contents(folder) == expected


@pytest.mark.parametrize(("mark", "newline"), [(b"", b"\n"), (b"\xef\xbb\xbf", b"\r\n")])
async def test_unedited_copies_of_the_last_release_are_updated(rig, folder, mark, newline):
    folder.mkdir(parents=True)
    for name, content in contents(RELEASED).items():
        (folder / f"{name}.yaml").write_bytes(mark + content.replace(b"\n", newline))
    own = contents(RELEASED)["level_bar"].replace(b"max: 10,", b"max: 60,")
    (folder / "level_bar.yaml").write_bytes(own)
    await rig.add()
    assert contents(folder)["level_bar"] == own
    for name in NAMES - {"level_bar"}:
        text = (folder / f"{name}.yaml").read_text(encoding="utf-8-sig")
        assert text == (SHIPPED / f"{name}.yaml").read_text()


@pytest.mark.parametrize("older_copy", [True, False])
async def test_an_automation_that_was_loaded_first_gets_the_new_one(
    rig, home, folder, caplog, older_copy
):
    shutil.copytree(RELEASED, folder if older_copy else folder.with_name("other"))
    await home.use("push_button", button="event.button", light=OUT1)
    caplog.clear()
    shelf = await rig.add()
    await home.set("event.button", "unknown")
    await home.set("event.button", "1", event_type="single", event_types=["single"])
    assert shelf.pwm(1) == 255


async def test_an_automation_on_a_copy_elsewhere_keeps_working(rig, home, folder):
    shutil.copytree(RELEASED, imported := folder.with_name("imported"))
    shelf = await rig.add()
    await home.set("binary_sensor.button", "off")
    await home.use("push_button", "imported", button="binary_sensor.button", light=OUT1)
    await home.set("binary_sensor.button", "on")
    await home.set("binary_sensor.button", "off")
    assert (shelf.pwm(1), contents(imported)) == (255, contents(RELEASED))


async def test_a_symlink_is_the_users_own(rig, folder):
    folder.mkdir(parents=True)
    (link := folder / "push_button.yaml").symlink_to(RELEASED / link.name)
    await rig.add()
    assert link.readlink() == RELEASED / link.name


@pytest.mark.parametrize("levels_up", [0, 2])
async def test_lights_work_if_nothing_can_be_written_and_it_is_tried_again(
    rig, folder, caplog, levels_up
):
    obstacle = (folder, *folder.parents)[levels_up]
    obstacle.parent.mkdir(parents=True, exist_ok=True)
    obstacle.touch()
    shelf = await rig.add()
    await rig.on(OUT1)
    assert (shelf.pwm(1), "Could not " in caplog.text) == (255, True)
    obstacle.unlink()
    await rig.restart()
    assert contents(folder) == contents(SHIPPED)


async def test_deleted_ones_return_only_after_the_last_chip_was_removed(rig, folder):
    first, second = await rig.add(), await rig.add(name="Other", bus=2)
    shutil.rmtree(folder)
    await rig.hass.config_entries.async_remove(first.entry.entry_id)
    await rig.restart()
    assert not folder.exists()
    MockConfigEntry(domain="is31_led", source="ignore").add_to_hass(rig.hass)  # a node
    await rig.hass.config_entries.async_remove(second.entry.entry_id)
    await rig.add()
    assert contents(folder) == contents(SHIPPED)
