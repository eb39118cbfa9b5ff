"""The diagnostics download of a chip. An entry holds no secrets, so nothing is redacted."""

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
    """Return the configuration, and the state of a running chip. This does not use the bus."""
    diagnostics: dict[str, Any] = {
        "connection": dict(entry.data),
        "options": dict(entry.options),
        "named_lights": _subentry_data(entry, SUBENTRY_LIGHT),
        "rows": _subentry_data(entry, SUBENTRY_ROW),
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
            "verdicts": {
                output: asdict(fault_status)
                for output, fault_status in status.fault_statuses.items()
            },
        }
        try:
            inspection = await coordinator.transport.request(requests.Inspect(coordinator.id))
            diagnostics |= inspection.diagnostics
        except ChipError as error:
            diagnostics["unreachable"] = str(error)
    return diagnostics


def _subentry_data(entry: Is31ConfigEntry, subentry_type: str) -> dict[str, Any]:
    return {
        subentry.subentry_id: dict(subentry.data)
        for subentry in entry.get_subentries_of_type(subentry_type)
    }
