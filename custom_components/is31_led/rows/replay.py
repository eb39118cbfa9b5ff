"""Keeps the commands that a row's members have missed, so that they can catch up.

A member misses a command while its chip does not answer, or while its entity is disabled.
`RowDispatcher` adds to the queue and empties it. `RowLight` saves the queue across a restart.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf
from operator import attrgetter
from typing import Any

from homeassistant.components.light import ATTR_FLASH, LIGHT_TURN_ON_SCHEMA
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..const import MAX_TRANSITION
from ..engine import (
    FOREVER_SECONDS,
    MAX_LAYER_SECONDS,
    Alert,
    Change,
    clock,
    codec,
    light_validation,
)
from .commands import (
    RowCommand,
    SavedRowCommand,
    ShowLevel,
    StartAlert,
    StartDimming,
    StartHold,
    TurnOnOff,
)
from .timing import CASCADE_ORIGINS

_MAX_COMMANDS = 32
# The saved keys of `params`, `requested_settings` and `row_settings`, which every command has.
# A command's other keys are saved inside "details".
_SHARED_KEYS = ("params", "named", "tuning")
# The keys that release 0.3.0 does not have. They are saved only if they are true.
_OPTIONAL_KEYS = ("all_members", "keep_level")
_LIGHT_FIELDS = vol.Schema(LIGHT_TURN_ON_SCHEMA)


@dataclass(frozen=True)
class MissedCommand:
    """A command, and the members that have not had it yet."""

    command: RowCommand
    given_at: float  # monotonic seconds
    unique_ids: set[str]


class ReplayQueue:
    """The missed commands of one row, the oldest first.

    A member keeps only the latest command of each kind. The queue therefore stays short, even
    if a level bar is updated every second through a long outage.
    """

    def __init__(self) -> None:
        self._missed: list[MissedCommand] = []

    @property
    def waiting_ids(self) -> set[str]:
        """Return the unique ids of the members that have missed a command."""
        return {unique_id for missed in self._missed for unique_id in missed.unique_ids}

    def add(self, command: RowCommand, given_at: float, unique_ids: Collection[str]) -> None:
        """Record that some members have missed a command."""
        if not unique_ids:
            return
        if ATTR_FLASH in command.params:
            # A flash is over by the time a member returns. Only a turn-off is still needed.
            if isinstance(command, TurnOnOff) and command.on:
                return
            params = {name: value for name, value in command.params.items() if name != ATTR_FLASH}
            command = replace(command, params=params)

        for earlier in self._missed:
            if earlier.command.replay_key == command.replay_key and earlier.given_at <= given_at:
                earlier.unique_ids.difference_update(unique_ids)
        still_needed = [missed for missed in self._missed if missed.unique_ids]
        still_needed.append(MissedCommand(command, given_at, set(unique_ids)))
        self._missed = sorted(still_needed, key=attrgetter("given_at"))[-_MAX_COMMANDS:]

    def take(self, unique_id: str) -> list[MissedCommand]:
        """Return the commands that one member has missed, and remove the member from them."""
        taken = [missed for missed in self._missed if unique_id in missed.unique_ids]
        for missed in taken:
            missed.unique_ids.remove(unique_id)
        return taken

    def as_saved_data(self) -> list[dict[str, Any]]:
        """Return the queue as JSON data. Times become Unix times, which outlast a reboot."""
        boot_time = dt_util.utcnow().timestamp() - clock.monotonic()
        return [
            _encode_command(missed.command)
            | {"given_at": boot_time + missed.given_at, "lights": sorted(missed.unique_ids)}
            for missed in self._missed
            if missed.unique_ids
        ]

    def restore(self, saved_data: Any) -> None:
        """Add the commands from `as_saved_data`. Raise MalformedError if one is damaged."""
        for saved in codec.decode(list[dict[str, Any]], saved_data):
            age = max(0, dt_util.utcnow().timestamp() - codec.decode(float, saved.get("given_at")))
            unique_ids = codec.decode(list[str], saved.get("lights"))
            self.add(_decode_command(saved), clock.monotonic() - age, unique_ids)


def _encode_command(command: RowCommand) -> dict[str, Any]:
    details = codec.encode(SavedRowCommand, command, keep_defaults=True)
    details = {key: value for key, value in details.items() if value or key not in _OPTIONAL_KEYS}
    shared = {key: details.pop(key) for key in _SHARED_KEYS}
    return {"verb": details.pop(codec.TAG_KEY), "details": details, **shared}


def _decode_command(saved: dict[str, Any]) -> RowCommand:
    details = codec.decode(dict[str, Any], saved.get("details"))
    shared = {key: saved.get(key) for key in _SHARED_KEYS}
    command: RowCommand = codec.decode(
        SavedRowCommand, {**details, **shared, codec.TAG_KEY: saved.get("verb")}
    )
    _validate_values(command)
    try:
        return replace(command, params=_LIGHT_FIELDS(command.params))
    except vol.Invalid as error:
        raise codec.MalformedError(str(error)) from error


def _validate_values(command: RowCommand) -> None:
    """Raise MalformedError for a value that no action could have given."""
    within = light_validation.within
    light_validation.validate_command(Change(command.requested_settings))
    light_validation.validate_command(Change(command.row_settings))
    if isinstance(command, (TurnOnOff, StartHold)):
        light_validation.require(command.origin in CASCADE_ORIGINS, "origin")
        within([command.step], 0, MAX_TRANSITION, "step")
    match command:
        case StartHold():
            within([command.seconds], 0, MAX_LAYER_SECONDS, "hold")
        case ShowLevel():
            within([command.level], 0, 100, "level")
            within([command.old_length], 0, inf, "length")
        case StartDimming():
            within([command.duration], 0, MAX_TRANSITION, "duration")
        case StartAlert():
            light_validation.validate_command(Alert(command.alert_id, 0))
            within([command.seconds], 0, FOREVER_SECONDS, "duration")
            within([command.priority], 0, 100, "priority")
