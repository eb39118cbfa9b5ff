"""Diagnostics. Nothing that an entry holds is secret."""

from dataclasses import asdict
from typing import Any

from homeassistant.core import HomeAssistant

from .const import SUBENTRY_LIGHT, SUBENTRY_ROW
from .coordinator import Is31ConfigEntry
from .engine import ChipError, LightState, codec, requests
from .manager import async_get_manager


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: Is31ConfigEntry
) -> dict[str, Any]:
    """Return the settings and, of a running chip, all that is known without its bus."""
    diagnostics: dict[str, Any] = {
        "connection": dict(entry.data),
        "options": dict(entry.options),
        "named_lights": _subentries(entry, SUBENTRY_LIGHT),
        "rows": _subentries(entry, SUBENTRY_ROW),
    }
    if coordinator := async_get_manager(hass).get(entry.entry_id):
        status = coordinator.status
        diagnostics |= {
            "settings": {
                name: sorted(value) if isinstance(value, frozenset) else value
                for name, value in asdict(coordinator.config.settings).items()
            },
            "outage": status.outage and str(status.outage),
            "looks": {
                key: codec.encode(LightState, timeline.state, keep_defaults=True)
                for key, timeline in status.timelines.items()
            },
            "verdicts": {output: asdict(each) for output, each in status.fault_statuses.items()},
        }
        try:
            diagnostics |= (
                await coordinator.transport.request(requests.Inspect(coordinator.id))
            ).diagnostics
        except ChipError as error:
            diagnostics["unreachable"] = str(error)
    return diagnostics


def _subentries(entry: Is31ConfigEntry, kind: str) -> dict[str, Any]:
    return {each.subentry_id: dict(each.data) for each in entry.get_subentries_of_type(kind)}
