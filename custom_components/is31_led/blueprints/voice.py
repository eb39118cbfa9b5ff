"""The action `follow_voice`, which sets a light's effect, palette or speed from spoken words.

The blueprint voice.yaml calls the action with the words that Assist has heard, and speaks the
answer that the action returns. A problem is therefore an answer too, and not an error.

Assist tries an automation's sentences before its own. The blueprint's sentences also fit other
devices, as in "set the fan speed to 50". Such a sentence is handed back to Assist.
"""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
import re
from typing import Any

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.components.light import DATA_COMPONENT, EFFECT_OFF
from homeassistant.const import ATTR_ENTITY_ID, SERVICE_TURN_ON, Platform
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import (
    config_validation as cv,
    device_registry as dr,
    entity_registry as er,
    intent,
)
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util import slugify
from homeassistant.util.ulid import ulid_now
from unicode_rbnf import RbnfEngine  # it comes with Assist
import voluptuous as vol

from .. import service_fields
from ..base_light import BaseLight
from ..const import DOMAIN
from ..engine import MAX_SPEED, MIN_SPEED, palettes
from ..rows import actions
from ..rows.dispatcher import async_run_action

_MAX_SPOKEN_LIGHTS = 5  # a longer list is tiring to listen to
_SPEED_IN_DIGITS = re.compile(r"(\d{1,9})\D*")  # such as "50", "50%" or "50 percent"
# The words around and within a spelled-out speed, as in "one hundred and fifty percent".
_FILLER_WORDS = re.compile(r"\b(and|per ?cent|prozent|pour ?cent|procent)\b", re.IGNORECASE)

# Where the translations keep the names of the effects and of the palettes.
_EFFECT_LABELS = "entity.light.row.state_attributes.effect.state"
_PALETTE_LABELS = "entity.select.palette.state"

_OPTIONAL_TEXT = vol.Any(None, cv.string)
_REQUEST_SCHEMA = vol.Schema(
    {
        vol.Optional("text", default=""): cv.string,
        vol.Optional("language", default=None): _OPTIONAL_TEXT,
        vol.Optional("device_id", default=None): _OPTIONAL_TEXT,
        vol.Optional("satellite_id", default=None): _OPTIONAL_TEXT,
    },
    extra=vol.REMOVE_EXTRA,
)
_SCHEMA = vol.Schema(
    {
        vol.Required("setting"): service_fields.choice("setting", ("effect", "palette", "speed")),
        # A template turns the word "None" into the value None, which `cv.string` would refuse.
        vol.Required("light"): vol.Coerce(str),
        vol.Required("value"): vol.Coerce(str),
        vol.Optional("request", default=dict): _REQUEST_SCHEMA,
    }
)


def _letters(words: str) -> str:
    """Return words without case, accents, spaces and punctuation, so that they can be compared."""
    return slugify(words, separator="")


def _base_language(language: str) -> str:
    """Return "de" for "de-CH". Assist may also give "*", which stands for any language."""
    base_language = re.split("[-_]", language)[0].lower()
    return base_language if base_language.isalpha() else "en"


@lru_cache(maxsize=4)
def _speeds_by_spelling(language: str) -> dict[str, int]:
    """Return every speed by its spelling, such as "seventyfive". This reads a file."""
    if language not in RbnfEngine.get_supported_languages():
        return {}
    engine = RbnfEngine.for_language(language)
    speeds = range(MIN_SPEED, MAX_SPEED + 1)
    return {_letters(engine.format_number(speed).text): speed for speed in speeds}


class _Texts:
    """The integration's texts in the language that was spoken."""

    def __init__(self, spoken: Mapping[str, str], english: Mapping[str, str]) -> None:
        self._spoken = spoken
        self._english = english

    @classmethod
    async def async_load(cls, hass: HomeAssistant, language: str) -> _Texts:
        """Load the texts for a language such as "de" or "de-CH". Missing ones are English."""

        async def async_load_language(code: str) -> dict[str, str]:
            return {
                **await async_get_translations(hass, code, "common", [DOMAIN]),
                **await async_get_translations(hass, code, "entity", [DOMAIN]),
            }

        spoken = await async_load_language(_base_language(language))
        return cls(spoken, await async_load_language("en"))

    def answer(self, key: str, **placeholders: object) -> str:
        """Return one of the spoken answers."""
        return self._spoken[f"component.{DOMAIN}.common.voice_{key}"].format(**placeholders)

    def label(self, labels_key: str, name: str) -> str:
        """Return what an effect or a palette is called."""
        return self._labels(labels_key, name)[0]

    def find(self, labels_key: str, names: Iterable[str], heard: str) -> str | None:
        """Return the effect or palette that was meant, in the spoken language or in English."""
        for name in names:
            if _letters(heard) in map(_letters, (name, *self._labels(labels_key, name))):
                return name
        return None

    def _labels(self, labels_key: str, name: str) -> list[str]:
        key = f"component.{DOMAIN}.{labels_key}.{name}"
        # A label may go on to explain itself, as in "Traffic light, green to red".
        return [texts[key].partition(",")[0] for texts in (self._spoken, self._english)]


class _VoiceCommand:
    """One spoken sentence. The methods that carry it out return the answer to speak."""

    def __init__(self, call: ServiceCall, language: str, texts: _Texts) -> None:
        self._hass = call.hass
        self._context = call.context
        self._setting: str = call.data["setting"]
        self._heard_name: str = call.data["light"]
        self._heard_value: str = call.data["value"]
        self._request: Mapping[str, Any] = call.data["request"]
        self._language = language
        self._texts = texts

    async def async_run(self) -> str:
        exposed = _exposed_lights(self._hass)
        matches = [
            (name, light)
            for light, names in exposed
            if (name := _name_that_was_heard(names, self._heard_name))
        ]
        if not matches:
            return await self._async_hand_back() or self._unknown_light(exposed)
        name, light = matches[0]
        if len(matches) > 1:
            nearby = [match for match in matches if self._is_in_speakers_area(match[1])]
            if len(nearby) != 1:
                return self._texts.answer("same_name", light=name)
            name, light = nearby[0]
        if not light.available:
            return self._texts.answer("unavailable", light=name)

        async_set = {
            "effect": self._async_set_effect,
            "palette": self._async_set_palette,
            "speed": self._async_set_speed,
        }[self._setting]
        try:
            return await async_set(light, name)
        except HomeAssistantError as error:
            return self._texts.answer("failed", light=name, error=error)

    # Finding the light.

    def _is_in_speakers_area(self, light: BaseLight) -> bool:
        devices = dr.async_get(self._hass)
        speaker = devices.async_get(self._request["device_id"] or "")
        assert light.registry_entry
        device = devices.async_get(light.registry_entry.device_id or "")
        area_id = light.registry_entry.area_id or (device and device.area_id)
        return bool(speaker and area_id and area_id == speaker.area_id)

    async def _async_hand_back(self) -> str | None:
        """Let Assist try its own sentences. Return its answer, or None if it has none."""
        if not self._request["text"] or conversation.DOMAIN not in self._hass.config.components:
            return None
        user_input = conversation.ConversationInput(
            text=self._request["text"],
            context=self._context,
            conversation_id=None,
            device_id=self._request["device_id"],
            satellite_id=self._request["satellite_id"],
            language=self._language,
            agent_id=conversation.HOME_ASSISTANT_AGENT,
        )
        # The real chat log is waiting for the automation's answer, and must get no other entries.
        chat_log = conversation.ChatLog(self._hass, ulid_now())
        response = await conversation.async_handle_intents(self._hass, user_input, chat_log)
        if response is None:
            return None
        return response.speech.get("plain", {}).get("speech") or self._texts.answer("done")

    def _unknown_light(self, exposed: list[tuple[BaseLight, list[str]]]) -> str:
        """Return an answer that offers the names which are most like the one that was heard."""
        names = {_letters(name): name for _, light_names in exposed for name in light_names}
        if not names:
            return self._texts.answer("no_lights")
        nearest = get_close_matches(_letters(self._heard_name), names, _MAX_SPOKEN_LIGHTS, cutoff=0)
        choices = ", ".join(names[letters] for letters in nearest)
        return self._texts.answer("unknown_light", heard=self._heard_name, choices=choices)

    # Changing the light.

    async def _async_set_effect(self, light: BaseLight, name: str) -> str:
        effects = light.effect_list or []
        effect = self._texts.find(_EFFECT_LABELS, effects, self._heard_value)
        says_none = self._texts.find(_PALETTE_LABELS, [actions.NO_PALETTE], self._heard_value)
        if effect == EFFECT_OFF or says_none:
            if light.is_on:
                await self._async_call(Platform.LIGHT, SERVICE_TURN_ON, light, effect=EFFECT_OFF)
            return self._texts.answer("effect_off", light=name)
        if not effect:
            return self._unknown_value("unknown_effect", name, _EFFECT_LABELS, effects)
        await self._async_call(Platform.LIGHT, SERVICE_TURN_ON, light, effect=effect)
        label = self._texts.label(_EFFECT_LABELS, effect)
        return self._texts.answer("effect", light=name, value=label)

    async def _async_set_palette(self, light: BaseLight, name: str) -> str:
        has_custom_colors = bool(light.light_state.effect_settings.colors)
        choices = [
            palette
            for palette in actions.PALETTE_NAMES
            if palette != palettes.CUSTOM or has_custom_colors
        ]
        palette = self._texts.find(_PALETTE_LABELS, choices, self._heard_value)
        says_off = self._texts.find(_EFFECT_LABELS, [EFFECT_OFF], self._heard_value)
        if palette == actions.NO_PALETTE or says_off:
            await self._async_adjust(light, palette=actions.NO_PALETTE)
            return self._texts.answer("palette_off", light=name)
        if not palette:
            return self._unknown_value("unknown_palette", name, _PALETTE_LABELS, choices)
        if light.is_on:
            await self._async_adjust(light, palette=palette)
        else:  # a spoken colour turns a light on, so a spoken palette does too
            await self._async_call(DOMAIN, "play", light, palette=palette)
        label = self._texts.label(_PALETTE_LABELS, palette)
        return self._texts.answer("palette", light=name, value=label)

    async def _async_set_speed(self, light: BaseLight, name: str) -> str:
        speed = await self._async_heard_speed()
        if speed is None or not MIN_SPEED <= speed <= MAX_SPEED:
            return self._texts.answer("unknown_speed", least=MIN_SPEED, most=MAX_SPEED)
        await self._async_adjust(light, speed=speed)
        return self._texts.answer("speed", light=name, value=speed)

    async def _async_heard_speed(self) -> int | None:
        """Return the number that was heard. Some speech recognisers write numbers as words."""
        if digits := _SPEED_IN_DIGITS.fullmatch(self._heard_value.strip()):
            return int(digits[1])
        language = _base_language(self._language)
        speeds = await self._hass.async_add_executor_job(_speeds_by_spelling, language)
        return speeds.get(_letters(_FILLER_WORDS.sub("", self._heard_value)))

    def _unknown_value(self, key: str, name: str, labels_key: str, choices: Iterable[str]) -> str:
        labels = ", ".join(self._texts.label(labels_key, choice) for choice in choices)
        return self._texts.answer(key, light=name, heard=self._heard_value, choices=labels)

    async def _async_call(self, domain: str, action: str, light: BaseLight, **data: Any) -> None:
        data[ATTR_ENTITY_ID] = light.entity_id
        await self._hass.services.async_call(
            domain, action, data, blocking=True, context=self._context
        )

    async def _async_adjust(self, light: BaseLight, **settings: Any) -> None:
        """Change effect settings without switching, as a row's speed and palette entities do."""
        # No action does this, so Home Assistant does not check the caller's permission for us.
        if user_id := self._context.user_id:
            user = await self._hass.auth.async_get_user(user_id)
            if not (user and user.permissions.check_entity(light.entity_id, POLICY_CONTROL)):
                raise Unauthorized(self._context, entity_id=light.entity_id)
        await async_run_action(actions.adjust, [light], settings, self._context)


def _exposed_lights(hass: HomeAssistant) -> list[tuple[BaseLight, list[str]]]:
    """Return each of our lights that is exposed to Assist, with its name and its aliases."""
    component = hass.data.get(DATA_COMPONENT)
    registry = er.async_get(hass)
    return [
        (light, intent.async_get_entity_aliases(hass, registry.async_get(entity_id), state=state))
        for light in (component.entities if component else ())
        if isinstance(light, BaseLight)
        and (state := hass.states.get(entity_id := light.entity_id))
        and async_should_expose(hass, conversation.DOMAIN, entity_id)
    ]


def _name_that_was_heard(names: Iterable[str], heard: str) -> str | None:
    """Return the one of a light's names that was heard, if any."""
    # The sentences take "the" for an article, even where it is the first word of a name.
    spellings = (_letters(heard), _letters(f"the {heard}"))
    return next((name for name in names if _letters(name) in spellings), None)


async def _async_follow_voice(call: ServiceCall) -> ServiceResponse:
    language = call.data["request"]["language"] or call.hass.config.language
    texts = await _Texts.async_load(call.hass, language)
    return {"speech": await _VoiceCommand(call, language, texts).async_run()}


@callback
def async_setup_voice(hass: HomeAssistant) -> None:
    """Register the action."""
    hass.services.async_register(
        DOMAIN, "follow_voice", _async_follow_voice, _SCHEMA, SupportsResponse.ONLY
    )
