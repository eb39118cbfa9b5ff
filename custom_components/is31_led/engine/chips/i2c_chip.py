"""The base class of the I2C chip drivers.

Each of these chips has a PWM register for each output. Its other registers (shutdown, currents,
frequency and so on) are called controls here. The driver keeps a copy of what the chip holds, and
writes only what differs.

A user may also connect the chip's SDB pin (hardware shutdown, active low) to a GPIO line. The
driver then holds that line high.
"""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, override

from ..bus.gpio import Line
from ..bus.registers import RegisterDevice, Transfers
from ..errors import ChipError, ErrorCause
from .base import Chip, Steps
from .models import I2cModel
from .settings import ChipSettings

# The PWM registers before a frame (None if unknown), the PWM registers after it, and the
# transfers that make the change. A plain tuple, because one is built for every frame.
type _FramePlan = tuple[bytes | None, bytes, Transfers]


class I2cChip[ModelT: I2cModel](Chip):
    """The driver of a chip on an I2C bus.

    It never resets the chip. Whatever the chip shows at the start stays until the first frame.
    """

    def __init__(
        self, model: ModelT, device: RegisterDevice, overridden_checks: Collection[str]
    ) -> None:
        """`overridden_checks` lists the safety check errors that the user chose to ignore."""
        super().__init__(model, device.location)
        self._model = model
        self._device = device
        self._overridden_checks = overridden_checks
        self._sdb_line: Line | None = None

        # The controls as the chip is known to hold them, by register.
        self._known_controls: dict[int, int] = {}
        # The value of `awake` for which the controls were last written. None if they are stale.
        self._set_up_for_awake: bool | None = None

        self._known_pwm: bytes | None = None  # None if unknown
        self._prepared_plans: dict[Sequence[int], _FramePlan] = {}  # by frame

    # What differs from chip to chip

    @abstractmethod
    def _run_safety_check(self) -> None:
        """Raise unless the device at the address behaves like this chip."""

    @abstractmethod
    def _plan_transfers(self, old_pwm: bytes | None, new_pwm: bytes, *, moving: bool) -> Transfers:
        """Return the transfers that show new PWM values. `old_pwm` is None if it is unknown.

        `moving` means that a fade or an effect is running.
        """

    @abstractmethod
    def _refresh_controls(self) -> Steps:
        """Send the controls again, a few in each step."""

    def _pwm_bytes(self, frame: Sequence[int]) -> bytes:
        """Return the contents of the PWM registers for a frame."""
        return bytes(frame)

    # The connection

    @override
    def connect(self) -> None:
        self._hold_sdb_high()
        self._device.open()
        self._run_safety_check()

    def _fail_safety_check(self, cause: ErrorCause) -> None:
        """Raise, unless the user has overridden this check."""
        if cause not in self._overridden_checks:
            raise ChipError(cause, self.location)

    @override
    def claim(self) -> None:
        self._device.claim()

    @override
    def refresh(self) -> Steps:
        self._hold_sdb_high()
        yield 0
        yield from self._device.check_connection()
        yield from self._refresh_controls()
        self._known_pwm = None  # so the next frame is sent in full

    @override
    def disconnect(self) -> None:
        self.forget()
        self._device.close()

    @override
    def close(self) -> None:
        super().close()
        self._release_sdb()

    def _hold_sdb_high(self) -> None:
        """Request the SDB line, again if the setting has changed or its GPIO chip was removed."""
        line = self._sdb_line
        if line and not (line.pin == self.settings.sdb and line.alive):
            self._release_sdb()
        if self.settings.sdb and not self._sdb_line:
            self._sdb_line = Line(self.settings.sdb, high=True)

    def _release_sdb(self) -> None:
        if line := self._sdb_line:
            self._sdb_line = None
            line.close()

    # Showing frames

    @override
    def configure(self, settings: ChipSettings) -> None:
        super().configure(settings)
        self._set_up_for_awake = None

    @override
    def forget(self) -> None:
        self._known_controls.clear()
        self._prepared_plans.clear()
        self._known_pwm = None
        self._set_up_for_awake = None

    @override
    def prepare(self, frames: Sequence[Sequence[int]]) -> None:
        self._prepared_plans = {}
        pwm = self._known_pwm
        for frame in frames:
            frame_plan = self._plan_frame(pwm, frame, moving=True)
            self._prepared_plans[frame] = frame_plan
            _, pwm, _ = frame_plan  # the next frame starts from this one

    def _plan_frame(
        self, old_pwm: bytes | None, frame: Sequence[int], *, moving: bool
    ) -> _FramePlan:
        new_pwm = self._pwm_bytes(frame)
        return old_pwm, new_pwm, self._plan_transfers(old_pwm, new_pwm, moving=moving)

    def _write_frame(self, frame: Sequence[int], even_if_unchanged: bool) -> None:
        """Write the changed PWM registers, and then the update register if there is one."""
        old_pwm = self._known_pwm
        frame_plan = self._prepared_plans.get(tuple(frame))
        # A prepared plan is valid only if it starts from what the chip holds now.
        if not (frame_plan and frame_plan[0] == old_pwm):
            frame_plan = self._plan_frame(old_pwm, frame, moving=not even_if_unchanged)
        _, new_pwm, transfers = frame_plan
        if new_pwm != old_pwm or even_if_unchanged:
            for register, values in transfers:
                self._device.write(register, values)
            self._known_pwm = new_pwm

    @override
    def switch_off(self) -> None:
        super().switch_off()
        self.show([0] * self.outputs, awake=False)
        if self._sdb_line:
            self._sdb_line.write(False)

    # Frames that a bridge plays from its queue, without `show`

    def is_set_up(self, *, awake: bool) -> bool:
        """Return whether the controls are up to date, so that a bridge can play frames."""
        return awake is self._set_up_for_awake

    @abstractmethod
    def full_frame_transfers(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        """Return transfers that write a frame in full. `before` is the preceding frame.

        A bridge skips frames when it is late, so a queued frame cannot consist of changes only.
        """

    def record_played_frame(self, frame: Sequence[int]) -> None:
        """Record that a bridge has written a frame to the chip."""
        self._known_pwm = self._pwm_bytes(frame)

    @property
    def knows_frame(self) -> bool:
        """Return whether a frame has been written since the last `refresh` or `forget`."""
        return self._known_pwm is not None

    @override
    def diagnostics(self) -> dict[str, Any]:
        pwm_registers = dict(enumerate(self._known_pwm or b"", self._model.pwm))
        registers = sorted((self._known_controls | pwm_registers).items())
        return {
            "wire": self._device.diagnostics(),
            "shadow": {f"{register:#04x}": f"{value:#04x}" for register, value in registers},
        }
