"""Checks the reports of a node for `NodeTransport`, before their chip statuses are used.

MQTT can lose or repeat a message, and any client of the broker can publish one. Each report has a
serial number, so a lost or repeated report shows. Anything unexpected sets `in_doubt`. After the
next ping the chips are then set up again, which brings both sides back into agreement.
"""

from collections import deque
from dataclasses import replace

from ...engine import ChipStatus, messages, requests, validation
from .request_tracker import error_from_node

_MAX_RECENT_REPORTS = 16  # kept to recognise a report that arrives twice


class StatusTracker:
    """What has been reported by the run that a transport is bound to."""

    def __init__(self, name: str) -> None:
        self.serial = 0  # of the newest report
        self.in_doubt = False  # the node's state may differ from ours
        self.set_ups: dict[str, requests.SetUp] = {}  # the last one that we sent, by chip id
        self._name = name
        self._recent_reports: deque[messages.Report] = deque(maxlen=_MAX_RECENT_REPORTS)
        self._changed_by_others: set[str] = set()  # chip ids

    def prepare_set_up(self, request: requests.SetUp) -> requests.SetUp:
        """Remember a set-up. Return it, made to undo any change that somebody else has made."""
        self.set_ups[request.chip_id] = request
        if request.chip_id not in self._changed_by_others:
            return request
        self._changed_by_others.remove(request.chip_id)
        return replace(request, replace_state=True)

    def record(self, report: messages.Report) -> bool:
        """Check a report's serial number, and return whether the report is the newest so far."""
        if report.serial <= self.serial:
            if report not in self._recent_reports:  # more than a harmless repetition
                self.in_doubt = True
            return False
        if report.serial != self.serial + 1:  # a report was lost
            self.in_doubt = True
        self.serial = report.serial
        self._recent_reports.append(report)
        return True

    def correct_serial(self, ping_report: messages.Report, serial_before_ping: int) -> None:
        """Recover from a false serial number, which would make all real reports look old.

        The answer to a ping is newer than every real report from before that ping.
        """
        if ping_report.serial <= serial_before_ping:
            self.serial = ping_report.serial
            self.in_doubt = True

    def record_foreign_change(self, report: messages.Report) -> None:
        """Note that somebody else's request has changed the chips in a report."""
        self.in_doubt = True
        self._changed_by_others |= report.statuses.keys() & self.set_ups.keys()

    def read(self, report: messages.Report, *, is_our_answer: bool) -> dict[str, ChipStatus]:
        """Return a report's statuses of our chips, by chip id. Raise MalformedError if invalid."""
        statuses = {}
        for chip_id, status in report.statuses.items():
            set_up = self.set_ups.get(chip_id)
            if set_up is None or (not is_our_answer and chip_id in self._changed_by_others):
                continue
            if status.timelines.keys() != set_up.fixtures.keys():
                # Not an error: the report may be from just before the chip's lights were changed.
                self.in_doubt = True
                continue
            validation.validate_status(status, set_up)
            outage = status.outage and error_from_node(self._name, status.outage)
            statuses[chip_id] = replace(status, outage=outage)
        return statuses
