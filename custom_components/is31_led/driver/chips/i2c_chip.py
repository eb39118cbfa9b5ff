"""What the I2C chips share: a shadow of the registers, a latch, and the SDB pin."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, override

from ..errors import Cause, WireError
from ..wires.gpio import Line
from ..wires.i2c import I2cWire
from .base import Chip
from .models import I2cModel
from .shadow import plan

SHUTDOWN_REGISTER = 0x00  # bit 0 set: running


class I2cChip[ModelT: I2cModel](Chip):
    """Never resets the chip: whatever it shows stays until the first frame."""

    def __init__(self, model: ModelT, wire: I2cWire, overruled: Collection[str]) -> None:
        """Take a wire, and the refusals that the user has overruled on it."""
        super().__init__(model.outputs, 0xFF, wire.place)
        self._model = model
        self._wire = wire
        self._overruled = overruled
        self._shadow: dict[int, int] = {}
        self._sdb: Line | None = None

    @abstractmethod
    def _identify(self) -> None:
        """Raise unless what is at the address behaves like this chip."""

    @abstractmethod
    def _set_up(self, frame: Sequence[int], awake: bool) -> bool:
        """Write all but the PWM registers, and return whether any had to change."""

    def _pwm_bytes(self, frame: Sequence[int]) -> Sequence[int]:
        return frame

    def _refuse(self, cause: Cause) -> None:
        if cause not in self._overruled:
            raise WireError(cause, self.place)

    @override
    def connect(self) -> None:
        self._hold_sdb()
        self._wire.open()
        self._identify()

    def _hold_sdb(self) -> None:
        if self._sdb and not (self._sdb.pin == self.settings.sdb and self._sdb.alive):
            self._release_sdb()
        if self.settings.sdb and not self._sdb:
            self._sdb = Line(self.settings.sdb, high=True)

    def _release_sdb(self) -> None:
        if self._sdb:
            sdb, self._sdb = self._sdb, None
            sdb.close()

    @override
    def forget(self) -> None:
        self._shadow.clear()

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        retries = self._wire.retries
        set_up = self._set_up(frame, awake)
        staged = dict(enumerate(self._pwm_bytes(frame), self._model.pwm))
        if set_up or confirm or not staged.items() <= self._shadow.items():
            # Nothing shows before the update register is written, and it comes last.
            self._shadow.pop(self._model.update, None)
            staged[self._model.update] = 0
            self._write(staged)
        if self._wire.retries != retries:
            self.forget()

    def _write(self, wanted: Mapping[int, int]) -> bool:
        transfers = plan(self._shadow, wanted, self._wire.longest_write)
        for register, values in transfers:
            self._wire.write(register, values)
        if transfers:
            self._shadow.update(wanted)
        return bool(transfers)

    @override
    def switch_off(self) -> None:
        super().switch_off()
        self.show([0] * self.outputs, awake=False)
        if self._sdb:
            self._sdb.write(False)

    @override
    def disconnect(self) -> None:
        self.forget()
        self._wire.close()

    @override
    def close(self) -> None:
        super().close()
        self._release_sdb()

    @override
    def diagnostics(self) -> dict[str, Any]:
        shadow = sorted(self._shadow.copy().items())
        return {
            "wire": self._wire.diagnostics(),
            "shadow": {f"{register:#04x}": f"{value:#04x}" for register, value in shadow},
        }
