"""The driver of the write-only I2C chips with 8-bit PWM. `models.py` has their register maps.

Assumed, and never tried on a real chip:
- These chips acknowledge no read.
- A register number that is sent without a value changes nothing.

Errata in the datasheets:
- One sentence puts the IS31FL3206's LED control registers at 14h to 1Fh. The tables, and the
  Linux driver, have 17h to 22h.
- The summary in the IS31FL3218's first revision gives 23 mA as the highest current. Its table
  has 38 mA at 2 kΩ.
"""

from collections.abc import Sequence
from typing import override

from .. import clock
from ..errors import ErrorCause
from .latching_chip import SHUTDOWN_REGISTER, LatchingChip
from .models import EightBitModel

_EEPROM_ADDRESSES = range(0x50, 0x58)  # these include the IS31FL3218's only address, 0x54
_EEPROM_WRITE_SECONDS = 0.01  # an EEPROM ignores its address while it is storing data


class EightBitChip(LatchingChip[EightBitModel]):
    """The driver of the IS31FL3218, the SN3218, the IS31FL3206 and their relatives."""

    @override
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        model = self._model
        controls = {SHUTDOWN_REGISTER: int(awake)} | self._led_controls()
        if model.global_control is not None:
            controls[model.global_control] = 0  # 1 would turn all outputs off
        if model.frequency is not None:
            frequency = self.settings.pwm_frequency or next(iter(model.frequency_codes))
            controls[model.frequency] = model.frequency_codes[frequency]
        return controls

    def _led_controls(self) -> dict[int, int]:
        """Return the LED control registers, which enable the used outputs and set their current."""
        model = self._model
        register_count = model.outputs // model.outputs_per_control
        controls = dict.fromkeys(range(model.control, model.control + register_count), 0)
        for output in self.used_outputs:
            offset, bit = divmod(output - 1, model.outputs_per_control)
            share = model.current_steps[self.settings.current(str(output))]
            controls[model.control + offset] |= model.control_codes[share] << bit
        return controls

    @override
    def _run_safety_check(self) -> None:
        # These chips refuse every read, so a device that answers a read is something else.
        answered = self._device.answers_read()
        if not answered:
            # It might be an EEPROM that was only busy.
            clock.sleep(_EEPROM_WRITE_SECONDS)
            answered = self._device.answers_read()
        if answered:
            may_be_eeprom = self._device.address in _EEPROM_ADDRESSES
            self._fail_safety_check(ErrorCause.EEPROM if may_be_eeprom else ErrorCause.OTHER_DEVICE)
        # An empty address answers no read either. This harmless write raises if nothing is there.
        self._device.select_register(SHUTDOWN_REGISTER)
