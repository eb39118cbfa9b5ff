"""The controller for a chip on an ESPHome bridge. The ESPHome transport's hub creates it.

Wi-Fi is too uneven to send each frame when it is due. So frames are sent up to 4 seconds ahead,
each with its time, and the bridge plays them from a queue. A command replaces the queue with a
short first batch. Further batches then top the queue up, about twice a second.

Those figures are for a fast network. The batches, their deadlines and the time ahead all grow with
the measured round trip, so that each batch lasts until the next one can arrive.

Each batch also carries a rest frame: the lights frozen, as at a stop. The bridge shows the rest
frame if no further batch arrives in time, so a lost connection never leaves an effect half-way.

The bridge does not say which frames it has played. The controller keeps a copy of the queue, and
counts a frame as played once its time has passed. If a batch would come too late, or after any
error, the queue is replaced by one that starts at the present frame.

This code runs inside Home Assistant, so its clock offset is always zero.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import Any, override

from .. import clock
from ..bus.bridge import BRIDGE_TIMEOUT
from ..bus.bridge_device import BridgeI2cDevice
from ..chips.i2c_chip import I2cChip
from ..errors import ChipError, ErrorCause
from ..render.current_limit import Frame
from ..render.long_fades import freeze
from ..render.renderer import FRAME_RATE, Renderer, ScheduledFrame
from .controller import CloseMode, Controller

# TCP doubles its wait after each loss, so it takes up to 3.3 s to get over a break of 2 s.
_LOOKAHEAD_SECONDS = 4
_TOP_UP_SECONDS = 0.5
# The rest frame must not show before we have given up on the next batch. Until then, a stalled
# connection only pauses the lights.
_REST_AFTER_SECONDS = _TOP_UP_SECONDS + BRIDGE_TIMEOUT + 0.1
# A command waits while its first batch is rendered, and the batch must arrive within this time.
_FIRST_BATCH_SECONDS = 0.45
# A command also waits for a batch that is being rendered, so a batch has at most this many frames.
_MAX_BATCH_FRAMES = 64
# On a slow network, all of the above is longer by some round trips: one for a batch's answer, one
# for a step of the refresh, and one for the next batch. A bridge takes frames up to 10 s ahead.
_SLACK_ROUND_TRIPS = 3
_MAX_SLACK_SECONDS = 3
# A chip that has just worked gets this long to recover from an error before it counts as gone.
_RECOVERY_SECONDS = 3
# A refresh need not send the present frame again if the next frame is due within this time.
_NEXT_FRAME_SOON_SECONDS = 0.1
# On a slow network a refresh lasts longer than its interval. Without a pause before the next one,
# every command would have to wait for one of its steps.
_MIN_REFRESH_PAUSE_SECONDS = 2

type _TimedFrame = tuple[float, Frame]


def _render_ahead(renderer: Renderer, now: float, previous: Frame) -> Iterator[ScheduledFrame]:
    """Yield each frame that differs from the one before, with its time, without end.

    None in place of a frame says that nothing changes up to that time.
    """
    while True:
        for time, scheduled in renderer.upcoming_frames(now, previous):
            frame = scheduled or (renderer.frame(time) if time < inf else previous)
            yield time, None if frame == previous else frame
            now = time
            previous = frame


class BridgeController(Controller):
    """A controller that keeps a bridge's frame queue filled. It runs on the chip's worker thread.

    Besides what any controller does, it recovers from a network stall and a bridge's reboot.
    """

    _chip: I2cChip[Any]
    _next_unsent: ScheduledFrame  # the bridge has every frame before this one's time
    _later_unsent: Iterator[ScheduledFrame]

    def __init__(
        self, chip: I2cChip[Any], device: BridgeI2cDevice, on_status: Callable[[], None]
    ) -> None:
        super().__init__(chip, on_status, clock_offset=0)
        self._device = device
        self._queued: deque[_TimedFrame] = deque()  # our copy of the bridge's queue
        self._queued_renderer: Renderer | None = None  # whose frames those are; None if unsure
        self._rest_at = inf  # when the bridge will show the rest frame; inf if it has none
        self._closing = False
        self._worked_at = -inf  # when the chip last took a batch or a step of the refresh

    @override
    def tick(self, now: float) -> float:
        super().tick(now)
        return 0  # waiting for the network uses no bus time

    @override
    def check_for_outage(self, error: ChipError) -> None:
        # On a slow network a refresh alone can take longer than an outage does.
        if self.status.outage or clock.monotonic() >= self._worked_at + _RECOVERY_SECONDS:
            super().check_for_outage(error)

    @override
    def close(self, mode: CloseMode) -> None:
        self._closing = True  # the last queue holds one frame, and no rest frame
        super().close(mode)

    @override
    def _stop_playback(self) -> None:
        self._note_played_frames()
        self._forget_queue()
        self._chip.forget()  # it is not certain which frame played last
        self._device.clear()

    @override
    def _advance_refresh(self, now: float) -> None:
        self._note_played_frames()
        super()._advance_refresh(now)
        self._worked_at = now
        if self._refresh is None:  # that was the last step
            earliest = clock.monotonic() + _MIN_REFRESH_PAUSE_SECONDS
            self._refresh_due = max(self._refresh_due, earliest)
            self.due = min(self._frame_due, self._refresh_due)

    @override
    def _handle_error(self, error: ChipError) -> None:
        self._forget_queue()
        super()._handle_error(error)

    @override
    def _send_frame(
        self,
        renderer: Renderer,
        now: float,
        scheduled: Frame | None = None,
        *,
        confirm: bool = False,
    ) -> None:
        """Make the bridge play a renderer's frames, and adopt the renderer once that has worked."""
        chip = self._chip
        self._note_played_frames()
        # Queued frames cannot wake the chip, so it stays awake for as long as anything moves.
        awake = not chip.settings.idle_shutdown or self._was_lit_recently(
            now < renderer.moves_until or any(renderer.frame(now)), now
        )
        if not chip.is_set_up(awake=awake):
            self._stop_playback()  # the queued frames may not suit the new control registers
            chip.show(renderer.frame(clock.monotonic()), awake=awake)

        retries_before = self._device.retries
        if not (renderer is self._queued_renderer and self._continue_queue(renderer)):
            self._replace_queue(renderer)
        if self._device.retries != retries_before:
            chip.forget()  # a transfer had to be repeated, so the registers are in doubt

        self._renderer = renderer
        self.last_sent_at = self._worked_at = now
        self.failing = False
        self.due = min(self._frame_due, self._refresh_due)

    def _forget_queue(self) -> None:
        self._queued_renderer = None
        self._queued.clear()

    def _note_played_frames(self) -> None:
        """Drop the frames whose time has passed from our copy of the queue."""
        now = clock.monotonic()
        queued = self._queued
        while queued and queued[0][0] <= now:
            time, frame = queued.popleft()
            if frame != self._shown:
                self._frame_times.append(max(time, self.last_sent_at))
            self._shown = frame
            self._chip.record_played_frame(frame)

    def _replace_queue(self, renderer: Renderer) -> None:
        """Start a new queue at the present frame.

        The bridge rejects a batch that arrives late, because the lights would jump back in time.
        The batch is then rendered again for the new present.
        """
        give_up_at = clock.monotonic() + BRIDGE_TIMEOUT
        while (now := clock.monotonic()) < give_up_at:
            frame = renderer.frame(now)
            self._later_unsent = (
                iter([(inf, None)]) if self._closing else _render_ahead(renderer, now, frame)
            )
            self._next_unsent = next(self._later_unsent)
            self._queued.clear()
            self._device.expect_frames_like(self._chip.full_frame_transfers(frame, frame))
            if self._send_batch(renderer, now, frame):
                self._queued_renderer = renderer
                self._note_played_frames()
                return
        raise ChipError(ErrorCause.BRIDGE_OFFLINE, self._device.path)

    def _continue_queue(self, renderer: Renderer) -> bool:
        """Top the queue up if that is due. Return False if it is too late to continue it."""
        now = clock.monotonic()
        if now >= min(self._next_unsent[0], self._rest_at):
            return False
        if not self._chip.knows_frame:  # a periodic refresh wants the present frame sent again
            next_frame_at = min(self._queued[0][0] if self._queued else inf, self._rest_at)
            if next_frame_at > now + _NEXT_FRAME_SOON_SECONDS + self._device.bus.round_trip:
                self._device.write_before(
                    next_frame_at, self._chip.full_frame_transfers(self._shown, self._shown)
                )
                self._chip.record_played_frame(self._shown)
        return now < self._frame_due or self._send_batch(renderer, now)

    def _send_batch(self, renderer: Renderer, now: float, first: Frame | None = None) -> bool:
        """Send the next frames and a rest frame, and return whether they arrived in time.

        With a `first` frame the batch replaces the bridge's queue. Otherwise it is appended.
        """
        chip = self._chip
        device = self._device
        queued = self._queued
        slack = min(_SLACK_ROUND_TRIPS * device.bus.slowest_round_trip, _MAX_SLACK_SECONDS)
        lookahead = _LOOKAHEAD_SECONDS + slack
        rest_after = _REST_AFTER_SECONDS + slack

        # Take as many frames as are wanted and fit.
        until = now + (_FIRST_BATCH_SECONDS + slack if first else lookahead)
        # The first frame is dated back, so that it is due even if the two clocks disagree.
        batch = [(now - 1 - slack, first)] if first else []
        with device.bus.room_lock:
            room = device.max_queued_frames - len(queued)
            max_frames = min(room, _MAX_BATCH_FRAMES + int(2 * slack * FRAME_RATE))
            while self._next_unsent[0] < until and len(batch) < max_frames:
                time, frame = self._next_unsent
                self._next_unsent = next(self._later_unsent)
                if frame:
                    batch.append((time, frame))
            device.reserve_frames(len(queued) + len(batch))
        covered_until = self._next_unsent[0]

        # Turn each frame into register writes, which can depend on the frame before it.
        last_frame = queued[-1][1] if queued else self._shown
        timed_writes = []
        for time, frame in batch:
            timed_writes.append((time, chip.full_frame_transfers(frame, last_frame)))
            last_frame = frame
        queued += batch

        # Add a rest frame, unless the queue ends on that frame anyway. If the network has become
        # faster, frames may already be queued beyond the usual time for the rest frame.
        rest_at = max(now + rest_after, queued[-1][0] if queued else now)
        freeze_at = min(covered_until, rest_at)
        rest_frame = renderer.map_timelines(partial(freeze, now=freeze_at)).frame(freeze_at)
        if self._closing or rest_frame == last_frame:
            rest_at = inf
        rest = (
            (rest_at, chip.full_frame_transfers(rest_frame, last_frame)) if rest_at < inf else None
        )

        # A first batch must arrive before it is out of date, any other before the old rest frame.
        deadline = max(until, covered_until) if first else self._rest_at
        if not device.queue(timed_writes, rest, deadline, replace=bool(first)):
            return False
        self._rest_at = rest_at
        unplayed_times = [time for time, _ in queued if time > now]
        device.set_queued_count(len(unplayed_times))

        # Schedule the next batch.
        if covered_until < now + lookahead and len(batch) < room:
            self._frame_due = now  # more frames are wanted than this batch held
        else:
            # A batch also follows the next frame that plays, because the bridge's answer tells
            # whether the chip still takes the frames.
            needed_at = min(covered_until - lookahead, rest_at - rest_after, *unplayed_times[:1])
            answered_at = clock.monotonic()
            spare_seconds = max(0, covered_until - answered_at - (answered_at - now))
            self._frame_due = max(needed_at, answered_at) + min(_TOP_UP_SECONDS, spare_seconds / 2)
        return True
