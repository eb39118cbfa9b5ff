"""The driver's errors, in Home Assistant's terms."""

from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any

from homeassistant.exceptions import HomeAssistantError

from ..const import DOMAIN
from ..driver.errors import WireError


def placeholders(error: WireError) -> dict[str, str]:
    """Return what the translation of an error's cause refers to."""
    return {"place": error.place, "detail": error.detail}


def translated(
    error: WireError, kind: type[HomeAssistantError] = HomeAssistantError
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
        except WireError as error:
            raise translated(error) from error

    return translating
