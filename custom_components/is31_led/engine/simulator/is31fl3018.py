"""Simulates the IS31FL3018, with its PWM modes, current groups, DC mode and fault detection."""

from math import inf
from typing import NamedTuple, override

from .. import clock
from .base import Fault, RegisterChip

_OUTPUTS = 18
_OUTPUTS_PER_REGISTER = 6  # in the DC mode and fault registers

# Registers
_CONFIGURATION = 0x00  # bits 2-1: PMS (PWM mode select); bit 0: SSD (0 is software shutdown)
_FIRST_PWM = 0x01  # two for each output, the low byte first
_UPDATE = 0x25
_FIRST_CURRENT = 0x26  # GCC (global current control): three, each for every third output
# Bits 6-4: PFS (PWM frequency setting); bits 1-0: OSEN (open and short detect enable).
_FREQUENCY_AND_DETECTION = 0x29
_FIRST_DC_MODE = 0x2A
_SPREAD_SPECTRUM = 0x2D
_FAULT_RESULTS = slice(0x2E, 0x31)
_RESET = 0x3F

_RESET_VALUE = 0xAE
_PMS_MASK = 0b110
_OSEN_MASK = 0b11
_OSEN_SHORT = 0b10
_WRITABLE_BITS = {
    _CONFIGURATION: 0b0111_0111,
    **dict.fromkeys(range(_FIRST_PWM, _UPDATE), 0xFF),
    _UPDATE: 0x00,
    **dict.fromkeys(range(_FIRST_CURRENT, _FREQUENCY_AND_DETECTION), 0xFF),
    _FREQUENCY_AND_DETECTION: 0b0111_0011,
    **dict.fromkeys(range(_FIRST_DC_MODE, _SPREAD_SPECTRUM + 1), 0b0011_1111),
}

_BITS_BY_PMS = (14, 8, 12, 16)
_CLOCKS_PER_CYCLE_BY_PMS = (1024, 256, 4096, 65536)
_OSCILLATOR_HZ_BY_PFS = (32e6, 16e6, 8e6, 4e6, 2e6)

# The datasheet's conditions for a correct fault detection.
_MIN_DETECTION_PWM = 0x0FFF
_MIN_DETECTION_GCC = 0x0F


class _Detection(NamedTuple):
    """A fault detection that has been started."""

    ready_at: float
    results: bytes


class Is31fl3018(RegisterChip):
    """A simulated IS31FL3018.

    Where the datasheet promises nothing, the simulation does the worst that the chip could do.
    For example, it reports a fault on every output that is too dim to be checked.
    """

    def __init__(self) -> None:
        super().__init__(_OUTPUTS)

    @override
    def power_cycle(self) -> None:
        self.registers = bytearray(0x100)
        self._latched = bytes(0x100)  # the registers as of the last update
        self._may_update_at = -inf  # an update must wait for one PWM cycle after a change of mode
        self._detection: _Detection | None = None
        self._notify_change()

    @property
    def _pms(self) -> int:
        return (self._latched[_CONFIGURATION] & _PMS_MASK) >> 1

    @property
    def bits(self) -> int:
        """Return the PWM resolution in effect."""
        return _BITS_BY_PMS[self._pms]

    @property
    def _running(self) -> bool:
        return bool(self.registers[_CONFIGURATION] & 1) and self.sdb_high

    def _cycle_seconds(self) -> float:
        pfs = self.registers[_FREQUENCY_AND_DETECTION] >> 4
        return _CLOCKS_PER_CYCLE_BY_PMS[self._pms] / _OSCILLATOR_HZ_BY_PFS[pfs]

    @override
    def read(self) -> int:
        if self._detection and clock.monotonic() >= self._detection.ready_at:
            self.registers[_FAULT_RESULTS] = self._detection.results
            self._detection = None
        return self.registers[self._pointer]

    @override
    def _write_register(self, register: int, value: int) -> None:
        if register == _RESET and value == _RESET_VALUE:
            self.power_cycle()
            return
        writable = _WRITABLE_BITS.get(register)
        bad_pfs = register == _FREQUENCY_AND_DETECTION and value >> 4 >= len(_OSCILLATOR_HZ_BY_PFS)
        if writable is None or value & ~writable or bad_pfs:
            self._record_forbidden_write(register, value)
            return
        old_value = self.registers[register]
        self.registers[register] = value
        if register == _CONFIGURATION and (old_value ^ value) & _PMS_MASK:
            self._may_update_at = clock.monotonic() + self._cycle_seconds()
        elif register == _UPDATE and self._running:
            self._update()
        elif (
            register == _FREQUENCY_AND_DETECTION
            and value & _OSEN_MASK
            and not old_value & _OSEN_MASK
        ):
            self._start_detection(Fault.SHORT if value & _OSEN_SHORT else Fault.OPEN)

    def _update(self) -> None:
        if clock.monotonic() < self._may_update_at:
            self.violations.append("updated within a PWM cycle of a change of mode")
        self._latched = bytes(self.registers)
        self.latches += 1

    def _start_detection(self, fault: Fault) -> None:
        """Look for one kind of fault. The results can be read two PWM cycles later."""
        min_pwm = min(_MIN_DETECTION_PWM, 2**self.bits - 1)
        results = bytearray(_OUTPUTS // _OUTPUTS_PER_REGISTER)
        for index, value in enumerate(self.pwm()):
            gcc = self.registers[_FIRST_CURRENT + index % 3]
            checkable = value >= min_pwm and gcc >= _MIN_DETECTION_GCC
            if self.faults[index] is fault or not checkable:
                offset, bit = divmod(index, _OUTPUTS_PER_REGISTER)
                results[offset] |= 1 << bit
        self._detection = _Detection(clock.monotonic() + 2 * self._cycle_seconds(), bytes(results))

    def in_dc_mode(self, index: int) -> bool:
        """Return whether an output is fully on, without PWM. `index` counts from 0."""
        register = _FIRST_DC_MODE + index // _OUTPUTS_PER_REGISTER
        return bool(self.registers[register] & (1 << (index % _OUTPUTS_PER_REGISTER)))

    @override
    def pwm(self) -> list[int]:
        if not self._running:
            return [0] * _OUTPUTS
        full_scale = 2**self.bits - 1
        low_bytes = self._latched[_FIRST_PWM:_UPDATE:2]
        high_bytes = self._latched[_FIRST_PWM + 1 : _UPDATE : 2]
        return [
            full_scale
            if self.in_dc_mode(index)
            else (high_bytes[index] << 8 | low_bytes[index]) & full_scale
            for index in range(_OUTPUTS)
        ]

    @override
    def drive(self) -> list[float]:
        # An output in DC mode sinks the full current. Any other is scaled by its PWM and its GCC.
        return [
            1
            if value and self.in_dc_mode(index)
            else value / 2**self.bits * self.registers[_FIRST_CURRENT + index % 3] / 256
            for index, value in enumerate(self.pwm())
        ]
