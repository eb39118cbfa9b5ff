"""Works out what the card shows of a chip or a row. websocket.py sends the result.

The colours are rendered here from each chip's timelines, so watching a chip causes no traffic on
its bus or its transport.
"""

from dataclasses import dataclass
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..color_names import hex_color
from ..config.chip import LightConfig
from ..config.rows import LightId, entity_id_of
from ..const import DOMAIN
from ..coordinator import Coordinator
from ..engine import I2cModel, palettes
from ..faults import fault_text
from ..manager import async_get_manager
from ..texts import describe_outputs
from .alerts import alert_name, shown_alert_ids
from .colors import Led, screen_color, tints_of
from .shapes import board_of, shape_of

_DARK = "#00000000"
# The ratio between neighbouring currents of an IS31BL3228, which span 21 dB in 13 steps.
_PULSED_STEP = 10 ** (-1.6 / 20)
_SWATCHES = {
    name: ", ".join(map(hex_color, palette)) for name, palette in palettes.PALETTES.items()
}


@dataclass(frozen=True)
class _Dot:
    """One dot in the picture: a colour light, a member of a row, or a single LED."""

    coordinator: Coordinator
    light: LightConfig
    outputs: tuple[int, ...]


def _dots_of(coordinator: Coordinator, light: LightConfig) -> list[_Dot]:
    """Return one dot for a colour light, or one for each LED of a single-colour light."""
    if len(light.kind.colors) > 1:
        return [_Dot(coordinator, light, tuple(light.outputs))]
    model = coordinator.config.model
    leds_per_channel = model.outputs // model.channels  # some chips drive all outputs as one
    return [_Dot(coordinator, light, (output,)) for output in light.outputs] * leds_per_channel


class View:
    """The picture for one entity: its row if it belongs to a row, and otherwise its whole chip.

    A view is built from the configuration of that moment. Replace it once it is `outdated`.
    """

    def __init__(self, hass: HomeAssistant, entity: er.RegistryEntry) -> None:
        entry_id = entity.config_entry_id or ""
        self._hass = hass
        self._manager = async_get_manager(hass)
        self._entry_ids = {entry_id}  # of all chips in the picture
        self._title = ""
        self._is_row = False  # whether the dots are the members of a row, in their order
        self._row_light: er.RegistryEntry | None = None  # the entity, if it is a row's light
        self._board: str | None = None
        self._dots: list[_Dot | None] = []  # None for a member of a row that is missing
        if coordinator := self._manager.get(entry_id):
            self._build(coordinator, entity)
        self._built_from = self._snapshot()

    def _build(self, coordinator: Coordinator, entity: er.RegistryEntry) -> None:
        config = coordinator.config
        row = config.row_of(entity)
        board = config.board or board_of(config.lights)
        self._title = (row or config).name
        if row and entity.unique_id == LightId(coordinator.id, row.key).unique_id:
            self._row_light = entity
        elif row == config.main_row:
            row = None  # every other entity of a build shows the whole chip

        # A row of all the lights on a board is drawn as that board.
        chip_lights = {LightId(coordinator.id, light.key) for light in config.lights}
        if row and not (board and set(row.members) == chip_lights):
            self._is_row = True
            self._entry_ids.update(member.entry_id for member in row.members)
            self._dots = [self._member_dot(member) for member in row.members]
            return

        self._board = board
        lights = list(config.lights)
        if config.main_row:  # a light that a user has named keeps its place in the build
            order = {member.key: index for index, member in enumerate(config.main_row.members)}
            if not board or any(light.has_device for light in lights):
                lights.sort(key=lambda light: order.get(light.key, len(order)))
        elif not board:
            lights.sort(key=lambda light: min(light.outputs))
        self._dots = [dot for light in lights for dot in _dots_of(coordinator, light)]

    def _member_dot(self, member: LightId) -> _Dot | None:
        if coordinator := self._manager.get(member.entry_id):
            for light in coordinator.config.lights:
                if light.key == member.key:
                    return _Dot(coordinator, light, tuple(light.outputs))
        return None

    def _snapshot(self) -> list[object]:
        """Return everything about the chips that the layout depends on."""
        return [
            coordinator
            and (
                coordinator.config,
                coordinator.entry.state,
                coordinator.status.fault_statuses,
                coordinator.status.outage,
            )
            for coordinator in map(self._manager.get, sorted(self._entry_ids))
        ]

    @property
    def outdated(self) -> bool:
        """Return whether a chip's lights, faults or availability differ from those in the view."""
        return self._snapshot() != self._built_from

    def layout(self) -> dict[str, Any]:
        """Return everything but the colours. `Layout` in frontend/types.d.ts describes it."""
        outputs = [dot.outputs[0] if dot else 0 for dot in self._dots]
        shape = shape_of(self._board, outputs or [0], row=self._is_row)
        return {
            "title": self._title,
            "shape": shape.kind,
            "wraps": shape.wraps,
            "width": shape.width,
            "height": shape.height,
            "labelled": shape.labelled,
            "leds": [
                {"x": x, "y": y, **(self._describe(dot) if dot else {})}
                for dot, (x, y) in zip(self._dots, shape.points, strict=False)
            ],
            "unavailable": [
                entry.title
                for entry in self._hass.config_entries.async_entries(DOMAIN)
                if entry.entry_id in self._entry_ids and not self._is_available(entry.entry_id)
            ],
            "settings": self._row_settings(),
        }

    def _row_settings(self) -> dict[str, Any] | None:
        """Return the entities with which the card sets a row's palette and speed."""
        if not (row_light := self._row_light):
            return None

        def entity_id(platform: Platform, key: str) -> str | None:
            registry = er.async_get(self._hass)
            return registry.async_get_entity_id(platform, DOMAIN, f"{row_light.unique_id}_{key}")

        return {
            "palette": entity_id(Platform.SELECT, "palette"),
            "colors": entity_id(Platform.TEXT, "colors"),
            "speed": entity_id(Platform.NUMBER, "effect_speed"),
            "palettes": _SWATCHES,
        }

    def alert(self, now: float) -> dict[str, Any] | None:
        """Return the alert that is on show. `Alert` in frontend/types.d.ts describes it."""
        timelines = {
            LightId(dot.coordinator.id, dot.light.key): timeline
            for dot in self._dots
            if dot and not dot.coordinator.status.outage
            # A light has no timeline yet while its chip is starting.
            if (timeline := dot.coordinator.status.timelines.get(dot.light.key)) and timeline.alerts
        }
        if not (ids := shown_alert_ids(timelines.values(), now)):
            return None
        if self._row_light:  # a row also ends the alert on a member that comes back later
            entity_ids = [self._row_light.entity_id]
        else:
            found = (entity_id_of(self._hass, light_id) for light_id in timelines)
            entity_ids = [entity_id for entity_id in found if entity_id]
        return {"name": alert_name(self._hass, ids[0]), "ids": ids, "entity_ids": entity_ids}

    def _is_available(self, entry_id: str) -> bool:
        coordinator = self._manager.get(entry_id)
        return bool(coordinator and not coordinator.status.outage)

    def _describe(self, dot: _Dot) -> dict[str, Any]:
        coordinator = dot.coordinator
        light = dot.light
        statuses = coordinator.status.fault_statuses
        default_name = (
            describe_outputs(self._hass, dot.outputs) if light.output else coordinator.config.name
        )
        entity_id = entity_id_of(self._hass, LightId(coordinator.id, light.key))
        return {
            "name": self._name_by_user(entity_id, light) or light.name or default_name,
            "entity_id": entity_id,
            "faults": [
                fault_text(coordinator, output, statuses[output])
                for output in dot.outputs
                if output in statuses and statuses[output].failed
            ],
        }

    def _name_by_user(self, entity_id: str | None, light: LightConfig) -> str | None:
        """Return the new name, if the user has renamed a light's entity or its own device."""
        if not (entity := er.async_get(self._hass).async_get(entity_id or "")):
            return None
        device_id = entity.device_id if light.has_device else None
        device = dr.async_get(self._hass).async_get(device_id or "")
        return entity.name or (device.name_by_user if device else None)

    def colors(self, now: float) -> list[str]:
        """Return the colour of each dot as "#rrggbbaa". The opacity shows the brightness."""
        shares = {
            coordinator: _light_shares(coordinator, now)
            for coordinator in {dot.coordinator for dot in self._dots if dot}
        }
        return [_dot_color(dot, shares[dot.coordinator]) if dot else _DARK for dot in self._dots]


def _light_shares(coordinator: Coordinator, now: float) -> list[float]:
    """Return the light that each output emits, as a share of its maximum."""
    renderer = coordinator.renderer
    model = coordinator.config.model
    status = coordinator.status
    frame = renderer.frame(now)
    full_scale = renderer.render_config.full_scale
    if status.outage:
        return [0] * len(frame)
    if not isinstance(model, I2cModel):
        return [level and _PULSED_STEP ** (full_scale - level) for level in frame]
    failed = {
        output for output, fault_status in status.fault_statuses.items() if fault_status.failed
    }
    current_shares = model.current_shares(coordinator.config.settings)
    return [
        0 if output in failed else frame[output - 1] / full_scale * current_share
        for output, current_share in enumerate(current_shares, 1)
    ]


def _dot_color(dot: _Dot, shares: list[float]) -> str:
    leds = (
        Led(tint, shares[output - 1])
        for output, tint in tints_of(dot.light)
        if output in dot.outputs
    )
    color, opacity = screen_color(leds)
    return f"{color}{round(255 * opacity):02x}"
