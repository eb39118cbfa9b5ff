"""What the card shows of a chip or a row. Frames are worked out here, from each chip's status."""

from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..config.chip import LightConfig
from ..config.rows import LightId, entity_id_of
from ..const import DOMAIN
from ..coordinator import Coordinator
from ..engine import I2cModel
from ..faults import fault_text
from ..manager import async_get_manager
from ..texts import describe_outputs
from .colors import Led, screen_color, tints_of
from .shapes import board_of, shape_of

_DARK = "#00000000"
_PULSED_STEP = 10 ** (-1.6 / 20)  # an IS31BL3228's currents span 21 dB in 13 steps


@dataclass(frozen=True)
class _Dot:
    """A colour light, or one LED of a single-colour light."""

    coordinator: Coordinator
    light: LightConfig
    outputs: tuple[int, ...]


def _dots(coordinator: Coordinator, light: LightConfig, *, whole: bool = False) -> list[_Dot]:
    if whole or len(light.kind.colors) > 1:
        return [_Dot(coordinator, light, tuple(light.outputs))]
    model = coordinator.config.model
    return [_Dot(coordinator, light, (output,)) for output in light.outputs] * (
        model.outputs // model.channels
    )


class View:
    """The LEDs of a row's entity, or of the chip that any other entity belongs to."""

    def __init__(self, hass: HomeAssistant, entity: er.RegistryEntry) -> None:
        """Look at the chips as they are set up now."""
        self._hass = hass
        self._manager = async_get_manager(hass)
        self._chips = {entity.config_entry_id or ""}
        self._title, self._is_row = "", False
        self._board: str | None = None
        self._dots: list[_Dot | None] = []
        if coordinator := self._manager.get(entity.config_entry_id or ""):
            self._look_at(coordinator, entity.config_subentry_id)
        self._seen = self._present()

    def _look_at(self, coordinator: Coordinator, subentry_id: str | None) -> None:
        config = coordinator.config
        row = next((each for each in config.rows if each.key == subentry_id), None)
        self._title, self._board = (row or config).name, board_of(config.lights)
        own = {LightId(coordinator.id, light.key) for light in config.lights}
        if row and not (self._board and set(row.members) == own):
            self._board, self._is_row = None, True
            self._chips.update(member.entry_id for member in row.members)
            self._dots = [self._dot_of(member) for member in row.members]
            return
        lights = (
            config.lights
            if self._board
            else sorted(config.lights, key=lambda each: min(each.outputs))
        )
        self._dots = [dot for light in lights for dot in _dots(coordinator, light)]

    def _dot_of(self, member: LightId) -> _Dot | None:
        coordinator = self._manager.get(member.entry_id)
        lights = coordinator.config.lights if coordinator else ()
        found = (
            _dots(coordinator, each, whole=True)[0]
            for each in lights
            if coordinator and each.key == member.key
        )
        return next(found, None)

    def _present(self) -> list[object]:
        coordinators = map(self._manager.get, sorted(self._chips))
        return [
            each and (each.config, each.entry.state, each.status.fault_statuses, each.status.outage)
            for each in coordinators
        ]

    @property
    def outdated(self) -> bool:
        """Return whether a chip's lights, faults or availability have changed since."""
        return self._present() != self._seen

    def layout(self) -> dict[str, Any]:
        """Return all but the colours."""
        outputs = [dot.outputs[0] if dot else 0 for dot in self._dots]
        shape = shape_of(self._board, outputs or [0], row=self._is_row)
        leds = [
            {"x": x, "y": y, **(self._describe(dot) if dot else {})}
            for dot, (x, y) in zip(self._dots, shape.points, strict=False)
        ]
        size = {"width": shape.width, "height": shape.height, "labelled": shape.labelled}
        unavailable = [
            entry.title
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            if entry.entry_id in self._chips
            and (
                not (coordinator := self._manager.get(entry.entry_id)) or coordinator.status.outage
            )
        ]
        return {
            "title": self._title,
            "shape": shape.kind,
            **size,
            "leds": leds,
            "unavailable": unavailable,
        }

    def _describe(self, dot: _Dot) -> dict[str, Any]:
        coordinator, light, fault_statuses = (
            dot.coordinator,
            dot.light,
            dot.coordinator.status.fault_statuses,
        )
        numbered = (
            describe_outputs(self._hass, dot.outputs) if light.output else coordinator.config.name
        )
        failed = (
            output
            for output in dot.outputs
            if output in fault_statuses and fault_statuses[output].failed
        )
        entity_id = entity_id_of(self._hass, LightId(coordinator.id, light.key))
        return {
            "name": self._given_name(entity_id, light) or light.name or numbered,
            "entity_id": entity_id,
            "faults": [
                fault_text(coordinator, output, fault_statuses[output]) for output in failed
            ],
        }

    def _given_name(self, entity_id: str | None, light: LightConfig) -> str | None:
        """Return what the user has renamed a light to, or the device that a named light has."""
        if not (entity := er.async_get(self._hass).async_get(entity_id or "")):
            return None
        own = dr.async_get(self._hass).async_get(entity.device_id or "") if light.name else None
        return entity.name or (own.name_by_user if own else None)

    def colors(self, now: float) -> list[str]:
        """Return each LED's colour, with its strength as the opacity."""
        shares = {
            coordinator: _shares(coordinator, now)
            for coordinator in {dot.coordinator for dot in self._dots if dot}
        }
        return [_color(dot, shares[dot.coordinator]) if dot else _DARK for dot in self._dots]


def _shares(coordinator: Coordinator, now: float) -> list[float]:
    """Return the light of each output, as a share of the most."""
    renderer, model, status = coordinator.renderer, coordinator.config.model, coordinator.status
    frame, full_scale = renderer.frame(now), renderer.render_config.full_scale
    if status.outage:
        return [0] * len(frame)
    if not isinstance(model, I2cModel):
        return [level and _PULSED_STEP ** (full_scale - level) for level in frame]
    failed = {
        output for output, fault_status in status.fault_statuses.items() if fault_status.failed
    }
    currents = enumerate(model.current_shares(coordinator.config.settings), 1)
    return [0 if n in failed else frame[n - 1] / full_scale * current for n, current in currents]


def _color(dot: _Dot, shares: list[float]) -> str:
    leds = (Led(tint, shares[n - 1]) for n, tint in tints_of(dot.light) if n in dot.outputs)
    color, opacity = screen_color(leds)
    return f"{color}{round(255 * opacity):02x}"
