"""Decides which Home Assistant may use a node. The node's server asks before each request.

Two Home Assistants can share a broker, for example when a backup is restored on a second machine.
A node serves only one of them, its owner. Every ping and request carries a `Claim`, and the owner
is whoever sent the last claim that was granted. Another claim is allowed in these cases:

- Its user has chosen to take the node over.
- It comes from the owner's next session, after a clean restart.
- The owner is only on standby for another Home Assistant, and the claim is not.
- The owner has been silent for `LEASE_SECONDS`, and the node runs either no chip, or one of the
  claim's chips. This is how a Home Assistant gets its node back after a crash.

This prevents accidents, but it is no security: anyone on the broker can copy a claim.
"""

from collections.abc import Collection
from dataclasses import replace

from .. import clock
from ..protocol.messages import LEASE_SECONDS, Claim, ClaimMode

# Release 0.2.0 sends no claims, so all Home Assistants with that release count as one session.
ANONYMOUS_CLAIM = Claim(session="")


class Ownership:
    """The node's present owner, and when it was last heard from. It runs on the event loop."""

    def __init__(self) -> None:
        self.owner: Claim | None = None
        self._last_heard_at = clock.monotonic()

    def allows(self, claim: Claim, running_chip_ids: Collection[str]) -> bool:
        """Return whether the sender of a claim may use the node."""
        owner = self.owner
        lease_expired = clock.monotonic() - self._last_heard_at > LEASE_SECONDS
        is_standby = claim.mode is ClaimMode.STANDBY
        if not owner:
            # The node has just started. A standby waits, so that the real owner can come first.
            return lease_expired or not is_standby

        is_owner = owner.session in (claim.session, claim.previous_session)
        replaces_standby = owner.mode is ClaimMode.STANDBY and not is_standby
        if is_owner or replaces_standby or claim.mode is ClaimMode.TAKE_OVER:
            return True
        shares_a_chip = any(chip_id in running_chip_ids for chip_id in claim.chip_ids)
        return lease_expired and (not running_chip_ids or shares_a_chip)

    def grant(self, claim: Claim) -> None:
        """Make the sender of a claim the owner, or renew the owner's lease."""
        if self.owner and not claim.session:
            claim = replace(claim, mode=_mode_of_anonymous_claim(self.owner))
        self.owner = claim
        self._last_heard_at = clock.monotonic()


def _mode_of_anonymous_claim(previous_owner: Claim) -> ClaimMode:
    """Return the mode to assume for release 0.2.0, which cannot say that it is on standby."""
    if not previous_owner.session:
        # The same anonymous owner goes on as it was.
        was_standby = previous_owner.mode is ClaimMode.STANDBY
        return ClaimMode.STANDBY if was_standby else ClaimMode.USE
    # It takes the node back from a standby, but only stands in for a real owner.
    return ClaimMode.USE if previous_owner.mode is ClaimMode.STANDBY else ClaimMode.STANDBY
