"""The driver of the IS31FL3018: up to 16-bit PWM, three current groups, and fault detection.

The datasheet's abbreviations:
- PMS (PWM mode select) is the resolution: 8, 12, 16 or 10+4 bits. The 10+4-bit mode gets 14 bits
  by dithering over 16 periods of 10-bit PWM.
- PFS (PWM frequency setting) selects the oscillator's frequency.
- GCC (global current control) scales the current of the green, red or blue group of outputs.
- DCM (DC mode) has a bit for each output. An output in DC mode is fully on, without PWM.
- OSEN (open and short detect enable) starts one detection of open or of shorted LEDs.

Where the datasheet contradicts itself, this driver follows its tables and its formula:
- DCM = 1 is DC mode. The text says 0, but then the chip would power up in DC mode.
- Registers 26h to 28h are for green, red and blue. The register list has red three times.
- The 16-bit mode runs at 500 Hz, not 500 kHz.
- A resistor of 3.3 kΩ gives 25 mA, not the 23.18 mA of the examples.
- PDS and FPS are misprints of PDE (phase delay enable) and PFS.

Assumed, and never tried on a real chip:
- Reserved bits read as 0.
- DCM, GCC and PFS take effect without a write to the update register.
- A detection does not disturb the light. It takes two PWM cycles, counting all 16 dither steps.
- In 8-bit mode, which cannot reach the recommended PWM value, full scale suffices for a detection.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from struct import Struct
from typing import override

from .. import clock
from ..bus.registers import Transfers
from ..errors import ErrorCause
from .base import FaultCheck, FaultStatus
from .latching_chip import SHUTDOWN_REGISTER, LatchingChip
from .models import Is31fl3018Model, build_current_model
from .settings import PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, ChipSettings, PwmMode

# Registers
_CONFIGURATION = SHUTDOWN_REGISTER  # also holds PMS
_CURRENT_REGISTERS = range(0x26, 0x29)  # GCC
_FREQUENCY_AND_DETECTION = 0x29  # PFS and OSEN
_FIRST_DC_REGISTER = 0x2A
_DC_REGISTERS = range(_FIRST_DC_REGISTER, 0x2D)  # DCM
_SPREAD_SPECTRUM = 0x2D
_FAULT_REGISTERS = range(0x2E, 0x31)  # the result of the last detection

_OUTPUTS_PER_REGISTER = 6  # in the DC and fault registers
_PWM_FORMAT = Struct("<18H")  # two registers for each output, the low byte first
_RESERVED_BITS = {
    _CONFIGURATION: 0b1000_1000,
    _FREQUENCY_AND_DETECTION: 0b1000_0000,
    **dict.fromkeys((*_DC_REGISTERS, _SPREAD_SPECTRUM, *_FAULT_REGISTERS), 0b1100_0000),
}

# The values of OSEN
_DETECT_NOTHING = 0b00
_DETECT_OPEN = 0b01
_DETECT_SHORT = 0b10

_POWER_ON_BITS = 14  # the resolution after power-up
_MAX_BITS = 16
_MAX_OSCILLATOR_HZ = 32e6  # each step of PFS halves it
_OSCILLATOR_TOLERANCE = 0.07  # a nominal 32 kHz may be as low as 30 kHz


class Is31fl3018(LatchingChip[Is31fl3018Model]):
    """The driver of the IS31FL3018, the only supported chip whose registers can be read."""

    _mode: PwmMode
    _controls_from_settings: dict[int, int]  # without the SSD, OSEN and DCM bits
    _latched_bits = _MAX_BITS  # the resolution in effect; assume the slowest until one is latched
    _running_detection = _DETECT_NOTHING
    # The outputs that have been bright enough ever since the running fault check began.
    _checked_outputs: Sequence[int] = ()

    @override
    def configure(self, settings: ChipSettings) -> None:
        super().configure(settings)
        self._checked_outputs = ()
        self._mode = PWM_MODES[settings.pwm_mode]
        currents = {
            register: self._model.current_code(settings.current(group))
            for register, group in zip(
                _CURRENT_REGISTERS, self._model.current_controls, strict=True
            )
        }
        self._controls_from_settings = {
            _CONFIGURATION: _configuration_value(settings, self._mode),
            **currents,
            _FREQUENCY_AND_DETECTION: self._mode.pfs << 4,
            **dict.fromkeys(_DC_REGISTERS, 0),
            _SPREAD_SPECTRUM: _spread_spectrum_value(settings),
        }

    @override
    def _run_safety_check(self) -> None:
        # On a PC's SMBus, even the write that starts a read would reach the memory modules.
        if self._device.bus.on_pc_smbus:
            self._fail_safety_check(ErrorCause.PC_SMBUS)
        self._device.require_register_reads()
        # The chip has no ID register. But a device with a reserved bit set is something else.
        if any(self._device.read(register) & bits for register, bits in _RESERVED_BITS.items()):
            self._fail_safety_check(ErrorCause.OTHER_DEVICE)

    # Showing frames

    @override
    def forget(self) -> None:
        super().forget()
        self._running_detection = _DETECT_NOTHING
        self._checked_outputs = ()

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        super().show(frame, awake=awake, confirm=confirm)
        if awake:  # the chip ignores the update register while it is shut down
            self._latched_bits = self._mode.bits
        if self._checked_outputs:
            self._stop_checking_dim_outputs(frame)

    @override
    def _pwm_bytes(self, frame: Sequence[int]) -> bytes:
        return _PWM_FORMAT.pack(*frame)

    @override
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        controls = self._controls_from_settings.copy()
        controls[_CONFIGURATION] |= awake
        controls[_FREQUENCY_AND_DETECTION] |= self._running_detection
        return controls | self._dc_controls(frame)

    def _dc_controls(self, frame: Sequence[int]) -> dict[int, int]:
        """Return the DC registers for a frame.

        An output in DC mode ignores its PWM value, so its DCM bit serves as its on/off switch.
        """
        registers = dict.fromkeys(_DC_REGISTERS, 0)
        for output in self.settings.dc_outputs:
            offset, bit = divmod(output - 1, _OUTPUTS_PER_REGISTER)
            registers[_FIRST_DC_REGISTER + offset] |= bool(frame[output - 1]) << bit
        return registers

    @override
    def _controls_before_latch(self, controls: dict[int, int]) -> dict[int, int]:
        # Currents and DCM bits act at once, unlike PWM values. They are lowered before the update
        # and raised after it, so that the chip never draws more than either frame does.
        old = self._wanted_controls or controls
        lower_currents = {
            register: min(old[register], controls[register]) for register in _CURRENT_REGISTERS
        }
        dc_in_both = {register: old[register] & controls[register] for register in _DC_REGISTERS}
        return controls | lower_currents | dc_in_both

    @override
    def _wait_for_latch(self) -> None:
        clock.sleep(self._max_cycle_seconds(self._mode.bits))

    @override
    def _write_controls(self, controls: Mapping[int, int]) -> bool:
        configuration = controls[_CONFIGURATION]
        mode_may_change = self._known_controls.get(_CONFIGURATION) != configuration
        shutting_down = not configuration & 1
        if mode_may_change and shutting_down:
            self._wait_for_latch()  # let the preceding dark frame take effect first
        changed = super()._write_controls(controls)
        if mode_may_change and not self._latched_bits == self._mode.bits == _POWER_ON_BITS:
            # After a change of PMS, a whole PWM cycle must pass before the update. The chip may
            # be running in the old mode, the new mode or, after a loss of power, the default one.
            slowest_bits = max(self._latched_bits, self._mode.bits, _POWER_ON_BITS)
            clock.sleep(self._max_cycle_seconds(slowest_bits))
        return changed

    def _max_cycle_seconds(self, bits: int) -> float:
        """Return the longest that a PWM cycle can take, with all dither steps of 10+4-bit mode."""
        settings = self.settings
        spread = int(settings.spread_range) / 100 if settings.spread_spectrum else 0
        nominal_hz = _MAX_OSCILLATOR_HZ / (1 << self._mode.pfs)
        slowest_hz = nominal_hz * (1 - _OSCILLATOR_TOLERANCE - spread)
        return (1 << bits) / slowest_hz

    # Frames that a bridge plays

    @override
    def full_frame_transfers(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        transfers = super().full_frame_transfers(frame, before)
        if not self.settings.dc_outputs:
            return transfers
        # As in `show`, DC outputs turn off before the update and turn on after it.
        old = self._dc_controls(before or frame)
        new = self._dc_controls(frame)
        dc_in_both = [old[register] & new[register] for register in _DC_REGISTERS]
        return (
            (_FIRST_DC_REGISTER, dc_in_both),
            *transfers,
            (_FIRST_DC_REGISTER, list(new.values())),
        )

    @override
    def record_played_frame(self, frame: Sequence[int]) -> None:
        super().record_played_frame(frame)
        if self._checked_outputs:
            self._stop_checking_dim_outputs(frame)
        self._controls_in_frames = _DC_REGISTERS if self.settings.dc_outputs else ()
        if self._controls_in_frames:
            dc_controls = self._dc_controls(frame)
            self._wanted_controls |= dc_controls
            self._known_controls |= dc_controls

    # Fault detection

    @override
    def detect_faults(self, frame: Sequence[int]) -> FaultCheck | None:
        self._checked_outputs = self._model.checkable_outputs(self.settings, frame)
        return self._fault_check() if self._checked_outputs else None

    def _fault_check(self) -> FaultCheck:
        """Detect open LEDs and then shorted LEDs. The chip stores one kind of result at a time."""
        cycle_seconds = self._max_cycle_seconds(self._mode.bits)
        fault_bits = {_DETECT_OPEN: 0, _DETECT_SHORT: 0}  # bit 0 is output 1
        yield cycle_seconds  # for the last update to take effect
        for detection in fault_bits:
            self._set_detection(detection)
            yield 2 * cycle_seconds
            for index, register in enumerate(_FAULT_REGISTERS):
                value = self._device.read(register)
                fault_bits[detection] |= value << (index * _OUTPUTS_PER_REGISTER)
                yield 0
            self._set_detection(_DETECT_NOTHING)  # a detection starts only when OSEN leaves 00
            yield 0
        checked_outputs = self._checked_outputs
        self._checked_outputs = ()
        return {
            output: FaultStatus(
                open=bool(fault_bits[_DETECT_OPEN] & (1 << (output - 1))),
                short=bool(fault_bits[_DETECT_SHORT] & (1 << (output - 1))),
            )
            for output in checked_outputs
        }

    def _set_detection(self, detection: int) -> None:
        self._running_detection = detection
        value = self._controls_from_settings[_FREQUENCY_AND_DETECTION] | detection
        self._write_controls(self._wanted_controls | {_FREQUENCY_AND_DETECTION: value})

    def _stop_checking_dim_outputs(self, frame: Sequence[int]) -> None:
        """Drop outputs from the running fault check if a new frame makes their result invalid."""
        min_level = self._model.min_check_level(self.settings)
        self._checked_outputs = [
            output for output in self._checked_outputs if frame[output - 1] >= min_level
        ]

    @override
    def run_led_test(self, frame: Sequence[int]) -> dict[int, FaultStatus]:
        # The lowest usable current spares the eyes, and any light whose power is limited.
        # DC mode means full current, so only the DC outputs that are already lit stay in it.
        settings = self.settings
        currents = dict.fromkeys(self._model.current_controls, self._model.min_check_current)
        lit_dc_outputs = frozenset(output for output in settings.dc_outputs if frame[output - 1])
        self.configure(replace(settings, currents=currents, dc_outputs=lit_dc_outputs))
        fault_statuses: dict[int, FaultStatus] = {}
        try:
            for test_frame in self._test_frames():
                self.show(test_frame)
                fault_statuses |= _run_to_end(self.detect_faults(test_frame))
        finally:
            self.configure(settings)
        return fault_statuses

    def _test_frames(self) -> Iterator[list[int]]:
        """Yield frames that light the used outputs, as many at a time as the current limit allows.

        The DC outputs are lit in every frame. If the limit leaves no room for even one more
        output, there are no frames.
        """
        level = self._model.min_check_level(self.settings)
        dc_outputs = self.settings.dc_outputs
        dc_frame = [level if output in dc_outputs else 0 for output in range(1, self.outputs + 1)]
        pwm_outputs = [output for output in self.used_outputs if output not in dc_outputs]
        if not pwm_outputs:
            yield dc_frame
            return

        group_size = len(pwm_outputs)
        current_model = build_current_model(self.model, self.settings)
        if current_model and self.settings.current_limit:
            spare_milliamps = current_model.limit - current_model.milliamps(dc_frame)
            milliamps_per_output = level * current_model.per_count[pwm_outputs[0] - 1]
            group_size = int(spare_milliamps / milliamps_per_output)
        if group_size <= 0:
            return

        for start in range(0, len(pwm_outputs), group_size):
            frame = dc_frame.copy()
            for output in pwm_outputs[start : start + group_size]:
                frame[output - 1] = level
            yield frame


def _configuration_value(settings: ChipSettings, mode: PwmMode) -> int:
    """Return the configuration register, without its shutdown bit."""
    return (
        settings.phase_delay << 6  # PDE (phase delay enable)
        | settings.sleep_mode << 5  # SLM (sleep mode)
        | settings.output_power_saving << 4  # OPC (shut an output down while its PWM is off)
        | mode.pms << 1
    )


def _spread_spectrum_value(settings: ChipSettings) -> int:
    """Return the spread spectrum register."""
    value = (
        settings.spread_sync << 5  # SSY (synchronise, against flicker)
        | 1 << 4  # SSP (spread spectrum enable)
        | SPREAD_RANGES.index(settings.spread_range) << 2  # RNG (range)
        | SPREAD_CYCLES.index(settings.spread_cycle)  # CLT (cycle time)
    )
    return value if settings.spread_spectrum else 0


def _run_to_end(check: FaultCheck | None) -> dict[int, FaultStatus]:
    """Run all steps of a fault check, with no frames between them, and return its result."""
    if check is None:
        return {}
    try:
        while True:
            clock.sleep(next(check))
    except StopIteration as finished:
        fault_statuses: dict[int, FaultStatus] = finished.value
    return fault_statuses
