"""The renderer reuses the frames of an effect that repeats. That must never show."""

import tracemalloc
from unittest.mock import patch

import pytest

from custom_components.is31_led.engine.render.commands import Alert, Change, Flash, Hold
from custom_components.is31_led.engine.render.effects import EFFECTS
from custom_components.is31_led.engine.render.fixture import Fixture
from custom_components.is31_led.engine.render.renderer import RenderConfig, Renderer
from custom_components.is31_led.engine.render.state import RowPosition
from custom_components.is31_led.engine.render.timeline import fit_timelines

START = 1234.56789
NEVER_REPEATING = {"candle", "twinkle", "fire"}


def playing(*effects, speed=100, ring=False, channels=6):
    """Return a renderer whose RGB lights, which are part of a row of 7, play an effect each."""
    fixtures = {
        str(index): Fixture(
            kind="rgb",
            outputs=tuple((3 * index + color,) for color in (1, 2, 3)),
            curve="smooth",
            balance=(1, 1, 1),
        )
        for index in range(len(effects))
    }
    config = RenderConfig(fixtures, channels, 255, None)
    commands = {
        str(index): [
            Change(
                {"on": True, "effect": effect, "speed": speed, "origin": START},
                position=RowPosition(index, 7, ring=ring),
            )
        ]
        for index, effect in enumerate(effects)
    }
    renderer = Renderer(config, fit_timelines(fixtures, {}, START))
    return renderer.with_commands(commands, START, START)


def play(renderer, start, end):
    """Yield the time and the frame on show for every batch entry, as a controller would."""
    now, shown = start, renderer.frame(start)
    while now < end:
        for time, frame in renderer.upcoming_frames(now, shown):
            now, shown = time, frame or renderer.frame(time)
            yield now, shown


def assert_plays_fresh_frames(renderer, seconds):
    for time, frame in play(renderer, START, START + seconds):
        assert frame == renderer.frame(time), time - START


def is_worked_out_again(renderer):
    """Return whether more than a stray frame of a batch is still rendered after 25 seconds."""
    list(play(renderer, START, START + 25))
    with patch.object(
        Fixture, "output_levels", autospec=True, side_effect=Fixture.output_levels
    ) as output_levels:
        renderer.upcoming_frames(START + 30, ())
    return any(len(call.args[1]) > 1 for call in output_levels.call_args_list)


@pytest.mark.parametrize("effect", EFFECTS)
@pytest.mark.parametrize(("speed", "ring"), [(100, False), (450, False), (300, True)])
def test_later_periods_equal_frames_that_are_worked_out_afresh(effect, speed, ring):
    assert_plays_fresh_frames(playing(effect, effect, speed=speed, ring=ring), 25)


@pytest.mark.parametrize("effect", EFFECTS)
def test_an_effect_that_repeats_is_worked_out_only_once(effect):
    assert is_worked_out_again(playing(effect)) == (effect in NEVER_REPEATING)


@pytest.mark.parametrize("other", ["wave", "candle", None])
def test_lights_of_one_chip_can_play_different_effects(other):
    assert_plays_fresh_frames(playing("breathe", other), 15)


@pytest.mark.parametrize(
    "command",
    [
        Change({"brightness": 20}, transition=5),
        Change({"color": (255, 0, 0)}, transition=2, delay=3),
        Change(flash=Flash(5)),
        Hold(Change({"on": True, "effect": "heartbeat"}, transition=1), 5),
        Alert("door", 5, {"effect": "heartbeat"}),
        Alert("door", 5, {"effect": "candle"}),
        Alert("door", 5),
    ],
)
def test_a_fade_or_a_layer_is_not_repeated_with_the_effect(command):
    renderer = playing("breathe_fast", "breathe_fast").with_commands({"0": [command]}, START, START)
    assert_plays_fresh_frames(renderer, 10)


def test_a_long_alert_is_worked_out_only_once():
    alert = Alert("door", 3600, {"effect": "breathe"})
    assert not is_worked_out_again(playing("fire").with_commands({"0": [alert]}, START, START))


@pytest.mark.parametrize("speed", [100, 10])  # periods of 20 and of 200 seconds
def test_the_memory_for_frames_is_limited(speed):
    renderer = playing("colorloop", speed=speed, channels=144)
    tracemalloc.start()
    try:
        for _ in play(renderer, START, START + 45):
            pass
        used_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert used_bytes < 1.6e6
