"""What the flows for a named light and for a row share."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)


class SubentryFlow(ConfigSubentryFlow):
    """Adds a subentry or edits one, through the same forms."""

    @property
    def _edited(self) -> ConfigSubentry | None:
        return self._get_reconfigure_subentry() if self.source == SOURCE_RECONFIGURE else None

    def _finish(self, title: str, data: Mapping[str, Any]) -> SubentryFlowResult:
        if edited := self._edited:
            return self.async_update_and_abort(self._get_entry(), edited, title=title, data=data)
        return self.async_create_entry(title=title, data=data)
