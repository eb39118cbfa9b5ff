"""Reads a config entry into a `ChipConfig`, which the coordinator, entities and flows work with.

Options that concern the hardware become a `ChipSettings`. Their keys in an entry's options are
the keys of that class's format (see `engine/protocol/formats.py`), not the names of its fields.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers.entity_registry import RegistryEntry

from ..const import (
    CONF_BOARD,
    CONF_CHIP,
    CONF_DC_OUTPUTS,
    CONF_DEFAULT_TRANSITION,
    CONF_GAMMA,
    CONF_KIND,
    CONF_POWER_ON,
    CONF_SDB_CHIP,
    CONF_SDB_LINE,
    CONF_TINT,
    CONF_UNUSED_OUTPUTS,
    DEFAULT_GAMMA,
    RESTORE,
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
from .boards import BOARDS
from .builds import MAIN_ROW_KEY, Build, light_key
from .connection import read_connection, remote_of, split_node
from .lights import LightData, build_fixture, output_key, output_light_data, outputs_of
from .rows import LightId, RowConfig


@dataclass(frozen=True)
class LightConfig:
    """One light of a chip.

    A named light is defined in a subentry, or by the chip's build. Every used output that belongs
    to no named light gets a default light.
    """

    # Ends the entity's unique id, and names the light's saved state. The key of a light in a
    # subentry is the id of that subentry.
    key: str
    kind: LightKind
    fixture: Fixture
    output: int | None = None  # only set on an output's default light
    name: str | None = None  # only set on a named light, such as "Shelf 1"
    tint: str | None = None  # the colour of a board's single-colour LED
    label: str | None = None  # only set on a build's light: its name on the device, such as "1"
    # Only set on a light in a subentry: the key of the light that would have just these outputs.
    replaces: str | None = None

    @property
    def has_device(self) -> bool:
        """Return whether the light has a subentry and a device of its own."""
        return self.name is not None and self.label is None

    @property
    def outputs(self) -> list[int]:
        """Return the outputs of all the light's colours."""
        return [output for outputs in self.fixture.outputs for output in outputs]

    @property
    def key_before_naming(self) -> str:
        """Return the key that the light had before a user gave it a name."""
        return self.replaces or self.key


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
    board: str | None = None  # a key of BOARDS. Only a build stores its board.
    hidden_keys: frozenset[str] = frozenset()  # the lights and rows that a build hides

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self:
        """Read an entry's data, options and subentries."""
        model = MODELS[entry.data[CONF_CHIP]]
        node = remote_of(entry.data)
        settings = read_settings(entry.options, node)
        build = Build.from_entry(entry)
        lights = tuple(_read_lights(entry, model, settings, build))
        return cls(
            name=entry.title,
            model=model,
            node=node,
            connection=read_connection(entry.data),
            settings=settings,
            lights=lights,
            rows=tuple(_read_rows(entry, lights, build)),
            power_on=entry.options.get(CONF_POWER_ON, RESTORE),
            default_transition=entry.options.get(CONF_DEFAULT_TRANSITION, 0),
            board=entry.options.get(CONF_BOARD),
            hidden_keys=build.hidden_keys() if build else frozenset(),
        )

    @property
    def main_row(self) -> RowConfig | None:
        """Return the row that is the main light of the chip's device. Only a build has one."""
        return next((row for row in self.rows if row.key == MAIN_ROW_KEY), None)

    @property
    def rows_with_controls(self) -> list[RowConfig]:
        """Return the rows that get entities for their speed, direction and palette.

        A device has one set of those, so the further rows of a board get none.
        """
        return [row for row in self.rows if not row.label]

    def row_of(self, entity: RegistryEntry) -> RowConfig | None:
        """Return the row that one of the chip's entities is, or else the row of its device."""
        for row in self.rows:
            row_id = LightId(entity.config_entry_id or "", row.key)
            if entity.config_subentry_id == row.key or entity.unique_id == row_id.unique_id:
                return row
        return None if entity.config_subentry_id else self.main_row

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
    if CONF_BOARD in options:
        values["unused_outputs"] |= frozenset(BOARDS[options[CONF_BOARD]].unused)
    values["dc_outputs"] = frozenset(map(int, options.get(CONF_DC_OUTPUTS, ())))
    if CONF_SDB_CHIP in options:
        sdb_node, path = split_node(options[CONF_SDB_CHIP])
        # If the chip has moved to another machine, the same line there drives something else.
        if sdb_node == node:
            values["sdb"] = Pin(path, int(options[CONF_SDB_LINE]))
    return ChipSettings(**values)


def replaced_key(outputs: Collection[int], build: Build | None) -> str | None:
    """Return the key of the build's light, or of the default light, with exactly these outputs."""
    for name, data in build.lights.items() if build else ():
        if set(outputs_of(data)) == set(outputs):
            return light_key(name)
    return output_key(*outputs) if len(outputs) == 1 else None


def _read_lights(
    entry: ConfigEntry, model: ChipModel, settings: ChipSettings, build: Build | None
) -> Iterator[LightConfig]:
    """Yield the lights in subentries, the build's lights, and then the default lights.

    Each of these three gets only the outputs that the ones before have left.
    """
    has_pwm = isinstance(model, I2cModel)
    # The current steps of an IS31BL3228 are logarithmic already, so it needs no gamma curve.
    curve = entry.options.get(CONF_GAMMA, DEFAULT_GAMMA) if has_pwm else "linear"

    def read_light(key: str, data: LightData, **fields: Any) -> LightConfig:
        fixture = build_fixture(data, curve, settings.dc_outputs)
        return LightConfig(key, KINDS[data[CONF_KIND]], fixture, tint=data.get(CONF_TINT), **fields)

    if not has_pwm:
        yield read_light("light", output_light_data(1))
        return

    free_outputs = set(range(1, model.outputs + 1)) - settings.unused_outputs
    for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        outputs = outputs_of(subentry.data)
        free_outputs.difference_update(outputs)
        replaces = replaced_key(outputs, build)
        yield read_light(
            subentry.subentry_id, subentry.data, name=subentry.title, replaces=replaces
        )
    for label, data in build.lights.items() if build else ():
        if free_outputs.issuperset(outputs := outputs_of(data)):
            free_outputs.difference_update(outputs)
            yield read_light(light_key(label), data, name=f"{entry.title} {label}", label=label)
    for output in sorted(free_outputs):
        data = output_light_data(output)
        if build and output in build.outputs:
            data = build.tuned(data)
        yield read_light(output_key(output), data, output=output)


def _read_rows(
    entry: ConfigEntry, lights: Iterable[LightConfig], build: Build | None
) -> Iterator[RowConfig]:
    """Yield the build's rows, and then the rows in subentries."""
    if build:
        keys_by_output = {output: light.key for light in lights for output in light.outputs}
        yield from build.rows(entry, keys_by_output)
    for subentry in entry.get_subentries_of_type(SUBENTRY_ROW):
        yield RowConfig.from_subentry(entry, subentry)
