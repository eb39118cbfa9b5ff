"""The simulated chips, given the datasheets' own sequences. They must expose a faulty driver."""

import pytest

from custom_components.is31_led.engine.simulator import Fault, simulate


def test_the_3218_needs_its_enable_bits_an_update_and_to_be_running():
    chip = simulate("is31fl3218")
    for message in (b"\x02\x10\x20", b"\x13\x06", b"\x16\x00"):
        chip.write(message)
        assert not any(chip.pwm())
    chip.write(b"\x00\x01")
    chip.write(b"\x02\x99")
    assert (chip.pwm()[:4], chip.read()) == ([0, 0x10, 0x20, 0], None)
    chip.write(b"\x17\x00")
    assert not any(chip.pwm())


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("is31fl3218", b"\x18\x00"),
        ("is31fl3218", b"\x13\x40"),
        ("is31fl3206", b"\x03\x00"),
        ("is31fl3206", b"\x14\x10"),
        ("is31fl3206", b"\x13\xff"),
        ("is31fl3206", b"\x0f\x00\x00"),
        ("is31fl3018", b"\x2e\x00"),
        ("is31fl3018", b"\x29\x50"),
        ("is31fl3018", b"\x00\x80"),
        ("is31fl3731", b"\xfd\x08"),
        ("is31fl3731", b"\xb3\x00\x00"),
        ("is31fl3018", b"\x00\x07" + bytes(37)),
    ],
)
def test_what_a_datasheet_forbids_is_noted(clock, model, message):
    chip = simulate(model)
    chip.write(message)
    assert len(chip.violations) == 1


def test_the_3018_updates_only_while_running_and_is_dark_without_current():
    chip = simulate("is31fl3018")
    for message in (b"\x01\xff\x3f", b"\x25\x00", b"\x00\x01"):
        chip.write(message)
    assert chip.pwm()[0] == 0
    chip.write(b"\x25\x00")
    assert (chip.pwm()[0], chip.emitted()[0]) == (16383, 0)
    chip.write(b"\x26\x80")
    assert chip.emitted()[0] == pytest.approx(0.5, abs=0.001)
    chip.write(b"\x3f\xae")
    assert not any(chip.registers)


def test_the_3018_detects_once_after_two_cycles_and_misjudges_dim_outputs(clock):
    chip = simulate("is31fl3018")
    chip.set_fault(2, Fault.OPEN)
    for message in (b"\x00\x01", b"\x26\x0f\x0f\x0f", b"\x01" + b"\xff\x0f" * 5, b"\x25\x00"):
        chip.write(message)

    def result(detection, seconds):
        chip.write(bytes([0x29, detection]))
        clock.now += seconds
        chip.write(b"\x2e")
        return chip.read()

    assert result(0b01, 60e-6) == 0
    assert result(0b10, 10e-6) == 0b10_0010  # still the opens; OUT6 is too dim to check
    result(0b00, 0)
    assert result(0b10, 70e-6) == 0b10_0000


def test_the_3731_shows_noise_if_it_is_switched_on_before_its_frame_is_written():
    chip = simulate("is31fl3731")
    assert not any(chip.pwm())
    for message in (b"\xfd\x0b", b"\x0a\x01"):
        chip.write(message)
    assert sum(map(bool, chip.pwm())) > 40


def test_the_3731_shows_the_chosen_frame_at_once_and_only_its_enabled_leds():
    chip = simulate("is31fl3731")
    frame_4 = (b"\xfd\x03", b"\x00\x02\x01" + bytes(34) + b"\x10" * 144)
    for message in (*frame_4, b"\xfd\x0b", b"\x01\x03", b"\x0a\x01", b"\xfd\x03", b"\x2c\xb5"):
        chip.write(message)
    assert chip.pwm() == [0, 0x10, *[0] * 6, 0xB5, *[0] * 135]
    assert chip.emitted()[8] == 181 / 256


def test_the_3731s_frames_can_be_read_only_in_shutdown():
    chip = simulate("is31fl3731")
    chip.write(b"\xfd\x00")
    chip.write(b"\x24\x77")
    for running, expected in ((0, 0x77), (1, 0)):
        for message in (b"\xfd\x0b", bytes([0x0A, running]), b"\x0a"):
            chip.write(message)
        assert chip.read() == running
        chip.write(b"\xfd\x00")
        chip.write(b"\x24")
        assert chip.read() == expected


@pytest.mark.parametrize("message", [b"\x07\x00", b"\x0a\x02", b"\x24\x00", b"\x05\x08"])
def test_the_3731_notes_a_bad_write_to_its_functions(message):
    chip = simulate("is31fl3731")
    chip.write(b"\xfd\x0b")
    chip.write(message)
    assert len(chip.violations) == 1


@pytest.mark.parametrize(
    ("gap", "milliamps", "violations"), [(70e-6, 14, 0), (80e-6, 0, 1), (600e-6, 20, 0)]
)
def test_the_3228_counts_edges_by_the_datasheets_timing(gap, milliamps, violations):
    chip, time = simulate("is31bl3228a"), 0
    for high, lasts in [(True, 9e-6), (False, 9e-6), (True, gap), (False, 9e-6), (True, 1e-3)]:
        chip.set_pin(high, time)
        time += lasts
    assert chip.milliamps() == milliamps
    chip.set_pin(False, time)
    assert (chip.milliamps(), len(chip.violations)) == (0, violations)
