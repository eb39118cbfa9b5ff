"""The base class of the flows for a named light and for a row."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)


class SubentryFlow(ConfigSubentryFlow):
    """A flow that adds a subentry or edits one, with the same forms for both."""

    @property
    def _edited(self) -> ConfigSubentry | None:
        """Return the subentry that is being edited, or None if a new one is being added."""
        return self._get_reconfigure_subentry() if self.source == SOURCE_RECONFIGURE else None

    def _finish(self, title: str, data: Mapping[str, Any]) -> SubentryFlowResult:
        """Store the subentry, and end the flow."""
        if edited := self._edited:
            return self.async_update_and_abort(self._get_entry(), edited, title=title, data=data)
        return self.async_create_entry(title=title, data=data)
