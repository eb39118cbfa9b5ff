"""Selectors and text helpers that several flows use, and the error for refused input."""

from collections.abc import Iterable, Mapping
from string import punctuation
from typing import Any

from homeassistant.const import UnitOfTime
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..engine import ChipError
from ..errors import placeholders

type UserInput = dict[str, Any] | None  # None while a form has not been submitted


class FormError(Exception):
    """A form's input is refused. The step catches this error and shows the form again.

    `key` is the message's translation key, and `values` fill its placeholders. The message is
    shown at `field`, or at the top of the form for "base".
    """

    def __init__(self, key: str, field: str = "base", **values: str) -> None:
        super().__init__(key)
        self.errors = {field: key}
        self.placeholders = values

    @classmethod
    def from_chip_error(cls, error: ChipError) -> FormError:
        """Return the form error that reports an error of the engine."""
        return cls(error.cause.value, **placeholders(error))


def escape_markdown(text: str) -> str:
    """Escape a user's text for a form's description, which is rendered as Markdown."""
    return "".join(f"&#{ord(char)};" if char in punctuation else char for char in text)


def format_names(names: Iterable[str]) -> str:
    """Return names as a list for a form's description, or a dash if there are none."""
    return ", ".join(map(escape_markdown, names)) or "\N{EN DASH}"


def shown_if(condition: bool | Mapping[str, str], marker: Any) -> Any:
    """Make a field visible only while a condition holds. Home Assistant 2026.10 ignores this."""
    marker.visible = condition
    return marker


def normalize_spaces(text: str) -> str:
    """Return typed text with single spaces and none around it."""
    return " ".join(text.split())


def choice(
    options: Iterable[str],
    translation_key: str,
    mode: SelectSelectorMode = SelectSelectorMode.DROPDOWN,
) -> SelectSelector:
    """Return a selector for one of several options, whose labels are translated."""
    return SelectSelector(
        SelectSelectorConfig(options=list(options), translation_key=translation_key, mode=mode)
    )


def labelled_options(labels: Mapping[str, str]) -> list[SelectOptionDict]:
    """Return a selector's options, given the label of each value."""
    return [SelectOptionDict(value=value, label=label) for value, label in labels.items()]


def device_file(labels: Mapping[str, str]) -> SelectSelector:
    """Return a selector that lists device files, and also accepts a typed path."""
    return SelectSelector(
        SelectSelectorConfig(
            options=labelled_options(labels), custom_value=True, mode=SelectSelectorMode.DROPDOWN
        )
    )


def number(minimum: float, maximum: float, unit: str = "", step: float = 1) -> NumberSelector:
    """Return a box for a number."""
    config = NumberSelectorConfig(min=minimum, max=maximum, step=step, mode=NumberSelectorMode.BOX)
    if unit:
        config["unit_of_measurement"] = unit
    return NumberSelector(config)


def row_step() -> NumberSelector:
    """Return a box for the delay from one light of a row to the next."""
    return number(0, 60, UnitOfTime.SECONDS, 0.01)


def gpio_line() -> NumberSelector:
    """Return a box for a line's number on its GPIO chip."""
    return number(0, 0xFFFF)
