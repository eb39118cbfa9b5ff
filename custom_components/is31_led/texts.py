"""Translates texts that Home Assistant does not translate itself, such as a device's model.

These texts are in the language of the installation, not in that of the user who sees them.
"""

from collections.abc import Iterable
from itertools import groupby

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN


def common_text(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Return a text from the "common" section of the translations."""
    texts = async_get_cached_translations(hass, hass.config.language, "common", DOMAIN)
    return texts.get(f"component.{DOMAIN}.common.{key}", key).format(**placeholders)


def describe_outputs(hass: HomeAssistant, outputs: Iterable[int]) -> str:
    """Return a text such as "Output 3" or "Outputs 1, 2, 5-9"."""
    numbers = sorted(outputs)
    parts = []
    # Consecutive numbers all differ from their index by the same amount.
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]}\N{EN DASH}{run[-1]}"] if len(run) > 2 else run
    return common_text(hass, "output" if len(numbers) == 1 else "outputs", numbers=", ".join(parts))
