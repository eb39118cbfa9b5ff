"""Moving effects on the ring of the Encoder Wheel, where the last light is next to the first."""

from statistics import mean

import pytest

from tests.datasheets import SHIM_PIXELS

WHEEL = "light.wheel"
# The LEDs of each pixel, as Pimoroni's package for the wheel has them.
PIXELS = [SHIM_PIXELS[13 - pixel if pixel <= 13 else pixel] for pixel in range(24)]


async def watch(rig, wheel, seconds):
    """Return the red, green and blue of every pixel, ten times a second."""
    pictures = []
    for _ in range(10 * seconds):
        await rig.wait(0.1)
        levels = wheel.chip.pwm()
        pictures.append([[levels[led] for led in pixel] for pixel in PIXELS])
    return pictures


def assert_no_seam(pictures):
    """Check that the last and the first pixel differ no more than other neighbours do."""

    def difference(pixel):
        return mean(
            abs(level - neighbour)
            for picture in pictures
            for level, neighbour in zip(picture[pixel], picture[pixel - 1], strict=True)
        )

    assert 0 < difference(0) < 1.15 * max(map(difference, range(1, 24)))


async def add_wheel(rig):
    return await rig.add("is31fl3731", "Wheel", address=0x77, board="encoder_wheel")


@pytest.mark.parametrize(
    ("effect", "seconds"),
    [
        ("chase", 3),
        ("scanner", 4),
        ("wave", 3),
        ("rainbow", 8),
        ("flow", 10),
        ("fire", 5),
        ("wipe", 6),
    ],
)
async def test_an_effect_has_no_seam(rig, effect, seconds):
    wheel = await add_wheel(rig)
    await rig.on(WHEEL, effect=effect)
    await rig.wait(3)  # a chase starts without its tail
    assert_no_seam(await watch(rig, wheel, seconds))


async def test_it_has_no_seam_in_reverse_after_a_restart_or_in_an_alert(rig):
    wheel = await add_wheel(rig)
    await rig.on(WHEEL, effect="fire")
    await rig.call("switch.turn_on", "switch.wheel_reverse")
    await rig.restart()
    pictures = await watch(rig, wheel, 4)
    assert_no_seam(pictures)
    first, opposite = (mean(picture[pixel][0] for picture in pictures) for pixel in (0, 12))
    assert opposite > 2 * first

    await rig.call("is31_led.alert", WHEEL, id="door", effect="wave", duration=60)
    assert_no_seam(await watch(rig, wheel, 3))
