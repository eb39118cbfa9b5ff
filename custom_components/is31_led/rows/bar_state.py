"""Reads the state of a level bar from its members, for `actions.py`.

The last lit member of a bar is only partly lit, and the members beyond it are off. So the bar's
brightness is not simply that of its members.
"""

from statistics import mode
from typing import TYPE_CHECKING

from ..engine import MAX_BRIGHTNESS
from .members import Members

if TYPE_CHECKING:
    from ..base_light import BaseLight


def shows_level(light: BaseLight) -> bool:
    """Return whether a light is a row with a lit level bar. A member of that row does not count."""
    state = light.light_state
    return state.on and state.bar_level is not None and light not in light.members.values()


def usual_brightness(members: Members) -> int:
    """Return the brightness that most members have. One that was set by hand is outvoted."""
    brightnesses = [
        member.timeline.state.brightness for member in members.values() if member.fixture.dimmable
    ]
    return mode(brightnesses or [MAX_BRIGHTNESS])


def present_brightness(members: Members) -> int:
    """Return the brightness that a level bar has at this moment of a fade."""
    lit = [member for member in members.values() if member.is_on and member.fixture.dimmable]
    if not lit:
        return MAX_BRIGHTNESS
    fullest = max(lit, key=lambda member: member.light_state.fill)
    state = fullest.light_state
    if fullest.intensity == fullest.fixture.intensity(state) or not state.fill:
        return state.brightness
    return min(MAX_BRIGHTNESS, max(1, round(fullest.intensity / state.fill * MAX_BRIGHTNESS)))
