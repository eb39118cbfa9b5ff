"""Which Home Assistant a node serves."""

from collections.abc import Collection
from dataclasses import replace

from ..driver import clock
from ..protocol.messages import LEASE, Claim, Stance

NAMELESS = Claim("")  # stands for every integration of release 0.2.0


class Ownership:
    """Keeps well-meaning Home Assistants apart. It is no lock: a claim can be copied."""

    def __init__(self) -> None:
        """Start with no owner."""
        self.owner: Claim | None = None
        self._heard = clock.monotonic()

    def allows(self, claim: Claim, running: Collection[str]) -> bool:
        """Return whether a claimant may use the node, which runs some chips."""
        owner, away = self.owner, clock.monotonic() - self._heard > LEASE
        if not owner:  # after a start, the owner has the first word
            return away or claim.stance is not Stance.DEFERS
        if claim.stance is Stance.TAKES or owner.session in (claim.session, claim.follows):
            return True
        if owner.stance is Stance.DEFERS and claim.stance is not Stance.DEFERS:
            return True
        return away and (not running or any(each in running for each in claim.chip_ids))

    def grant(self, claim: Claim) -> None:
        """Make a claimant the owner, or note that the owner is still there."""
        if (owner := self.owner) and not claim.session:
            # One without a name cannot say that it stands in for an owner that has one.
            stands_in = (owner.stance is Stance.DEFERS) != bool(owner.session)
            claim = replace(claim, stance=Stance.DEFERS if stands_in else Stance.USES)
        self.owner, self._heard = claim, clock.monotonic()
