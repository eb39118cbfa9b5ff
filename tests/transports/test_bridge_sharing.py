"""Two Home Assistants and one bridge. The other one is played by its messages."""

from zlib import crc32

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import instance_id
import pytest

from tests.bridge_rig import BUS
from tests.rig import OUT1

pytestmark = pytest.mark.on("bridge")

USE, STANDBY, TAKE_OVER = 0, 1, 2
DONE, FULL, TAKEN = "00", "09", "0a"


def claim(rig, mode, home=0x7E57):
    """Claim the bridge as another Home Assistant, and return the outcome."""
    return rig.device.handle(f"0104{mode:02x}{0xB0B:08x}{0:08x}{home:08x}")[2:4]


async def our_home(rig):
    """Return the home in the claims of a restored backup."""
    return crc32((await instance_id.async_get(rig.hass)).encode())


async def linger(rig, seconds, meanwhile=lambda: None):
    for _ in range(seconds // 5):
        meanwhile()
        await rig.wait(5)
        await rig.run_timers(5.1)


async def take_over(rig):
    await rig.set_up("repairs")
    manager = repairs_flow_manager(rig.hass)
    form = await manager.async_init("is31_led", data={"issue_id": "bridge_taken_stairs"})
    assert form["description_placeholders"] == {"name": "stairs"}
    result = await manager.async_configure(form["flow_id"], {})
    await rig.wait(0)
    return result


@pytest.mark.parametrize("chip_answers", [True, False])
async def test_the_owner_keeps_its_bridge(rig, chip_answers):
    shelf = await rig.add()
    if not chip_answers:
        shelf.disconnect()
        await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    home = await our_home(rig)
    for _ in range(8):
        await linger(rig, 5)
        assert claim(rig, USE, home) == claim(rig, STANDBY, home) == TAKEN
        assert rig.device.handle("01005400000000")[2:4] == FULL  # release 0.3.0 knows no TAKEN
    assert rig.issues() == []


async def test_a_form_names_the_other_owner_and_a_repair_takes_over(rig):
    rig.wire_up("is31fl3218")
    assert claim(rig, USE) == DONE
    await linger(rig, 30)  # a silent owner keeps its bridge from another home too
    form = await rig.flow({"name": "Shelf"}, {"bus": "1"})
    assert (form["errors"], rig.issues()) == ({"base": "bridge_taken"}, ["bridge_taken"])
    assert rig.bus().log == []

    await rig.set_connected(False)
    assert (await take_over(rig))["errors"] == {"base": "bridge_unreachable"}
    await rig.set_connected(True)
    assert (await take_over(rig))["type"] == "create_entry"
    assert (rig.issues(), claim(rig, USE)) == ([], TAKEN)
    assert (await rig.submit(form, {"bus": BUS}))["type"] == "create_entry"


async def test_a_bridge_that_is_taken_away_and_taken_back(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=255)
    assert claim(rig, TAKE_OVER) == DONE
    shelf.chip.power_cycle()
    with pytest.raises(HomeAssistantError) as caught:
        await rig.off(OUT1)
    assert (caught.value.translation_key, rig.state(OUT1)) == ("bridge_taken", "unavailable")
    await linger(rig, 20, lambda: claim(rig, USE))
    assert (rig.state(OUT1), rig.issues(), shelf.pwm(1)) == ("unavailable", ["bridge_taken"], 0)
    await take_over(rig)
    assert (rig.state(OUT1), rig.issues(), shelf.pwm(1)) == ("on", [], 255)


async def test_a_backup_stands_in_only_while_the_owner_is_away(rig):
    await rig.add()
    home = await our_home(rig)
    claim(rig, TAKE_OVER, home)
    await linger(rig, 25, lambda: claim(rig, USE, home))
    await rig.restart()
    await linger(rig, 15)
    assert (rig.state(OUT1), rig.issues()) == ("off", [])
    assert claim(rig, USE, home) == DONE
    await linger(rig, 5)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["bridge_taken"])


async def test_the_repair_goes_with_the_last_chip(rig):
    shelf = await rig.add()
    claim(rig, TAKE_OVER)
    await rig.wait(0)
    await linger(rig, 25)
    assert rig.issues() == ["bridge_taken"]
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    await linger(rig, 5)
    assert rig.issues() == []


async def test_an_owner_that_crashed_is_back_within_20_seconds(rig, hass_storage):
    await rig.add()
    await rig.stop()
    del hass_storage["is31_led.bridges"]
    (entry,) = await rig.start()
    await linger(rig, 10)
    assert (entry.state, rig.issues()) == (ConfigEntryState.SETUP_RETRY, [])
    await linger(rig, 5)
    assert (rig.state(OUT1), rig.issues()) == ("off", [])


async def test_a_bridge_is_free_once_its_last_chip_is_deleted(rig):
    shelf = await rig.add()
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    await linger(rig, 10)
    assert claim(rig, USE) == DONE


async def test_firmware_of_0_3_0_gets_one_claim_and_then_only_what_it_knows(rig):
    rig.device.act_as_release_0_3_0()
    shelf = await rig.add()
    await rig.on(OUT1, brightness=255, transition=2)
    await linger(rig, 15)
    assert shelf.pwm(1) == 255
    kinds = [message[2:4] for _, message, _ in rig.device.log]
    assert (kinds[0], set(kinds[1:])) == ("ff", {"00", "01", "02", "03"})


async def test_firmware_of_0_3_0_that_is_installed_unnoticed(rig):
    shelf = await rig.add()
    rig.device.boot()
    rig.device.act_as_release_0_3_0()
    await rig.wait(6)
    await rig.on(OUT1, brightness=255)
    assert shelf.pwm(1) == 255
