"""The sentences that the config flow adds to a form's description only in some cases.

Home Assistant shows a form's error in red, which is too alarming for these. They are filled into
the placeholder `notice` instead, so they are in the language of the installation.
"""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations
from homeassistant.loader import async_get_integration

from ..const import DOMAIN


async def async_no_bus(hass: HomeAssistant) -> str:
    """Return the sentence that says that there is no I2C bus, with a link to the manual."""
    repository = (await async_get_integration(hass, DOMAIN)).documentation
    text = await _async_text(hass, "common", "notice_no_bus")
    return text.format(url=f"{repository}/blob/HEAD/docs/host.md")


async def async_order_found(hass: HomeAssistant, layout: str) -> str:
    """Return the sentence that names the colour order which the user's answers have given."""
    text = await _async_text(hass, "common", "notice_order_found")
    return text.format(layout=await _async_text(hass, "selector", f"layout.options.{layout}"))


async def async_simulated_led(hass: HomeAssistant, output: int, color: str) -> str:
    """Return the sentence that names the colour of an output, in place of a real LED."""
    text = await _async_text(hass, "common", "notice_simulated_led")
    color_name = await _async_text(hass, "common", color)
    return text.format(output=output, color=color_name)


async def _async_text(hass: HomeAssistant, category: str, key: str) -> str:
    # Before the first chip is added, Home Assistant has not loaded the integration's texts.
    texts = await async_get_translations(hass, hass.config.language, category, [DOMAIN])
    return texts[f"component.{DOMAIN}.{category}.{key}"]
