"""The repair that takes a node over from another Home Assistant."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
import voluptuous as vol

from .engine import ChipError
from .manager import async_get_manager


class TakeOverFlow(RepairsFlow):
    """Asks first, as the other Home Assistant loses its lights."""

    def __init__(self, node: str) -> None:
        """Take the node's name."""
        self._node = node

    async def async_step_init(self, _: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take the node over, once that is confirmed."""
        errors = None
        if user_input is not None:
            try:
                await (
                    async_get_manager(self.hass).transports.nodes.get(self._node).async_take_over()
                )
            except ChipError:
                errors = {"base": "node_unreachable"}
            else:
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema({}),
            errors=errors,
            description_placeholders={"name": self._node},
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow of the one kind of issue that can be fixed from here."""
    return TakeOverFlow(data["node"])
