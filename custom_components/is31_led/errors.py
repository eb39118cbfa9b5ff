"""Errors in the user's language.

The engine knows nothing of Home Assistant, and raises `ChipError`. This module turns that into a
translated exception or a line in the log. It also has the helpers for checking an action's input.
"""

from collections.abc import Iterable

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util import slugify

from .const import DOMAIN, LOGGER
from .engine import ChipError, ErrorCause


def placeholders(error: ChipError) -> dict[str, str]:
    """Return the placeholders for the translated message of an error."""
    return {"place": error.location, "detail": error.detail}


def to_home_assistant_error(
    error: ChipError, error_class: type[HomeAssistantError] = HomeAssistantError
) -> HomeAssistantError:
    """Return an exception that names the cause and the fix in the user's language."""
    return error_class(
        translation_domain=DOMAIN,
        translation_key=error.cause.value,
        translation_placeholders=placeholders(error),
    )


def validation_error(key: str, **placeholders: object) -> ServiceValidationError:
    """Return the error for invalid input to an action. `key` is its translation key."""
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={name: str(value) for name, value in placeholders.items()},
    )


def find_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the one of `names` that the user typed, ignoring case and spacing."""
    letters = slugify(typed, separator="")
    return next((name for name in names if name.replace("_", "") == letters), None)


def log_outage(title: str, before: ChipError | None, now: ChipError | None) -> None:
    """Log that a chip has become unavailable, or available again.

    `before` and `now` are the chip's previous and present error. The loss of the MQTT broker is
    left out, because the transport logs that once for all chips.
    """
    was_logged = before is not None and before.cause is not ErrorCause.NO_BROKER
    if now is None:
        if was_logged:
            LOGGER.info("%r is available again", title)
    elif not was_logged and now.cause is not ErrorCause.NO_BROKER:
        LOGGER.warning("%r is unavailable: %s. %s", title, now, to_home_assistant_error(now))
