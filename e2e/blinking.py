"""Checks that a simulated chip blinks, wherever the chip is connected."""

from .waiting import until


def assert_blinks_after(moment, frames_since):
    """Wait until the first output has been both lit and dark after a moment of the monotonic clock.

    `frames_since` takes a moment, and returns the times and PWM values of the frames after it.
    """
    until(lambda: {pwm[0] > 0 for _, pwm in frames_since(moment)} == {True, False})
