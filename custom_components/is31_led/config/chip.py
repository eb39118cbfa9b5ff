"""Reads a config entry into a `ChipConfig`, which the coordinator, entities and flows work with.

Options that concern the hardware become a `ChipSettings`. Their keys in an entry's options are
the keys of that class's format (see `engine/protocol/formats.py`), not the names of its fields.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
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
    codec,
)
from .connection import read_connection, remote_of, split_node
from .lights import LightData, build_fixture, outputs_of
from .rows import RowConfig


@dataclass(frozen=True)
class LightConfig:
    """One light of a chip.

    A named light is one that a user or a board has defined in a subentry. Every used output that
    belongs to no named light gets a default light.
    """

    # Ends the entity's unique id, and names the light's saved state. A named light's key is the
    # id of its subentry.
    key: str
    kind: LightKind
    fixture: Fixture
    output: int | None = None  # only set on an output's default light
    name: str | None = None  # only set on a named light
    tint: str | None = None  # the colour of a board's single-colour LED

    @property
    def outputs(self) -> list[int]:
        """Return the outputs of all the light's colours."""
        return [output for outputs in self.fixture.outputs for output in outputs]

    @property
    def key_before_naming(self) -> str:
        """Return the key that the light had before it was given a name.

        A named light with one output replaces that output's default light. Any other light has
        always had its present key.
        """
        return output_key(self.outputs[0]) if self.name and len(self.outputs) == 1 else self.key


@dataclass(frozen=True, kw_only=True)
class ChipConfig:
    """One chip, as the user has set it up."""

    name: str
    model: ChipModel
    node: str | None  # the node or bridge that the chip is on, or None for this host
    connection: Connection
    settings: ChipSettings
    lights: tuple[LightConfig, ...]
    rows: tuple[RowConfig, ...]
    power_on: str  # the state that lights start in: "restore", "off" or "on"
    default_transition: float  # seconds

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self:
        """Read an entry's data, options and subentries."""
        model = MODELS[entry.data[CONF_CHIP]]
        node = remote_of(entry.data)
        settings = read_settings(entry.options, node)
        return cls(
            name=entry.title,
            model=model,
            node=node,
            connection=read_connection(entry.data),
            settings=settings,
            lights=tuple(_read_lights(entry, model, settings)),
            rows=tuple(
                RowConfig.from_subentry(entry, subentry)
                for subentry in entry.get_subentries_of_type(SUBENTRY_ROW)
            ),
            power_on=entry.options.get(CONF_POWER_ON, RESTORE),
            default_transition=entry.options.get(CONF_DEFAULT_TRANSITION, 0),
        )

    @cached_property
    def fixtures(self) -> dict[str, Fixture]:
        """Return each light's fixture by the light's key."""
        return {light.key: light.fixture for light in self.lights}

    def render_config(self) -> RenderConfig:
        """Return what a renderer needs to work out this chip's frames."""
        return build_render_config(self.model, self.settings, self.fixtures)

    @property
    def used_outputs(self) -> list[int]:
        """Return the outputs that are not marked as unused."""
        unused = self.settings.unused_outputs
        return [output for output in range(1, self.model.outputs + 1) if output not in unused]

    @property
    def current_controls(self) -> list[str]:
        """Return the chip's current controls that act on at least one used output."""
        controls = self.model.current_controls if isinstance(self.model, I2cModel) else {}
        unused = self.settings.unused_outputs
        return [control for control, outputs in controls.items() if not unused.issuperset(outputs)]


def output_key(output: int) -> str:
    """Return the key of an output's default light."""
    return f"output_{output}"


def default_options() -> dict[str, Any]:
    """Return the value that each option has while it is not stored."""
    return {
        **codec.encode(ChipSettings, ChipSettings(), keep_defaults=True),
        CONF_GAMMA: DEFAULT_GAMMA,
        CONF_POWER_ON: RESTORE,
        CONF_DEFAULT_TRANSITION: 0,
    }


def read_settings(options: Mapping[str, Any], node: str | None = None) -> ChipSettings:
    """Return the hardware settings in an entry's options, for a chip on this host or on `node`."""
    option_keys = codec.FORMATS[ChipSettings].keys
    values = {field: options[key] for field, key in option_keys.items() if key in options}
    values["unused_outputs"] = frozenset(map(int, options.get(CONF_UNUSED_OUTPUTS, ())))
    values["dc_outputs"] = frozenset(map(int, options.get(CONF_DC_OUTPUTS, ())))
    if CONF_SDB_CHIP in options:
        sdb_node, path = split_node(options[CONF_SDB_CHIP])
        # If the chip has moved to another machine, the same line there drives something else.
        if sdb_node == node:
            values["sdb"] = Pin(path, int(options[CONF_SDB_LINE]))
    return ChipSettings(**values)


def _read_lights(
    entry: ConfigEntry, model: ChipModel, settings: ChipSettings
) -> Iterator[LightConfig]:
    """Yield the named lights, and then a default light for each output that is left."""
    has_pwm = isinstance(model, I2cModel)
    # The current steps of an IS31BL3228 are logarithmic already, so it needs no gamma curve.
    curve = entry.options.get(CONF_GAMMA, DEFAULT_GAMMA) if has_pwm else "linear"

    def build_light(
        key: str, data: LightData, *, output: int | None = None, name: str | None = None
    ) -> LightConfig:
        fixture = build_fixture(data, curve, settings.dc_outputs)
        return LightConfig(key, KINDS[data[CONF_KIND]], fixture, output, name, data.get(CONF_TINT))

    if not has_pwm:
        yield build_light("light", {CONF_KIND: SINGLE, CONF_OUTPUTS: [1]})
        return

    free_outputs = set(range(1, model.outputs + 1)) - settings.unused_outputs
    for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        free_outputs.difference_update(outputs_of(subentry.data))
        yield build_light(subentry.subentry_id, subentry.data, name=subentry.title)
    for output in sorted(free_outputs):
        data = {CONF_KIND: SINGLE, CONF_OUTPUTS: [output]}
        yield build_light(output_key(output), data, output=output)
