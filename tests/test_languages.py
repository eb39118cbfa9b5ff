"""German, French and Dutch."""

import json
import re

from homeassistant.components import conversation
from homeassistant.core import Context
import pytest

from custom_components.is31_led.engine.simulator import Fault

from .test_packaging import SOURCE, TEXTS

pytestmark = pytest.mark.on("host")

SPOKEN = {
    "de": ("schalte Shelf Ausgang 5 ein", "Pantry Rot: "),
    "fr": ("allume Shelf Sortie 5", "Pantry rouge"),
    "nl": ("zet Shelf Uitgang 5 aan", "Pantry rood: "),
}


def placeholders(texts):
    if isinstance(texts, str):
        assert texts.strip()
        assert not re.search("'[{}]", texts), "the frontend would take it as a quoted brace"
        return set(re.findall(r"{(\w+)}", texts))
    return {key: placeholders(text) for key, text in texts.items()}


@pytest.mark.parametrize("language", SPOKEN)
def test_keys_and_placeholders_match_the_english(language):
    texts = json.loads((SOURCE / f"translations/{language}.json").read_text())
    assert placeholders(texts) == placeholders(TEXTS)


@pytest.mark.parametrize("language", SPOKEN)
async def test_a_spoken_command_works_and_entity_ids_stay_english(rig, language):
    rig.hass.config.language, (sentence, fault) = language, SPOKEN[language]
    await rig.set_up("homeassistant", "conversation")
    shelf = await rig.add("is31fl3018")
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await conversation.async_converse(rig.hass, sentence, None, Context(), language)
    assert (shelf.pwm(5), rig.state("light.shelf_output_5")) == (16383, "on")

    shelf.chip.set_fault(1, Fault.OPEN)
    await rig.call("button.press", "button.shelf_test_leds")
    assert rig.state("sensor.shelf_failed_leds").startswith(fault)
    assert {
        "button.pantry_identify",
        "number.shelf_red_group_current",
        "binary_sensor.shelf_output_1_open_circuit",
    } < set(rig.hass.states.async_entity_ids())
