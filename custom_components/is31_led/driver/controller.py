"""Keeps one chip showing its scene, through refreshes and outages."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from math import inf
from typing import Any

from ..render.fixture import Fixture
from ..render.load import Frame
from ..render.long_fades import parked
from ..render.look import Command
from ..render.motion import Motion, fitted
from ..render.scene import FRAME_RATE, Cue, Marker, Scene
from . import clock
from .chips.base import Chip, Steps, Verdict
from .chips.settings import Settings
from .errors import Cause, WireError
from .staging import stage_of

# All in seconds.
REFRESH_INTERVAL = 5
_RETRY_INTERVAL = 0.5
_SILENCE_LIMIT = 8  # leaves time for one more timeout before 10 s are up
_DARK_BEFORE_SHUTDOWN = 30
_LARGEST_DRIFT = 1  # a larger step of the lead is another clock, as after a boot
_CLAIM_AFTER = 1  # without a frame; within a run of frames, the refresh does the asking


class Ending(Enum):
    """What a chip is left showing."""

    UNTOUCHED = auto()
    LANDED = auto()
    OFF = auto()


@dataclass(frozen=True, slots=True)
class Status:
    """What is known of a chip, for other threads to read. Its frames follow from it."""

    motions: Mapping[str, Motion] = field(default_factory=dict)
    marker: Marker | None = None
    verdicts: Mapping[int, Verdict] = field(default_factory=dict)
    outage: WireError | None = None


class Controller:
    """One chip and its lights. Its methods run on the bus's worker thread."""

    def __init__(self, chip: Chip, report: Callable[[], None], lead: float) -> None:
        """Take over a chip; `report` hears of every change of status.

        Scenes run on Home Assistant's clock, which leads this machine's by some seconds.
        """
        self.due = inf  # when there is next something to do
        self.served_at = -inf
        self.failing = True  # until the chip has been checked
        self.status = Status()
        self._chip = chip
        self._report = report
        self._lead = lead
        self._scene = Scene(stage_of(chip.model, chip.settings, {}), {})
        self._shown: Frame = ()
        self._frame_due = inf
        self._cues: list[Cue] = []  # the next one last
        self._upkeep: Steps | None = None
        self._upkeep_due = inf
        self._running = False
        self._refreshed_at = -inf
        self._dark_since = inf
        self._errors: Counter[Cause] = Counter()
        self._frame_times: deque[float] = deque(maxlen=4 * FRAME_RATE)

    def postpone(self, seconds: float) -> None:
        """Drop the running upkeep, and do nothing unasked for a while."""
        self._upkeep, self._cues = None, []
        later = clock.monotonic() + seconds if self._running else inf
        self.due = self._frame_due = self._upkeep_due = later

    def start(
        self,
        settings: Settings,
        fixtures: Mapping[str, Fixture],
        saved: Mapping[str, Motion],
        verdicts: Mapping[int, Verdict],
        *,
        afresh: bool,
    ) -> None:
        """Check the chip and show these lights. Those already playing carry on, unless afresh."""
        chip, now = self._chip, self._now()
        known = saved if afresh else {**saved, **self._scene.motions}
        motions = fitted(fixtures, known, now)
        chip.configure(settings)
        self.failing, self._running = True, False
        self._show(Scene(stage_of(chip.model, settings, fixtures), motions))
        self._running = True
        verdicts = {**verdicts, **self.status.verdicts}
        self._update(verdicts={each: verdicts[each] for each in chip.used if each in verdicts})

    def command(self, batches: Sequence[tuple[Mapping[str, Sequence[Command]], float]]) -> None:
        """Show the first frame of some commands with their starts, or raise and forget them."""
        self._require_running()
        scene, now = self._scene, self._now()
        for commands, start in batches:
            scene = scene.after(commands, start, now)
        old = self._scene.motions
        changed = any(
            each.look != old[key].look
            for key, each in scene.motions.items()
            if each is not old[key]
        )
        self._show(scene, confirm=changed)
        self._update()

    def adjust(self, currents: Mapping[str, int]) -> None:
        """Set the currents, or raise and keep the old."""
        self._require_running()
        chip, scene = self._chip, self._scene
        previous = chip.settings
        chip.configure(replace(previous, currents=currents))
        stage = stage_of(chip.model, chip.settings, scene.stage.fixtures)
        try:
            self._show(Scene(stage, scene.motions, scene.marker))
        except WireError:
            chip.configure(previous)
            raise

    def mark(self, output: int | None) -> None:
        """Blink one output for a moment, or stop doing so."""
        self._require_running()
        marker = Marker(output, self._now()) if output else None
        self._show(Scene(self._scene.stage, self._scene.motions, marker))
        self._update()

    def retime(self, lead: float) -> None:
        """Follow the drift of Home Assistant's clock, or carry on unchanged under a new one."""
        step, self._lead = lead - self._lead, lead
        if abs(step) > _LARGEST_DRIFT:
            self._scene = self._scene.mapped(lambda _, motion: motion.shifted(step))
            self._update()

    def test_leds(self) -> None:
        """Drive and judge every used output, then put the light back."""
        self._require_running()
        self._show(self._scene, whole=True)
        try:
            self._halt()
            verdicts = self._chip.test(self._shown)
        except WireError as error:
            self._distrust(error)
            raise
        finally:
            self._show(self._scene)
        self._update(verdicts={**self.status.verdicts, **verdicts})

    def tick(self, now: float) -> float:
        """Do what is due, a frame and a step of the upkeep, and return the frame's seconds."""
        if now >= self._frame_due and (self.failing or now - self.served_at > _CLAIM_AFTER):
            self._show(self._scene)
        try:
            if now >= self._frame_due:
                cues, frame = self._cues, None
                while cues and cues[-1][0] <= now:  # a slow bus drops frames
                    _, frame = cues.pop()
                self._send(self._scene, now, frame)
            seconds = clock.monotonic() - now
            if now >= self._upkeep_due:
                self._step(now)
        except WireError as error:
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
        self._send(self._scene, clock.monotonic())
        self._refreshed_at = started
        self._update(outage=None)
        if check := self._chip.judge(self._shown):
            verdicts = yield from check
            self._update(verdicts={**self.status.verdicts, **verdicts})

    def notice_silence(self, error: WireError) -> None:
        """Report an outage if the chip has been silent too long, as the bus fails."""
        outage = self.status.outage
        if outage:
            if self.failing and error.place == self._chip.place and error.cause != outage.cause:
                self._update(outage=error)
        elif self._running and clock.monotonic() >= self._refreshed_at + _SILENCE_LIMIT:
            self._update(outage=error)

    def close(self, ending: Ending) -> None:
        """Let go of the chip."""
        try:
            if ending is Ending.OFF:
                self._make_sure()
                self._halt()
                self._chip.switch_off()
            elif ending is Ending.LANDED and self._running and not self.status.outage:
                self._show(self._scene.mapped(partial(parked, now=self._now())))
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
        return clock.monotonic() + self._lead

    def _require_running(self) -> None:
        if not self._running:
            raise WireError(Cause.STOPPED, self._chip.place)

    def _make_sure(self) -> None:
        if self.failing:
            self._chip.connect()
        else:
            self._chip.claim()

    def _show(self, scene: Scene, *, whole: bool = False, confirm: bool = False) -> None:
        """Make sure of the chip, and send a scene's present frame."""
        whole = whole or self.failing
        try:
            self._make_sure()
            now = clock.monotonic()
            if whole:
                self._chip.forget()
                self._upkeep, self._upkeep_due = None, now + REFRESH_INTERVAL
            self._send(scene, now, confirm=confirm)
        except WireError as error:
            self._distrust(error)
            raise
        if whole:
            self._refreshed_at = now
            if self.status.outage:
                self._update(outage=None)

    def _send(
        self, scene: Scene, now: float, cued: Frame | None = None, *, confirm: bool = False
    ) -> None:
        """Send a scene's present frame, and adopt the scene once that has worked."""
        chip = self._chip
        frame = cued or scene.frame(now + self._lead)
        awake = not chip.settings.idle_shutdown or self._needed_lately(any(frame), now)
        chip.show(frame, awake=awake, confirm=confirm)
        if frame != self._shown:
            self._frame_times.append(now)
        self._scene, self._shown, self.served_at, self.failing = scene, frame, now, False
        if not (cued and self._cues):
            cues = scene.cues(now + self._lead, frame)
            chip.prepare([each for _, each in cues if each])
            self._cues = [(time - self._lead, each) for time, each in reversed(cues)]
        self._frame_due = self._cues[-1][0]
        self.due = min(self._frame_due, self._upkeep_due)

    def _needed_lately(self, needed: bool, now: float) -> bool:
        self._dark_since = inf if needed else min(self._dark_since, now)
        return now - self._dark_since < _DARK_BEFORE_SHUTDOWN

    def _halt(self) -> None:
        """Stop whatever plays on by itself, before the chip is driven directly."""

    def _distrust(self, error: WireError) -> None:
        """After an error nothing is trusted: not the registers, nor who answers."""
        self.failing = True
        self._dark_since = inf
        self._errors[error.cause] += 1
        self._chip.disconnect()
        self.postpone(REFRESH_INTERVAL if self.status.outage else _RETRY_INTERVAL)

    def _update(self, **changes: Any) -> None:
        scene = self._scene
        status = replace(self.status, motions=scene.motions, marker=scene.marker, **changes)
        if status != self.status:
            self.status = status
            self._report()
