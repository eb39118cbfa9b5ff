"""A logger for warnings that anyone on the network can cause, so that none floods the log."""

from logging import Logger
from math import inf

from . import clock

_QUIET_SECONDS = 60


class RateLimitedLogger:
    """A logger that warns at most once a minute, and counts the warnings that it leaves out.

    It has no lock, so use it only on the event loop.
    """

    def __init__(self, logger: Logger) -> None:
        self._logger = logger
        self._quiet_until = -inf
        self._skipped = 0

    def warn(self, text: str) -> None:
        """Log a warning, unless one was logged in the last minute."""
        if (now := clock.monotonic()) < self._quiet_until:
            self._skipped += 1
            return
        suffix = f" ({self._skipped} more warnings since the last one)" if self._skipped else ""
        self._logger.warning("%s%s", text, suffix)
        self._quiet_until = now + _QUIET_SECONDS
        self._skipped = 0
