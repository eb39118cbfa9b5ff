"""Decides whether a chip's missed transfers point to a loose contact.

A missed transfer is repeated, so the user sees nothing of it. But a contact that stays loose will
one day fail altogether, so Home Assistant shows a repair issue for it.
"""

from collections import deque
from math import inf

from .. import clock

_EPISODE_SECONDS = 4  # the misses within this time are one episode, as from one knock
_EPISODES_FOR_LOOSE = 6
_WINDOW_SECONDS = 120  # that many episodes within this time mean a loose contact
_RECOVERY_SECONDS = 300  # the contact counts as good again after this long without a miss


class ContactMonitor:
    """Follows the count of a device's repeated transfers."""

    def __init__(self) -> None:
        self._retries = 0
        self._episodes = deque([-inf] * _EPISODES_FOR_LOOSE, maxlen=_EPISODES_FOR_LOOSE)  # times
        self._loose = False

    def update(self, retries: int) -> bool:
        """Take the present count, and return whether the contact is loose.

        This is called only while the chip answers. An outage therefore counts as one episode,
        however long it lasts.
        """
        now = clock.monotonic()
        episodes = self._episodes
        if retries != self._retries and now - episodes[-1] >= _EPISODE_SECONDS:
            episodes.append(now)
        self._retries = retries
        if now - episodes[0] <= _WINDOW_SECONDS:
            self._loose = True
        elif now - episodes[-1] >= _RECOVERY_SECONDS:
            self._loose = False
        return self._loose
