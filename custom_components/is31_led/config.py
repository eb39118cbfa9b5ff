"""A config entry, read into types."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry

from .connection import read_connection
from .const import (
    CONF_CHIP,
    CONF_DC_OUTPUTS,
    CONF_DEFAULT_TRANSITION,
    CONF_GAMMA,
    CONF_KIND,
    CONF_OUTPUTS,
    CONF_POWER_ON,
    CONF_SDB_CHIP,
    CONF_SDB_LINE,
    CONF_TINT,
    CONF_UNUSED_OUTPUTS,
    DEFAULT_GAMMA,
    RESTORE,
    SINGLE,
)
from .driver.chips.models import MODELS, I2cModel, Model
from .driver.chips.settings import Settings
from .driver.fixture import Fixture
from .driver.scene import Stage
from .driver.wires.gpio import Pin
from .kinds import KINDS, Kind, build_fixture, outputs_of
from .station.connection import Connection


@dataclass(frozen=True)
class LightConfig:
    """One light. Its key ends its unique id and names its saved state."""

    key: str
    kind: Kind
    fixture: Fixture
    output: int | None = None  # set on the light of a single output
    name: str | None = None  # set on a named light, whose key is its subentry's id
    tint: str | None = None  # the colour of a board's single-colour LED


@dataclass(frozen=True, kw_only=True)
class DeviceConfig:
    """One chip, as the user has set it up."""

    name: str
    model: Model
    connection: Connection
    settings: Settings
    lights: tuple[LightConfig, ...]
    power_on: str
    default_transition: float  # seconds

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self:
        """Read an entry."""
        model = MODELS[entry.data[CONF_CHIP]]
        settings = read_settings(entry.options)
        return cls(
            name=entry.title,
            model=model,
            connection=read_connection(entry.data),
            settings=settings,
            lights=tuple(_read_lights(entry, model, settings)),
            power_on=entry.options.get(CONF_POWER_ON, RESTORE),
            default_transition=entry.options.get(CONF_DEFAULT_TRANSITION, 0),
        )

    @cached_property
    def fixtures(self) -> dict[str, Fixture]:
        """Return each light's fixture by its key."""
        return {light.key: light.fixture for light in self.lights}

    def stage(self) -> Stage:
        """Return what the chip's frames are worked out on."""
        return Stage(self.model, self.settings, self.fixtures)

    @property
    def used_outputs(self) -> list[int]:
        """Return the outputs that may be driven."""
        unused = self.settings.unused_outputs
        return [output for output in range(1, self.model.outputs + 1) if output not in unused]

    @property
    def current_controls(self) -> list[str]:
        """Return the chip's current controls that act on a used output."""
        controls = self.model.current_controls if isinstance(self.model, I2cModel) else {}
        unused = self.settings.unused_outputs
        return [control for control, outputs in controls.items() if not unused.issuperset(outputs)]


def read_settings(options: Mapping[str, Any]) -> Settings:
    """Return the chip's settings among an entry's options."""
    values = {
        field.name: options[field.name] for field in fields(Settings) if field.name in options
    }
    for name in (CONF_UNUSED_OUTPUTS, CONF_DC_OUTPUTS):
        values[name] = frozenset(map(int, options.get(name, ())))
    if CONF_SDB_CHIP in options:
        values["sdb"] = Pin(options[CONF_SDB_CHIP], int(options[CONF_SDB_LINE]))
    return Settings(**values)


def _read_lights(entry: ConfigEntry, model: Model, settings: Settings) -> Iterator[LightConfig]:
    def light(key: str, data: Mapping[str, Any], **naming: Any) -> LightConfig:
        fixture = build_fixture(data, curve, settings.dc_outputs)
        return LightConfig(key, KINDS[data[CONF_KIND]], fixture, tint=data.get(CONF_TINT), **naming)

    if not isinstance(model, I2cModel):
        curve = "linear"  # its currents are logarithmic already
        yield light("light", {CONF_KIND: SINGLE, CONF_OUTPUTS: [1]})
        return

    curve = entry.options.get(CONF_GAMMA, DEFAULT_GAMMA)
    free = set(range(1, model.outputs + 1)) - settings.unused_outputs
    for key, subentry in entry.subentries.items():
        free.difference_update(outputs_of(subentry.data))
        yield light(key, subentry.data, name=subentry.title)
    for output in sorted(free):
        yield light(f"output_{output}", {CONF_KIND: SINGLE, CONF_OUTPUTS: [output]}, output=output)
