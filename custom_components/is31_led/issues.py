"""Creates and deletes repair issues, for problems that last until the user does something.

Each `async_report_` function creates its issue if the problem exists, and deletes it if not.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, State, callback
from homeassistant.helpers import issue_registry as ir

from .config.chip import ChipConfig
from .config.rows import RowConfig
from .const import DOMAIN
from .engine import SAFETY_CHECK_CAUSES, ChipError, ErrorCause, I2cModel

# The prefixes of the issue ids.
_BUTTON = "button"
_CONNECTION = "connection"
_CONTACT = "contact"
_RESISTOR = "resistor"
_ROW = "row"

# The translation key of the issue for each cause. Other causes get no issue.
_CONNECTION_ISSUES = {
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
    ErrorCause.BRIDGE_NO_SUCH_BUS: "bridge_no_such_bus",
    ErrorCause.BRIDGE_OUTDATED: "bridge_outdated",
    **dict.fromkeys(SAFETY_CHECK_CAUSES, "foreign_device"),
}


@callback
def async_report_connection(
    hass: HomeAssistant, entry: ConfigEntry, error: ChipError | None
) -> None:
    """Report that a chip cannot be reached, or that the safety check has refused it."""
    issue_id = f"{_CONNECTION}_{entry.entry_id}"
    if error and error.cause in _CONNECTION_ISSUES:
        _async_create_issue(
            hass, issue_id, _CONNECTION_ISSUES[error.cause], name=entry.title, place=error.location
        )
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_contact(hass: HomeAssistant, entry: ConfigEntry, *, loose: bool) -> None:
    """Report that a chip keeps missing transfers."""
    issue_id = f"{_CONTACT}_{entry.entry_id}"
    if loose:
        _async_create_issue(
            hass, issue_id, "loose_contact", ir.IssueSeverity.WARNING, name=entry.title
        )
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_resistor(hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig) -> None:
    """Report a resistor that sets too high a current."""
    issue_id = f"{_RESISTOR}_{entry.entry_id}"
    ohms = config.settings.resistor
    limits = config.model.resistor if isinstance(config.model, I2cModel) else None
    if limits and ohms and ohms < limits.minimum:
        _async_create_issue(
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
    """Report the members of a row that were deleted. `deleted` holds their positions."""
    issue_id = f"{_ROW}_{row.key}"
    if deleted:
        _async_create_issue(
            hass,
            issue_id,
            "row_member_deleted",
            ir.IssueSeverity.WARNING,
            name=row.name,
            places=", ".join(map(str, deleted)),
        )
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_node(hass: HomeAssistant, name: str, cause: ErrorCause, *, present: bool) -> None:
    """Report a problem of a node, even of one that has no chips."""
    issue_id = f"{cause}_{name}"
    if present:
        _async_create_issue(hass, issue_id, cause.value, name=name)
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_report_button(
    hass: HomeAssistant, button: State, light_id: str, *, is_usable: bool
) -> None:
    """Report an event entity in which the push button blueprint finds no press."""
    issue_id = f"{_BUTTON}_{button.entity_id}_{light_id}"
    if is_usable:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    # A device chooses its event types, so each one must stay inside its Markdown code span.
    names = (" ".join(name.replace("`", " ").split()) for name in button.attributes["event_types"])
    _async_create_issue(
        hass,
        issue_id,
        "unknown_button",
        ir.IssueSeverity.WARNING,
        name=button.name,
        button=button.entity_id,
        light=light_id,
        event_types=", ".join(f"`{name}`" for name in names),
    )


@callback
def async_clear(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete all issues of a chip and of its rows."""
    issue_ids = [f"{prefix}_{entry.entry_id}" for prefix in (_CONNECTION, _CONTACT, _RESISTOR)]
    issue_ids += [f"{_ROW}_{subentry_id}" for subentry_id in entry.subentries]
    for issue_id in issue_ids:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


def _async_create_issue(
    hass: HomeAssistant,
    issue_id: str,
    translation_key: str,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
    /,
    **placeholders: str,
) -> None:
    """Create an issue.

    Use a name that the user chose only in the title, because the description is Markdown.
    """
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=severity,
        translation_key=translation_key,
        translation_placeholders=placeholders,
    )
