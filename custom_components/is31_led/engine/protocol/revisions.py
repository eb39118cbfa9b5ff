"""Revisions of the protocol. Each only adds, so a station understands all up to its own."""

from dataclasses import replace

from ..render.commands import EFFECT_SETTING_KEYS, Change, Command, Dim, Stop
from ..render.timeline import Timeline

REVISION_0_2_0 = 1  # release 0.2.0, which names none
REVISION_0_3_0 = 2  # holds, alerts, and effects that can be tuned
NEWEST_REVISION = REVISION_0_3_0

_EFFECTS_SINCE = dict.fromkeys(("flow", "fire", "wipe", "heartbeat"), REVISION_0_3_0)


def needed_by(command: Command) -> int:
    """Return the oldest revision that carries a command out.

    A change's manner and level only refine it, and an older station passes over them.
    """
    match command:
        case Dim() | Stop():
            return REVISION_0_2_0
        case Change(changes) if not changes or (
            "on" in changes and EFFECT_SETTING_KEYS.isdisjoint(changes)
        ):
            return _EFFECTS_SINCE.get(changes.get("effect") or "", REVISION_0_2_0)
    return REVISION_0_3_0


def within(revision: int, timeline: Timeline) -> Timeline:
    """Return a light as a station can take it. One that is older would refuse all for an effect."""
    if (
        timeline.active_effect
        and _EFFECTS_SINCE.get(timeline.active_effect.effect, REVISION_0_2_0) > revision
    ):
        return replace(timeline, state=replace(timeline.state, effect=None), active_effect=None)
    return timeline
