"""Works out when each member of a row moves, in a cascade, a level bar or a starting effect."""

from collections.abc import Callable
from typing import NamedTuple

from ..engine import NORMAL_SPEED, EffectSettings, RowPosition, effects

# Where a cascade can begin. Each function takes a member's index and the number of members, and
# returns how many steps after the beginning that member is switched.
CASCADE_ORIGINS: dict[str, Callable[[int, int], int]] = {
    "start": lambda index, count: index,
    "end": lambda index, count: count - 1 - index,
    "center": lambda index, count: int(abs(index - (count - 1) / 2)),
}


# The effects that travel from one end of a row. On a dark row, they start from that end.
TRAVELLING_EFFECTS = frozenset({"chase", "scanner", "wipe"})


def cascade_delay(position: RowPosition, origin: str, step: float) -> float:
    """Return the seconds from the beginning of a cascade until one member is switched."""
    return step * CASCADE_ORIGINS[origin](position.index, position.count)


def cascade_duration(count: int, origin: str, step: float) -> float:
    """Return the seconds from the beginning of a cascade until its last member is switched."""
    steps_until = CASCADE_ORIGINS[origin]
    return step * max(steps_until(0, count), steps_until(count - 1, count))


class BarStep(NamedTuple):
    """What one member does while a level bar grows or shrinks."""

    fill: float  # how much of the member is lit in the end, from 0 to 1
    delay: float  # seconds until the edge of the bar reaches the member
    seconds: float  # for the edge to cross the member


def bar_step(index: int, old_length: float, new_length: float, seconds: float) -> BarStep:
    """Return what one member does while the edge of a bar moves at a steady pace.

    Lengths are counted in members. The member with index 2 covers the lengths from 2 to 3.
    """
    edge_enters_at = min(max(old_length, index), index + 1)
    edge_leaves_at = min(max(new_length, index), index + 1)
    fill = round(edge_leaves_at - index, 6)
    if edge_enters_at == edge_leaves_at:
        # The edge does not cross this member. A member beyond the edge can still glow from an
        # earlier move that was interrupted, and goes dark at once.
        return BarStep(fill, 0, seconds if fill else 0)
    seconds_per_member = seconds / abs(new_length - old_length)
    return BarStep(
        fill,
        delay=abs(edge_enters_at - old_length) * seconds_per_member,
        seconds=abs(edge_leaves_at - edge_enters_at) * seconds_per_member,
    )


def origin_of_new_effect(effect: str, settings: EffectSettings, count: int, now: float) -> float:
    """Return the time origin with which a travelling effect enters a row of `count` lights now."""
    if effect != "chase" or not settings.reverse:
        return now
    # A reversed chase is played backwards, from the moment when its head is at the last light.
    _, speed, _ = effects.chase_shape(count)
    return now - (count - 1) / speed / effects.playback_rate(effect, settings)


def chase_entry_delay(position: RowPosition, speed_percent: int, *, reverse: bool) -> float:
    """Return the seconds for which a member stays dark when a chase starts.

    A chase runs in a circle. When its head is at the row's start, its tail is still at the row's
    end. The members there wait until the tail has left them. On a ring they need not wait, because
    they are right behind the head.
    """
    if position.ring:
        return 0
    lap, speed, tail = effects.chase_shape(position.count)
    from_entry = position.count - 1 - position.index if reverse else position.index
    behind_head = lap - from_entry
    return max(0, tail - behind_head) / (speed * speed_percent / NORMAL_SPEED)
