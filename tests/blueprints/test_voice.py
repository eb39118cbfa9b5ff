"""The voice blueprint, tested by speaking to Assist."""

from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.rig import levels_of
from tests.test_manual import examples

pytestmark = pytest.mark.on("host")

BLUEPRINT = {"use_blueprint": {"path": "is31_led/voice.yaml"}}


@pytest.fixture
async def shelf(rig):
    await rig.set_up("homeassistant", "conversation", "intent")
    return await rig.add(wired={"layout": "rgb", "count": 3, "one_device": True})


@pytest.fixture
def automation():
    return BLUEPRINT


@pytest.fixture
async def say(rig, shelf, automation):
    assert await async_setup_component(rig.hass, "automation", {"automation": automation})
    await rig.hass.async_block_till_done()

    async def say(text, context=None, **more):
        result = await conversation.async_converse(
            rig.hass, text, None, context or Context(), **more
        )
        return result.response.speech["plain"]["speech"]

    return say


async def test_an_effect_starts_and_ends(rig, shelf, say):
    assert await say("set Shelf effect to none") == "Shelf now plays no effect."
    assert not any(shelf.chip.pwm())
    trace = rig.record(shelf.chip)
    assert await say("set Shelf effect to fire") == "Shelf now plays the effect Fire."
    await rig.wait(2)
    assert len(levels_of(trace, 1)) > 10
    for sentence, effect in [
        ("Set the SHELF effect to Breathe Fast.", "breathe_fast"),
        ("change the effect of the shelf to color loop", "colorloop"),
        ("set shelf effect to colour loop", "colorloop"),
        ("set shelf effect to off", "off"),
    ]:
        await say(sentence)
        assert rig.attributes("light.shelf")["effect"] == effect


async def test_a_palette_turns_the_light_on_but_not_its_dark_members(rig, shelf, say):
    assert await say("set the shelf palette to ocean") == "Shelf now has the palette Ocean."
    assert shelf.pwm(1, 3, 7, 8) == [0, 255, 0, 255]
    await rig.off("light.shelf_2")
    await say("set the shelf palette to traffic light")
    assert shelf.pwm(*range(1, 10)) == [0, 255, 0, 0, 0, 0, 255, 0, 0]
    assert await say("set the shelf palette to off") == "Shelf now has no palette."
    assert rig.state("select.shelf_palette") == "none"


async def test_a_speed_switches_nothing(rig, shelf, say):
    for words, speed in [
        ("speed to 50", 50),
        ("effect speed to 200%", 200),
        ("speed to seventy five percent", 75),
        ("speed to one hundred and fifty", 150),
        ("speed to 33 percent", 33),
    ]:
        assert await say(f"set the Shelf {words}") == f"The speed of Shelf is now {speed} percent."
        assert rig.state("number.shelf_effect_speed") == str(speed)
    assert not any(shelf.chip.pwm())


async def test_a_single_light_by_its_name_or_alias(rig, shelf, say):
    desk = await rig.add(name="Desk", bus=2)
    await rig.add_light(desk.entry, "rgb", "The Café", red=[4], green=[5], blue=[6])
    await say("set desk output 1 effect to blink")
    await say("set desk output 1 speed to 50")
    trace = rig.record(desk.chip)
    await rig.wait(3.9)
    assert levels_of(trace, 1) == [255, 0, 255, 0]
    assert await say("set the cafe palette to ice") == "The Café now has the palette Ice."
    er.async_get(rig.hass).async_update_entity("light.shelf", aliases=["Book case"])
    assert await say("set the bookcase effect to wave") == "Book case now plays the effect Wave."


@pytest.mark.parametrize(
    ("sentence", "parts"),
    [
        ("set shelf effect to disco", ["no effect called disco", "Breathe fast", "Fire"]),
        ("set shelf palette to own colours", ["no palette called own colours", "Ocean"]),
        ("set shelf speed to 5", ["from 10 to 1000"]),
        ("set shelf speed to fast", ["from 10 to 1000"]),
        ("set self effect to fire", ["no LED light called self", "for example: Shelf."]),
        ("set shelf 1 effect to fire", ["no LED light called shelf 1"]),  # a hidden member
        ("set {{ 1 }} effect to fire", ["no LED light called"]),
    ],
)
async def test_what_is_unknown_gets_an_answer_that_helps(shelf, say, sentence, parts):
    answer = await say(sentence)
    assert [part for part in parts if part not in answer] == []
    assert not any(shelf.chip.pwm())


async def test_a_light_that_is_not_exposed_is_left_alone(rig, shelf, say):
    async_expose_entity(rig.hass, "conversation", "light.shelf", should_expose=False)
    assert "No LED light is exposed" in await say("set shelf effect to fire")
    assert not any(shelf.chip.pwm())


async def test_a_fan_still_obeys(rig, say):
    await rig.set_up("fan")
    calls = async_mock_service(rig.hass, "fan", "turn_on")
    rig.hass.states.async_set("fan.ceiling", "on", {"friendly_name": "Ceiling fan"})
    await rig.hass.async_block_till_done()
    assert "LED" not in await say("set ceiling fan speed to 50%")
    assert [call.data["percentage"] for call in calls] == [50]


async def test_of_two_lights_with_one_name_the_speakers_area_decides(rig, shelf, say):
    other = await rig.add(bus=2, wired={"layout": "rgb", "one_device": True})
    assert "Several lights are called Shelf" in await say("set shelf effect to fire")
    devices = dr.async_get(rig.hass)
    speaker = devices.async_get_or_create(
        config_entry_id=shelf.entry.entry_id, identifiers={("test", "speaker")}
    )
    (device,) = dr.async_entries_for_config_entry(devices, other.entry.entry_id)
    kitchen = ar.async_get(rig.hass).async_create("Kitchen")
    for device_id in (speaker.id, device.id):
        devices.async_update_device(device_id, area_id=kitchen.id)
    await say("set shelf palette to ice", device_id=speaker.id)
    assert (any(shelf.chip.pwm()), any(other.chip.pwm())) == (False, True)


async def test_a_chip_that_does_not_answer(rig, shelf, say):
    shelf.disconnect()
    assert "could not be changed. Nothing answers" in await say("set shelf effect to fire")
    await rig.wait(10)
    assert "Shelf is unavailable" in await say("set shelf effect to fire")


async def test_a_user_who_may_only_look_changes_nothing(rig, say, hass_read_only_user):
    context = Context(user_id=hass_read_only_user.id)
    data = {"setting": "speed", "light": "shelf", "value": "50"}
    answer = await rig.hass.services.async_call(
        "is31_led", "follow_voice", data, blocking=True, context=context, return_response=True
    )
    assert "could not be changed" in answer["speech"]
    assert rig.state("number.shelf_effect_speed") == "100"


@pytest.mark.parametrize("automation", examples("voice"))
async def test_the_manuals_german_sentences(rig, say):
    for sentence, answer in [
        ("stelle den Effekt von Shelf auf Feuer", "Shelf spielt jetzt den Effekt Feuer."),
        ("stelle die Palette von Shelf auf ocean", "Shelf hat jetzt die Palette Ozean."),
        (
            "stelle das Tempo von Shelf auf fünfzig Prozent",
            "Das Tempo von Shelf ist jetzt 50 Prozent.",
        ),
    ]:
        assert await say(sentence, language="de-CH") == answer
    assert rig.attributes("light.shelf")["effect"] == "fire"


@pytest.mark.parametrize("setting", ["effect", "palette"])
async def test_the_word_none_may_have_a_capital(rig, shelf, say, setting):
    await rig.call("is31_led.play", "light.shelf", effect="wave", palette="ocean")
    assert (await say(f"set Shelf {setting} to None")).endswith(f" no {setting}.")
