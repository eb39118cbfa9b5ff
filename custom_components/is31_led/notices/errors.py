"""The driver's errors, in Home Assistant's terms."""

from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any

from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..driver.errors import ChipError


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
