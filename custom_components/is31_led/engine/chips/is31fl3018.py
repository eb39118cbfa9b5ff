"""The IS31FL3018: wide PWM, three current groups, and open and short detection.

Where the datasheet contradicts itself, its tables and its formula rule:
- DCM = 1 is DC mode. By the text's 0, the chip would power up in it.
- Registers 26h to 28h are green, red and blue, where the register list has red three times.
- 16 bits run at 500 Hz, not 500 kHz, and 3.3 kΩ gives 25 mA, not the examples' 23.18.
- PDS and FPS are misprints of PDE and PFS.

Assumed, and never tried on a real chip: reserved bits read as 0. DCM, GCC and PFS act without an
update. A search does not disturb the light, and takes two PWM cycles, counting all 16 dither steps.
In 8-bit mode, full scale suffices for it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from struct import Struct
from typing import override

from .. import clock
from ..bus.registers import Transfers
from ..errors import ErrorCause
from .base import FaultCheck, FaultStatus
from .i2c_chip import SHUTDOWN_REGISTER, I2cChip
from .models import Is31fl3018Model, build_current_model
from .settings import PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, ChipSettings, PwmMode

_CONFIGURATION = SHUTDOWN_REGISTER
_CURRENTS = 0x26
_FREQUENCY_AND_DETECTION = 0x29
_DC_MODE = 0x2A
_SPREAD_SPECTRUM = 0x2D
_RESULTS = 0x2E
_CURRENT_REGISTERS = range(_CURRENTS, _FREQUENCY_AND_DETECTION)
_DC_REGISTERS = range(_DC_MODE, _SPREAD_SPECTRUM)
_OUTPUTS_PER_REGISTER = 6
_FRAME = Struct("<18H")
_RESERVED_BITS = {
    _CONFIGURATION: 0b1000_1000,
    _FREQUENCY_AND_DETECTION: 0b1000_0000,
    **dict.fromkeys(range(_DC_MODE, _RESULTS + 3), 0b1100_0000),
}

_DETECT_OPEN = 0b01
_DETECT_SHORT = 0b10

_POWER_ON_BITS = 14
_MOST_BITS = 16
_FASTEST_OSCILLATOR = 32e6  # Hz; each step of PFS halves it
_OSCILLATOR_TOLERANCE = 0.07


class Is31fl3018(I2cChip[Is31fl3018Model]):
    """The only one of the chips that can be read."""

    _mode: PwmMode
    _configured: dict[int, int]
    _latched_bits = _MOST_BITS  # assume the slowest until a mode has been latched
    _detection = 0
    _checked_outputs: Sequence[
        int
    ] = ()  # the outputs that have met the conditions all through a check

    @override
    def configure(self, settings: ChipSettings) -> None:
        super().configure(settings)
        self._checked_outputs = ()
        self._mode = mode = PWM_MODES[settings.pwm_mode]
        spread = (
            settings.spread_sync << 5
            | 1 << 4
            | SPREAD_RANGES.index(settings.spread_range) << 2
            | SPREAD_CYCLES.index(settings.spread_cycle)
        )
        self._configured = {
            _CONFIGURATION: settings.phase_delay << 6
            | settings.sleep_mode << 5
            | settings.output_power_saving << 4
            | mode.pms << 1,
            **{
                register: self._model.current_code(settings.current(group))
                for register, group in enumerate(self._model.current_controls, _CURRENTS)
            },
            _FREQUENCY_AND_DETECTION: mode.pfs << 4,
            **dict.fromkeys(_DC_REGISTERS, 0),
            _SPREAD_SPECTRUM: spread if settings.spread_spectrum else 0,
        }

    @override
    def _identify(self) -> None:
        # There, even the write that starts a read reaches the memory modules.
        if self._wire.bus.on_pc_smbus:
            self._refuse(ErrorCause.PC_SMBUS)
        self._wire.require_register_reads()
        if any(self._wire.read(register) & bits for register, bits in _RESERVED_BITS.items()):
            self._refuse(ErrorCause.OTHER_DEVICE)

    @override
    def forget(self) -> None:
        super().forget()
        self._detection, self._checked_outputs = 0, ()

    @override
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        controls = self._configured.copy()
        controls[_CONFIGURATION] |= awake
        controls[_FREQUENCY_AND_DETECTION] |= self._detection
        return controls | self._dc_bits(frame)

    def _dc_bits(self, frame: Sequence[int]) -> dict[int, int]:
        # An output in DC mode ignores its PWM, so the mode bit is its switch.
        registers = dict.fromkeys(_DC_REGISTERS, 0)
        for output in self.settings.dc_outputs:
            offset, bit = divmod(output - 1, _OUTPUTS_PER_REGISTER)
            registers[_DC_MODE + offset] |= bool(frame[output - 1]) << bit
        return registers

    @override
    def _before_latch(self, controls: dict[int, int]) -> dict[int, int]:
        # Currents and DC bits act at once, so they fall before the update and rise after it.
        old = self._controls or controls
        return (
            controls
            | {each: min(old[each], controls[each]) for each in _CURRENT_REGISTERS}
            | {each: old[each] & controls[each] for each in _DC_REGISTERS}
        )

    @override
    def _await_latch(self) -> None:
        clock.sleep(self._cycle(self._mode.bits))

    @override
    def _write_controls(self, controls: Mapping[int, int]) -> bool:
        mode_may_change = self._shadow.get(_CONFIGURATION) != controls[_CONFIGURATION]
        if mode_may_change and not controls[_CONFIGURATION] & 1:
            self._await_latch()  # of the dark frame
        changed = super()._write_controls(controls)
        if mode_may_change and not self._latched_bits == self._mode.bits == _POWER_ON_BITS:
            # A whole cycle must pass before the update, in whichever mode is running.
            clock.sleep(self._cycle(max(self._latched_bits, self._mode.bits, _POWER_ON_BITS)))
        return changed

    @override
    def _pwm_bytes(self, frame: Sequence[int]) -> bytes:
        return _FRAME.pack(*frame)

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        super().show(frame, awake=awake, confirm=confirm)
        if awake:
            self._latched_bits = self._mode.bits
        if self._checked_outputs:
            self._judge_only_bright(frame)

    def _judge_only_bright(self, frame: Sequence[int]) -> None:
        least = self._model.min_check_level(self.settings)
        self._checked_outputs = [
            output for output in self._checked_outputs if frame[output - 1] >= least
        ]

    @override
    def whole(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        transfers = super().whole(frame, before)
        if not self.settings.dc_outputs:
            return transfers
        old, new = self._dc_bits(before or frame), self._dc_bits(frame)
        both = [old[each] & new[each] for each in _DC_REGISTERS]
        return (_DC_MODE, both), *transfers, (_DC_MODE, list(new.values()))

    @override
    def note_played(self, frame: Sequence[int]) -> None:
        super().note_played(frame)
        if self._checked_outputs:
            self._judge_only_bright(frame)
        self._in_frames = _DC_REGISTERS if self.settings.dc_outputs else ()
        if self._in_frames:
            self._controls |= (bits := self._dc_bits(frame))
            self._shadow |= bits

    def _cycle(self, bits: int) -> float:
        """Return the seconds of a cycle at most. In 10+4-bit mode it spans 16 dither steps."""
        settings = self.settings
        spread = int(settings.spread_range) / 100 if settings.spread_spectrum else 0
        slowest = _FASTEST_OSCILLATOR / (1 << self._mode.pfs) * (1 - _OSCILLATOR_TOLERANCE - spread)
        return (1 << bits) / slowest

    @override
    def detect_faults(self, frame: Sequence[int]) -> FaultCheck | None:
        self._checked_outputs = self._model.checkable_outputs(self.settings, frame)
        return self._detect() if self._checked_outputs else None

    def _detect(self) -> FaultCheck:
        cycle = self._cycle(self._mode.bits)
        found = {_DETECT_OPEN: 0, _DETECT_SHORT: 0}  # with OUT1 as bit 0
        yield cycle  # for the last update to take effect
        for kind in found:
            self._set_detection(kind)
            yield 2 * cycle
            for offset in range(3):
                found[kind] |= self._wire.read(_RESULTS + offset) << offset * _OUTPUTS_PER_REGISTER
                yield 0
            self._set_detection(0)  # it starts only on leaving 00
            yield 0
        judged, self._checked_outputs = self._checked_outputs, ()
        return {
            n: FaultStatus(*(bool(bits >> n - 1 & 1) for bits in found.values())) for n in judged
        }

    def _set_detection(self, kind: int) -> None:
        self._detection = kind
        value = self._configured[_FREQUENCY_AND_DETECTION] | kind
        self._write_controls(self._controls | {_FREQUENCY_AND_DETECTION: value})

    @override
    def test(self, frame: Sequence[int]) -> dict[int, FaultStatus]:
        # The least current will do, and spares the eyes and any light whose power is limited.
        settings = self.settings
        currents = dict.fromkeys(self._model.current_controls, self._model.min_check_current)
        lit_dc = frozenset(output for output in settings.dc_outputs if frame[output - 1])
        self.configure(replace(settings, currents=currents, dc_outputs=lit_dc))
        fault_statuses: dict[int, FaultStatus] = {}
        try:
            for driven in self._test_frames():
                self.show(driven)
                fault_statuses |= _finish(self.detect_faults(driven))
        finally:
            self.configure(settings)
        return fault_statuses

    def _test_frames(self) -> Iterator[list[int]]:
        """Drive as many outputs at a time as the current limit allows."""
        level, load = (
            self._model.min_check_level(self.settings),
            build_current_model(self.model, self.settings),
        )
        lit_dc = self.settings.dc_outputs
        base = [level if output in lit_dc else 0 for output in range(1, self.outputs + 1)]
        others = [output for output in self.used if output not in lit_dc]
        size = max(1, len(others))
        if load and others and self.settings.current_limit:
            room = load.limit - load.milliamps(base)
            size = int(room / (level * load.per_count[others[0] - 1]))
        for first in range(0, max(1, len(others)), size) if size > 0 else ():
            group = others[first : first + size]
            yield [level if output in group else each for output, each in enumerate(base, 1)]


def _finish(check: FaultCheck | None) -> dict[int, FaultStatus]:
    """Run a check to its end, with no frames between its steps."""
    fault_statuses: dict[int, FaultStatus] = {}
    try:
        while check:
            clock.sleep(next(check))
    except StopIteration as end:
        fault_statuses = end.value
    return fault_statuses
