"""The repair flow that takes a node over from another Home Assistant."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
import voluptuous as vol

from .engine import ChipError
from .manager import async_get_manager


class TakeOverFlow(RepairsFlow):
    """Takes a node over. It asks first, because the other Home Assistant loses its lights."""

    def __init__(self, node_name: str) -> None:
        self._node_name = node_name

    async def async_step_init(self, _: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Start with the confirmation."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take the node over, once the user has confirmed."""
        errors = None
        if user_input is not None:
            nodes = async_get_manager(self.hass).transports.nodes
            try:
                await nodes.get(self._node_name).async_take_over()
            except ChipError:
                errors = {"base": "node_unreachable"}
            else:
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema({}),
            errors=errors,
            description_placeholders={"name": self._node_name},
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a fixable issue. Only one kind of issue is fixable."""
    return TakeOverFlow(data["node"])
