"""Revisions of the protocol. Each only adds, so a station understands all up to its own."""

from dataclasses import replace

from ..render.look import TUNED, Change, Command, Dim, Stop
from ..render.motion import Motion

FIRST = 1  # release 0.2.0, which names none
LAYERS = 2  # holds, alerts, and effects that can be tuned
NEWEST = LAYERS

_EFFECTS_SINCE = dict.fromkeys(("flow", "fire", "wipe", "heartbeat"), LAYERS)


def needed_by(command: Command) -> int:
    """Return the oldest revision that carries a command out.

    A change's manner and level only refine it, and an older station passes over them.
    """
    match command:
        case Dim() | Stop():
            return FIRST
        case Change(changes) if not changes or ("on" in changes and TUNED.isdisjoint(changes)):
            return _EFFECTS_SINCE.get(changes.get("effect") or "", FIRST)
    return LAYERS


def within(revision: int, motion: Motion) -> Motion:
    """Return a light as a station can take it. One that is older would refuse all for an effect."""
    if motion.playing and _EFFECTS_SINCE.get(motion.playing.effect, FIRST) > revision:
        return replace(motion, look=replace(motion.look, effect=None), playing=None)
    return motion
