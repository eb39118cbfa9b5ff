"""Simulates the write-only chips with 8-bit PWM, such as the IS31FL3218 and the IS31FL3206."""

from collections.abc import Container, Mapping
from typing import NamedTuple, override

from .base import RegisterChip

_SHUTDOWN_REGISTER = 0x00  # 0 is software shutdown, 1 is normal operation
_ENABLE_BITS_PER_REGISTER = 6  # on chips that have no choice of currents
_ANY_BYTE = range(0x100)


class RegisterMap(NamedTuple):
    """The register numbers of one chip."""

    pwm: range
    update: int
    control: range  # the LED control registers
    reset: int
    # The fraction of the full current, by the value of an LED control register.
    # None if those registers hold only an enable bit for each of six outputs.
    currents: Mapping[int, float] | None = None
    all_off: int | None = None  # the global control register; 1 turns all outputs off
    frequency: int | None = None


def _span(first: int, last: int) -> range:
    """Return a range that includes `last`, as the datasheets' ranges do."""
    return range(first, last + 1)


# The `currents` tables. The datasheets call this setting SL.
_CURRENTS_3206 = dict.fromkeys(range(0x10), 0.0) | {
    0x10: 1,
    0x11: 11 / 12,
    0x12: 9 / 12,
    0x13: 7 / 12,
}
_CURRENTS_3209 = {0x00: 0, 0x10: 0.5, 0x30: 1, 0x3A: 0.75}
# Bit 0 enables the output, and bits 2-1 divide its current by 1 to 4.
_CURRENTS_323X = {value: (value & 1) / ((value >> 1) + 1) for value in range(8)}

_IS31FL3218 = RegisterMap(_span(0x01, 0x12), 0x16, _span(0x13, 0x15), 0x17)
_IS31FL3208 = RegisterMap(
    _span(0x01, 0x12), 0x13, _span(0x14, 0x25), 0x2F, _CURRENTS_3206, 0x26, 0x27
)
_IS31FL3235 = RegisterMap(_span(0x05, 0x20), 0x25, _span(0x2A, 0x45), 0x4F, _CURRENTS_323X, 0x4A)
_IS31FL3236 = RegisterMap(_span(0x01, 0x24), 0x25, _span(0x26, 0x49), 0x4F, _CURRENTS_323X, 0x4A)

REGISTER_MAPS = {
    "is31fl3218": _IS31FL3218,
    "sn3218": _IS31FL3218,
    "is31fl3206": RegisterMap(
        _span(0x04, 0x0F), 0x13, _span(0x17, 0x22), 0x2F, _CURRENTS_3206, 0x26, 0x27
    ),
    "is31fl3208a": _IS31FL3208,
    "is31fl3209": _IS31FL3208._replace(currents=_CURRENTS_3209),
    "is31fl3235": _IS31FL3235,
    "is31fl3235a": _IS31FL3235._replace(frequency=0x4B),
    "is31fl3236": _IS31FL3236,
    "is31fl3236a": _IS31FL3236._replace(frequency=0x4B),
}


class EightBitChip(RegisterChip):
    """A simulated chip of the 8-bit family.

    New PWM and LED control values take effect only when the update register is written.
    """

    def __init__(self, register_map: RegisterMap) -> None:
        self._register_map = register_map
        one_bit_registers = (_SHUTDOWN_REGISTER, register_map.all_off, register_map.frequency)
        control_values = register_map.currents or range(1 << _ENABLE_BITS_PER_REGISTER)
        # Only the IS31FL3218 and SN3218 take any value in their update and reset registers.
        trigger_values = (0,) if register_map.currents else _ANY_BYTE
        self._allowed_values: dict[int, Container[int]] = {
            **{register: (0, 1) for register in one_bit_registers if register is not None},
            **dict.fromkeys(register_map.pwm, _ANY_BYTE),
            **dict.fromkeys(register_map.control, control_values),
            **dict.fromkeys((register_map.update, register_map.reset), trigger_values),
        }
        super().__init__(len(register_map.pwm))

    @override
    def power_cycle(self) -> None:
        self.registers = bytearray(0x100)
        self._latched = bytes(0x100)  # the registers as of the last update
        self._notify_change()

    @override
    def read(self) -> None:
        return None

    @override
    def _write_register(self, register: int, value: int) -> None:
        if value not in self._allowed_values.get(register, ()):
            self._record_forbidden_write(register, value)
        elif register == self._register_map.update:
            self._latched = bytes(self.registers)
            self.latches += 1
        elif register == self._register_map.reset:
            self.power_cycle()
        else:
            self.registers[register] = value

    def currents(self) -> list[float]:
        """Return each output's fraction of the full current while its PWM is high."""
        register_map = self._register_map
        all_off = register_map.all_off is not None and self.registers[register_map.all_off]
        if all_off or not self.registers[_SHUTDOWN_REGISTER] or not self.sdb_high:
            return [0] * len(register_map.pwm)
        controls = [self._latched[register] for register in register_map.control]
        if register_map.currents:
            return [register_map.currents[value] for value in controls]
        return [
            (value >> bit) & 1 for value in controls for bit in range(_ENABLE_BITS_PER_REGISTER)
        ]

    @override
    def pwm(self) -> list[int]:
        return [
            self._latched[register] if current else 0
            for register, current in zip(self._register_map.pwm, self.currents(), strict=True)
        ]

    @override
    def drive(self) -> list[float]:
        return [
            value / 256 * current
            for value, current in zip(self.pwm(), self.currents(), strict=True)
        ]
