"""Form fields that several flows use."""

from collections.abc import Iterable, Mapping
from string import punctuation
from typing import Any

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


class FormError(Exception):
    """Input that is refused, with what the form needs to say why."""

    def __init__(self, key: str, field: str = "base", **values: str) -> None:
        """Take the message's translation key, its field and its placeholders."""
        super().__init__(key)
        self.errors = {field: key}
        self.placeholders = values

    @classmethod
    def from_chip_error(cls, error: ChipError) -> FormError:
        """Return the driver's error as a form's."""
        return cls(error.cause.value, **placeholders(error))


def as_markdown(text: str) -> str:
    """Return a user's text so that a description, which is Markdown, shows it as it is."""
    return "".join(f"&#{ord(each)};" if each in punctuation else each for each in text)


def as_list(names: Iterable[str]) -> str:
    """Return users' names for a description, or a dash for none."""
    return ", ".join(map(as_markdown, names)) or "\N{EN DASH}"


def shown_if(condition: bool | Mapping[str, str], marker: Any) -> Any:
    """Return a field that is left out unless a condition holds. On 2026.10, it always shows."""
    marker.visible = condition
    return marker


def tidy(text: str) -> str:
    """Return typed text with single spaces and none around it."""
    return " ".join(text.split())


def choice(
    options: Iterable[str],
    translation_key: str,
    mode: SelectSelectorMode = SelectSelectorMode.DROPDOWN,
) -> SelectSelector:
    """Return a choice of one among translated values."""
    return SelectSelector(
        SelectSelectorConfig(options=list(options), translation_key=translation_key, mode=mode)
    )


def labelled(labels: Mapping[str, str]) -> list[SelectOptionDict]:
    """Return options from their labels by value."""
    return [SelectOptionDict(value=value, label=label) for value, label in labels.items()]


def device_file(labels: Mapping[str, str]) -> SelectSelector:
    """Return a choice of a device file that is listed or typed."""
    return SelectSelector(
        SelectSelectorConfig(
            options=labelled(labels), custom_value=True, mode=SelectSelectorMode.DROPDOWN
        )
    )


def number(least: float, most: float, unit: str = "", step: float = 1) -> NumberSelector:
    """Return a box for a number."""
    config = NumberSelectorConfig(min=least, max=most, step=step, mode=NumberSelectorMode.BOX)
    if unit:
        config["unit_of_measurement"] = unit
    return NumberSelector(config)


def gpio_line() -> NumberSelector:
    """Return a box for a line's number on its GPIO chip."""
    return number(0, 0xFFFF)
