"""One light over time: its look, and the fade, effect and flash on the way to it."""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, Self

from .effects import EFFECTS
from .fixture import Fixture, Mix, Shade
from .look import Command, Flash, Look

_FLASH_PHASE = 0.25  # seconds lit, and as long dark
_EFFECT_LEAD_IN = 0.3  # seconds in which a lit light joins an effect without a jump
_FIRST_PROGRESS = 1e-9  # a light that fades in is lit from its first frame


class _Fade(NamedTuple):
    origin: Shade
    start: float
    end: float


class _Flashing(NamedTuple):
    phases: tuple[Shade, Shade]
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Motion:
    """A light's shade as a function of time, in monotonic seconds."""

    fixture: Fixture
    look: Look
    target: Shade
    effect_start: float = 0
    fade: _Fade | None = None
    flashing: _Flashing | None = None

    @classmethod
    def steady(cls, fixture: Fixture, look: Look) -> Self:
        """Return a light that rests on its look, without the look's effect."""
        look = fixture.fit(replace(look, effect=None))
        return cls(fixture, look, fixture.shade(look))

    @classmethod
    def resumed(cls, fixture: Fixture, look: Look, now: float) -> Motion:
        """Return a light that starts at rest and takes up its effect."""
        return cls.steady(fixture, look).after(Command({"effect": look.effect}), now, now)

    def rewired(self, fixture: Fixture, now: float) -> Motion:
        """Return this light on another fixture, still under way if its colours match."""
        if len(fixture.outputs) != len(self.fixture.outputs):
            return self.resumed(fixture, self.look, now)
        look = fixture.fit(self.look)
        return replace(self, fixture=fixture, look=look, target=fixture.shade(look))

    def after(self, command: Command, start: float, now: float) -> Motion:
        """Return the light once a command given at `start` has taken over."""
        shown = self.shade(now)
        flashing = self._flashing(command.flash, shown, start) if command.flash else None
        if not command.changes:
            return replace(self, flashing=flashing)

        look = self.fixture.fit(replace(self.look, **command.changes))
        seconds = command.transition if self.fixture.dimmable else 0
        effect_start = self.effect_start
        if look.on and look.effect and ("effect" in command.changes or not self.look.on):
            effect_start = start
            if shown[0] and self.fixture.dimmable:
                seconds = max(seconds, _EFFECT_LEAD_IN)
        fade = _Fade(shown, start, start + seconds) if seconds else None
        return Motion(self.fixture, look, self.fixture.shade(look), effect_start, fade, flashing)

    def _flashing(self, flash: Flash, shown: Shade, start: float) -> _Flashing:
        look = replace(replace(self.look, **flash.changes), on=True)
        lit = self.fixture.shade(self.fixture.fit(look))
        dark = (0, lit[1])
        return _Flashing((dark, lit) if shown[0] else (lit, dark), start, start + flash.seconds)

    @property
    def ends(self) -> list[float]:
        """Return the times at which the fade and the flash end."""
        return [part.end for part in (self.fade, self.flashing) if part]

    @property
    def repeats_until(self) -> float:
        """Return until when the light may leave a level and come back to it."""
        if self.look.on and self.look.effect:
            return inf
        return self.flashing.end if self.flashing else -inf

    def shade(self, now: float) -> Shade:
        """Return what the light shows at a time."""
        if (flashing := self.flashing) and now < flashing.end:
            return flashing.phases[int((now - flashing.start) / _FLASH_PHASE) % 2]
        target = self.target
        if self.look.effect and self.look.on:
            target = EFFECTS[self.look.effect](target, now - self.effect_start)
        if self.fade is None:
            return target
        origin, start, end = self.fade
        if now >= end:
            return target
        progress = (now - start) / (end - start) or _FIRST_PROGRESS
        position = origin[0] + (target[0] - origin[0]) * progress
        if origin[1] == target[1] or not position:
            return position, target[1]
        return position, self._blend(origin, target, position, progress)

    def _blend(self, origin: Shade, target: Shade, position: float, progress: float) -> Mix:
        """Return the mix that takes each colour straight from origin to target."""
        duty = self.fixture.duty
        first, last = duty(origin[0]), duty(target[0])
        if not (first and last):
            return origin[1] if first else target[1]
        present = duty(position)
        if abs(last - first) > _FIRST_PROGRESS:
            progress = (present - first) / (last - first)
        weight = progress * last / present
        return tuple(
            old + (new - old) * weight for old, new in zip(origin[1], target[1], strict=True)
        )
