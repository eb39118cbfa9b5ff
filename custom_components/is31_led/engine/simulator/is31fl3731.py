"""Simulates the IS31FL3731, with its pages of registers and its matrix of 144 LEDs."""

from random import Random
from typing import override

from .base import RegisterChip

_LEDS = 144

_COMMAND = 0xFD  # selects a page
_FRAME_PAGES = range(8)
_FUNCTION_PAGE = 0x0B

# The registers of a frame
_FIRST_LED_CONTROL = 0x00  # an on/off bit for each LED
_FIRST_PWM = 0x24
_FRAME_SIZE = 0xB4

# The function registers
_CONFIGURATION = 0x00  # bits 4-3: MODE (0 is picture mode)
_PICTURE_DISPLAY = 0x01  # the frame that is displayed
_DISPLAY_OPTION = 0x05  # bit 5: IC (all frames use the first frame's PWM); bit 3: BE (blink enable)
_AUDIO_SYNCHRONIZATION = 0x06
_FRAME_STATE = 0x07  # read only
_BREATH_CONTROL_2 = 0x09  # bit 4: B_EN (breath enable)
_SHUTDOWN = 0x0A  # 0 is software shutdown
_FUNCTION_COUNT = 0x0D

_INTENSITY_OF_FIRST_FRAME = 0b0010_0000
_WRITABLE_BITS = {
    _CONFIGURATION: 0b0001_1111,
    _PICTURE_DISPLAY: 0b0000_0111,
    0x02: 0b0111_0111,  # auto play control 1
    0x03: 0b0011_1111,  # auto play control 2
    0x04: 0xFF,  # reserved, but it can be written
    _DISPLAY_OPTION: 0b0010_1111,
    _AUDIO_SYNCHRONIZATION: 0b0000_0001,
    0x08: 0b0111_0111,  # breath control 1
    _BREATH_CONTROL_2: 0b0001_0111,
    _SHUTDOWN: 0b0000_0001,
    0x0B: 0b0001_1111,  # AGC (automatic gain control)
    0x0C: 0xFF,  # audio ADC rate
}
# The bits that make the chip change the light by itself. The simulation does not play these modes.
_ANIMATION_BITS = {
    _CONFIGURATION: 0b0001_1000,
    _DISPLAY_OPTION: 0b0000_1000,
    _AUDIO_SYNCHRONIZATION: 0b0000_0001,
    _BREATH_CONTROL_2: 0b0001_0000,
}


class Is31fl3731(RegisterChip):
    """A simulated IS31FL3731 in picture mode. Output 1 is the LED whose PWM register is 24h.

    The datasheet does not say what the frames hold at power-up, or which page is selected. Here
    the frames hold noise, and the page is `power_up_page`.
    """

    power_up_page = _FRAME_PAGES[-1]

    def __init__(self) -> None:
        self._noise = Random(0)
        super().__init__(_LEDS)

    @override
    def power_cycle(self) -> None:
        self.frames = [bytearray(self._noise.randbytes(_FRAME_SIZE)) for _ in _FRAME_PAGES]
        self.functions = bytearray(_FUNCTION_COUNT)
        self.page = self.power_up_page
        self._notify_change()

    @property
    def _running(self) -> bool:
        return bool(self.functions[_SHUTDOWN]) and self.sdb_high

    @override
    def read(self) -> int | None:
        if not self.sdb_high:
            return None  # hardware shutdown forbids reading and writing
        if self.page == _FUNCTION_PAGE:
            if self._pointer == _FRAME_STATE:
                return self.functions[_PICTURE_DISPLAY]
            readable = self.functions
        else:  # a frame can be read only in software shutdown
            readable = bytearray() if self._running else self.frames[self.page]
        return readable[self._pointer] if self._pointer < len(readable) else 0

    @override
    def _write_register(self, register: int, value: int) -> None:
        if not self.sdb_high:
            return
        if register == _COMMAND and (value in _FRAME_PAGES or value == _FUNCTION_PAGE):
            self.page = value
        elif self.page == _FUNCTION_PAGE:
            self._write_function(register, value)
        elif register < _FRAME_SIZE:
            self.frames[self.page][register] = value
            if self._running and register >= _FIRST_PWM:
                self.latches += 1  # there is no update register, so each PWM value counts
        else:
            self._record_forbidden_write(register, value)

    def _write_function(self, register: int, value: int) -> None:
        writable = _WRITABLE_BITS.get(register)
        if writable is None or value & ~writable:
            self._record_forbidden_write(register, value)
            return
        if value & _ANIMATION_BITS.get(register, 0):
            self.violations.append(f"{value:#04x} in function {register:#04x} is not simulated")
        self.functions[register] = value

    def enabled(self) -> list[bool]:
        """Return the on/off bit of each LED in the frame that is displayed."""
        frame = self.frames[self.functions[_PICTURE_DISPLAY]]
        return [bool(frame[_FIRST_LED_CONTROL + led // 8] >> led % 8 & 1) for led in range(_LEDS)]

    @override
    def pwm(self) -> list[int]:
        if not self._running:
            return [0] * _LEDS
        uses_first_frame = self.functions[_DISPLAY_OPTION] & _INTENSITY_OF_FIRST_FRAME
        frame = self.frames[0 if uses_first_frame else self.functions[_PICTURE_DISPLAY]]
        return [
            value if is_on else 0
            for value, is_on in zip(frame[_FIRST_PWM:], self.enabled(), strict=True)
        ]

    @override
    def drive(self) -> list[float]:
        return [value / 256 for value in self.pwm()]
