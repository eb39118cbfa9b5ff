"""The repair flow that takes a node or a bridge over from another Home Assistant."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
import voluptuous as vol

from .engine import BRIDGE_PREFIX, ChipError
from .manager import async_get_manager


class TakeOverFlow(RepairsFlow):
    """Takes a node or a bridge over. It asks first, as another Home Assistant loses its lights."""

    def __init__(self, remote: str) -> None:
        self._remote = remote

    async def async_step_init(self, _: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Start with the confirmation."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take it over, once the user has confirmed."""
        errors = None
        if user_input is not None:
            try:
                await async_get_manager(self.hass).transports.async_take_over(self._remote)
            except ChipError:
                is_bridge = self._remote.startswith(BRIDGE_PREFIX)
                errors = {"base": "bridge_unreachable" if is_bridge else "node_unreachable"}
            else:
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema({}),
            errors=errors,
            description_placeholders={"name": self._remote.removeprefix(BRIDGE_PREFIX)},
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a fixable issue. Only a taken node or bridge is fixable."""
    return TakeOverFlow(data["remote"])
