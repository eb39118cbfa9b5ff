"""The revisions of the node protocol, and what an older node cannot do.

Each revision only adds to the one before, so a node understands every revision up to its own. The
coordinator uses this module to avoid sending a node something that the node would refuse.
"""

from dataclasses import replace

from ..render.animation import Animation
from ..render.commands import EFFECT_SETTING_KEYS, Alert, Change, Command, Dim, Hold, Stop
from ..render.timeline import Timeline

# Each revision is named after the release that brings it.
REVISION_0_2_0 = 1  # release 0.2.0, whose messages do not name a revision
REVISION_0_3_0 = 2  # adds holds, alerts, effect settings, four effects and owners
REVISION_0_4_0 = 3  # adds the IS31FL3731, and alerts that keep a level readable
NEWEST_REVISION = REVISION_0_4_0

# The revision that added each effect. All other effects are in the first revision.
_EFFECT_REVISIONS = dict.fromkeys(("flow", "fire", "wipe", "heartbeat"), REVISION_0_3_0)
# The same for chips, by their key in MODELS.
_CHIP_REVISIONS = {"is31fl3731": REVISION_0_4_0}


def required_revision_for_chip(request: object) -> int:
    """Return the oldest revision that knows the chip in a request, if the request names one."""
    connection = getattr(request, "connection", None)
    return _CHIP_REVISIONS.get(connection.chip, REVISION_0_2_0) if connection else REVISION_0_2_0


def required_revision(command: Command) -> int:
    """Return the oldest revision that can carry out a command.

    A change's mode and bar level do not count. They only refine the change, and an older node
    ignores them.
    """
    match command:
        case Dim() | Stop():
            return REVISION_0_2_0
        case Change(changes):
            # In the first revision, a change is empty or says on or off, without effect settings.
            is_basic = not changes or ("on" in changes and EFFECT_SETTING_KEYS.isdisjoint(changes))
            oldest = REVISION_0_2_0 if is_basic else REVISION_0_3_0
            return max(oldest, _effect_revision(changes.get("effect")))
        case Hold():
            return max(REVISION_0_3_0, required_revision(command.change))
        case Alert():
            oldest = REVISION_0_4_0 if command.keep_level else REVISION_0_3_0
            return max(oldest, _effect_revision(command.changes.get("effect")))
    return REVISION_0_3_0


def _effect_revision(effect: str | None) -> int:
    return _EFFECT_REVISIONS.get(effect or "", REVISION_0_2_0)


def downgrade_timeline(revision: int, timeline: Timeline) -> Timeline:
    """Return the timeline without the effects that a node of `revision` does not have.

    The node would otherwise refuse the set-up of the whole chip.
    """
    if revision >= NEWEST_REVISION:
        return timeline
    hold = timeline.hold
    return replace(
        _without_unknown_effect(revision, timeline),
        hold=hold and replace(hold, animation=_without_unknown_effect(revision, hold.animation)),
        alerts=tuple(
            replace(alert, animation=_without_unknown_effect(revision, alert.animation))
            for alert in timeline.alerts
        ),
    )


def _without_unknown_effect[T: Animation](revision: int, animation: T) -> T:
    active_effect = animation.active_effect
    if active_effect and _effect_revision(active_effect.effect) > revision:
        return replace(animation, state=replace(animation.state, effect=None), active_effect=None)
    return animation
