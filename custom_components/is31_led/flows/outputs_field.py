"""A field for several outputs, which can be picked, or typed as numbers and ranges."""

from collections.abc import Iterable
import re
from typing import Any, override
from unicodedata import normalize

from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SelectSelectorMode

from .fields import FormError

_NUMBER = r"(?:out(?:put)?s?\s*)?(\d{1,4})"
_DASH = r"(?:[-~\u2010-\u2015\u2212]+|\.{2,}|to)"
_RANGE = re.compile(rf"{_NUMBER}(?:\s*{_DASH}\s*{_NUMBER})?", re.IGNORECASE)


class OutputsSelector(SelectSelector):
    """Offers some outputs and takes any text, so that the form can say what is wrong with it."""

    def __init__(self, offered: Iterable[int], *, typed: bool = False) -> None:
        """Take the outputs on offer, and whether to invite typing."""
        super().__init__(
            SelectSelectorConfig(
                options=list(map(str, offered)),
                multiple=True,
                custom_value=typed,
                mode=SelectSelectorMode.DROPDOWN,
                translation_key="output",
            )
        )

    @override
    def __call__(self, data: Any) -> list[str]:
        return [cv.string(each) for each in cv.ensure_list(data)]


def read_outputs(given: Iterable[str], count: int, field: str = "base") -> list[str]:
    """Return the outputs that a field's input stands for, in its order, or raise FormError."""
    outputs: list[int] = []
    for typed in given:
        text = normalize("NFKC", typed)
        if _RANGE.sub("", text).strip(",; \t\n"):
            raise FormError("outputs_unreadable", field, typed=typed)
        for first, last in _RANGE.findall(text):
            low, high = sorted((int(first), int(last or first)))
            if low < 1 or high > count:
                raise FormError(
                    "no_such_output", field, output=str(high if low else low), outputs=str(count)
                )
            outputs += range(low, high + 1)
    return list(map(str, outputs))
