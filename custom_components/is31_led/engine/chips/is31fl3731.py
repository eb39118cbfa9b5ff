"""The driver of the IS31FL3731, which scans a matrix of 144 LEDs. Output 1 is its first LED.

The chip's registers lie in pages, and a write to the command register selects a page. Eight pages
hold a picture each, and one holds the functions, such as shutdown. This driver uses only the first
picture. There is no update register, so a PWM value shows as soon as it is written.

The pictures hold noise after power-up, and the chip starts in shutdown with its functions at 0.
Two rules keep that noise from ever showing:

- Registers 00h to 0Ch exist in every page. Each access to them is a short sequence that starts by
  selecting its page, and ends with the picture page selected. If a transfer is lost, the whole
  sequence is repeated. PWM values need no page selection, because no function has their numbers.
- A marker is written to an unused function before the picture is written. The chip is switched on
  only while that marker is still there, which proves that it has had power ever since.

Assumed, and never tried on a real chip:
- Undefined bits of the functions read as 0.
- The marker's register, the audio sample rate, has no effect on a still picture.
- The chip acknowledges a read in any page, and at D0h it gives no barometer's id.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import override

from ..bus.registers import PagedDevice, Transfers
from ..errors import ChipError, ErrorCause
from .base import Steps
from .contact import ContactMonitor
from .i2c_chip import I2cChip
from .models import MatrixModel
from .transfers import plan_matrix_frame, plan_transfers

_COMMAND_REGISTER = 0xFD
_PICTURE_PAGE = 0x00  # the datasheet calls it frame 1
_FUNCTION_PAGE = 0x0B

# The registers of a picture, before its PWM registers. Each has a bit for each of eight LEDs.
_ON_OFF_REGISTERS = range(0x12)
_BLINK_REGISTERS = range(0x12, 0x24)

# The functions. Zeros in these five mean: the first picture, without blinking, audio or breathing.
_STILL_PICTURE = dict.fromkeys((0x00, 0x01, 0x05, 0x06, 0x09), 0)
_SHUTDOWN = 0x0A  # 0 is shut down, 1 is running
_MARKER_REGISTER = 0x0C
_MARKER = 0xA5  # any value but 0, which the register holds after power-up
_UNDEFINED_BITS = {
    0x00: 0b1110_0000,
    0x01: 0b1111_1000,
    0x02: 0b1000_1000,
    0x03: 0b1100_0000,
    0x05: 0b1101_0000,
    0x06: 0b1111_1110,
    0x08: 0b1000_1000,
    0x09: 0b1110_1000,
    _SHUTDOWN: 0b1111_1110,
    0x0B: 0b1110_0000,
}
_MAX_SET_UPS = 3  # how often to start again if the chip loses power while it is being set up

# Other devices that use the same addresses.
_BOSCH_ID_REGISTER = 0xD0
# The BMP180, two early samples of the BMP280, the BMP280, the BME280, and the BME680 or BME688.
_BOSCH_IDS = (0x55, 0x56, 0x57, 0x58, 0x60, 0x61)
_BMP3_ID_REGISTER = 0x00
_BMP3_IDS = (0x50, 0x60)  # the BMP388 and the BMP390
_BMP3_UNDEFINED_BITS = {0x02: 0b1111_1000, 0x03: 0b1000_1111}  # in its error and status registers


class Is31fl3731(I2cChip[MatrixModel]):
    """The driver of the IS31FL3731."""

    _device: PagedDevice

    def __init__(
        self, model: MatrixModel, device: PagedDevice, overridden_checks: Collection[str]
    ) -> None:
        super().__init__(model, device, overridden_checks)
        self._contact = ContactMonitor()
        self._may_have_lost_power = False  # if so, the next frame first looks for the marker

    # The safety check

    @override
    def _run_safety_check(self) -> None:
        device = self._device
        device.require_register_reads()
        # A multiplexer takes any written byte as its choice of channels, even the register number
        # of a read. So its choice is read first, and is put back unless the device is our chip.
        channels = device.read_byte()
        is_our_chip = False
        try:
            is_our_chip = not self._is_known_other_device() and self._has_our_functions()
        finally:
            if not is_our_chip:
                device.select_register(channels)
        if not is_our_chip:
            self._fail_safety_check(ErrorCause.OTHER_DEVICE)

    def _is_known_other_device(self) -> bool:
        """Return whether a barometer or a multiplexer answers. No register is written."""
        read = self._device.read
        # A multiplexer gives the register number back.
        if read(_BOSCH_ID_REGISTER) in (*_BOSCH_IDS, _BOSCH_ID_REGISTER):
            return True
        # The noise in a picture can equal this id by chance, so two more registers must fit.
        return read(_BMP3_ID_REGISTER) in _BMP3_IDS and not any(
            read(register) & bits for register, bits in _BMP3_UNDEFINED_BITS.items()
        )

    def _has_our_functions(self) -> bool:
        """Return whether the functions look right. The chip has no id register."""
        return not any(
            self._read_function(register) & bits for register, bits in _UNDEFINED_BITS.items()
        )

    # Pages

    def _in_page[T](self, page: int, access: Callable[[], T]) -> T:
        """Select a page, run a few transfers in it, and leave the picture page selected."""
        device = self._device

        def sequence() -> T:
            device.write(_COMMAND_REGISTER, (page,))
            result = access()
            if page != _PICTURE_PAGE:
                device.write(_COMMAND_REGISTER, (_PICTURE_PAGE,))
            return result

        return device.run_together(sequence)

    def _read_function(self, register: int) -> int:
        return self._in_page(_FUNCTION_PAGE, partial(self._device.read, register))

    def _write_in_page(self, page: int, register: int, values: Sequence[int]) -> None:
        self._in_page(page, partial(self._device.write, register, values))

    # Showing frames

    @override
    def claim(self) -> None:
        super().claim()
        # A command or a frame after a pause follows. It must not wait for the periodic refresh.
        self._may_have_lost_power = True

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        retries_before = self._device.retries
        if self._may_have_lost_power or confirm:
            self._forget_if_power_was_lost()
        if awake is self._set_up_for_awake:
            self._write_frame(frame, even_if_unchanged=False)
        else:
            self._set_up(frame, awake)
        self._may_have_lost_power = self._device.retries != retries_before

    def _forget_if_power_was_lost(self) -> None:
        if self._set_up_for_awake is not None and self._read_function(_MARKER_REGISTER) != _MARKER:
            self.forget()

    @override
    def _plan_transfers(self, old_pwm: bytes | None, new_pwm: bytes, *, moving: bool) -> Transfers:
        return plan_matrix_frame(old_pwm, new_pwm, self._model.pwm, self._device.max_write_length)

    def _set_up(self, frame: Sequence[int], awake: bool) -> None:
        """Write the whole state. A chip that is already running stays lit throughout."""
        for _ in range(_MAX_SET_UPS):
            self.forget()
            self._write_in_page(_FUNCTION_PAGE, _MARKER_REGISTER, (_MARKER,))
            self._write_frame(frame, even_if_unchanged=True)
            for page, register, values in self._control_writes():
                self._write_in_page(page, register, values)
            if self._write_shutdown_if_marked(awake):
                self._set_up_for_awake = awake
                return
        raise ChipError(ErrorCause.NO_ANSWER, self.location, "it keeps losing its registers")

    def _control_writes(self) -> Iterator[tuple[int, int, Sequence[int]]]:
        """Yield the page, the register and the values of each transfer that sets up the picture."""
        picture = dict.fromkeys((*_ON_OFF_REGISTERS, *_BLINK_REGISTERS), 0)
        for output in self.used_outputs:
            register, bit = divmod(output - 1, 8)
            picture[register] |= 1 << bit
        for page, controls in ((_PICTURE_PAGE, picture), (_FUNCTION_PAGE, _STILL_PICTURE)):
            for register, values in plan_transfers({}, controls, self._device.max_write_length):
                yield page, register, values

    def _write_shutdown_if_marked(self, awake: bool) -> bool:
        """Switch the chip on or off, unless the marker is gone. Return whether it was there."""

        def access() -> bool:
            is_marked = self._device.read(_MARKER_REGISTER) == _MARKER
            if is_marked:
                self._device.write(_SHUTDOWN, (int(awake),))
            return is_marked

        return self._in_page(_FUNCTION_PAGE, access)

    @override
    def _refresh_controls(self) -> Steps:
        for page, register, values in self._control_writes():
            self._write_in_page(page, register, values)
            yield 0
        awake = self._set_up_for_awake
        if awake is not None and not self._write_shutdown_if_marked(awake):
            self.forget()  # the frame that ends the refresh then sets the chip up again

    @override
    def check_for_loose_contact(self) -> bool:
        return self._contact.update(self._device.retries)

    # Frames that a bridge plays

    @override
    def full_frame_transfers(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        """Return a page selection, and the PWM registers from the first used output to the last."""
        used_outputs = self.used_outputs
        pwm = bytes(frame[: max(used_outputs, default=0)])
        length = self._device.max_write_length
        starts = range(min(used_outputs, default=1) - 1, len(pwm), length)
        return (
            (_COMMAND_REGISTER, (_PICTURE_PAGE,)),
            *((self._model.pwm + start, pwm[start : start + length]) for start in starts),
        )
