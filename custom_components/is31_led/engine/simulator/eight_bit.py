"""The write-only 8-bit chips."""

from collections.abc import Container, Mapping
from typing import NamedTuple, override

from .base import RegisterChip


class Layout(NamedTuple):
    """A register map."""

    pwm: range
    update: int
    control: range
    reset: int
    # Share of the full current by control value; None where a register holds six on bits.
    currents: Mapping[int, float] | None = None
    all_off: int | None = None
    frequency: int | None = None


def _span(first: int, last: int) -> range:
    return range(first, last + 1)


_SL = dict.fromkeys(range(0x10), 0.0) | {0x10: 1, 0x11: 11 / 12, 0x12: 9 / 12, 0x13: 7 / 12}
_SL_3209 = {0x00: 0, 0x10: 0.5, 0x30: 1, 0x3A: 0.75}
_SL_323X = {value: (value & 1) / ((value >> 1) + 1) for value in range(8)}

_3218 = Layout(_span(0x01, 0x12), 0x16, _span(0x13, 0x15), 0x17)
_3208 = Layout(_span(0x01, 0x12), 0x13, _span(0x14, 0x25), 0x2F, _SL, 0x26, 0x27)
_3235 = Layout(_span(0x05, 0x20), 0x25, _span(0x2A, 0x45), 0x4F, _SL_323X, 0x4A)
_3236 = Layout(_span(0x01, 0x24), 0x25, _span(0x26, 0x49), 0x4F, _SL_323X, 0x4A)

LAYOUTS = {
    "is31fl3218": _3218,
    "sn3218": _3218,
    "is31fl3206": Layout(_span(0x04, 0x0F), 0x13, _span(0x17, 0x22), 0x2F, _SL, 0x26, 0x27),
    "is31fl3208a": _3208,
    "is31fl3209": _3208._replace(currents=_SL_3209),
    "is31fl3235": _3235,
    "is31fl3235a": _3235._replace(frequency=0x4B),
    "is31fl3236": _3236,
    "is31fl3236a": _3236._replace(frequency=0x4B),
}


class EightBit(RegisterChip):
    """PWM and control values wait in their registers until the update register is written."""

    def __init__(self, layout: Layout) -> None:
        """Power up."""
        self._layout = layout
        flags = (0x00, layout.all_off, layout.frequency)
        self._allowed: dict[int, Container[int]] = {
            **{register: (0, 1) for register in flags if register is not None},
            **dict.fromkeys(layout.pwm, range(0x100)),
            **dict.fromkeys(layout.control, layout.currents or range(0x40)),
            # Only the 3218 takes any value here.
            **dict.fromkeys(
                (layout.update, layout.reset), (0,) if layout.currents else range(0x100)
            ),
        }
        super().__init__(len(layout.pwm))

    @override
    def power_cycle(self) -> None:
        self.registers = bytearray(0x100)
        self._latched = bytes(0x100)
        self._changed()

    @override
    def read(self) -> None:
        return None

    @override
    def _store(self, register: int, value: int) -> None:
        if value not in self._allowed.get(register, ()):
            self._forbid(register, value)
        elif register == self._layout.update:
            self._latched = bytes(self.registers)
            self.latches += 1
        elif register == self._layout.reset:
            self.power_cycle()
        else:
            self.registers[register] = value

    def currents(self) -> list[float]:
        """Return each output's share of the full current while its PWM is high."""
        layout = self._layout
        all_off = layout.all_off is not None and self.registers[layout.all_off]
        if all_off or not self.registers[0x00] or not self.sdb_high:
            return [0] * len(layout.pwm)
        controls = [self._latched[register] for register in layout.control]
        if layout.currents:
            return [layout.currents[value] for value in controls]
        return [value >> bit & 1 for value in controls for bit in range(6)]

    @override
    def pwm(self) -> list[int]:
        return [
            self._latched[register] if current else 0
            for register, current in zip(self._layout.pwm, self.currents(), strict=True)
        ]

    @override
    def drive(self) -> list[float]:
        return [
            value / 256 * current
            for value, current in zip(self.pwm(), self.currents(), strict=True)
        ]
