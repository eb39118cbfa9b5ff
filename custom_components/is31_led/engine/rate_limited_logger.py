"""A log for what anyone on the network can cause."""

from logging import Logger
from math import inf

from . import clock

_QUIET_SECONDS = 60


class RateLimitedLogger:
    """Warns at most once a minute, and says how much it kept to itself."""

    def __init__(self, logger: Logger) -> None:
        """Take the logger."""
        self._logger = logger
        self._quiet_until = -inf
        self._held_back = 0

    def warn(self, text: str) -> None:
        """Log a line, unless one was logged lately."""
        if (now := clock.monotonic()) < self._quiet_until:
            self._held_back += 1
            return
        more = f" ({self._held_back} more warnings since the last one)" if self._held_back else ""
        self._logger.warning("%s%s", text, more)
        self._quiet_until, self._held_back = now + _QUIET_SECONDS, 0
