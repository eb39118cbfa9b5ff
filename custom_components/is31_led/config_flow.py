"""Adds a chip, or corrects where it is and what is wired to it."""

from collections.abc import Mapping
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_IGNORE,
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo
import voluptuous as vol

from .config.connection import remote_of
from .const import CONF_CHIP, CONF_HIDE_MEMBERS, DOMAIN, SUBENTRY_LIGHT, SUBENTRY_ROW
from .engine import MODELS, I2cModel
from .flows import discovery, fields, presets
from .flows.confirmation import Confirmation
from .flows.connection_steps import ConnectionSteps, Input
from .flows.fields import FormError
from .flows.layout_change import LayoutChange
from .flows.light import LightFlow
from .flows.options import Is31OptionsFlow
from .flows.row import RowFlow


class Is31ConfigFlow(ConnectionSteps, domain=DOMAIN):
    """Asks for a chip, and stores it or its correction once its place has been checked."""

    VERSION = 1

    _name: str

    def __init__(self) -> None:
        """Start with no question asked."""
        self._confirmation = Confirmation()

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> Is31OptionsFlow:
        return Is31OptionsFlow()

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        return config_entry.source != SOURCE_IGNORE

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        if config_entry.source == SOURCE_IGNORE:  # an ignored node, which has no chip
            return {}
        if isinstance(MODELS[config_entry.data[CONF_CHIP]], I2cModel):
            return {SUBENTRY_LIGHT: LightFlow, SUBENTRY_ROW: RowFlow}
        return {SUBENTRY_ROW: RowFlow}

    @override
    async def async_step_user(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the chip and its name."""
        if user_input is not None:
            self._chip = user_input[CONF_CHIP]
            self._name = fields.tidy(user_input.get(CONF_NAME, "")) or MODELS[self._chip].name
            return await self._async_ask_where()
        schema = {
            vol.Required(CONF_CHIP, default=next(iter(MODELS))): fields.choice(MODELS, CONF_CHIP),
            vol.Optional(CONF_NAME): TextSelector(),
        }
        return self.async_show_form(step_id="user", data_schema=vol.Schema(schema), last_step=False)

    @override
    async def async_step_mqtt(self, discovery_info: MqttServiceInfo) -> ConfigFlowResult:
        """Offer a node's first chip. A node has no entry of its own."""
        self._node = await discovery.async_new_node(self.hass, discovery_info)
        await self.async_set_unique_id(self._node)
        self._abort_if_unique_id_configured(error="no_new_node")  # it is being ignored
        self.context["title_placeholders"] = {CONF_NAME: self._node}
        return await self.async_step_user()

    async def async_step_reconfigure(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask where the chip is now, and what is wired to it."""
        self._moving = self._get_reconfigure_entry()
        self._chip = self._current[CONF_CHIP]
        return await self._async_ask_where()

    async def async_step_confirm(self, user_input: Input = None) -> ConfigFlowResult:
        """Go ahead with a correction whose losses the user has seen."""
        self._confirmation.take(user_input)
        try:
            return self._finish()
        except FormError as error:  # the chip was edited meanwhile
            self._confirmation = Confirmation()
            return await self._async_back_to_i2c(self._typed, error)

    @override
    def _finish(self) -> ConfigFlowResult:
        if self._moving:
            return self._correct(self._moving)
        board = presets.read_preset(self._chip, self._typed)
        hide_members = self._typed.get(CONF_HIDE_MEMBERS, False)
        self._claim_node()
        return self.async_create_entry(
            title=self._name,
            data=self._checked,
            options=presets.options_of(board),
            subentries=presets.subentries_of(board, self._name, hide_members=hide_members),
        )

    def _correct(self, entry: ConfigEntry) -> ConfigFlowResult:
        options: Mapping[str, Any] = entry.options
        if self._typed.keys() & {presets.LAYOUT, presets.COUNT}:
            layout_change = LayoutChange(self.hass, entry, self._typed)
            if question := self._confirmation.missing_for(
                removed=layout_change.removed, overwritten=layout_change.overwritten
            ):
                return self.async_show_form(step_id="confirm", description_placeholders=question)
            options = layout_change.async_apply()
        self._claim_node()
        # Only an entry that is set up reloads by itself.
        if entry.update_listeners:
            return self.async_update_and_abort(entry, data=self._checked, options=options)
        return self.async_update_reload_and_abort(entry, data=self._checked, options=options)

    def _claim_node(self) -> None:
        self.context["unique_id"] = None  # a node can have many chips
        discovery.async_withdraw(self.hass, remote_of(self._checked))
