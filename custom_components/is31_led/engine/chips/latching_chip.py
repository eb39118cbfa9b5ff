"""The base class of the drivers for I2C chips that have an update register.

These chips have three kinds of register:
- The PWM registers hold a level for each output. New values do not show at once.
- A write to the update register latches the PWM registers, so all outputs change together.
- All other registers (shutdown, currents, frequency and so on) are called controls here.

Most frames change no control, so they cost only the changed PWM registers and the update register.
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import override

from ..bus.registers import RegisterDevice, Transfers
from .base import Steps
from .i2c_chip import I2cChip
from .models import LatchingModel
from .transfers import plan_frame, plan_transfers

SHUTDOWN_REGISTER = 0x00  # bit 0 is SSD (software shutdown): 0 is shut down, 1 is running


class LatchingChip[ModelT: LatchingModel](I2cChip[ModelT]):
    """The driver of an I2C chip whose PWM values take effect with a write to an update register."""

    def __init__(
        self, model: ModelT, device: RegisterDevice, overridden_checks: Collection[str]
    ) -> None:
        super().__init__(model, device, overridden_checks)
        # The controls as last requested, by register.
        self._wanted_controls: dict[int, int] = {}
        # The controls that a bridge writes as part of its frames. A refresh leaves them alone.
        self._controls_in_frames: Collection[int] = ()

    # What differs from chip to chip

    @abstractmethod
    def _controls_for(self, frame: Sequence[int], awake: bool) -> dict[int, int]:
        """Return the value of every control, in ascending order of registers."""

    def _controls_before_latch(self, controls: dict[int, int]) -> dict[int, int]:
        """Return intermediate controls that are safe with both the old frame and the new one."""
        return controls

    def _wait_for_latch(self) -> None:
        """Wait until a write to the update register has taken effect."""

    # Showing frames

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
    def _plan_transfers(self, old_pwm: bytes | None, new_pwm: bytes, *, moving: bool) -> Transfers:
        model = self._model
        return plan_frame(
            old_pwm, new_pwm, model.pwm, model.update, self._device.max_write_length, moving=moving
        )

    def _write_controls(self, controls: Mapping[int, int]) -> bool:
        """Write the controls that differ from the chip's. Return whether any did."""
        self._wanted_controls = dict(controls)
        transfers = plan_transfers(self._known_controls, controls, self._device.max_write_length)
        for register, values in transfers:
            self._device.write(register, values)
        self._known_controls.update(controls)
        return bool(transfers)

    @override
    def _refresh_controls(self) -> Steps:
        # Send the controls again, one transfer in each step, by forgetting a few at a time.
        for first, values in plan_transfers(
            {}, self._wanted_controls, self._device.max_write_length
        ):
            for register in range(first, first + len(values)):
                if register not in self._controls_in_frames:
                    self._known_controls.pop(register, None)
            self._write_controls(self._wanted_controls)
            yield 0

    @override
    def full_frame_transfers(self, frame: Sequence[int], before: Sequence[int]) -> Transfers:
        model = self._model
        pwm = self._pwm_bytes(frame)
        update_follows_pwm = model.update == model.pwm + len(pwm)
        if update_follows_pwm:
            return ((model.pwm, pwm + b"\0"),)
        return (model.pwm, pwm), (model.update, b"\0")
