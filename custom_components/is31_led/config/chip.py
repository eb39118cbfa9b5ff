"""A config entry, read into types."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry

from ..const import (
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
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..engine import (
    KINDS,
    MODELS,
    ChipModel,
    ChipSettings,
    Connection,
    Fixture,
    I2cModel,
    LightKind,
    Pin,
    RenderConfig,
    build_render_config,
)
from .connection import read_connection, remote_of, split_node
from .lights import build_fixture, outputs_of
from .rows import RowConfig


@dataclass(frozen=True)
class LightConfig:
    """One light. Its key ends its unique id and names its saved state."""

    key: str
    kind: LightKind
    fixture: Fixture
    output: int | None = None  # set on the light of a single output
    name: str | None = None  # set on a named light, whose key is its subentry's id
    tint: str | None = None  # the colour of a board's single-colour LED

    @property
    def outputs(self) -> list[int]:
        """Return its outputs, of all its colours."""
        return [output for outputs in self.fixture.outputs for output in outputs]

    @property
    def first_key(self) -> str:
        """Return its key from before it had a name. Only a light of one output had another."""
        return output_key(self.outputs[0]) if self.name and len(self.outputs) == 1 else self.key


@dataclass(frozen=True, kw_only=True)
class ChipConfig:
    """One chip, as the user has set it up."""

    name: str
    model: ChipModel
    node: str | None
    connection: Connection
    settings: ChipSettings
    lights: tuple[LightConfig, ...]
    rows: tuple[RowConfig, ...]
    power_on: str
    default_transition: float  # seconds

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self:
        """Read an entry."""
        model = MODELS[entry.data[CONF_CHIP]]
        settings = read_settings(entry.options, node := remote_of(entry.data))
        return cls(
            name=entry.title,
            model=model,
            node=node,
            connection=read_connection(entry.data),
            settings=settings,
            lights=tuple(_read_lights(entry, model, settings)),
            rows=tuple(
                RowConfig.from_subentry(entry, each)
                for each in entry.get_subentries_of_type(SUBENTRY_ROW)
            ),
            power_on=entry.options.get(CONF_POWER_ON, RESTORE),
            default_transition=entry.options.get(CONF_DEFAULT_TRANSITION, 0),
        )

    @cached_property
    def fixtures(self) -> dict[str, Fixture]:
        """Return each light's fixture by its key."""
        return {light.key: light.fixture for light in self.lights}

    def render_config(self) -> RenderConfig:
        """Return what the chip's frames are worked out on."""
        return build_render_config(self.model, self.settings, self.fixtures)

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


def output_key(output: int) -> str:
    """Return the key of a free output's light."""
    return f"output_{output}"


def read_settings(options: Mapping[str, Any], node: str | None = None) -> ChipSettings:
    """Return the settings among an entry's options, for a chip on this host or on a node."""
    values = {
        field.name: options[field.name] for field in fields(ChipSettings) if field.name in options
    }
    for name in (CONF_UNUSED_OUTPUTS, CONF_DC_OUTPUTS):
        values[name] = frozenset(map(int, options.get(name, ())))
    if CONF_SDB_CHIP in options:
        its_node, path = split_node(options[CONF_SDB_CHIP])
        if its_node == node:  # else the chip has moved, and that line here is something else's
            values["sdb"] = Pin(path, int(options[CONF_SDB_LINE]))
    return ChipSettings(**values)


def _read_lights(
    entry: ConfigEntry, model: ChipModel, settings: ChipSettings
) -> Iterator[LightConfig]:
    def light(key: str, data: Mapping[str, Any], **naming: Any) -> LightConfig:
        fixture = build_fixture(data, curve, settings.dc_outputs)
        return LightConfig(key, KINDS[data[CONF_KIND]], fixture, tint=data.get(CONF_TINT), **naming)

    if not isinstance(model, I2cModel):
        curve = "linear"  # its currents are logarithmic already
        yield light("light", {CONF_KIND: SINGLE, CONF_OUTPUTS: [1]})
        return

    curve = entry.options.get(CONF_GAMMA, DEFAULT_GAMMA)
    free = set(range(1, model.outputs + 1)) - settings.unused_outputs
    for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        free.difference_update(outputs_of(subentry.data))
        yield light(subentry.subentry_id, subentry.data, name=subentry.title)
    for output in sorted(free):
        yield light(output_key(output), {CONF_KIND: SINGLE, CONF_OUTPUTS: [output]}, output=output)
