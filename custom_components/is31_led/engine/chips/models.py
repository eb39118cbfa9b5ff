"""The supported chips, as data.

What rendering needs to know of a chip.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from typing import override

from ..render.current_limit import CurrentModel
from ..render.fixture import Fixture
from ..render.renderer import RenderConfig
from .settings import PWM_MODES, ChipSettings


@dataclass(frozen=True)
class Resistor:
    """How the external resistor sets an output's full current."""

    volts: float  # current = volts / resistance
    minimum: int  # ohms

    def milliamps(self, ohms: float) -> float:
        """Return the full current that a resistor sets."""
        return 1000 * self.volts / ohms


@dataclass(frozen=True, kw_only=True)
class ChipModel:
    """What all chips have."""

    name: str
    manufacturer: str = "Lumissil (ISSI)"
    outputs: int
    detects_faults: bool = False

    @property
    def channels(self) -> int:
        """Return how many levels a frame has."""
        return self.outputs

    def full_scale(self, settings: ChipSettings) -> int:
        """Return the highest level."""
        return 0xFF

    def checkable_outputs(self, settings: ChipSettings, frame: Sequence[int]) -> list[int]:
        """Return the outputs that a frame drives hard enough for a fault to be found."""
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
        return 14


@dataclass(frozen=True, kw_only=True)
class I2cModel(ChipModel, ABC):
    """A chip with a PWM register for each output."""

    addresses: Sequence[int]  # for AD wired to GND, SCL, SDA and VCC
    pwm: int  # OUT1's register; the others follow
    update: int
    resistor: Resistor | None = None

    @property
    @abstractmethod
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return the outputs whose current is adjusted as one, by control."""

    @abstractmethod
    def current_share(self, percent: int) -> float:
        """Return the exact part of the full current that a percentage stands for."""

    def current_shares(self, settings: ChipSettings) -> list[float]:
        """Return each output's part of the full current."""
        shares = [1.0] * self.outputs
        for control, outputs in self.current_controls.items():
            for output in outputs:
                shares[output - 1] = self.current_share(settings.current(control))
        return [1 if n in settings.dc_outputs else share for n, share in enumerate(shares, 1)]


@dataclass(frozen=True, kw_only=True)
class EightBitModel(I2cModel):
    """A write-only chip of the family that shares one register layout."""

    control: int  # OUT1's register; the others follow
    outputs_per_control: int = 1
    control_codes: Mapping[Fraction, int]  # for "on", by share of the full current
    global_control: int | None = None
    frequency: int | None = None
    frequency_codes: Mapping[str, int] = field(default_factory=dict)  # quietest first

    @property
    def current_steps(self) -> dict[int, Fraction]:
        """Return the currents on offer, by their rounded percentage."""
        return {round(share * 100): share for share in self.control_codes}

    @property
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return a control for each output, if the chip has a choice of currents."""
        if len(self.control_codes) == 1:
            return {}
        return {str(output): [output] for output in range(1, self.outputs + 1)}

    def current_share(self, percent: int) -> float:
        """Return the exact part of the full current that a percentage stands for."""
        return float(self.current_steps[percent])


@dataclass(frozen=True, kw_only=True)
class Is31fl3018Model(I2cModel):
    """The one chip with wide PWM and fault detection."""

    min_check_current = 6  # percent; GCC 0x0F

    @property
    def current_controls(self) -> Mapping[str, Sequence[int]]:
        """Return the three groups, in the order of their registers."""
        return {group: range(first, self.outputs + 1, 3) for first, group in enumerate("grb", 1)}

    @override
    def full_scale(self, settings: ChipSettings) -> int:
        return (1 << PWM_MODES[settings.pwm_mode].bits) - 1

    def min_check_level(self, settings: ChipSettings) -> int:
        """Return the PWM value from which a fault can be found."""
        return min(0x0FFF, self.full_scale(settings))

    @override
    def checkable_outputs(self, settings: ChipSettings, frame: Sequence[int]) -> list[int]:
        least = self.min_check_level(settings)
        return [
            output
            for group, outputs in self.current_controls.items()
            if settings.current(group) >= self.min_check_current
            for output in outputs
            if frame[output - 1] >= least
        ]

    def current_code(self, percent: int) -> int:
        """Return the GCC value for a percentage."""
        return round(percent * 0xFF / 100)

    def current_share(self, percent: int) -> float:
        """Return the exact part of the full current that a percentage stands for."""
        return self.current_code(percent) / 256


_FULL = Fraction(1)
_TWELFTHS = {_FULL: 0x10, Fraction(11, 12): 0x11, Fraction(9, 12): 0x12, Fraction(7, 12): 0x13}
_QUARTERS = {_FULL: 0x30, Fraction(3, 4): 0x3A, Fraction(1, 2): 0x10}
_DIVISORS = {_FULL: 0b001, Fraction(1, 2): 0b011, Fraction(1, 3): 0b101, Fraction(1, 4): 0b111}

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
            control=0x17,  # as in the datasheet's tables; one sentence there says 14h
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
        PulseModel(name="IS31BL3228A", outputs=4),
        PulseModel(name="IS31BL3228B", outputs=6),
        # The rest are known from other drivers, not from datasheets.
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
        replace(_IS31FL3236A, resistor=Resistor(58.5 * 1.3, 2000)),  # that is from its datasheet
    )
}


def build_current_model(model: ChipModel, settings: ChipSettings) -> CurrentModel | None:
    """Return a chip's load, if its resistor is known."""
    if not (isinstance(model, I2cModel) and model.resistor and settings.resistor):
        return None
    full = model.resistor.milliamps(settings.resistor)
    counts = model.full_scale(settings) + 1
    per_count = tuple(
        0 if output in settings.dc_outputs else full * share / counts
        for output, share in enumerate(model.current_shares(settings), 1)
    )
    return CurrentModel(per_count, settings.dc_outputs, full, settings.current_limit or inf)


def build_render_config(
    model: ChipModel, settings: ChipSettings, fixtures: Mapping[str, Fixture]
) -> RenderConfig:
    """Return the stage of a chip's lights."""
    return RenderConfig(
        fixtures, model.channels, model.full_scale(settings), build_current_model(model, settings)
    )
