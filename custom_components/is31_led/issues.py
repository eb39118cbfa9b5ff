"""Repair issues: the problems that will not pass unless the user acts."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .config.chip import ChipConfig
from .config.rows import RowConfig
from .const import DOMAIN
from .engine import SAFETY_REFUSALS, ChipError, ErrorCause, I2cModel

_CONNECTION = "connection"
_RESISTOR = "resistor"
_ROW = "row"
_ISSUES = {
    ErrorCause.NO_I2C: "bus_vanished",
    ErrorCause.NO_SUCH_BUS: "bus_vanished",
    ErrorCause.ADAPTER_UNCERTAIN: "adapter_uncertain",
    ErrorCause.ADDRESS_BUSY: "address_claimed",
    ErrorCause.NOT_SHARED: "not_shared",
    ErrorCause.PORT_MISSING: "wire_vanished",
    ErrorCause.GPIO_CHIP_MISSING: "wire_vanished",
    ErrorCause.BRIDGE_UNKNOWN: "bridge_unknown",
    ErrorCause.BRIDGE_MISSING: "bridge_missing",
    ErrorCause.BRIDGE_INCOMPATIBLE: "bridge_incompatible",
    ErrorCause.BRIDGE_FORBIDDEN: "bridge_forbidden",
    **dict.fromkeys(SAFETY_REFUSALS, "foreign_device"),
}


@callback
def async_report_connection(
    hass: HomeAssistant, entry: ConfigEntry, error: ChipError | None
) -> None:
    """Raise or clear the issue about where a chip is."""
    issue_id = f"{_CONNECTION}_{entry.entry_id}"
    if error and error.cause in _ISSUES:
        _async_raise(hass, issue_id, _ISSUES[error.cause], name=entry.title, place=error.location)
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_resistor(hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig) -> None:
    """Raise or clear the issue about a resistor that sets too high a current."""
    issue_id, ohms = f"{_RESISTOR}_{entry.entry_id}", config.settings.resistor
    limits = config.model.resistor if isinstance(config.model, I2cModel) else None
    if limits and ohms and ohms < limits.minimum:
        _async_raise(
            hass,
            issue_id,
            "resistor_too_small",
            ir.IssueSeverity.WARNING,
            name=entry.title,
            ohms=f"{ohms:g}",
            minimum=str(limits.minimum),
            milliamps=f"{limits.milliamps(ohms):.0f}",
        )
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_row(hass: HomeAssistant, row: RowConfig, deleted: list[int]) -> None:
    """Raise or clear the issue about the places in a row whose lights were deleted."""
    issue_id, places = f"{_ROW}_{row.key}", ", ".join(map(str, deleted))
    if deleted:
        warning = ir.IssueSeverity.WARNING
        _async_raise(hass, issue_id, "row_member_deleted", warning, name=row.name, places=places)
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_node(hass: HomeAssistant, name: str, cause: ErrorCause, *, present: bool) -> None:
    """Raise or clear an issue about a node, whether or not it has chips."""
    if present:
        _async_raise(hass, f"{cause}_{name}", cause.value, name=name)
    else:
        ir.async_delete_issue(hass, DOMAIN, f"{cause}_{name}")


@callback
def async_clear(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Clear all of an entry's issues."""
    own = (f"{topic}_{entry.entry_id}" for topic in (_CONNECTION, _RESISTOR))
    for issue_id in (*own, *(f"{_ROW}_{key}" for key in entry.subentries)):
        ir.async_delete_issue(hass, DOMAIN, issue_id)


def _async_raise(
    hass: HomeAssistant,
    issue_id: str,
    key: str,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
    /,
    **placeholders: str,
) -> None:
    """Raise an issue. A user's name for something is for titles: descriptions are Markdown."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=severity,
        translation_key=key,
        translation_placeholders=placeholders,
    )
