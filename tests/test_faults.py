"""Open and shorted LEDs on the IS31FL3018."""

import errno
from itertools import pairwise

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.is31_led.engine.simulator import Fault
from devtools.host.device_file import os_error

from .rig import OUT1, OUT3, levels_of

OPEN, SHORT = (f"binary_sensor.shelf_output_3_{kind}_circuit" for kind in ("open", "short"))
SUMMARY, BUTTON = "binary_sensor.shelf_led_fault", "button.shelf_test_leds"


@pytest.fixture
async def shelf(rig):
    return await rig.add("is31fl3018")


@pytest.mark.usefixtures("shelf")
async def test_sensors_are_enabled_diagnostic_problems(rig):
    sensors = rig.hass.states.async_all("binary_sensor")
    assert len(sensors) == 2 * 18 + 1
    for sensor in sensors:
        assert (sensor.state, sensor.attributes["device_class"]) == ("unknown", "problem")
        assert er.async_get(rig.hass).async_get(sensor.entity_id).entity_category == "diagnostic"


async def test_other_chips_have_none(rig):
    await rig.add("is31fl3206")
    entities = rig.hass.states.async_entity_ids(("binary_sensor", "button"))
    assert sorted(entities) == ["button.shelf_clear_alerts", "button.shelf_wiring_test"]


async def test_the_background_check_follows_a_lit_led_without_changing_it(rig, shelf):
    await rig.on(OUT3, brightness=128)
    trace = rig.record(shelf.chip, shelf.chip.drive)
    for fault, states in [
        (Fault.OPEN, ["on", "off", "on"]),
        (Fault.SHORT, ["off", "on", "on"]),
        (Fault.NONE, ["off", "off", "off"]),
    ]:
        shelf.chip.set_fault(3, fault)
        await rig.wait(5.1)
        assert [rig.state(entity_id) for entity_id in (OPEN, SHORT, SUMMARY)] == states
    assert len(trace) == 1


async def test_only_outputs_driven_hard_enough_are_checked(rig, shelf):
    await rig.on(OUT1)
    await rig.on(OUT3, brightness=113)  # PWM 3919, short of 0x0FFF
    await rig.wait(30)
    assert [rig.state(entity_id) for entity_id in (OPEN, SHORT, SUMMARY)] == [
        "unknown",
        "unknown",
        "off",
    ]

    shelf.chip.set_fault(3, Fault.OPEN)
    await rig.on(OUT3, brightness=117)  # PWM 4176
    await rig.wait(5.1)
    assert rig.state(OPEN) == "on"

    await rig.off(OUT3)
    shelf.chip.set_fault(3, Fault.NONE)
    await rig.wait(30)
    assert rig.state(OPEN) == "on"


@pytest.mark.parametrize(("percent", "state"), [(5, "unknown"), (6, "off")])
async def test_a_group_needs_a_current_of_0x0f(rig, shelf, percent, state):
    await rig.call("number.set_value", "number.shelf_blue_group_current", value=percent)
    await rig.on(OUT3)
    await rig.wait(6)
    assert (shelf.chip.registers[0x28] >= 0x0F) == (state == "off")
    assert rig.state(OPEN) == state


@pytest.mark.usefixtures("shelf")
async def test_effects_raise_no_false_alarm(rig):
    await rig.on("all", effect="breathe_fast")
    for _ in range(20):
        await rig.on(OUT1, effect="blink")
        await rig.wait(5.13)
        assert rig.state(SUMMARY) != "on"


async def test_the_button_checks_every_used_output_and_puts_the_light_back(rig, shelf):
    await rig.set_options(shelf.entry, unused_outputs=["18"])
    await rig.on(OUT1, brightness=20)
    await rig.call("number.set_value", "number.shelf_red_group_current", value=1)
    for output, fault in {3: Fault.OPEN, 8: Fault.SHORT, 17: Fault.OPEN, 18: Fault.OPEN}.items():
        shelf.chip.set_fault(output, fault)
    before, trace = shelf.chip.drive(), rig.record(shelf.chip)
    await rig.call("button.press", BUTTON)

    assert shelf.chip.drive() == before
    assert levels_of(trace, 18) == [0]
    assert "unknown" not in {sensor.state for sensor in rig.hass.states.async_all("binary_sensor")}
    summary = rig.attributes(SUMMARY)
    assert summary["failed_outputs"] == [3, 8, 17]
    assert (summary["open_outputs"], summary["shorted_outputs"]) == ([3, 17], [8])


async def test_the_light_is_put_back_wherever_the_test_fails(rig, shelf):
    await rig.on(OUT1, brightness=20)
    await rig.call("number.set_value", "number.shelf_red_group_current", value=1)
    before = shelf.chip.drive()
    shelf.interface.log.clear()
    await rig.call("button.press", BUTTON)

    for first_lost in range(len(shelf.interface.log)):
        lost = iter([False] * first_lost + [True] * 3)

        def interfere(address, written, lost=lost):
            if next(lost, False):
                raise os_error(errno.EREMOTEIO)

        shelf.interface.interfere = interfere
        with pytest.raises(HomeAssistantError, match="Nothing answers"):
            await rig.call("button.press", BUTTON)
        await rig.wait(0.6)
        assert shelf.chip.drive() == before
        assert rig.state(SUMMARY) == "off"


@pytest.mark.parametrize(
    "options",
    [
        *({"pwm": {"pwm_mode": mode}} for mode in ("8bit_8000hz", "12bit_500hz", "16bit_30hz")),
        {"pwm": {"phase_delay": True, "dc_outputs": ["3", "4"]}},
        {"spread": {"spread_spectrum": True, "spread_range": "34"}},
        {"power": {"idle_shutdown": True, "sleep_mode": True, "output_power_saving": True}},
    ],
)
async def test_detection_is_right_under_each_setting(rig, options):
    shelf = await rig.add("is31fl3018", **options)
    frequency = shelf.chip.registers[0x29]
    shelf.chip.set_fault(3, Fault.SHORT)
    await rig.wait(40)
    assert rig.state(SUMMARY) == "unknown"
    await rig.call("button.press", BUTTON)
    assert (rig.attributes(SUMMARY)["failed_outputs"], rig.state(SHORT)) == ([3], "on")
    assert not any(shelf.chip.drive())

    shelf.chip.set_fault(3, Fault.OPEN)
    await rig.on(OUT3)
    await rig.on(OUT1, brightness=2)
    await rig.wait(6)
    assert (rig.attributes(SUMMARY)["failed_outputs"], rig.state(OPEN)) == ([3], "on")
    assert shelf.chip.registers[0x29] == frequency


@pytest.mark.parametrize("hertz", [3000, 10_000])
async def test_frames_come_between_the_steps_of_a_slow_check(rig, shelf, hertz):
    shelf.chip.set_fault(3, Fault.SHORT)
    await rig.on(OUT3)
    await rig.on(OUT1, effect="breathe_fast")
    shelf.interface.hertz = hertz
    for _ in range(10):
        await rig.on(OUT1, effect="breathe_fast")  # to meet the check at other phases
        await rig.wait(5.37)
        assert rig.attributes(SUMMARY)["failed_outputs"] in ([], [3])
    assert (rig.state(SHORT), rig.state(OPEN)) == ("on", "off")

    written = [transfer.written for transfer in shelf.interface.log]
    starts = [index for index, message in enumerate(written) if message == b"\x29\x01"]
    assert any(
        b"\x25\x00" in written[start : written.index(b"\x29\x02", start)] for start in starts[:-1]
    )


@pytest.mark.parametrize("mode", ["8bit_8000hz", "12bit_500hz", "14bit_32000hz"])
async def test_the_button_drives_dark_leds_at_the_least_current(rig, mode):
    shelf = await rig.add("is31fl3018", pwm={"pwm_mode": mode})
    trace = rig.record(shelf.chip, shelf.chip.drive)
    await rig.call("button.press", BUTTON)
    assert 0 < max(levels_of(trace, 1)) <= 0x0F / 256


async def test_a_check_in_the_slowest_mode_lets_other_chips_fade(rig):
    await rig.add("is31fl3018", pwm={"pwm_mode": "16bit_30hz"})
    other = await rig.add("is31fl3018", "Other", address=0x35)
    await rig.on(OUT1)
    await rig.on("light.other_output_1", transition=12)
    trace = rig.record(other.chip)
    await rig.wait(11)
    assert rig.state(SUMMARY) == "off"
    one_cycle, one_frame = 1 / 28, 1 / 60  # the refresh itself waits out a cycle
    assert (
        max(later - earlier for (earlier, _), (later, _) in pairwise(trace)) < one_cycle + one_frame
    )


async def test_the_button_drives_a_dark_dc_output_as_low_as_the_rest(rig):
    shelf = await rig.add("is31fl3018", pwm={"dc_outputs": ["1", "3"]})
    await rig.on(OUT1)
    shelf.chip.set_fault(3, Fault.OPEN)
    trace = rig.record(shelf.chip, shelf.chip.drive)
    await rig.call("button.press", BUTTON)
    assert 0 < max(levels_of(trace, 3)) == max(levels_of(trace, 2)) <= 0x0F / 256
    assert (levels_of(trace, 1), rig.attributes(SUMMARY)["failed_outputs"]) == ([1], [3])


def in_words(rig):
    return [
        rig.state(f"sensor.shelf_{name}")
        for name in ("led_check", "failed_leds", "leds_not_judged")
    ]


async def test_faults_are_named_by_light_and_colour(rig, shelf):
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[4, 5])
    assert in_words(rig) == ["incomplete", "None", "Pantry, Hall, Outputs 6\N{EN DASH}18"]
    for output, fault in {1: Fault.OPEN, 5: Fault.SHORT, 9: Fault.OPEN}.items():
        shelf.chip.set_fault(output, fault)
    await rig.on("light.pantry", color_name="red")
    await rig.wait(6)
    assert in_words(rig)[:2] == ["failed", "Pantry red: open"]
    assert rig.attributes("binary_sensor.pantry_led_fault")["unjudged_leds"] == [
        "Pantry green",
        "Pantry blue",
    ]
    assert [rig.state(f"binary_sensor.{name}_led_fault") for name in ("pantry", "hall")] == [
        "on",
        "unknown",
    ]

    await rig.call("button.press", BUTTON)
    assert in_words(rig) == [
        "failed",
        "Pantry red: open, Hall (Output 5): shorted, Output 9: open",
        "None",
    ]


async def test_an_led_that_is_lit_too_dimly_is_not_checked_until_it_is_tested(rig, shelf):
    await rig.on("all")
    await rig.wait(6)
    assert in_words(rig) == ["ok", "None", "None"]
    await rig.on(OUT3, brightness_pct=40)
    await rig.wait(6)
    assert (in_words(rig), rig.attributes(SUMMARY)["unjudged_outputs"]) == (
        ["incomplete", "None", "Output 3"],
        [3],
    )
    await rig.call("button.press", BUTTON)
    await rig.wait(6)
    assert in_words(rig) == ["ok", "None", "None"]


async def test_a_long_list_is_cut_to_fit_a_state(rig, shelf):
    await rig.add_light(shelf.entry, "single", "Long " * 20, outputs=range(1, 19))
    shelf.chip.faults[:] = [Fault.OPEN] * 18
    await rig.call("button.press", BUTTON)
    assert (len(in_words(rig)[1]), len(rig.attributes(SUMMARY)["failed_leds"])) == (255, 18)


async def test_a_known_fault_survives_a_restart_until_it_is_checked_again(rig, shelf):
    shelf.chip.set_fault(3, Fault.OPEN)
    await rig.call("button.press", BUTTON)
    shelf.chip.set_fault(3, Fault.NONE)
    await rig.restart()
    await rig.wait(30)
    assert (rig.state(OPEN), rig.state(SUMMARY)) == ("on", "on")
    await rig.on(OUT3)
    await rig.wait(6)
    await rig.restart()
    assert rig.state(SUMMARY) != "on"
