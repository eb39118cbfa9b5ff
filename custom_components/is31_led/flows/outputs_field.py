"""The form field in which users pick or type outputs, for the light flow and the options flow."""

from collections.abc import Iterable
import re
from typing import Any, override
from unicodedata import normalize

from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SelectSelectorMode

from .fields import FormError

# Users can type an output or a range of outputs, such as "3", "OUT3", "3-6" or "3 to 6".
_NUMBER = r"(?:out(?:put)?s?\s*)?(\d{1,4})"
_DASH = r"(?:[-~\u2010-\u2015\u2212]+|\.{2,}|to)"
_RANGE = re.compile(rf"{_NUMBER}(?:\s*{_DASH}\s*{_NUMBER})?", re.IGNORECASE)


class OutputsSelector(SelectSelector):
    """A field for several outputs.

    It accepts any text, so that `read_outputs` can refuse bad input with a translated message.
    """

    def __init__(self, offered: Iterable[int], *, allow_typing: bool = False) -> None:
        super().__init__(
            SelectSelectorConfig(
                options=list(map(str, offered)),
                multiple=True,
                custom_value=allow_typing,
                mode=SelectSelectorMode.DROPDOWN,
                translation_key="output",
            )
        )

    @override
    def __call__(self, data: Any) -> list[str]:
        return [cv.string(item) for item in cv.ensure_list(data)]


def read_outputs(items: Iterable[str], output_count: int, field: str = "base") -> list[str]:
    """Return the outputs in a field's input, with ranges spelled out, or raise FormError."""
    outputs: list[int] = []
    for item in items:
        text = normalize("NFKC", item)
        if _RANGE.sub("", text).strip(",; \t\n"):
            raise FormError("outputs_unreadable", field, typed=item)
        for first, last in _RANGE.findall(text):
            low, high = sorted((int(first), int(last or first)))
            if low < 1 or high > output_count:
                wrong = low if low < 1 else high
                raise FormError(
                    "no_such_output", field, output=str(wrong), outputs=str(output_count)
                )
            outputs += range(low, high + 1)
    return list(map(str, outputs))
