"""The controller, which keeps one chip showing its frames. A hub creates one for each chip.

The bus's worker calls `tick` whenever `due` has come. A tick sends the frame that is due, and
takes one step of the periodic refresh. The refresh runs every 5 seconds. It sends the whole state
again, which repairs a chip that lost power unnoticed, and then checks for open or shorted LEDs.

A controller is in one of three conditions:

- Healthy: only what has changed is sent.
- Failing, after any error: nothing is known about the registers, or about which device answers.
  Every half second the controller connects again, repeats the safety check and sends everything.
- In an outage: it is failing, and no whole state has arrived for 8 seconds. The status now holds
  the error, so Home Assistant shows the lights as unavailable. Retries slow to every 5 seconds.

A new renderer is adopted only after its first frame has been sent, so a failed command needs no
undoing. Frames are a function of time, so a chip that comes back shows the present frame at once.

Timelines run on Home Assistant's clock. All other times here are on this machine's clock.
"""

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
from ..render.timeline import Timeline, fit_timelines

REFRESH_SECONDS = 5
_RETRY_SECONDS = 0.5
_OUTAGE_AFTER_SECONDS = 8  # leaves time for one more bus timeout before 10 s are up
_IDLE_SHUTDOWN_SECONDS = 30
# A clock offset that changes by more than this belongs to another clock, as after a reboot.
MAX_CLOCK_DRIFT_SECONDS = 1
# After this long without a frame, check that no other driver has taken the chip's address.
# While frames follow each other closely, the periodic refresh does that check.
_RECHECK_AFTER_SECONDS = 1

# The commands for each light, by its key, and their start time on Home Assistant's clock.
type CommandBatch = tuple[Mapping[str, Sequence[Command]], float]


class CloseMode(Enum):
    """What a chip is left showing when its controller closes."""

    UNTOUCHED = auto()  # nothing more is sent
    FREEZE = auto()  # a still frame of its lights
    OFF = auto()


@dataclass(frozen=True, slots=True)
class ChipStatus:
    """A snapshot of a chip and its lights. It never changes, so any thread may read it."""

    timelines: Mapping[str, Timeline] = field(default_factory=dict)  # by light key
    identify_blink: IdentifyBlink | None = None  # the output that was last asked to blink
    fault_statuses: Mapping[int, FaultStatus] = field(default_factory=dict)  # by output
    outage: ChipError | None = None  # why the chip is unavailable, if it is
    loose_contact: bool = False  # whether the chip keeps missing transfers


class Controller:
    """The owner of one chip's driver and renderer. It runs on the bus's worker thread.

    It recovers from bus errors, and from a chip that was unplugged or lost power.
    """

    def __init__(self, chip: Chip, on_status: Callable[[], None], clock_offset: float) -> None:
        """Create a stopped controller. `on_status` is called after each change of `status`.

        `clock_offset` is the seconds by which Home Assistant's clock is ahead of this machine's.
        """
        self.due = inf  # when `tick` next has something to do
        self.last_sent_at = -inf
        self.failing = True  # until the chip has been checked
        self.status = ChipStatus()
        self._chip = chip
        self._on_status = on_status
        self._clock_offset = clock_offset
        self._renderer = Renderer(build_render_config(chip.model, chip.settings, {}), {})
        self._running = False

        self._shown: Frame = ()
        self._frame_due = inf
        self._upcoming_frames: list[ScheduledFrame] = []  # reversed, so that pop() gives the next
        self._dark_since = inf

        self._refresh: Steps | None = None  # the periodic refresh that is under way
        self._refresh_due = inf  # when its next step is due, or else the next refresh
        self._refreshed_at = -inf  # when the chip last took the whole state

        # For diagnostics only.
        self._error_counts: Counter[ErrorCause] = Counter()
        self._frame_times: deque[float] = deque(maxlen=4 * FRAME_RATE)

    def start(
        self,
        settings: ChipSettings,
        fixtures: Mapping[str, Fixture],
        saved: Mapping[str, Timeline],
        fault_statuses: Mapping[int, FaultStatus],
        *,
        replace_state: bool,
    ) -> None:
        """Check the chip and show the lights, starting from their `saved` timelines.

        A light that is already running keeps its timeline, unless `replace_state` is set.
        """
        chip = self._chip
        known_timelines = saved if replace_state else {**saved, **self._renderer.timelines}
        timelines = fit_timelines(fixtures, known_timelines, self._timeline_now())
        chip.configure(settings)
        self.failing = True  # forces the safety check and a write of the whole state
        self._running = False  # if that fails, this controller does not retry
        self._show(Renderer(build_render_config(chip.model, settings, fixtures), timelines))
        self._running = True
        known_faults = {**fault_statuses, **self.status.fault_statuses}
        self._update_status(
            fault_statuses={
                output: known_faults[output]
                for output in chip.used_outputs
                if output in known_faults
            }
        )

    def apply_commands(self, batches: Sequence[CommandBatch]) -> None:
        """Apply commands and send their first frame. If that fails, the commands are dropped."""
        self._require_running()
        renderer = self._renderer
        now = self._timeline_now()
        for commands, start in batches:
            renderer = renderer.with_commands(commands, start, now)
        old_timelines = self._renderer.timelines
        state_changed = any(
            timeline.state != old_timelines[key].state
            for key, timeline in renderer.timelines.items()
            if timeline is not old_timelines[key]
        )
        # A fade's first frame may equal the present frame. The chip must still acknowledge it.
        self._show(renderer, confirm=state_changed)
        self._update_status()

    def set_currents(self, currents: Mapping[str, int]) -> None:
        """Set the currents, in percent. If that fails, the old currents are kept."""
        self._require_running()
        chip = self._chip
        renderer = self._renderer
        old_settings = chip.settings
        chip.configure(replace(old_settings, currents=currents))
        render_config = build_render_config(
            chip.model, chip.settings, renderer.render_config.fixtures
        )
        try:
            self._show(Renderer(render_config, renderer.timelines, renderer.identify_blink))
        except ChipError:
            chip.configure(old_settings)
            raise

    def identify(self, output: int | None) -> None:
        """Blink one output for a moment. None stops the blinking."""
        self._require_running()
        identify_blink = IdentifyBlink(output, self._timeline_now()) if output else None
        self._show(Renderer(self._renderer.render_config, self._renderer.timelines, identify_blink))
        self._update_status()

    def set_clock_offset(self, clock_offset: float) -> None:
        """Follow Home Assistant's clock. If it jumps, shift the timelines to hide the jump."""
        jump = clock_offset - self._clock_offset
        self._clock_offset = clock_offset
        if abs(jump) > MAX_CLOCK_DRIFT_SECONDS:
            self._renderer = self._renderer.map_timelines(
                lambda _, timeline: timeline.shifted(jump)
            )
            self._update_status()

    def detect_faults(self) -> None:
        """Drive every used output to find open and shorted LEDs, then show the lights again."""
        self._require_running()
        self._show(self._renderer, resend_all=True)
        try:
            self._stop_playback()
            fault_statuses = self._chip.run_led_test(self._shown)
        except ChipError as error:
            self._handle_error(error)
            raise
        finally:
            self._show(self._renderer)
        self._update_status(fault_statuses={**self.status.fault_statuses, **fault_statuses})

    def tick(self, now: float) -> float:
        """Send the frame and take the refresh step that are due. Return the frame's bus seconds."""
        if now >= self._frame_due and (
            self.failing or now - self.last_sent_at > _RECHECK_AFTER_SECONDS
        ):
            self._show(self._renderer)  # this also moves `_frame_due` on
        try:
            if now >= self._frame_due:
                upcoming_frames = self._upcoming_frames
                frame = None
                while upcoming_frames and upcoming_frames[-1][0] <= now:  # a slow bus drops frames
                    _, frame = upcoming_frames.pop()
                self._send_frame(self._renderer, now, frame)
            bus_seconds = clock.monotonic() - now
            if now >= self._refresh_due:
                self._advance_refresh(now)
        except ChipError as error:
            self._handle_error(error)
            raise
        return bus_seconds

    def postpone(self, seconds: float) -> None:
        """Abandon the refresh that is under way, and ask for no tick for some seconds."""
        self._refresh = None
        self._upcoming_frames = []
        later = clock.monotonic() + seconds if self._running else inf
        self.due = self._frame_due = self._refresh_due = later

    def check_for_outage(self, error: ChipError) -> None:
        """Report an outage if this chip has not taken its whole state for too long.

        The worker calls this after an error of any chip on the bus. On a stuck bus each attempt
        takes a long time, so a chip cannot wait for its own turn to find out.
        """
        if outage := self.status.outage:
            is_about_this_chip = self.failing and error.location == self._chip.location
            if is_about_this_chip and error.cause != outage.cause:
                self._update_status(outage=error)
        elif self._running and clock.monotonic() >= self._refreshed_at + _OUTAGE_AFTER_SECONDS:
            self._update_status(outage=error)

    def close(self, mode: CloseMode) -> None:
        """Send the last frame that `mode` asks for, and release the chip even if that fails."""
        try:
            if mode is CloseMode.OFF:
                self._connect_or_claim()
                self._stop_playback()
                self._chip.switch_off()
            elif mode is CloseMode.FREEZE and self._running and not self.status.outage:
                self._show(self._renderer.map_timelines(partial(freeze, now=self._timeline_now())))
        finally:
            self._running = False
            self.postpone(inf)
            self._chip.close()

    def diagnostics(self) -> dict[str, Any]:
        """Return a snapshot. Any thread may call this, so it also works while the bus is stuck."""
        a_second_ago = clock.monotonic() - 1
        return {
            "frames_per_second": sum(time > a_second_ago for time in self._frame_times.copy()),
            "levels": list(self._shown),
            "errors": dict(self._error_counts),
            **self._chip.diagnostics(),
        }

    def _timeline_now(self) -> float:
        """Return the time on Home Assistant's clock."""
        return clock.monotonic() + self._clock_offset

    def _require_running(self) -> None:
        if not self._running:
            raise ChipError(ErrorCause.STOPPED, self._chip.location)

    def _connect_or_claim(self) -> None:
        """Raise unless it is safe to write. After an error, this repeats the safety check."""
        if self.failing:
            self._chip.connect()
        else:
            self._chip.claim()

    def _show(self, renderer: Renderer, *, resend_all: bool = False, confirm: bool = False) -> None:
        """Check the chip, and send a renderer's present frame. This ends an outage."""
        resend_all = resend_all or self.failing
        try:
            self._connect_or_claim()
            now = clock.monotonic()
            if resend_all:  # this takes the place of a periodic refresh
                self._chip.forget()
                self._refresh = None
                self._refresh_due = now + REFRESH_SECONDS
            self._send_frame(renderer, now, confirm=confirm)
        except ChipError as error:
            self._handle_error(error)
            raise
        if resend_all:
            self._refreshed_at = now
            loose_contact = self._chip.check_for_loose_contact()
            if self.status.outage or loose_contact != self.status.loose_contact:
                self._update_status(outage=None, loose_contact=loose_contact)

    def _send_frame(
        self,
        renderer: Renderer,
        now: float,
        scheduled: Frame | None = None,
        *,
        confirm: bool = False,
    ) -> None:
        """Send the present frame, and adopt the renderer once that has worked.

        `scheduled` is the present frame if it was rendered ahead. Frames are rendered and planned
        many at a time, because that is far cheaper than one by one.
        """
        chip = self._chip
        frame = scheduled or renderer.frame(now + self._clock_offset)
        awake = not chip.settings.idle_shutdown or self._was_lit_recently(any(frame), now)
        chip.show(frame, awake=awake, confirm=confirm)
        if frame != self._shown:
            self._frame_times.append(now)
        self._renderer = renderer
        self._shown = frame
        self.last_sent_at = now
        self.failing = False
        if not (scheduled and self._upcoming_frames):
            upcoming_frames = renderer.upcoming_frames(now + self._clock_offset, frame)
            chip.prepare([upcoming for _, upcoming in upcoming_frames if upcoming])
            self._upcoming_frames = [
                (time - self._clock_offset, upcoming)
                for time, upcoming in reversed(upcoming_frames)
            ]
        self._frame_due = self._upcoming_frames[-1][0]
        self.due = min(self._frame_due, self._refresh_due)

    def _was_lit_recently(self, is_lit: bool, now: float) -> bool:
        """Track how long the chip has been dark, and return False once it may shut down."""
        self._dark_since = inf if is_lit else min(self._dark_since, now)
        return now - self._dark_since < _IDLE_SHUTDOWN_SECONDS

    def _advance_refresh(self, now: float) -> None:
        """Take one step of the periodic refresh, and schedule the next step or refresh."""
        self._refresh = self._refresh or self._refresh_steps(now)
        if (pause := next(self._refresh, None)) is None:
            self._refresh = None
            self._refresh_due = self._refreshed_at + REFRESH_SECONDS
        else:
            self._refresh_due = clock.monotonic() + pause
        self.due = min(self._frame_due, self._refresh_due)

    def _refresh_steps(self, started_at: float) -> Steps:
        """Send the whole state again, then check the LEDs. Frames can go out between the steps."""
        yield from self._chip.refresh()
        self._send_frame(self._renderer, clock.monotonic())
        self._refreshed_at = started_at
        self._update_status(outage=None, loose_contact=self._chip.check_for_loose_contact())
        if fault_check := self._chip.detect_faults(self._shown):
            fault_statuses = yield from fault_check
            self._update_status(fault_statuses={**self.status.fault_statuses, **fault_statuses})

    def _stop_playback(self) -> None:
        """Stop queued frames before the chip is driven directly. Only a bridge queues any."""

    def _handle_error(self, error: ChipError) -> None:
        """Enter the failing condition: disconnect from the chip, and schedule a retry."""
        self.failing = True
        self._dark_since = inf
        self._error_counts[error.cause] += 1
        self._chip.disconnect()
        self.postpone(REFRESH_SECONDS if self.status.outage else _RETRY_SECONDS)

    def _update_status(self, **changes: Any) -> None:
        """Copy the renderer's timelines and `changes` to the status, and report any difference."""
        renderer = self._renderer
        status = replace(
            self.status,
            timelines=renderer.timelines,
            identify_blink=renderer.identify_blink,
            **changes,
        )
        if status != self.status:
            self.status = status
            self._on_status()
