"""Actions that are refused, with the reason in the user's language."""

from collections.abc import Iterable

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import slugify

from ..const import DOMAIN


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
