"""Keeps one chip showing its scene, through refreshes and outages."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from math import inf
from typing import Any

from .. import clock
from ..chips.base import Chip, FaultStatus, Steps
from ..chips.models import build_render_config
from ..chips.settings import ChipSettings
from ..errors import ChipError, ErrorCause
from ..render.commands import Command
from ..render.current_limit import Frame
from ..render.fixture import Fixture
from ..render.long_fades import freeze
from ..render.renderer import FRAME_RATE, IdentifyBlink, Renderer, ScheduledFrame
from ..render.timeline import Timeline, fitted

# All in seconds.
REFRESH_INTERVAL = 5
_RETRY_INTERVAL = 0.5
_SILENCE_LIMIT = 8  # leaves time for one more timeout before 10 s are up
_DARK_BEFORE_SHUTDOWN = 30
_LARGEST_DRIFT = 1  # a larger step of the lead is another clock, as after a boot
_CLAIM_AFTER = 1  # without a frame; within a run of frames, the refresh does the asking


class CloseMode(Enum):
    """What a chip is left showing."""

    UNTOUCHED = auto()
    FREEZE = auto()
    OFF = auto()


@dataclass(frozen=True, slots=True)
class ChipStatus:
    """What is known of a chip, for other threads to read. Its frames follow from it."""

    timelines: Mapping[str, Timeline] = field(default_factory=dict)
    identify_blink: IdentifyBlink | None = None
    fault_statuses: Mapping[int, FaultStatus] = field(default_factory=dict)
    outage: ChipError | None = None


class Controller:
    """One chip and its lights. Its methods run on the bus's worker thread."""

    def __init__(self, chip: Chip, report: Callable[[], None], clock_offset: float) -> None:
        """Take over a chip; `report` hears of every change of status.

        Scenes run on Home Assistant's clock, which leads this machine's by some seconds.
        """
        self.due = inf  # when there is next something to do
        self.served_at = -inf
        self.failing = True  # until the chip has been checked
        self.status = ChipStatus()
        self._chip = chip
        self._report = report
        self._clock_offset = clock_offset
        self._renderer = Renderer(build_render_config(chip.model, chip.settings, {}), {})
        self._shown: Frame = ()
        self._frame_due = inf
        self._upcoming_frames: list[ScheduledFrame] = []  # the next one last
        self._upkeep: Steps | None = None
        self._upkeep_due = inf
        self._running = False
        self._refreshed_at = -inf
        self._dark_since = inf
        self._errors: Counter[ErrorCause] = Counter()
        self._frame_times: deque[float] = deque(maxlen=4 * FRAME_RATE)

    def postpone(self, seconds: float) -> None:
        """Drop the running upkeep, and do nothing unasked for a while."""
        self._upkeep, self._upcoming_frames = None, []
        later = clock.monotonic() + seconds if self._running else inf
        self.due = self._frame_due = self._upkeep_due = later

    def start(
        self,
        settings: ChipSettings,
        fixtures: Mapping[str, Fixture],
        saved: Mapping[str, Timeline],
        fault_statuses: Mapping[int, FaultStatus],
        *,
        replace_state: bool,
    ) -> None:
        """Check the chip and show these lights. Those already playing carry on, unless afresh."""
        chip, now = self._chip, self._now()
        known = saved if replace_state else {**saved, **self._renderer.timelines}
        timelines = fitted(fixtures, known, now)
        chip.configure(settings)
        self.failing, self._running = True, False
        self._show(Renderer(build_render_config(chip.model, settings, fixtures), timelines))
        self._running = True
        fault_statuses = {**fault_statuses, **self.status.fault_statuses}
        self._update(
            fault_statuses={
                each: fault_statuses[each] for each in chip.used if each in fault_statuses
            }
        )

    def command(self, batches: Sequence[tuple[Mapping[str, Sequence[Command]], float]]) -> None:
        """Show the first frame of some commands with their starts, or raise and forget them."""
        self._require_running()
        renderer, now = self._renderer, self._now()
        for commands, start in batches:
            renderer = renderer.after(commands, start, now)
        old = self._renderer.timelines
        changed = any(
            each.state != old[key].state
            for key, each in renderer.timelines.items()
            if each is not old[key]
        )
        self._show(renderer, confirm=changed)
        self._update()

    def adjust(self, currents: Mapping[str, int]) -> None:
        """Set the currents, or raise and keep the old."""
        self._require_running()
        chip, renderer = self._chip, self._renderer
        previous = chip.settings
        chip.configure(replace(previous, currents=currents))
        render_config = build_render_config(
            chip.model, chip.settings, renderer.render_config.fixtures
        )
        try:
            self._show(Renderer(render_config, renderer.timelines, renderer.identify_blink))
        except ChipError:
            chip.configure(previous)
            raise

    def identify(self, output: int | None) -> None:
        """Blink one output for a moment, or stop doing so."""
        self._require_running()
        identify_blink = IdentifyBlink(output, self._now()) if output else None
        self._show(Renderer(self._renderer.render_config, self._renderer.timelines, identify_blink))
        self._update()

    def set_clock_offset(self, clock_offset: float) -> None:
        """Follow the drift of Home Assistant's clock, or carry on unchanged under a new one."""
        step, self._clock_offset = clock_offset - self._clock_offset, clock_offset
        if abs(step) > _LARGEST_DRIFT:
            self._renderer = self._renderer.mapped(lambda _, timeline: timeline.shifted(step))
            self._update()

    def test_leds(self) -> None:
        """Drive and judge every used output, then put the light back."""
        self._require_running()
        self._show(self._renderer, whole=True)
        try:
            self._halt()
            fault_statuses = self._chip.test(self._shown)
        except ChipError as error:
            self._distrust(error)
            raise
        finally:
            self._show(self._renderer)
        self._update(fault_statuses={**self.status.fault_statuses, **fault_statuses})

    def tick(self, now: float) -> float:
        """Do what is due, a frame and a step of the upkeep, and return the frame's seconds."""
        if now >= self._frame_due and (self.failing or now - self.served_at > _CLAIM_AFTER):
            self._show(self._renderer)
        try:
            if now >= self._frame_due:
                upcoming_frames, frame = self._upcoming_frames, None
                while upcoming_frames and upcoming_frames[-1][0] <= now:  # a slow bus drops frames
                    _, frame = upcoming_frames.pop()
                self._send(self._renderer, now, frame)
            seconds = clock.monotonic() - now
            if now >= self._upkeep_due:
                self._step(now)
        except ChipError as error:
            self._distrust(error)
            raise
        return seconds

    def _step(self, now: float) -> None:
        self._upkeep = self._upkeep or self._keep_up(now)
        if (pause := next(self._upkeep, None)) is None:
            self._upkeep, self._upkeep_due = None, self._refreshed_at + REFRESH_INTERVAL
        else:
            self._upkeep_due = clock.monotonic() + pause
        self.due = min(self._frame_due, self._upkeep_due)

    def _keep_up(self, started: float) -> Steps:
        """Send the whole state afresh, then judge the LEDs, with frames between the steps."""
        yield from self._chip.refresh()
        self._send(self._renderer, clock.monotonic())
        self._refreshed_at = started
        self._update(outage=None)
        if check := self._chip.detect_faults(self._shown):
            fault_statuses = yield from check
            self._update(fault_statuses={**self.status.fault_statuses, **fault_statuses})

    def notice_silence(self, error: ChipError) -> None:
        """Report an outage if the chip has been silent too long, as the bus fails."""
        outage = self.status.outage
        if outage:
            if (
                self.failing
                and error.location == self._chip.location
                and error.cause != outage.cause
            ):
                self._update(outage=error)
        elif self._running and clock.monotonic() >= self._refreshed_at + _SILENCE_LIMIT:
            self._update(outage=error)

    def close(self, ending: CloseMode) -> None:
        """Let go of the chip."""
        try:
            if ending is CloseMode.OFF:
                self._make_sure()
                self._halt()
                self._chip.switch_off()
            elif ending is CloseMode.FREEZE and self._running and not self.status.outage:
                self._show(self._renderer.mapped(partial(freeze, now=self._now())))
        finally:
            self._running = False
            self.postpone(inf)
            self._chip.close()

    def diagnostics(self) -> dict[str, Any]:
        """Return a snapshot. Any thread may ask, so a stuck bus can be looked at."""
        last_second = clock.monotonic() - 1
        return {
            "frames_per_second": sum(time > last_second for time in self._frame_times.copy()),
            "levels": list(self._shown),
            "errors": dict(self._errors),
            **self._chip.diagnostics(),
        }

    def _now(self) -> float:
        return clock.monotonic() + self._clock_offset

    def _require_running(self) -> None:
        if not self._running:
            raise ChipError(ErrorCause.STOPPED, self._chip.location)

    def _make_sure(self) -> None:
        if self.failing:
            self._chip.connect()
        else:
            self._chip.claim()

    def _show(self, renderer: Renderer, *, whole: bool = False, confirm: bool = False) -> None:
        """Make sure of the chip, and send a scene's present frame."""
        whole = whole or self.failing
        try:
            self._make_sure()
            now = clock.monotonic()
            if whole:
                self._chip.forget()
                self._upkeep, self._upkeep_due = None, now + REFRESH_INTERVAL
            self._send(renderer, now, confirm=confirm)
        except ChipError as error:
            self._distrust(error)
            raise
        if whole:
            self._refreshed_at = now
            if self.status.outage:
                self._update(outage=None)

    def _send(
        self, renderer: Renderer, now: float, cued: Frame | None = None, *, confirm: bool = False
    ) -> None:
        """Send a scene's present frame, and adopt the scene once that has worked."""
        chip = self._chip
        frame = cued or renderer.frame(now + self._clock_offset)
        awake = not chip.settings.idle_shutdown or self._needed_lately(any(frame), now)
        chip.show(frame, awake=awake, confirm=confirm)
        if frame != self._shown:
            self._frame_times.append(now)
        self._renderer, self._shown, self.served_at, self.failing = renderer, frame, now, False
        if not (cued and self._upcoming_frames):
            upcoming_frames = renderer.upcoming_frames(now + self._clock_offset, frame)
            chip.prepare([each for _, each in upcoming_frames if each])
            self._upcoming_frames = [
                (time - self._clock_offset, each) for time, each in reversed(upcoming_frames)
            ]
        self._frame_due = self._upcoming_frames[-1][0]
        self.due = min(self._frame_due, self._upkeep_due)

    def _needed_lately(self, needed: bool, now: float) -> bool:
        self._dark_since = inf if needed else min(self._dark_since, now)
        return now - self._dark_since < _DARK_BEFORE_SHUTDOWN

    def _halt(self) -> None:
        """Stop whatever plays on by itself, before the chip is driven directly."""

    def _distrust(self, error: ChipError) -> None:
        """After an error nothing is trusted: not the registers, nor who answers."""
        self.failing = True
        self._dark_since = inf
        self._errors[error.cause] += 1
        self._chip.disconnect()
        self.postpone(REFRESH_INTERVAL if self.status.outage else _RETRY_INTERVAL)

    def _update(self, **changes: Any) -> None:
        renderer = self._renderer
        status = replace(
            self.status,
            timelines=renderer.timelines,
            identify_blink=renderer.identify_blink,
            **changes,
        )
        if status != self.status:
            self.status = status
            self._report()
