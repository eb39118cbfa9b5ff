"""Keeps a chip on a bridge showing its scene, by sending the frames some seconds ahead."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import Any, override

from .. import clock
from ..bus.bridge import BRIDGE_TIMEOUT, MAX_BATCH_FRAMES, BridgeI2cDevice
from ..chips.i2c_chip import I2cChip
from ..errors import ChipError, ErrorCause
from ..render.current_limit import Frame
from ..render.long_fades import freeze
from ..render.renderer import Renderer, ScheduledFrame
from .controller import CloseMode, Controller

# All in seconds.
_AHEAD = 4  # as it doubles its waits, TCP takes up to 3.3 s to get over a break of 2 s
_TOP_UP = 0.5
_REST_AFTER = (
    _TOP_UP + BRIDGE_TIMEOUT + 0.1
)  # until we have given up, a stall is no more than a pause
_FIRST_BATCH = 0.45  # a command waits for these frames to be worked out, and must arrive in them
_SOON = 0.1


def _upcoming_frames(renderer: Renderer, now: float, shown: Frame) -> Iterator[ScheduledFrame]:
    """Yield the frames that differ, and None for a time up to which there is no other."""
    while True:
        for time, cued in renderer.upcoming_frames(now, shown):
            frame = cued or (renderer.frame(time) if time < inf else shown)
            yield time, None if frame == shown else frame
            now, shown = time, frame


class BridgeController(Controller):
    """The bridge's queue holds the frames up to some time, and then the one to rest on."""

    _chip: I2cChip[Any]
    _coming: Iterator[ScheduledFrame]
    _unsent: ScheduledFrame  # the first of them

    def __init__(
        self, chip: I2cChip[Any], wire: BridgeI2cDevice, report: Callable[[], None]
    ) -> None:
        """Take over a chip in this process, and its wire."""
        super().__init__(chip, report, 0)
        self._wire = wire
        self._queued: deque[tuple[float, Frame]] = deque()
        self._playing: Renderer | None = None  # what the queue is known to hold
        self._rests_at = inf
        self._closing = False

    @override
    def tick(self, now: float) -> float:
        super().tick(now)
        return 0  # waiting for the network takes nothing from the bus

    @override
    def close(self, ending: CloseMode) -> None:
        self._closing = True
        super().close(ending)

    @override
    def _halt(self) -> None:
        self._catch_up()
        self._playing = None
        self._queued.clear()
        self._chip.forget()  # which frame was the last to play is not certain
        self._wire.clear()

    @override
    def _step(self, now: float) -> None:
        self._catch_up()
        super()._step(now)

    @override
    def _distrust(self, error: ChipError) -> None:
        self._playing = None
        self._queued.clear()
        super()._distrust(error)

    @override
    def _send(
        self, renderer: Renderer, now: float, cued: Frame | None = None, *, confirm: bool = False
    ) -> None:
        chip = self._chip
        self._catch_up()
        awake = not chip.settings.idle_shutdown or self._needed_lately(
            now < renderer.moves_until or any(renderer.frame(now)), now
        )
        if not chip.is_set_up(awake=awake):
            self._halt()  # the queued frames may not suit the new controls
            chip.show(renderer.frame(clock.monotonic()), awake=awake)
        retries = self._wire.retries
        if not (renderer is self._playing and self._carry_on(renderer)):
            self._begin(renderer)
        if self._wire.retries != retries:
            chip.forget()
        self._renderer, self.served_at, self.failing = renderer, now, False
        self.due = min(self._frame_due, self._upkeep_due)

    def _catch_up(self) -> None:
        """Take note of the frames that the bridge has played."""
        now, queued = clock.monotonic(), self._queued
        while queued and queued[0][0] <= now:
            time, frame = queued.popleft()
            if frame != self._shown:
                self._frame_times.append(max(time, self.served_at))
            self._shown = frame
            self._chip.note_played(frame)

    def _begin(self, renderer: Renderer) -> None:
        """Replace the queue. Frames that were held up on the way would be a step back."""
        give_up = clock.monotonic() + BRIDGE_TIMEOUT
        while (now := clock.monotonic()) < give_up:
            frame = renderer.frame(now)
            self._coming = (
                iter([(inf, None)]) if self._closing else _upcoming_frames(renderer, now, frame)
            )
            self._unsent = next(self._coming)
            self._queued.clear()
            if self._top_up(renderer, now, frame):
                self._playing = renderer
                self._catch_up()
                return
        raise ChipError(ErrorCause.BRIDGE_OFFLINE, self._wire.bus.path)

    def _carry_on(self, renderer: Renderer) -> bool:
        """Do what the queue needs, and return False if it is too late for that."""
        now = clock.monotonic()
        if now >= min(self._unsent[0], self._rests_at):
            return False
        if not self._chip.knows_frame:  # after a refresh
            next_at = min(self._queued[0][0] if self._queued else inf, self._rests_at)
            if next_at > now + _SOON:
                self._wire.write_before(next_at, self._chip.whole(self._shown, self._shown))
                self._chip.note_played(self._shown)
        return now < self._frame_due or self._top_up(renderer, now)

    def _top_up(self, renderer: Renderer, now: float, first: Frame | None = None) -> bool:
        """Send a batch, which replaces the queue if it has a first frame. Return if in time."""
        chip, wire, queued = self._chip, self._wire, self._queued
        room, until = wire.room - len(queued), now + (_FIRST_BATCH if first else _AHEAD)
        batch = [(now - 1, first)] if first else []  # due, whatever the two clocks say
        while self._unsent[0] < until and len(batch) < min(room, MAX_BATCH_FRAMES):
            (time, frame), self._unsent = self._unsent, next(self._coming)
            if frame:
                batch.append((time, frame))
        levels = [queued[-1][1] if queued else self._shown, *(each for _, each in batch)]
        queued += batch
        known_until, rests_at = self._unsent[0], now + _REST_AFTER
        at_rest = min(known_until, rests_at)
        rest = renderer.mapped(partial(freeze, now=at_rest)).frame(at_rest)
        if self._closing or rest == levels[-1]:
            rests_at = inf

        frames = [
            (time, chip.whole(frame, before))
            for (time, frame), before in zip(batch, levels, strict=False)
        ]
        last = (rests_at, chip.whole(rest, levels[-1])) if rests_at < inf else None
        deadline = max(until, known_until) if first else self._rests_at
        if not wire.queue(frames, last, deadline, replace=bool(first)):
            return False
        self._rests_at = rests_at
        to_play = [time for time, _ in queued if time > now]
        wire.hold(len(to_play))

        if known_until < now + _AHEAD and len(batch) < room:
            self._frame_due = now  # there is more than one message takes
        else:
            # While frames play, each answer also tells whether the chip still takes them.
            needed = min(known_until - _AHEAD, rests_at - _REST_AFTER, *to_play[:1])
            self._frame_due = max(needed, now) + min(_TOP_UP, (known_until - now) / 2)
        return True
