"""What the I2C chips share: a shadow of the registers, a latch, and the SDB pin."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, override

from ..bus.gpio import Line
from ..bus.registers import RegisterDevice, Transfers
from ..errors import ChipError, ErrorCause
from .base import Chip, Steps
from .models import I2cModel
from .settings import ChipSettings
from .transfers import plan, plan_frame

SHUTDOWN_REGISTER = 0x00  # bit 0 set: running

type _Plan = tuple[bytes | None, bytes, Transfers]  # from some PWM registers to others


class I2cChip[ModelT: I2cModel](Chip):
    """Never resets the chip: whatever it shows stays until the first frame."""

    def __init__(self, model: ModelT, wire: RegisterDevice, overruled: Collection[str]) -> None:
        """Take a wire, and the refusals that the user has overruled on it."""
        super().__init__(model, wire.location)
        self._model = model
        self._wire = wire
        self._overruled = overruled
        self._controls: dict[int, int] = {}  # all but the PWM registers, as last asked for
        self._shadow: dict[int, int] = {}  # what the chip is known to hold of those
        self._pwm: bytes | None = None  # what it is known to have latched
        self._set_up_as: bool | None = None  # awake or not, while the controls need no thought
        self._in_frames: Collection[int] = ()  # the controls that are left to a bridge's frames
        self._plans: dict[Sequence[int], _Plan] = {}
        self._sdb: Line | None = None

    @abstractmethod
    def _identify(self) -> None:
        """Raise unless what is at the address behaves like this chip."""

    @abstractmethod
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        """Return all but the PWM registers, in ascending order."""

    def _before_latch(self, controls: dict[int, int]) -> dict[int, int]:
        """Return the controls that are safe beside both the old frame and the new."""
        return controls

    def _await_latch(self) -> None:
        """Wait until the update has taken effect."""

    def _pwm_bytes(self, frame: Sequence[int]) -> bytes:
        return bytes(frame)

    def _refuse(self, cause: ErrorCause) -> None:
        if cause not in self._overruled:
            raise ChipError(cause, self.location)

    @override
    def configure(self, settings: ChipSettings) -> None:
        super().configure(settings)
        self._set_up_as = None

    @override
    def connect(self) -> None:
        self._hold_sdb()
        self._wire.open()
        self._identify()

    @override
    def claim(self) -> None:
        self._wire.claim()

    @override
    def refresh(self) -> Steps:
        self._hold_sdb()
        yield 0
        yield from self._wire.check_connection()
        for first, values in plan({}, self._controls, self._wire.max_write_length):
            for register in range(first, first + len(values)):
                if register not in self._in_frames:
                    self._shadow.pop(register, None)
            self._write_controls(self._controls)
            yield 0
        self._pwm = None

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
        self._plans.clear()
        self._pwm = self._set_up_as = None

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        retries = self._wire.retries
        if awake is self._set_up_as and not self.settings.dc_outputs:  # those follow frames
            self._latch(frame, confirm)
        else:
            controls = self._controls_for(frame, awake)
            self._latch(frame, self._write_controls(self._before_latch(controls)) or confirm)
            if controls != self._controls:
                self._await_latch()
                self._write_controls(controls)
            self._set_up_as = awake
        if self._wire.retries != retries:
            self.forget()

    @override
    def prepare(self, frames: Sequence[Sequence[int]]) -> None:
        known, self._plans = self._pwm, {}
        for frame in frames:
            _, known, _ = self._plans[frame] = self._plan(known, frame, moving=True)

    def _plan(self, known: bytes | None, frame: Sequence[int], *, moving: bool) -> _Plan:
        pwm, model, longest = self._pwm_bytes(frame), self._model, self._wire.max_write_length
        return known, pwm, plan_frame(known, pwm, model.pwm, model.update, longest, moving=moving)

    def _latch(self, frame: Sequence[int], even_if_unchanged: bool) -> None:
        known, planned = self._pwm, self._plans.get(tuple(frame))
        if not (planned and planned[0] == known):
            planned = self._plan(known, frame, moving=not even_if_unchanged)
        _, pwm, transfers = planned
        if pwm != known or even_if_unchanged:
            for register, values in transfers:
                self._wire.write(register, values)
            self._pwm = pwm

    def is_set_up(self, *, awake: bool) -> bool:
        """Return whether the chip is ready for frames that a bridge plays."""
        return awake is self._set_up_as

    def whole(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        """Plan a frame for a bridge, which may have left out the one before it."""
        model, pwm = self._model, self._pwm_bytes(frame)
        if model.update == model.pwm + len(pwm):
            return ((model.pwm, pwm + b"\0"),)
        return (model.pwm, pwm), (model.update, b"\0")

    def note_played(self, frame: Sequence[int]) -> None:
        """Hear that a bridge has shown a frame."""
        self._pwm = self._pwm_bytes(frame)

    @property
    def knows_frame(self) -> bool:
        """Return whether a frame has been shown since the last refresh."""
        return self._pwm is not None

    def _write_controls(self, controls: Mapping[int, int]) -> bool:
        """Write what differs, and return whether anything did."""
        self._controls = dict(controls)
        transfers = plan(self._shadow, controls, self._wire.max_write_length)
        for register, values in transfers:
            self._wire.write(register, values)
        self._shadow.update(controls)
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
        shadow = self._shadow | dict(enumerate(self._pwm or b"", self._model.pwm))
        return {
            "wire": self._wire.diagnostics(),
            "shadow": {
                f"{register:#04x}": f"{shadow[register]:#04x}" for register in sorted(shadow)
            },
        }
