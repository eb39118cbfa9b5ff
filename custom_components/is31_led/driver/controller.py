"""Keeps one chip showing its scene, through refreshes and outages."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from math import inf
from typing import Any

from . import clock
from .chips.base import Chip, Steps, Verdict
from .chips.settings import Settings
from .errors import Cause, WireError
from .fixture import Fixture
from .look import Command, Look
from .motion import Motion
from .scene import FRAME_RATE, Scene

# All in seconds.
REFRESH_INTERVAL = 5
_RETRY_INTERVAL = 0.5
_SILENCE_LIMIT = 8  # leaves time for one more timeout before 10 s are up
_DARK_BEFORE_SHUTDOWN = 30


class Ending(Enum):
    """What a chip is left showing."""

    UNTOUCHED = auto()
    LANDED = auto()
    OFF = auto()


@dataclass(frozen=True, slots=True)
class Status:
    """What is known of a chip, for other threads to read."""

    looks: Mapping[str, Look] = field(default_factory=dict)
    verdicts: Mapping[int, Verdict] = field(default_factory=dict)
    outage: WireError | None = None


class Controller:
    """One chip and its lights. Its methods run on the bus's worker thread."""

    def __init__(self, chip: Chip, report: Callable[[], None]) -> None:
        """Take over a chip; `report` hears of every change of status."""
        self.served_at = -inf
        self.failing = True  # until the chip has been checked
        self.status = Status()
        self._chip = chip
        self._report = report
        self._scene = Scene({}, chip.outputs, chip.full_scale, 0)
        self._shown: list[int] = []
        self._frame_due = inf
        self._upkeep: Steps | None = None
        self._upkeep_due = inf
        self._running = False
        self._refreshed_at = -inf
        self._dark_since = inf
        self._errors: Counter[Cause] = Counter()
        self._frame_times: deque[float] = deque(maxlen=4 * FRAME_RATE)

    @property
    def due(self) -> float:
        """Return when there is next something to do."""
        return min(self._frame_due, self._upkeep_due)

    def postpone(self, seconds: float) -> None:
        """Drop the running upkeep, and do nothing unasked for a while."""
        self._upkeep = None
        self._frame_due = self._upkeep_due = clock.monotonic() + seconds if self._running else inf

    def start(
        self, settings: Settings, fixtures: Mapping[str, Fixture], saved: Mapping[str, Look]
    ) -> None:
        """Check the chip and show these lights. Those already playing carry on."""
        chip, playing, now = self._chip, self._scene.motions, clock.monotonic()
        chip.configure(settings)
        motions = {
            key: playing[key].rewired(fixture, now)
            if key in playing
            else Motion.resumed(fixture, saved.get(key, Look()), now)
            for key, fixture in fixtures.items()
        }
        self.failing, self._running = True, False
        self._show(Scene(motions, chip.outputs, chip.full_scale, now))
        self._running = True
        verdicts = self.status.verdicts
        self._update(
            looks=self._scene.looks,
            verdicts={output: verdicts[output] for output in chip.used if output in verdicts},
        )

    def command(self, commands: Mapping[str, Command], start: float) -> None:
        """Show the first frame of some commands, or raise and forget them."""
        self._require_running()
        scene = self._scene.after(commands, start, clock.monotonic())
        looks = scene.looks
        self._show(scene, confirm=looks != self.status.looks)
        self._update(looks=looks)

    def adjust(self, settings: Settings) -> None:
        """Apply settings that leave the lights as they are, or raise and keep the old."""
        self._require_running()
        previous = self._chip.settings
        self._chip.configure(settings)
        try:
            self._show(self._scene)
        except WireError:
            self._chip.configure(previous)
            raise

    def mark(self, output: int | None) -> None:
        """Blink one output for a moment, or stop doing so."""
        self._require_running()
        self._show(self._scene.marking(output, clock.monotonic()))

    def test_leds(self) -> None:
        """Drive and judge every used output, then put the light back."""
        self._require_running()
        self._show(self._scene, whole=True)
        try:
            with self._on_the_wire():
                verdicts = self._chip.test(self._shown)
        finally:
            self._show(self._scene)
        self._update(verdicts=verdicts)

    def tick(self) -> None:
        """Do what is due: a frame, and a step of the upkeep."""
        now = clock.monotonic()
        if now >= self._frame_due:
            self._show(self._scene)
        if now >= self._upkeep_due:
            self._upkeep = self._upkeep or self._keep_up(now)
            with self._on_the_wire():
                pause = next(self._upkeep, None)
            if pause is None:
                self._upkeep, self._upkeep_due = None, self._refreshed_at + REFRESH_INTERVAL
            else:
                self._upkeep_due = clock.monotonic() + pause

    def _keep_up(self, started: float) -> Steps:
        """Send the whole state afresh, then judge the LEDs, with frames between the steps."""
        yield from self._chip.refresh()
        self._send(self._scene)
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
                if self.failing:
                    self._chip.connect()
                self._chip.switch_off()
            elif ending is Ending.LANDED and self._running and not self.status.outage:
                self._show(self._scene.landed(clock.monotonic()))
        finally:
            self._running = False
            self.postpone(inf)
            self._chip.close()

    def diagnostics(self) -> dict[str, Any]:
        """Return a snapshot. Any thread may ask, so a stuck bus can be looked at."""
        last_second = clock.monotonic() - 1
        return {
            "frames_per_second": sum(time > last_second for time in self._frame_times.copy()),
            "levels": self._shown,
            "errors": dict(self._errors),
            **self._chip.diagnostics(),
        }

    def _require_running(self) -> None:
        if not self._running:
            raise WireError(Cause.STOPPED, self._chip.place)

    def _show(self, scene: Scene, *, whole: bool = False, confirm: bool = False) -> None:
        """Make sure of the chip, and send a scene's present frame."""
        chip = self._chip
        whole = whole or self.failing
        with self._on_the_wire():
            if self.failing:
                chip.connect()
            else:
                chip.claim()
            if whole:
                chip.forget()
            self._send(scene, confirm=confirm)
        if whole:
            self._refreshed_at = self.served_at
            self._upkeep, self._upkeep_due = None, self.served_at + REFRESH_INTERVAL
            self._update(outage=None)

    def _send(self, scene: Scene, *, confirm: bool = False) -> None:
        """Send a scene's present frame, and adopt the scene once that has worked."""
        chip, now = self._chip, clock.monotonic()
        frame = scene.frame(now)
        self._dark_since = inf if any(frame) else min(self._dark_since, now)
        idle = now - self._dark_since >= _DARK_BEFORE_SHUTDOWN
        chip.show(frame, awake=not (idle and chip.settings.idle_shutdown), confirm=confirm)
        if changed := frame != self._shown:
            self._frame_times.append(now)
        lively = changed and now - self.served_at < 2 / FRAME_RATE
        self._scene, self._shown, self.served_at, self.failing = scene, frame, now, False
        self._frame_due = scene.next_change(now, frame, lively=lively)

    @contextmanager
    def _on_the_wire(self) -> Iterator[None]:
        """After an error nothing is trusted: not the registers, nor who answers."""
        try:
            yield
        except WireError as error:
            self.failing = True
            self._dark_since = inf
            self._errors[error.cause] += 1
            self._chip.disconnect()
            self.postpone(REFRESH_INTERVAL if self.status.outage else _RETRY_INTERVAL)
            raise

    def _update(self, **changes: Any) -> None:
        if (status := replace(self.status, **changes)) != self.status:
            self.status = status
            self._report()
