"""What the card shows of a chip or a row. Frames are worked out here, from each chip's status."""

from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import DOMAIN
from ..driver.chips.models import I2cModel
from ..entries.config import LightConfig, Member
from ..lights.faults import fault_text
from ..lights.members import entity_id_of
from ..notices.words import say_outputs
from ..runtime.device import Device
from ..runtime.lifecycle import async_get_lifecycle
from .colors import Led, screen_color, tints_of
from .shapes import board_of, shape_of

_DARK = "#00000000"
_PULSED_STEP = 10 ** (-1.6 / 20)  # an IS31BL3228's currents span 21 dB in 13 steps


@dataclass(frozen=True)
class _Dot:
    """A colour light, or one LED of a single-colour light."""

    device: Device
    light: LightConfig
    outputs: tuple[int, ...]


def _dots(device: Device, light: LightConfig, *, whole: bool = False) -> list[_Dot]:
    if whole or len(light.kind.colors) > 1:
        return [_Dot(device, light, tuple(light.outputs))]
    model = device.config.model
    return [_Dot(device, light, (output,)) for output in light.outputs] * (
        model.outputs // model.channels
    )


class View:
    """The LEDs of a row's entity, or of the chip that any other entity belongs to."""

    def __init__(self, hass: HomeAssistant, entity: er.RegistryEntry) -> None:
        """Look at the chips as they are set up now."""
        self._hass = hass
        self._lifecycle = async_get_lifecycle(hass)
        self._chips = {entity.config_entry_id or ""}
        self._title, self._is_row = "", False
        self._board: str | None = None
        self._dots: list[_Dot | None] = []
        if device := self._lifecycle.get(entity.config_entry_id or ""):
            self._look_at(device, entity.config_subentry_id)
        self._seen = self._present()

    def _look_at(self, device: Device, subentry_id: str | None) -> None:
        config = device.config
        row = next((each for each in config.rows if each.key == subentry_id), None)
        self._title, self._board = (row or config).name, board_of(config.lights)
        own = {Member(device.id, light.key) for light in config.lights}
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
        self._dots = [dot for light in lights for dot in _dots(device, light)]

    def _dot_of(self, member: Member) -> _Dot | None:
        device = self._lifecycle.get(member.entry_id)
        lights = device.config.lights if device else ()
        found = (
            _dots(device, each, whole=True)[0]
            for each in lights
            if device and each.key == member.key
        )
        return next(found, None)

    def _present(self) -> list[object]:
        devices = map(self._lifecycle.get, sorted(self._chips))
        return [
            each and (each.config, each.entry.state, each.status.verdicts, each.status.outage)
            for each in devices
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
            and (not (device := self._lifecycle.get(entry.entry_id)) or device.status.outage)
        ]
        return {
            "title": self._title,
            "shape": shape.kind,
            **size,
            "leds": leds,
            "unavailable": unavailable,
        }

    def _describe(self, dot: _Dot) -> dict[str, Any]:
        device, light, verdicts = dot.device, dot.light, dot.device.status.verdicts
        numbered = say_outputs(self._hass, dot.outputs) if light.output else device.config.name
        failed = (
            output for output in dot.outputs if output in verdicts and verdicts[output].failed
        )
        entity_id = entity_id_of(self._hass, Member(device.id, light.key))
        return {
            "name": self._given_name(entity_id, light) or light.name or numbered,
            "entity_id": entity_id,
            "faults": [fault_text(device, output, verdicts[output]) for output in failed],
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
            device: _shares(device, now) for device in {dot.device for dot in self._dots if dot}
        }
        return [_color(dot, shares[dot.device]) if dot else _DARK for dot in self._dots]


def _shares(device: Device, now: float) -> list[float]:
    """Return the light of each output, as a share of the most."""
    scene, model, status = device.scene, device.config.model, device.status
    frame, full_scale = scene.frame(now), scene.stage.full_scale
    if status.outage:
        return [0] * len(frame)
    if not isinstance(model, I2cModel):
        return [level and _PULSED_STEP ** (full_scale - level) for level in frame]
    failed = {output for output, verdict in status.verdicts.items() if verdict.failed}
    currents = enumerate(model.current_shares(device.config.settings), 1)
    return [0 if n in failed else frame[n - 1] / full_scale * current for n, current in currents]


def _color(dot: _Dot, shares: list[float]) -> str:
    leds = (Led(tint, shares[n - 1]) for n, tint in tints_of(dot.light) if n in dot.outputs)
    color, opacity = screen_color(leds)
    return f"{color}{round(255 * opacity):02x}"
