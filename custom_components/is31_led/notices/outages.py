"""The log's lines about a chip that goes and returns."""

from ..const import LOGGER
from ..driver.errors import ChipError, ErrorCause
from .errors import to_home_assistant_error


def log_outage(title: str, before: ChipError | None, now: ChipError | None) -> None:
    """Log an outage's start or end. A broker's is logged once for all chips, by its link."""
    was, is_ = (each and each.cause is not ErrorCause.NO_BROKER for each in (before, now))
    if now and is_ and not was:
        LOGGER.warning("%r is unavailable: %s. %s", title, now, to_home_assistant_error(now))
    elif was and not now:
        LOGGER.info("%r is available again", title)
