"""The IS31FL3018."""

from math import inf
from typing import override

from .. import clock
from .base import Fault, RegisterChip

_OUTPUTS = 18
_WRITABLE_BITS = {
    0x00: 0b0111_0111,
    **dict.fromkeys(range(0x01, 0x25), 0xFF),
    0x25: 0x00,
    **dict.fromkeys(range(0x26, 0x29), 0xFF),
    0x29: 0b0111_0011,
    **dict.fromkeys(range(0x2A, 0x2E), 0b0011_1111),
}
_BITS = (14, 8, 12, 16)  # by PMS
_CLOCKS_PER_CYCLE = (1024, 256, 4096, 65536)  # by PMS
_OSCILLATORS = (32e6, 16e6, 8e6, 4e6, 2e6)  # Hz, by PFS


class Is31fl3018(RegisterChip):
    """Where the datasheet promises nothing, this model does the worst it could."""

    def __init__(self) -> None:
        """Power up."""
        super().__init__(_OUTPUTS)

    @override
    def power_cycle(self) -> None:
        self.registers = bytearray(0x100)
        self._latched = bytes(0x100)
        self._may_update_at = -inf
        self._detection: tuple[float, bytes] | None = None
        self._changed()

    @property
    def _pms(self) -> int:
        return self._latched[0x00] >> 1 & 0b11

    @property
    def bits(self) -> int:
        """Return the resolution in effect."""
        return _BITS[self._pms]

    def _cycle(self) -> float:
        return _CLOCKS_PER_CYCLE[self._pms] / _OSCILLATORS[self.registers[0x29] >> 4]

    @override
    def read(self) -> int:
        if self._detection and clock.monotonic() >= self._detection[0]:
            self.registers[0x2E:0x31] = self._detection[1]
            self._detection = None
        return self.registers[self._pointer]

    @override
    def _store(self, register: int, value: int) -> None:
        if (register, value) == (0x3F, 0xAE):
            self.power_cycle()
            return
        writable = _WRITABLE_BITS.get(register)
        no_oscillator = register == 0x29 and value >> 4 >= len(_OSCILLATORS)
        if writable is None or value & ~writable or no_oscillator:
            self._forbid(register, value)
            return
        before, self.registers[register] = self.registers[register], value
        if register == 0x00 and (before ^ value) & 0b110:
            self._may_update_at = clock.monotonic() + self._cycle()
        elif register == 0x25 and self._running:
            self._update()
        elif register == 0x29 and value & 0b11 and not before & 0b11:
            self._detect(Fault.SHORT if value & 0b10 else Fault.OPEN)

    @property
    def _running(self) -> bool:
        return bool(self.registers[0x00] & 1) and self.sdb_high

    def _update(self) -> None:
        if clock.monotonic() < self._may_update_at:
            self.violations.append("updated within a PWM cycle of a change of mode")
        self._latched = bytes(self.registers)
        self.latches += 1

    def _detect(self, sought: Fault) -> None:
        least = min(0x0FFF, 2**self.bits - 1)
        result = bytearray(3)
        for index, value in enumerate(self.pwm()):
            valid = value >= least and self.registers[0x26 + index % 3] >= 0x0F
            result[index // 6] |= (self.faults[index] is sought or not valid) << index % 6
        self._detection = (clock.monotonic() + 2 * self._cycle(), bytes(result))

    def in_dc_mode(self, index: int) -> bool:
        """Return whether the output with this index, from 0, is always on."""
        return bool(self.registers[0x2A + index // 6] >> index % 6 & 1)

    @override
    def pwm(self) -> list[int]:
        if not self._running:
            return [0] * _OUTPUTS
        full, latched = 2**self.bits - 1, self._latched
        return [
            full
            if self.in_dc_mode(index)
            else (latched[2 * index + 2] << 8 | latched[2 * index + 1]) & full
            for index in range(_OUTPUTS)
        ]

    @override
    def drive(self) -> list[float]:
        return [
            1
            if value and self.in_dc_mode(index)
            else value / 2**self.bits * self.registers[0x26 + index % 3] / 256
            for index, value in enumerate(self.pwm())
        ]
