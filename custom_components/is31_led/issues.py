"""Repair issues: the problems that will not pass unless the user acts."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .config import DeviceConfig
from .const import DOMAIN
from .driver.chips.models import I2cModel
from .driver.errors import REFUSALS, Cause, WireError

_CONNECTION = "connection"
_RESISTOR = "resistor"
_ISSUES = {
    Cause.NO_I2C: "bus_vanished",
    Cause.NO_SUCH_BUS: "bus_vanished",
    Cause.ADAPTER_UNCERTAIN: "adapter_uncertain",
    Cause.ADDRESS_BUSY: "address_claimed",
    Cause.PORT_MISSING: "wire_vanished",
    Cause.GPIO_CHIP_MISSING: "wire_vanished",
    **dict.fromkeys(REFUSALS, "foreign_device"),
}


@callback
def async_report_connection(
    hass: HomeAssistant, entry: ConfigEntry, error: WireError | None
) -> None:
    """Raise or clear the issue about where a chip is."""
    if error and error.cause in _ISSUES:
        _async_raise(hass, entry, _CONNECTION, _ISSUES[error.cause], place=error.place)
    else:
        _async_clear(hass, entry, _CONNECTION)


@callback
def async_report_resistor(hass: HomeAssistant, entry: ConfigEntry, config: DeviceConfig) -> None:
    """Raise or clear the issue about a resistor that sets too high a current."""
    limits = config.model.resistor if isinstance(config.model, I2cModel) else None
    ohms = config.settings.resistor
    if limits and ohms and ohms < limits.minimum:
        _async_raise(
            hass,
            entry,
            _RESISTOR,
            "resistor_too_small",
            ohms=f"{ohms:g}",
            minimum=str(limits.minimum),
            milliamps=f"{limits.milliamps(ohms):.0f}",
        )
    else:
        _async_clear(hass, entry, _RESISTOR)


@callback
def async_clear(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Clear all of an entry's issues."""
    for topic in (_CONNECTION, _RESISTOR):
        _async_clear(hass, entry, topic)


def _async_raise(
    hass: HomeAssistant, entry: ConfigEntry, topic: str, key: str, **placeholders: str
) -> None:
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{topic}_{entry.entry_id}",
        is_fixable=False,
        severity=ir.IssueSeverity.WARNING if topic == _RESISTOR else ir.IssueSeverity.ERROR,
        translation_key=key,
        # The name is for titles alone: descriptions are Markdown.
        translation_placeholders={"name": entry.title, **placeholders},
    )


def _async_clear(hass: HomeAssistant, entry: ConfigEntry, topic: str) -> None:
    ir.async_delete_issue(hass, DOMAIN, f"{topic}_{entry.entry_id}")
