"""The IS31BL3228: one level for all outputs, set by counting rising edges.

Assumed, and never tried on a real chip: the edge that ends a shutdown counts as a pulse, and a
phase of 75 to 500 µs spoils the count.
"""

from collections.abc import Sequence
from typing import Any, Protocol, override

from .base import Chip, Steps
from .models import ChipModel


class PulseOutput(Protocol):
    """A way to drive the EN/SET pin."""

    location: str
    exact: bool  # a train can be repeated with no risk of a blink

    def open(self) -> None:
        """Take hold of the pin, unless it is held already."""

    def check_connection(self) -> None:
        """Put right what has changed under the held pin, or raise."""

    def send(self, edges: int) -> None:
        """Send rising edges, and hold the pin high until the chip has latched them."""

    def hold_low(self) -> None:
        """Hold the pin low, which shuts the chip down."""

    def close(self) -> None:
        """Let go of the pin."""


class Is31bl3228(Chip):
    """Its currents are 1.5 dB apart, so its levels need no gamma table."""

    def __init__(self, model: ChipModel, wire: PulseOutput) -> None:
        """Take a wire."""
        super().__init__(model, wire.location)
        self._wire = wire
        self._level: int | None = None

    @override
    def connect(self) -> None:
        self._wire.open()

    @override
    def probe(self) -> None:
        super().probe()
        self._wire.hold_low()  # not every serial port can

    @override
    def refresh(self) -> Steps:
        self._wire.check_connection()
        yield 0
        self.forget()

    @override
    def forget(self) -> None:
        if self._wire.exact or self.settings.resend:
            self._level = None

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        (level,) = frame
        if level == self._level:
            return
        if level:
            # One edge selects the highest current, and each further edge the next lower.
            self._wire.send(self.model.full_scale(self.settings) + 1 - level)
        else:
            self._wire.hold_low()
        self._level = level

    @override
    def disconnect(self) -> None:
        self._level = None
        self._wire.close()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {"wire": {"place": self.location}, "shadow": {"level": self._level}}
