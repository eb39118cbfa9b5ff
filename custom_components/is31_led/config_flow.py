"""The config flow, which adds a chip or reconfigures one.

    user ---------+--> i2c ---------> (color) --> (confirm) --> done
    mqtt -> user  |
    reconfigure --+--> connection --> (serial or gpio) -------> done

Only an IS31BL3228 takes the lower path. The steps that ask where the chip is are inherited from
`flows/connection_steps.py`. This module has the first steps, and stores the result.
"""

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
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo
import voluptuous as vol

from .config.connection import remote_of
from .const import CONF_CHIP, CONF_COUNT, CONF_LAYOUT, DOMAIN, SUBENTRY_LIGHT, SUBENTRY_ROW
from .engine import MODELS, I2cModel, Interface, codec, messages
from .flows import board_choice, fields, presets
from .flows.confirmation import Confirmation
from .flows.connection_steps import ConnectionSteps
from .flows.fields import FormError, UserInput
from .flows.layout_change import LayoutChange
from .flows.light import LightFlow
from .flows.options import Is31OptionsFlow
from .flows.row import RowFlow
from .manager import async_get_manager
from .transports.mqtt.nodes import async_withdraw_offer


class Is31ConfigFlow(ConnectionSteps, domain=DOMAIN):
    """The flow that adds a chip, or changes where a chip is and what is wired to it."""

    VERSION = 1

    _name: str

    def __init__(self) -> None:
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
        chip = config_entry.data[CONF_CHIP]
        if isinstance(MODELS[chip], I2cModel) and not presets.needs_board(chip):
            return {SUBENTRY_LIGHT: LightFlow, SUBENTRY_ROW: RowFlow}
        return {SUBENTRY_ROW: RowFlow}

    @override
    async def async_step_user(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask for the board or the chip, and for a name."""
        if user_input is not None:
            self._chip, self._board, default_name = board_choice.read_choice(user_input[CONF_CHIP])
            self._name = fields.normalize_spaces(user_input.get(CONF_NAME, "")) or default_name
            return await self._async_ask_for_connection()
        chip_selector = fields.choice(board_choice.options(), CONF_CHIP)
        schema = {
            vol.Required(CONF_CHIP, default=next(iter(MODELS))): chip_selector,
            vol.Optional(CONF_NAME): TextSelector(),
        }
        return self.async_show_form(step_id="user", data_schema=vol.Schema(schema), last_step=False)

    @override
    async def async_step_mqtt(self, discovery_info: MqttServiceInfo) -> ConfigFlowResult:
        """Offer to add the first chip of a node that has announced itself.

        A node has no config entry. Its name is the flow's unique id so that it can be ignored.
        """
        self._discovered_node = await self._async_node_to_offer(discovery_info)
        await self.async_set_unique_id(self._discovered_node)
        self._abort_if_unique_id_configured(error="no_new_node")  # the user ignores this node
        self.context["title_placeholders"] = {CONF_NAME: self._discovered_node}
        return await self.async_step_user()

    async def _async_node_to_offer(self, message: MqttServiceInfo) -> str:
        """Return the node's name if it is online, usable and without a chip. Otherwise abort."""
        nodes = async_get_manager(self.hass).transports.nodes
        name = message.topic.split("/")[1]
        await nodes.async_listen()
        payload = message.payload
        try:
            presence = messages.load(messages.Presence, payload) if payload else None
        except codec.MalformedError as error:
            raise AbortFlow("no_new_node") from error
        if not (presence and presence.online):
            async_withdraw_offer(self.hass, name)
        elif (
            messages.NODE_NAME.fullmatch(name)
            and messages.PROTOCOL in presence.protocols
            and nodes.async_may_offer(name)
        ):
            return name
        raise AbortFlow("no_new_node")

    async def async_step_reconfigure(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask where the chip is now, and what is wired to it."""
        self._existing_entry = self._get_reconfigure_entry()
        self._chip = self._existing_entry.data[CONF_CHIP]
        return await self._async_ask_for_connection()

    async def async_step_confirm(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Change the layout, now that the user has seen what will be lost."""
        self._confirmation.record_answer(user_input)
        try:
            return self._finish()
        except FormError as error:  # the chip was edited while the question was open
            self._confirmation = Confirmation()
            return await self._async_show_interface_form(Interface.I2C, self._form_input, error)

    @override
    def _finish(self) -> ConfigFlowResult:
        if self._existing_entry:
            return self._finish_reconfigure(self._existing_entry)
        preset = presets.read_preset(self._chip, self._name, self._form_input)
        self._end_discovery()
        return self.async_create_entry(
            title=self._name,
            data=self._entry_data,
            options=preset.options,
            subentries=preset.subentries,
        )

    def _finish_reconfigure(self, entry: ConfigEntry) -> ConfigFlowResult:
        options: Mapping[str, Any] = entry.options
        if CONF_LAYOUT in self._form_input or CONF_COUNT in self._form_input:
            change = LayoutChange(self.hass, entry, self._form_input)
            if losses := self._confirmation.unconfirmed_losses(
                removed=change.removed_names, overwritten=change.overwritten_names
            ):
                return self.async_show_form(step_id="confirm", description_placeholders=losses)
            options = change.async_apply()
        self._end_discovery()
        # An entry that is set up has an update listener, which reloads it.
        if entry.update_listeners:
            return self.async_update_and_abort(entry, data=self._entry_data, options=options)
        return self.async_update_reload_and_abort(entry, data=self._entry_data, options=options)

    def _end_discovery(self) -> None:
        """Stop offering the chip's node, which now has a chip."""
        self.context["unique_id"] = None  # the entry must not keep it: a node can have many chips
        async_withdraw_offer(self.hass, remote_of(self._entry_data))
