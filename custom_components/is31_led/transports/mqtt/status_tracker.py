"""The statuses that a node reports, and whether they can be believed."""

from collections import deque
from dataclasses import replace
from math import inf

from ...engine import ChipStatus, clock, messages, requests, revisions, validation
from .request_tracker import placed

_MOST_RECENT = 16  # reports that are recognised when they come again


class StatusTracker:
    """Follows one run's reports. Whatever is odd about them casts doubt, which a set-up ends."""

    def __init__(self, name: str) -> None:
        """Take the node's name."""
        self.serial = 0
        self.in_doubt = False
        self.chips: dict[str, requests.SetUp] = {}  # as they were last set up from here
        self._name = name
        self._recent: deque[messages.Report] = deque(maxlen=_MOST_RECENT)
        self._meddled: set[str] = set()
        self._company_at = -inf  # when another Home Assistant was last answered

    def expect(self, request: requests.SetUp) -> requests.SetUp:
        """Note how a chip is being set up, and return that with a stranger's doings overruled."""
        self.chips[request.chip_id] = request
        if request.chip_id not in self._meddled:
            return request
        self._meddled.remove(request.chip_id)
        return replace(request, replace_state=True)

    def is_news(self, report: messages.Report) -> bool:
        """Count a report, and return whether it is later than all before it."""
        if report.serial <= self.serial:
            self.in_doubt |= report not in self._recent
            return False
        self.in_doubt |= report.serial != self.serial + 1
        self.serial = report.serial
        self._recent.append(report)
        return True

    def is_meddling(self, report: messages.Report, revision: int) -> bool:
        """Return whether the answer to somebody else's request tells of a change to undo."""
        now = clock.monotonic()
        if report.answer is not None or report.error:
            self._company_at = now
            return False
        # An old node cannot keep out an old integration, and undoing its commands helps nobody.
        return (
            revision > revisions.REVISION_0_2_0 or now - self._company_at > messages.LEASE_SECONDS
        )

    def disown(self, report: messages.Report) -> None:
        """Note that a report tells what somebody else has made the node do."""
        self.in_doubt = True
        self._meddled |= report.statuses.keys() & self.chips.keys()

    def read(self, report: messages.Report, *, asked: bool) -> dict[str, ChipStatus]:
        """Return a report's statuses of our chips, or raise MalformedError."""
        statuses = {}
        for chip_id, status in report.statuses.items():
            if chip_id in self.chips and (asked or chip_id not in self._meddled):
                chip = self.chips[chip_id]
                if status.timelines.keys() != chip.fixtures.keys():
                    self.in_doubt = True  # it may only have crossed a change of the lights
                    continue
                validation.validate_status(status, chip)
                outage = status.outage and placed(self._name, status.outage)
                statuses[chip_id] = replace(status, outage=outage)
        return statuses
