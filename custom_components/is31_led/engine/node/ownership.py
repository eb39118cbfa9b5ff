"""Which Home Assistant a node serves."""

from collections.abc import Collection
from dataclasses import replace

from .. import clock
from ..protocol.messages import LEASE_SECONDS, Claim, ClaimMode

NAMELESS = Claim("")  # stands for every integration of release 0.2.0


class Ownership:
    """Keeps well-meaning Home Assistants apart. It is no lock: a claim can be copied."""

    def __init__(self) -> None:
        """Start with no owner."""
        self.owner: Claim | None = None
        self._heard = clock.monotonic()

    def allows(self, claim: Claim, running: Collection[str]) -> bool:
        """Return whether a claimant may use the node, which runs some chips."""
        owner, away = self.owner, clock.monotonic() - self._heard > LEASE_SECONDS
        if not owner:  # after a start, the owner has the first word
            return away or claim.mode is not ClaimMode.STANDBY
        if claim.mode is ClaimMode.TAKE_OVER or owner.session in (claim.session, claim.follows):
            return True
        if owner.mode is ClaimMode.STANDBY and claim.mode is not ClaimMode.STANDBY:
            return True
        return away and (not running or any(each in running for each in claim.chip_ids))

    def grant(self, claim: Claim) -> None:
        """Make a claimant the owner, or note that the owner is still there."""
        if (owner := self.owner) and not claim.session:
            # One without a name cannot say that it stands in for an owner that has one.
            stands_in = (owner.mode is ClaimMode.STANDBY) != bool(owner.session)
            claim = replace(claim, mode=ClaimMode.STANDBY if stands_in else ClaimMode.USE)
        self.owner, self._heard = claim, clock.monotonic()
