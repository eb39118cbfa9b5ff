"""Diagnostics. Nothing that an entry holds is secret."""

from dataclasses import asdict
from typing import Any

from homeassistant.core import HomeAssistant

from .device import Is31ConfigEntry
from .devices import async_get_devices


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: Is31ConfigEntry
) -> dict[str, Any]:
    """Return the settings and, of a running chip, all that is known without I/O."""
    diagnostics: dict[str, Any] = {
        "connection": dict(entry.data),
        "options": dict(entry.options),
        "named_lights": {key: dict(light.data) for key, light in entry.subentries.items()},
    }
    if device := async_get_devices(hass).get(entry):
        status = device.status
        diagnostics |= {
            "settings": {
                name: sorted(value) if isinstance(value, frozenset) else value
                for name, value in asdict(device.config.settings).items()
            },
            "outage": status.outage and str(status.outage),
            "looks": {key: asdict(look) for key, look in status.looks.items()},
            "verdicts": {output: each._asdict() for output, each in status.verdicts.items()},
            **device.diagnostics(),
        }
    return diagnostics
