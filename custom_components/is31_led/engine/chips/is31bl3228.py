"""The driver of the IS31BL3228, a backlight chip with one level for all of its outputs.

The chip has no bus, only an EN/SET (enable and set) pin. It counts the rising edges of a pulse
train on that pin: 1 edge selects the highest current, and 14 edges the lowest. After 500 µs high,
the chip latches the count. After 500 µs low, it shuts down.

Assumed, and never tried on a real chip:
- The edge that ends a shutdown counts as a pulse.
- A high or low phase of 75 to 500 µs spoils the count.
"""

from collections.abc import Sequence
from typing import Any, Protocol, override

from .base import Chip, Steps
from .models import ChipModel


class PulseOutput(Protocol):
    """A way to drive the EN/SET pin: a serial port or a GPIO line."""

    location: str
    hardware_timed: bool  # if so, a pulse train can be repeated with no risk of a blink

    def open(self) -> None:
        """Take control of the pin, unless that has been done already."""

    def check_connection(self) -> None:
        """Repair whatever has changed since the pin was opened, or raise."""

    def send(self, edges: int) -> None:
        """Send rising edges, and hold the pin high until the chip has latched them."""

    def hold_low(self) -> None:
        """Hold the pin low, which shuts the chip down."""

    def close(self) -> None:
        """Release the pin."""


class Is31bl3228(Chip):
    """The driver of the IS31BL3228A and IS31BL3228B. A frame is one level, from 0 to 14.

    The chip's currents are 1.5 dB apart, so its levels need no gamma curve.
    """

    def __init__(self, model: ChipModel, pulse_output: PulseOutput) -> None:
        super().__init__(model, pulse_output.location)
        self._pulse_output = pulse_output
        self._sent_level: int | None = None  # None if the chip's level is unknown

    @override
    def connect(self) -> None:
        self._pulse_output.open()

    @override
    def probe(self) -> None:
        super().probe()
        self._pulse_output.hold_low()  # not every serial port can do this

    @override
    def refresh(self) -> Steps:
        self._pulse_output.check_connection()
        yield 0
        self.forget()

    @override
    def forget(self) -> None:
        # A pulse train that is timed by software may blink, so the user has to ask for repeats.
        if self._pulse_output.hardware_timed or self.settings.resend:
            self._sent_level = None

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        (level,) = frame
        if level == self._sent_level:
            return
        if level:
            # One edge selects the highest current, and each further edge the next lower one.
            edges = self.model.full_scale(self.settings) + 1 - level
            self._pulse_output.send(edges)
        else:
            self._pulse_output.hold_low()
        self._sent_level = level

    @override
    def disconnect(self) -> None:
        self._sent_level = None
        self._pulse_output.close()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {"wire": {"place": self.location}, "shadow": {"level": self._sent_level}}
