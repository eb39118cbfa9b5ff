"""Describes each supported chip as data: its outputs, addresses, registers and currents.

The drivers, the set-up forms and the entities all read `MODELS`. Another chip of the 8-bit family
needs only a new entry there, and no new driver. The functions at the end turn a model and its
settings into what the renderer needs.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import override

from ..render.current_limit import CurrentModel
from ..render.fixture import Fixture
from ..render.renderer import RenderConfig
from .settings import PWM_MODES, ChipSettings


@dataclass(frozen=True)
class Resistor:
    """The datasheet's formula for the external resistor, which sets an output's full current."""

    volts: float  # the chip's current gain times its reference voltage; current = volts / ohms
    minimum: int  # ohms; the lowest resistance that the datasheet recommends

    def milliamps(self, ohms: float) -> float:
        """Return the full current that a resistor sets."""
        return 1000 * self.volts / ohms


@dataclass(frozen=True, kw_only=True)
class ChipModel:
    """The description of one type of chip."""

    name: str
    manufacturer: str = "Lumissil (ISSI)"
    outputs: int
    detects_faults: bool = False

    @property
    def channels(self) -> int:
        """Return the number of levels in a frame."""
        return self.outputs

    def full_scale(self, settings: ChipSettings) -> int:
        """Return the highest level of an output."""
        return 0xFF

    def checkable_outputs(self, settings: ChipSettings, frame: Sequence[int]) -> list[int]:
        """Return the outputs that a frame makes bright enough for fault detection."""
        return []


@dataclass(frozen=True, kw_only=True)
class PulseModel(ChipModel):
    """A chip whose outputs share one level, set by counting pulses."""

    @property
    @override
    def channels(self) -> int:
        return 1

    @override
    def full_scale(self, settings: ChipSettings) -> int:
        return 14  # the IS31BL3228 has 14 currents


@dataclass(frozen=True, kw_only=True)
class I2cModel(ChipModel, ABC):
    """An I2C chip with a PWM register for each output."""

    addresses: Sequence[int]  # with the AD (address) pin wired to GND, SCL, SDA and VCC
    pwm: int  # the PWM register of output 1; those of the other outputs follow it
    resistor: Resistor | None = None  # None if the formula is unknown

    @property
    @abstractmethod
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return the outputs of each current control, by the control's name.

        A current control is one adjustable current. It serves one output or a group of outputs.
        """

    @abstractmethod
    def current_share(self, percent: int) -> float:
        """Return the exact fraction of the full current that a rounded percentage stands for."""

    def current_shares(self, settings: ChipSettings) -> list[float]:
        """Return each output's fraction of the full current. DC mode ignores current controls."""
        shares = [1.0] * self.outputs
        for control, outputs in self.current_controls.items():
            for output in outputs:
                shares[output - 1] = self.current_share(settings.current(control))
        return [
            1 if output in settings.dc_outputs else share for output, share in enumerate(shares, 1)
        ]


@dataclass(frozen=True, kw_only=True)
class MatrixModel(I2cModel):
    """A chip that scans a matrix of LEDs. Each position in the matrix counts as one output.

    Positions without an LED must be marked as unused, or they disturb the others. So such a chip
    can only be added as part of a known board.
    """

    @property
    @override
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        return {}

    @override
    def current_share(self, percent: int) -> float:
        return 1


@dataclass(frozen=True, kw_only=True)
class LatchingModel(I2cModel, ABC):
    """An I2C chip whose PWM values take effect together."""

    update: int  # the register that latches the PWM registers when it is written


@dataclass(frozen=True, kw_only=True)
class EightBitModel(LatchingModel):
    """A write-only chip with 8-bit PWM.

    All chips of this family have the same kinds of register, at different register numbers.
    The LED control registers enable the outputs and, on most chips, select their currents.
    """

    control: int  # the LED control register of output 1; the others follow it
    outputs_per_control: int = 1  # the outputs that share one LED control register
    control_codes: Mapping[float, int]  # the value for "on", by fraction of the full current
    global_control: int | None = None  # the register that can turn all outputs off
    frequency: int | None = None  # the register that selects the PWM frequency
    # That register's values, by setting. The first is the quietest, and is the default.
    frequency_codes: Mapping[str, int] = field(default_factory=dict)

    @property
    def current_steps(self) -> dict[int, float]:
        """Return the available fractions of the full current, by their rounded percentage."""
        return {round(share * 100): share for share in self.control_codes}

    @property
    @override
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return a control for each output, if the chip has a choice of currents."""
        if len(self.control_codes) == 1:
            return {}
        return {str(output): [output] for output in range(1, self.outputs + 1)}

    @override
    def current_share(self, percent: int) -> float:
        return self.current_steps[percent]


@dataclass(frozen=True, kw_only=True)
class Is31fl3018Model(LatchingModel):
    """The IS31FL3018, which has up to 16-bit PWM and can detect open and shorted LEDs."""

    # Percent. Fault detection needs a GCC (global current control) value of at least 0x0F.
    min_check_current = 6

    @property
    @override
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return the green, red and blue groups, in the order of their registers."""
        return {group: range(first, self.outputs + 1, 3) for first, group in enumerate("grb", 1)}

    @override
    def full_scale(self, settings: ChipSettings) -> int:
        return (1 << PWM_MODES[settings.pwm_mode].bits) - 1

    def min_check_level(self, settings: ChipSettings) -> int:
        """Return the lowest level at which fault detection works."""
        return min(0x0FFF, self.full_scale(settings))

    @override
    def checkable_outputs(self, settings: ChipSettings, frame: Sequence[int]) -> list[int]:
        min_level = self.min_check_level(settings)
        return [
            output
            for group, outputs in self.current_controls.items()
            if settings.current(group) >= self.min_check_current
            for output in outputs
            if frame[output - 1] >= min_level
        ]

    def current_code(self, percent: int) -> int:
        """Return the GCC register value for a percentage."""
        return round(percent * 0xFF / 100)

    @override
    def current_share(self, percent: int) -> float:
        return self.current_code(percent) / 256


# The `control_codes` of the chips that have a choice of currents.
_FULL = 1.0
_TWELFTHS = {_FULL: 0x10, 11 / 12: 0x11, 9 / 12: 0x12, 7 / 12: 0x13}
_QUARTERS = {_FULL: 0x30, 3 / 4: 0x3A, 1 / 2: 0x10}
_DIVISORS = {_FULL: 0b001, 1 / 2: 0b011, 1 / 3: 0b101, 1 / 4: 0b111}

_IS31FL3218 = EightBitModel(
    name="IS31FL3218",
    outputs=18,
    addresses=[0x54],
    pwm=0x01,
    control=0x13,
    outputs_per_control=6,
    control_codes={_FULL: 1},
    update=0x16,
    resistor=Resistor(58.5 * 1.3, 2000),
)
_IS31FL3208A = EightBitModel(
    name="IS31FL3208A",
    outputs=18,
    addresses=range(0x6C, 0x70),
    pwm=0x01,
    update=0x13,
    control=0x14,
    control_codes=_TWELFTHS,
    global_control=0x26,
    frequency=0x27,
    frequency_codes={"high": 0, "low": 1},
)
_IS31FL3236 = EightBitModel(
    name="IS31FL3236",
    outputs=36,
    addresses=range(0x3C, 0x40),
    pwm=0x01,
    update=0x25,
    control=0x26,
    control_codes=_DIVISORS,
    global_control=0x4A,
)
_IS31FL3236A = replace(
    _IS31FL3236, name="IS31FL3236A", frequency=0x4B, frequency_codes={"22khz": 1, "3khz": 0}
)

MODELS: dict[str, ChipModel] = {
    model.name.lower(): model
    for model in (
        _IS31FL3218,
        replace(
            _IS31FL3218, name="SN3218", manufacturer="Si-En", resistor=Resistor(58.5 * 1.3, 3300)
        ),
        EightBitModel(
            name="IS31FL3206",
            outputs=12,
            addresses=range(0x6C, 0x70),
            pwm=0x04,
            update=0x13,
            control=0x17,  # as in the datasheet's tables; one of its sentences says 14h
            control_codes=_TWELFTHS,
            global_control=0x26,
            frequency=0x27,
            frequency_codes={"24khz": 0, "3_6khz": 1},
            resistor=Resistor(58.5 * 1.3, 2000),
        ),
        Is31fl3018Model(
            name="IS31FL3018",
            outputs=18,
            addresses=range(0x34, 0x38),
            pwm=0x01,
            update=0x25,
            detects_faults=True,
            resistor=Resistor(85.05 * 0.97, 3000),
        ),
        MatrixModel(
            name="IS31FL3731",
            outputs=144,
            addresses=range(0x74, 0x78),
            pwm=0x24,
            resistor=Resistor(64.7, 18000),  # gives an LED's mean current over the whole scan
        ),
        PulseModel(name="IS31BL3228A", outputs=4),
        PulseModel(name="IS31BL3228B", outputs=6),
        # The following chips are known from other drivers, not from datasheets.
        _IS31FL3208A,
        replace(
            _IS31FL3208A,
            name="IS31FL3209",
            control_codes=_QUARTERS,
            frequency_codes={"23khz": 0, "3_45khz": 1},
        ),
        replace(_IS31FL3236, name="IS31FL3235", outputs=28, pwm=0x05, control=0x2A),
        replace(_IS31FL3236A, name="IS31FL3235A", outputs=28, pwm=0x05, control=0x2A),
        _IS31FL3236,
        # The IS31FL3236A's own datasheet confirms its registers, and gives this formula.
        replace(_IS31FL3236A, resistor=Resistor(58.5 * 1.3, 2000)),
    )
}


def build_current_model(model: ChipModel, settings: ChipSettings) -> CurrentModel | None:
    """Return the model of the current that a chip draws, or None if its resistor is unknown."""
    if not (isinstance(model, I2cModel) and model.resistor and settings.resistor):
        return None
    full_milliamps = model.resistor.milliamps(settings.resistor)
    pwm_steps = model.full_scale(settings) + 1
    # A DC output draws the full current at any level, so it is counted separately.
    milliamps_per_step = tuple(
        0 if output in settings.dc_outputs else full_milliamps * share / pwm_steps
        for output, share in enumerate(model.current_shares(settings), 1)
    )
    return CurrentModel(
        milliamps_per_step, settings.dc_outputs, full_milliamps, settings.current_limit or inf
    )


def build_render_config(
    model: ChipModel, settings: ChipSettings, fixtures: Mapping[str, Fixture]
) -> RenderConfig:
    """Return what the renderer needs to know of a chip and its lights."""
    return RenderConfig(
        fixtures, model.channels, model.full_scale(settings), build_current_model(model, settings)
    )
