"""Text that Home Assistant shows as it is given, in the language of the installation."""

from collections.abc import Iterable
from itertools import groupby

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN


def common_text(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Return one of the translations' common texts."""
    texts = async_get_cached_translations(hass, hass.config.language, "common", DOMAIN)
    return texts.get(f"component.{DOMAIN}.common.{key}", key).format(**placeholders)


def describe_outputs(hass: HomeAssistant, outputs: Iterable[int]) -> str:
    """Return "Output 3", or "Outputs 1, 2, 5-9"."""
    numbers, parts = sorted(outputs), []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]}\N{EN DASH}{run[-1]}"] if len(run) > 2 else run
    return common_text(hass, "output" if len(numbers) == 1 else "outputs", numbers=", ".join(parts))
