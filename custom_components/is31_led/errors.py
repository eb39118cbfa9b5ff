"""The driver's errors, in Home Assistant's terms.

Actions that are refused, with the reason in the user's language.

The log's lines about a chip that goes and returns.
"""

from collections.abc import Callable, Coroutine, Iterable
from functools import wraps
from typing import Any

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util import slugify

from .const import DOMAIN, LOGGER
from .engine import ChipError, ErrorCause


def placeholders(error: ChipError) -> dict[str, str]:
    """Return what the translation of an error's cause refers to."""
    return {"place": error.location, "detail": error.detail}


def to_home_assistant_error(
    error: ChipError, kind: type[HomeAssistantError] = HomeAssistantError
) -> HomeAssistantError:
    """Return an exception that names the cause and the fix in the user's language."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.cause.value,
        translation_placeholders=placeholders(error),
    )


def translate_errors[**P, T](
    request: Callable[P, Coroutine[Any, Any, T]],
) -> Callable[P, Coroutine[Any, Any, T]]:
    """Decorate a request so that it raises translated errors."""

    @wraps(request)
    async def translating(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return await request(*args, **kwargs)
        except ChipError as error:
            raise to_home_assistant_error(error) from error

    return translating


def refusal(key: str, **placeholders: object) -> ServiceValidationError:
    """Return the error that has a translation key."""
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={name: str(each) for name, each in placeholders.items()},
    )


def find_name(typed: str, names: Iterable[str]) -> str | None:
    """Return the name that was meant, whatever the case and the spacing."""
    letters = slugify(typed, separator="")
    return next((name for name in names if name.replace("_", "") == letters), None)


def log_outage(title: str, before: ChipError | None, now: ChipError | None) -> None:
    """Log an outage's start or end. A broker's is logged once for all chips, by its link."""
    was, is_ = (each and each.cause is not ErrorCause.NO_BROKER for each in (before, now))
    if now and is_ and not was:
        LOGGER.warning("%r is unavailable: %s. %s", title, now, to_home_assistant_error(now))
    elif was and not now:
        LOGGER.info("%r is available again", title)
