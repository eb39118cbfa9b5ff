"""The revisions of the node protocol, and what an older node cannot do.

Each revision only adds to the one before, so a node understands every revision up to its own. The
coordinator uses this module to avoid sending a node something that the node would refuse.
"""

from dataclasses import replace

from ..render.commands import EFFECT_SETTING_KEYS, Change, Command, Dim, Stop
from ..render.timeline import Timeline

REVISION_0_2_0 = 1  # release 0.2.0, whose messages do not name a revision
REVISION_0_3_0 = 2  # adds holds, alerts, effect settings, four effects and owners
NEWEST_REVISION = REVISION_0_3_0

# The revision that added each effect. All other effects are in the first revision.
_EFFECT_REVISIONS = dict.fromkeys(("flow", "fire", "wipe", "heartbeat"), REVISION_0_3_0)


def required_revision(command: Command) -> int:
    """Return the oldest revision that can carry out a command.

    A change's mode and bar level do not count. They only refine the change, and an older node
    ignores them.
    """
    match command:
        case Dim() | Stop():
            return REVISION_0_2_0
        # In the first revision, a change is empty or says on or off, and has no effect settings.
        case Change(changes) if not changes or (
            "on" in changes and EFFECT_SETTING_KEYS.isdisjoint(changes)
        ):
            return _EFFECT_REVISIONS.get(changes.get("effect") or "", REVISION_0_2_0)
    return REVISION_0_3_0


def downgrade_timeline(revision: int, timeline: Timeline) -> Timeline:
    """Return the timeline without its effect, if a node of `revision` does not have that effect.

    The node would otherwise refuse the set-up of the whole chip.
    """
    active_effect = timeline.active_effect
    if active_effect and _EFFECT_REVISIONS.get(active_effect.effect, REVISION_0_2_0) > revision:
        return replace(timeline, state=replace(timeline.state, effect=None), active_effect=None)
    return timeline
