"""The write-only 8-bit family, driven by its description.

Assumed, and never tried on a real chip: these acknowledge no read, and a register number that is
sent alone changes nothing.

Errata: one sentence has the IS31FL3206's control at 14h to 1Fh, where its tables and Linux have 17h
to 22h. The IS31FL3218's first revision sums up 23 mA at most, where its table has 38 mA at 2 kΩ.
"""

from collections.abc import Sequence
from typing import override

from .. import clock
from ..errors import ErrorCause
from .i2c_chip import SHUTDOWN_REGISTER, I2cChip
from .models import EightBitModel

_EEPROM_ADDRESSES = range(0x50, 0x58)
_EEPROM_WRITE_CYCLE = 0.01  # seconds for which a busy EEPROM ignores its address


class EightBitChip(I2cChip[EightBitModel]):
    """IS31FL3218, SN3218, IS31FL3206 and their siblings."""

    @override
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        model, settings = self._model, self.settings
        count = model.outputs // model.outputs_per_control
        controls = dict.fromkeys(range(model.control, model.control + count), 0)
        for output in self.used:
            offset, bit = divmod(output - 1, model.outputs_per_control)
            share = model.current_steps[settings.current(str(output))]
            controls[model.control + offset] |= model.control_codes[share] << bit
        if model.global_control is not None:
            controls[model.global_control] = 0  # 1 would turn all outputs off
        if model.frequency is not None:
            codes = model.frequency_codes
            controls[model.frequency] = codes[settings.pwm_frequency or next(iter(codes))]
        return {SHUTDOWN_REGISTER: int(awake)} | controls

    @override
    def _identify(self) -> None:
        # These chips refuse every read, so whatever answers one is not ours.
        answered = self._wire.answers_read()
        if not answered:
            clock.sleep(_EEPROM_WRITE_CYCLE)
            answered = self._wire.answers_read()
        if answered:
            eeprom = self._wire.address in _EEPROM_ADDRESSES
            self._refuse(ErrorCause.EEPROM if eeprom else ErrorCause.OTHER_DEVICE)
        self._wire.point_at(SHUTDOWN_REGISTER)
