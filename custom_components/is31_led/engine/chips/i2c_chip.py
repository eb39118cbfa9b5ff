"""The base class of the I2C chip drivers.

These chips have three kinds of register:
- The PWM registers hold a level for each output. New values do not show at once.
- A write to the update register latches the PWM registers, so all outputs change together.
- All other registers (shutdown, currents, frequency and so on) are called controls here.

The driver keeps a copy of what the chip holds, and writes only what differs. Most frames change
no control, so they cost only the changed PWM registers and the update register.

A user may also connect the chip's SDB pin (hardware shutdown, active low) to a GPIO line. The
driver then holds that line high.
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, override

from ..bus.gpio import Line
from ..bus.registers import RegisterDevice, Transfers
from ..errors import ChipError, ErrorCause
from .base import Chip, Steps
from .models import I2cModel
from .settings import ChipSettings
from .transfers import plan_frame, plan_transfers

SHUTDOWN_REGISTER = 0x00  # bit 0 is SSD (software shutdown): 0 is shut down, 1 is running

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

        # The controls as last requested, and as the chip is known to hold them, by register.
        self._wanted_controls: dict[int, int] = {}
        self._known_controls: dict[int, int] = {}
        # The value of `awake` for which the controls were last written. None if they are stale.
        self._set_up_for_awake: bool | None = None
        # The controls that a bridge writes as part of its frames. A refresh leaves them alone.
        self._controls_in_frames: Collection[int] = ()

        self._latched_pwm: bytes | None = None  # None if unknown
        self._prepared_plans: dict[Sequence[int], _FramePlan] = {}  # by frame

    # What differs from chip to chip

    @abstractmethod
    def _run_safety_check(self) -> None:
        """Raise unless the device at the address behaves like this chip."""

    @abstractmethod
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        """Return the value of every control, in ascending order of registers."""

    def _controls_before_latch(self, controls: dict[int, int]) -> dict[int, int]:
        """Return intermediate controls that are safe with both the old frame and the new one."""
        return controls

    def _wait_for_latch(self) -> None:
        """Wait until a write to the update register has taken effect."""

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
        # Send the controls again, one transfer in each step, by forgetting a few at a time.
        for first, values in plan_transfers(
            {}, self._wanted_controls, self._device.max_write_length
        ):
            for register in range(first, first + len(values)):
                if register not in self._controls_in_frames:
                    self._known_controls.pop(register, None)
            self._write_controls(self._wanted_controls)
            yield 0
        self._latched_pwm = None  # so the next frame is sent in full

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
        self._latched_pwm = None
        self._set_up_for_awake = None

    @override
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        retries_before = self._device.retries
        # An output in DC mode is switched by a control, so any frame may change the controls.
        if awake is self._set_up_for_awake and not self.settings.dc_outputs:
            self._write_frame(frame, confirm)
        else:
            controls = self._controls_for(frame, awake)
            controls_changed = self._write_controls(self._controls_before_latch(controls))
            # Some controls take effect only with a write to the update register.
            self._write_frame(frame, controls_changed or confirm)
            if controls != self._wanted_controls:  # so far, only the intermediate ones are written
                self._wait_for_latch()
                self._write_controls(controls)
            self._set_up_for_awake = awake
        if self._device.retries != retries_before:
            self.forget()  # a chip that missed a transfer may have lost power, and its registers

    @override
    def prepare(self, frames: Sequence[Sequence[int]]) -> None:
        self._prepared_plans = {}
        pwm = self._latched_pwm
        for frame in frames:
            frame_plan = self._plan_frame(pwm, frame, moving=True)
            self._prepared_plans[frame] = frame_plan
            _, pwm, _ = frame_plan  # the next frame starts from this one

    def _plan_frame(
        self, old_pwm: bytes | None, frame: Sequence[int], *, moving: bool
    ) -> _FramePlan:
        model = self._model
        new_pwm = self._pwm_bytes(frame)
        transfers = plan_frame(
            old_pwm, new_pwm, model.pwm, model.update, self._device.max_write_length, moving=moving
        )
        return old_pwm, new_pwm, transfers

    def _write_frame(self, frame: Sequence[int], even_if_unchanged: bool) -> None:
        """Write the changed PWM registers, and then the update register."""
        old_pwm = self._latched_pwm
        frame_plan = self._prepared_plans.get(tuple(frame))
        # A prepared plan is valid only if it starts from what the chip holds now.
        if not (frame_plan and frame_plan[0] == old_pwm):
            frame_plan = self._plan_frame(old_pwm, frame, moving=not even_if_unchanged)
        _, new_pwm, transfers = frame_plan
        if new_pwm != old_pwm or even_if_unchanged:
            for register, values in transfers:
                self._device.write(register, values)
            self._latched_pwm = new_pwm

    def _write_controls(self, controls: Mapping[int, int]) -> bool:
        """Write the controls that differ from the chip's. Return whether any did."""
        self._wanted_controls = dict(controls)
        transfers = plan_transfers(self._known_controls, controls, self._device.max_write_length)
        for register, values in transfers:
            self._device.write(register, values)
        self._known_controls.update(controls)
        return bool(transfers)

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

    def full_frame_transfers(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        """Return transfers that write a frame in full. `before` is the preceding frame.

        A bridge skips frames when it is late, so a queued frame cannot consist of changes only.
        """
        model = self._model
        pwm = self._pwm_bytes(frame)
        update_follows_pwm = model.update == model.pwm + len(pwm)
        if update_follows_pwm:
            return ((model.pwm, pwm + b"\0"),)
        return (model.pwm, pwm), (model.update, b"\0")

    def record_played_frame(self, frame: Sequence[int]) -> None:
        """Record that a bridge has written a frame to the chip."""
        self._latched_pwm = self._pwm_bytes(frame)

    @property
    def knows_frame(self) -> bool:
        """Return whether a frame has been written since the last `refresh` or `forget`."""
        return self._latched_pwm is not None

    @override
    def diagnostics(self) -> dict[str, Any]:
        pwm_registers = dict(enumerate(self._latched_pwm or b"", self._model.pwm))
        registers = sorted((self._known_controls | pwm_registers).items())
        return {
            "wire": self._device.diagnostics(),
            "shadow": {f"{register:#04x}": f"{value:#04x}" for register, value in registers},
        }
