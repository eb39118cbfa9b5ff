"""Support for nodes of release 0.2.0, called old nodes here. `NodeTransport` uses it.

An old node has no owner: it obeys every Home Assistant on the broker. Three things make up for it.

- The Home Assistants choose an owner among themselves. Each publishes its claim on the node's
  `claim` topic, and the lower-ranking one stops sending requests.
- An old node takes the clock offset from every request that names its run. A Home Assistant that
  does not use the node must avoid that, or it would disturb the timing of the owner's lights.
- An integration of release 0.2.0 publishes no claim, and nothing can keep it away from an old
  node. Its changes are accepted instead of undone.

If the support for old nodes ever ends, these can be deleted:

- this module, and each use of `old_node`, `is_old` and `without_clock_change`;
- `messages.CLAIM`, and the subscription to that topic in `nodes`;
- `Claim.tenure`, and the two places in `ownership` that pass a tenure;
- the checks for `REVISION_0_2_0` in engine/protocol/revisions.py.
"""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from math import inf

from homeassistant.core import HomeAssistant, callback

from ...engine import ChipError, clock, messages, revisions
from ..ownership import OwnershipTracker
from .broker import Broker

# Tenures this close count as equal, because a claim takes time to arrive.
_TENURE_TOLERANCE_SECONDS = 1
_MAX_KNOWN_SESSIONS = 8


def is_old(revision: int) -> bool:
    """Return whether a protocol revision is that of release 0.2.0."""
    return revision == revisions.REVISION_0_2_0


def without_clock_change(
    envelope: messages.Envelope, last_pong: messages.Pong
) -> messages.Envelope:
    """Return a copy of a request that leaves the node's clock offset as it is.

    A ping is answered even if it names no run. Any other request has to name the run, so it
    repeats the offset that the node already has. This is harmless for newer nodes too.
    """
    run = "" if isinstance(envelope.request, messages.Ping) else envelope.run
    return replace(envelope, run=run, clock_offset=last_pong.clock_offset)


class OldNodeSupport:
    """What this Home Assistant knows about the other Home Assistants that use one old node."""

    def __init__(
        self, hass: HomeAssistant, name: str, broker: Broker, ownership: OwnershipTracker
    ) -> None:
        self._hass = hass
        self._name = name
        self._broker = broker
        self._ownership = ownership
        self._rival: messages.Claim | None = None  # the last claim that outranked ours
        self._rival_seen_at = -inf
        self._known_sessions: deque[str] = deque(maxlen=_MAX_KNOWN_SESSIONS)
        self._other_home_assistant_seen_at = -inf

    async def async_publish_claim(self) -> None:
        """Tell the other Home Assistants what this one wants of the node."""
        topic = messages.topic(self._name, messages.CLAIM)
        payload = messages.dump(self._ownership.claim_for_ping())
        with suppress(ChipError):  # the next ping reports a broker that is down
            await self._broker.async_publish(self._name, topic, payload, confirm=False)

    @callback
    def async_handle_claim(self, claim: messages.Claim) -> None:
        """Handle a message on the `claim` topic. If we use the node, tell a newcomer so at once."""
        our_claim = self._ownership.claim_for_ping()
        if claim.session == our_claim.session:
            return
        if _outranks(claim, our_claim):
            self._rival = claim
            self._rival_seen_at = clock.monotonic()
        if claim.session not in self._known_sessions:
            self._known_sessions.append(claim.session)
            if self._ownership.is_using:
                self._hass.async_create_background_task(
                    self.async_publish_claim(), "is31_led claim"
                )

    def is_taken(self, pong: messages.Pong) -> bool:
        """Return whether the node is old, and belongs to another Home Assistant."""
        if pong.revision != revisions.REVISION_0_2_0:
            return False
        if self._rival and clock.monotonic() - self._rival_seen_at <= messages.LEASE_SECONDS:
            return True
        # The owner may publish no claim, but its chips show that it exists.
        ownership = self._ownership
        runs_only_foreign_chips = bool(pong.chip_ids) and set(pong.chip_ids).isdisjoint(
            ownership.chip_ids
        )
        return runs_only_foreign_chips and not (ownership.is_using or ownership.is_owner)

    def outrank_rival(self) -> float:
        """For a take-over, forget the rival, and return a tenure that safely beats the rival."""
        rival_tenure = self._rival.held_seconds if self._rival else 0
        self._rival = None
        return rival_tenure + 2 * messages.LEASE_SECONDS

    def note_other_home_assistant(self) -> None:
        """Note that the node has just answered another Home Assistant, for example its ping."""
        self._other_home_assistant_seen_at = clock.monotonic()

    def is_shared(self, revision: int) -> bool:
        """Return whether the node is old, and another Home Assistant is talking to it."""
        silent_seconds = clock.monotonic() - self._other_home_assistant_seen_at
        return is_old(revision) and silent_seconds <= messages.LEASE_SECONDS


def _outranks(theirs: messages.Claim, ours: messages.Claim) -> bool:
    """Return whether another Home Assistant's claim wins. Both sides come to the same result.

    An observer never wins, and a claim on standby loses to one that is not. After that the longer
    tenure wins, which is the time for which the claimant has used the node. The session ids
    break a tie.
    """
    if theirs.mode is messages.ClaimMode.OBSERVE:
        return False
    if ours.mode is messages.ClaimMode.OBSERVE:
        return True

    they_stand_by = theirs.mode is messages.ClaimMode.STANDBY
    we_stand_by = ours.mode is messages.ClaimMode.STANDBY
    if they_stand_by != we_stand_by:
        return we_stand_by

    both_use_node = theirs.held_seconds and ours.held_seconds
    if both_use_node and abs(theirs.held_seconds - ours.held_seconds) <= _TENURE_TOLERANCE_SECONDS:
        return theirs.session > ours.session
    return (theirs.held_seconds, theirs.session) > (ours.held_seconds, ours.session)
