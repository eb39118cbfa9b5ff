"""The commands that a row can be given, and what each one means for a member.

A `RowCommand` is plain data. It holds everything that was worked out for the row as a whole.
A member that was unavailable can therefore be given the same command later.

The `define_format` calls at the end give the keys under which a missed command is saved.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from math import ceil
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_TRANSITION,
    filter_turn_on_params,
    process_turn_on_params,
)
from homeassistant.core import Context

from ..engine import (
    MAX_LAYER_SECONDS,
    SINGLE_LIGHT,
    Alert,
    Change,
    ChangeMode,
    Changes,
    ClearAlert,
    Command,
    Dim,
    Hold,
    RowPosition,
    Stop,
    clock,
    codec,
    effects,
    revisions,
)
from .changes import (
    Params,
    end_palette_for_color,
    has_color,
    means_off,
    transition_seconds,
    turn_off_change,
    turn_on_change,
)
from .scenes import async_scene_entities
from .timing import bar_step, cascade_delay, cascade_duration, chase_entry_delay

if TYPE_CHECKING:
    from ..light import OutputLight


def is_on_first_node_release(light: OutputLight) -> bool:
    """Return whether a light is on a node of 0.2.0, which keeps no effect settings and no level."""
    return light.coordinator.transport.revision < revisions.REVISION_0_3_0


@dataclass(frozen=True, kw_only=True)
class RowCommand(ABC):
    """A command for a whole row. A single light is a row with one member."""

    # A command that switches lights gives way to a command that names a member itself.
    switches: ClassVar[bool] = True
    # A command that failed on every member is usually dropped, because the user saw the error.
    # A hold is kept because it may extend or replace an earlier hold, and the end of an alert is
    # kept because the alert would otherwise go on for ever.
    is_replayed_after_total_failure: ClassVar[bool] = False

    # The brightness, colour, transition and flash, as the fields of `light.turn_on`.
    params: Params = field(default_factory=dict)
    # The effect and the effect settings that the action named. Every member gets them.
    requested_settings: Changes = field(default_factory=Changes)
    # The row's present effect settings. A member gets those in which it differs from the row.
    row_settings: Changes = field(default_factory=Changes)
    is_replay: bool = False
    context: Context | None = None

    @abstractmethod
    def for_member(self, position: RowPosition, light: OutputLight) -> Command | None:
        """Return the command for one member, or None if the member has nothing to do."""

    def for_replay(self, seconds_late: float, row_brightness: int) -> Self:
        """Return a copy for a member that missed this command. The copy has no fade."""
        params = self.params | {ATTR_TRANSITION: 0}
        return replace(self, params=params, is_replay=True, context=None)

    @property
    def replay_key(self) -> object:
        """Return a value that is equal for two commands if the later makes the earlier needless."""
        return type(self), frozenset((*self.params, *self.requested_settings))

    def _turn_on(self, position: RowPosition, light: OutputLight) -> Change:
        """Return the change that turns one member on with this command's fields and settings."""
        # Members can be of different kinds, so Home Assistant converts the colour for each one.
        params = process_turn_on_params(light.hass, light, self.params)
        change = turn_on_change(light, filter_turn_on_params(light, params), self.context)
        if not change.changes:  # it is a flash
            return replace(change, position=position)
        changes = change.changes
        if has_color(self.params):
            # A white LED has no colour. Without the key, its change would be a bare turn-on.
            changes = {"color": None, **end_palette_for_color(light, self.context), **changes}
            if self.is_replay and not is_on_first_node_release(light):
                changes["palette"] = None  # the member may have just been sent a missed palette
        changes = changes | self._settings_for(position, light)
        return replace(change, changes=changes, position=position)

    def _settings_for(self, position: RowPosition, light: OutputLight) -> Changes:
        """Return the effect settings that one member needs to be in step with the row."""
        if not self.row_settings:
            return self.requested_settings
        state = light.light_state
        needed: dict[str, Any] = {}
        for name, value in self.row_settings.items():
            # A member's colour in a palette depends on its position.
            palette_moved = name == "palette" and value and not position.matches(state.position)
            if palette_moved or getattr(state.effect_settings, name) != value:
                needed[name] = value
        return cast("Changes", needed) | self.requested_settings


@dataclass(frozen=True, kw_only=True)
class TurnSingleLightOnOff(RowCommand):
    """`light.turn_on` or `light.turn_off` on a single light. The light keeps its row position."""

    on: bool

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Change:
        if self.on:
            return turn_on_change(light, self.params, self.context)
        return turn_off_change(light, self.params)


@dataclass(frozen=True, kw_only=True)
class _Cascade(RowCommand):
    """A command that reaches the members one after another."""

    step: float = 0  # seconds from one member to the next
    origin: str = "start"  # where the cascade begins

    def _switch(
        self, position: RowPosition, light: OutputLight, *, on: bool, mode: ChangeMode
    ) -> Change:
        if on and not means_off(self.params):
            change = self._turn_on(position, light)
            if change.changes:  # the partly lit last LED of a level bar becomes fully lit
                change.changes["fill"] = 1
        else:
            change = replace(turn_off_change(light, self.params), position=position)
        delay = 0 if self.is_replay else cascade_delay(position, self.origin, self.step)
        return replace(change, delay=delay, mode=mode)


@dataclass(frozen=True, kw_only=True)
class TurnOnOff(_Cascade):
    """Turns the members on or off, together or as a cascade."""

    on: bool
    mode: ChangeMode

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Change:
        change = self._switch(position, light, on=self.on, mode=self.mode)
        if "origin" not in self.requested_settings or light.is_on or self.is_replay:
            return change
        # The command starts a travelling effect on a dark row.
        if len(async_scene_entities(light.hass, self.context)) > 1:
            # A scene may also set some members by themselves, and those keep the row's old origin.
            return replace(change, changes=change.changes | {"origin": self.row_settings["origin"]})
        if change.changes.get("effect", light.light_state.effect) != "chase":
            return change
        settings = self.row_settings | self.requested_settings
        delay = chase_entry_delay(position, settings["speed"], reverse=settings["reverse"])
        return replace(change, delay=max(change.delay, delay))

    @property
    @override
    def replay_key(self) -> object:
        return super().replay_key, self.mode


@dataclass(frozen=True, kw_only=True)
class StartHold(_Cascade):
    """Turns the members on as a cascade. After some seconds, they go back in the same order."""

    is_replayed_after_total_failure = True

    seconds: float

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Hold:
        return Hold(
            self._switch(position, light, on=True, mode=ChangeMode.CASCADE),
            self.seconds,
            return_delay=cascade_delay(position, self.origin, self.step),
            row_return_delay=cascade_duration(position.count, self.origin, self.step),
        )

    @override
    def for_replay(self, seconds_late: float, row_brightness: int) -> Self:
        replay = super().for_replay(seconds_late, row_brightness)
        return replace(replay, seconds=max(-MAX_LAYER_SECONDS, self.seconds - seconds_late))

    @property
    @override
    def replay_key(self) -> object:
        return type(self)


@dataclass(frozen=True, kw_only=True)
class ShowLevel(RowCommand):
    """Shows a level as a bar from the row's start, or as a single dot."""

    level: float  # percent
    style: str  # "bar" or "dot"
    old_length: float  # of the bar before this command, in members
    # The dark members take the brightness and the colour too, for when the bar reaches them.
    sets_all_members: bool = False

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Change:
        fill, delay, seconds = self._fill_and_timing(position, light)
        lit_changes = self._turn_on(position, light).changes
        changes: Changes = {"level": self.level}
        if fill >= 0.5 or (fill and light.fixture.dimmable):
            changes |= lit_changes | {"fill": fill}
        else:
            changes |= lit_changes | {"on": False}
            if not self.sets_all_members:
                changes.pop("brightness", None)
                changes.pop("color", None)
        if light.light_state.effect in effects.ROW_EFFECTS:  # the effect would hide the bar
            changes["effect"] = None
        return Change(changes, seconds, delay=delay, position=position, mode=ChangeMode.LEVEL_BAR)

    def _fill_and_timing(
        self, position: RowPosition, light: OutputLight
    ) -> tuple[float, float, float]:
        """Return how much of a member is lit, and the delay and the seconds of its fade."""
        seconds = transition_seconds(light, self.params)
        new_length = 0 if means_off(self.params) else self.level / 100 * position.count
        if self.style == "dot":
            dot_index = ceil(round(new_length, 6)) - 1
            return float(position.index == dot_index), 0.0, seconds
        step = bar_step(position.index, self.old_length, new_length, seconds)
        is_gap_in_old_bar = not light.intensity and position.index + 1 <= self.old_length
        if is_gap_in_old_bar and not step.delay:
            return step._replace(seconds=0)
        return step


@dataclass(frozen=True, kw_only=True)
class Adjust(RowCommand):
    """Changes the brightness, the colour or the effect settings, and switches no member."""

    switches = False

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Change | None:
        change = self._turn_on(position, light)
        change.changes.pop("on", None)
        return replace(change, mode=ChangeMode.KEEP_TIMING) if change.changes else None


@dataclass(frozen=True, kw_only=True)
class StartDimming(RowCommand):
    """Starts moving the brightness up or down at a steady pace."""

    up: bool
    duration: float  # seconds for the whole range
    only_lit: bool = False  # members that are off stay off

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Dim | Change | None:
        if self.is_replay:
            changes: Changes = {"on": True, "brightness": self.params[ATTR_BRIGHTNESS]}
            mode = ChangeMode.ONLY_IF_ON if self.only_lit else ChangeMode.NORMAL
            return Change(changes, position=position, mode=mode)
        if self.only_lit and not light.is_on:
            return None
        return Dim(self.up, self.duration, None if position is SINGLE_LIGHT else position)

    @override
    def for_replay(self, seconds_late: float, row_brightness: int) -> Self:
        """Return a copy that jumps to the brightness which the other members have reached."""
        replay = super().for_replay(seconds_late, row_brightness)
        return replace(replay, params=replay.params | {ATTR_BRIGHTNESS: row_brightness})

    @property
    @override
    def replay_key(self) -> object:
        return super().replay_key, self.only_lit


@dataclass(frozen=True, kw_only=True)
class StopFades(RowCommand):
    """Stops all fades where they are.

    A level bar that is being dimmed stops at the brightness in `params`. A plain `Stop` would make
    the members forget the level.
    """

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Stop | Change | None:
        if ATTR_BRIGHTNESS not in self.params:
            return None if self.is_replay else Stop()
        changes: Changes = {"brightness": self.params[ATTR_BRIGHTNESS]}
        color = light.timeline.color_at(light.fixture, clock.monotonic())
        if color != light.light_state.color and not self.is_replay:
            changes["color"] = color
        return Change(changes, position=position, mode=ChangeMode.KEEP_TIMING)


@dataclass(frozen=True, kw_only=True)
class StartAlert(RowCommand):
    """Shows an alert on top of whatever the members show."""

    switches = False

    alert_id: str
    seconds: float
    priority: int
    keep_level: bool = False

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> Alert | ClearAlert:
        if self.seconds <= 0:
            # The alert ended before this replay. Any older alert that it replaced must end too.
            return ClearAlert(self.alert_id)
        changes = self._turn_on(position, light).changes
        if changes.get("color") is None:
            changes.pop("color", None)
        return Alert(self.alert_id, self.seconds, changes, self.priority, position, self.keep_level)

    @override
    def for_replay(self, seconds_late: float, row_brightness: int) -> Self:
        replay = super().for_replay(seconds_late, row_brightness)
        return replace(replay, seconds=self.seconds - seconds_late)

    @property
    @override
    def replay_key(self) -> object:
        return super().replay_key, self.alert_id


@dataclass(frozen=True, kw_only=True)
class EndAlert(RowCommand):
    """Ends one alert, or all alerts if there is no id."""

    switches = False
    is_replayed_after_total_failure = True

    alert_id: str | None = None

    @override
    def for_member(self, position: RowPosition, light: OutputLight) -> ClearAlert:
        return ClearAlert(self.alert_id)

    @property
    @override
    def replay_key(self) -> object:
        return super().replay_key, self.alert_id


type SavedRowCommand = (
    TurnOnOff | StartHold | ShowLevel | Adjust | StartDimming | StopFades | StartAlert | EndAlert
)

_SHARED_KEYS = {
    "params": "params",
    "requested_settings": "named",
    "row_settings": "tuning",
    "is_replay": None,
    "context": None,
}
_CASCADE_KEYS = _SHARED_KEYS | {"step": "step", "origin": "origin"}

codec.define_format(TurnOnOff, "switch", **_CASCADE_KEYS, on="on", mode="manner")
codec.define_format(StartHold, "hold", **_CASCADE_KEYS, seconds="seconds")
codec.define_format(
    ShowLevel,
    "level",
    **_SHARED_KEYS,
    level="level",
    style="style",
    old_length="length",
    sets_all_members="all_members",
)
codec.define_format(Adjust, "adjust", **_SHARED_KEYS)
codec.define_format(
    StartDimming, "dim", **_SHARED_KEYS, up="up", duration="duration", only_lit="only_lit"
)
codec.define_format(StopFades, "stop", **_SHARED_KEYS)
codec.define_format(
    StartAlert,
    "alert",
    **_SHARED_KEYS,
    alert_id="id",
    seconds="seconds",
    priority="priority",
    keep_level="keep_level",
)
codec.define_format(EndAlert, "clear_alert", **_SHARED_KEYS, alert_id="id")
