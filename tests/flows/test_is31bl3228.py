"""Adding and moving an IS31BL3228."""

import pytest
from serial import Serial

from tests.rig import created

CHIP = {"chip": "is31bl3228a", "name": "Shelf"}


@pytest.mark.parametrize("error", ["port_missing", "port_busy", "port_forbidden", "port_error"])
async def test_each_fault_of_a_port_is_named(rig, error):
    busy, forbidden, good = (
        rig.host.add_uart(rig.simulate("is31bl3228a"), f"ttyUSB{n}").path for n in range(3)
    )
    rig.host.forbidden.add(forbidden)
    (text := rig.host.dev / "text").touch()
    ports = {"port_busy": busy, "port_forbidden": forbidden, "port_error": text}
    with Serial(str(busy), exclusive=True):
        result = await rig.flow(
            CHIP, {"connection": "serial"}, {"port": str(ports.get(error, "x"))}
        )
    assert result["errors"] == {"base": error}
    assert (
        created(await rig.submit(result, {"port": " ttyUSB2 "})).data["port"]
        == f"{rig.prefix}{good}"
    )


@pytest.mark.parametrize(
    ("chip", "line", "error"),
    [
        ("7", 4, "gpio_chip_missing"),
        ("text", 4, "gpio_chip_missing"),
        ("0", 99, "line_missing"),
        ("0", 5, "line_busy"),
        ("1", 4, "line_forbidden"),
    ],
)
async def test_each_fault_of_a_line_is_named(rig, chip, line, error):
    rig.host.add_gpio_chip(0).kernel_owned.add(5)
    rig.host.forbidden.add(rig.host.add_gpio_chip(1).path)
    (rig.host.dev / "text").touch()
    result = await rig.flow(CHIP, {"connection": "gpio"}, {"gpio_chip": chip, "gpio_line": line})
    assert (result["errors"], rig.host.open_files()) == ({"base": error}, [])
    created(await rig.submit(result, {"gpio_chip": "gpiochip0", "gpio_line": 4}))


async def test_a_line_is_added_once_and_can_be_confirmed_while_held(rig):
    shelf = await rig.add_pulsed("gpio")
    connection_forms = ({"connection": "gpio"}, {"gpio_line": 17})
    assert (await rig.flow(CHIP, *connection_forms))["reason"] == "already_configured"
    assert (await rig.reconfigure(shelf.entry, *connection_forms))[
        "reason"
    ] == "reconfigure_successful"
    assert list(shelf.entry.supported_subentry_types) == ["row"]


async def test_reconfigure_from_simulated_to_a_port(rig):
    entry = await rig.add_simulated("is31bl3228a")
    await rig.add_simulated("is31bl3228a", "Another")
    await rig.on("light.shelf", brightness=183)
    rig.host.add_uart(chip := rig.simulate("is31bl3228a"))
    await rig.reconfigure(entry, {"connection": "serial"}, {"port": "ttyUSB0"})
    assert chip.milliamps() == 10
