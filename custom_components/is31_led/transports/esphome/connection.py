"""What the buses of one bridge share: the way to the device, and the question who owns it.

A claim says which Home Assistant sends a message. The first message after a reconnect is a bare
claim, which has no request. Firmware of release 0.3.0 does not understand claims, and from then on
gets messages without a claim. Such firmware obeys every Home Assistant. Newer firmware gets a claim
with each message, and refuses all but its owner.

An owner that stays silent for 12 seconds can lose the bridge. The refresh of a running chip
prevents that. If nothing else has been sent, or while the bridge is taken, a bare claim goes out
every 5 seconds.
"""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from zlib import crc32

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import instance_id

from ...engine import BRIDGE_TIMEOUT, Bridge, ChipError, ErrorCause, bridge_messages
from ..ownership import OwnershipTracker, Session
from .devices import EsphomeDevices

type _Answers = list[bridge_messages.Answer]

_Mode = bridge_messages.ClaimMode
_Outcome = bridge_messages.Outcome


def _short_id(text: str | None) -> int:
    """Return an id as the 32 bits that a claim has room for. Zero stands for no id."""
    return (crc32(text.encode(errors="replace")) or 1) if text else 0


class Identity:
    """Who this Home Assistant is, for all bridges. It is loaded before the first message."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.session = Session(hass, "bridges")
        self._hass = hass
        self.claims: dict[bridge_messages.ClaimMode, bytes] = {}  # the message for each mode
        self._load_lock = asyncio.Lock()

    async def async_load(self) -> None:
        """Load the stored ids, unless that has been done."""
        async with self._load_lock:
            if self.claims:
                return
            await self.session.async_start()
            # A restored backup has the same home id, and may therefore follow us as the owner.
            home_id = await instance_id.async_get(self._hass)
            ids = [_short_id(text) for text in (self.session.id, self.session.previous_id, home_id)]
            self.claims = {mode: bridge_messages.pack_claim(mode, *ids) for mode in _Mode}


class BridgeConnection:
    """Sends the messages for all buses of one ESPHome device, and keeps track of its owner."""

    def __init__(
        self,
        hass: HomeAssistant,
        path: str,
        devices: EsphomeDevices,
        identity: Identity,
        on_change: Callable[[], None],
    ) -> None:
        """`path` is such as "esphome://stairs". `on_change` is called when the owner changes."""
        self.bridge = Bridge(self._send)
        self._hass = hass
        self._path = path
        self._devices = devices
        self._identity = identity
        self._on_change = on_change
        self._ownership = OwnershipTracker(hass, path, identity.session)
        self._holds_bridge = False  # the bridge has granted our last claim
        self._was_used = False  # a request has gone out since the last periodic check

    def outage(self, bus: str) -> ChipError | None:
        """Return the reason why one of the device's buses cannot be used, or None if it can."""
        taken = ChipError(ErrorCause.BRIDGE_TAKEN, self._path) if self._ownership.taken else None
        return self._devices.outage(bus) or taken

    @callback
    def async_check_device(self, *, periodic: bool) -> None:
        """Close the chips' devices if the bridge is gone. Periodically, renew or end our claim."""
        buses = self._devices.usable_buses(self._path)
        if not buses:
            self.bridge.close_devices()
        if not periodic:
            return
        was_used, self._was_used = self._was_used, False
        is_wanted = self._ownership.is_wanted
        is_claim_renewed = was_used and self._holds_bridge  # by the requests themselves
        if not is_wanted or is_claim_renewed:
            self._async_set_taken(taken=False)
        if not buses or self.bridge.revision == bridge_messages.REVISION_0_3_0:
            return
        if is_wanted and not is_claim_renewed:
            self._async_claim_in_background(buses[0], None)
        elif not is_wanted and self._holds_bridge and not was_used:
            self._async_claim_in_background(buses[0], _Mode.RELEASE)

    @callback
    def async_handle_probe(self, *, taken: bool) -> None:
        """Note that a user has tried to put a chip on the bridge."""
        self._ownership.async_handle_probe(taken=taken)

    async def async_take_over(self) -> None:
        """Take the bridge from another Home Assistant. Raise ChipError if it cannot be reached."""
        if not (buses := self._devices.usable_buses(self._path)):
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self._path)
        await self._async_claim(buses[0], _Mode.TAKE_OVER)

    def _send(self, bus: str, requests: Sequence[bytes]) -> _Answers:
        """Send requests and block until their answers arrive. This runs on a worker thread."""
        try:
            future = asyncio.run_coroutine_threadsafe(
                self._async_send(bus, requests), self._hass.loop
            )
            return future.result(timeout=3 * BRIDGE_TIMEOUT)
        except (CancelledError, RuntimeError, TimeoutError) as error:
            # The event loop is shutting down, or hangs.
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus) from error

    async def _async_send(self, bus: str, requests: Sequence[bytes]) -> _Answers:
        if self.bridge.revision is None:
            await self._async_claim(bus, None)
        if self.bridge.revision == bridge_messages.REVISION_0_3_0:
            return await self._devices.async_send(bus, requests)

        claim = self._identity.claims[self._usual_mode()]
        answers = await self._devices.async_send(
            bus, [bridge_messages.with_claim(claim, request) for request in requests]
        )
        outcomes = {answer.outcome for answer in answers}
        if _Outcome.MALFORMED in outcomes:  # older firmware may have been installed unnoticed
            self.bridge.revision = None
        taken = _Outcome.TAKEN in outcomes
        self._was_used = True
        self._holds_bridge = not taken
        if taken != self._ownership.taken:
            self._async_set_taken(taken=taken)
        if taken:
            raise ChipError(ErrorCause.BRIDGE_TAKEN, self._path)
        return answers

    def _usual_mode(self) -> bridge_messages.ClaimMode:
        return _Mode.STANDBY if self._ownership.is_on_standby else _Mode.USE

    async def _async_claim(self, bus: str, mode: bridge_messages.ClaimMode | None) -> None:
        """Send a bare claim, by default in the usual mode. Learn the revision and the owner."""
        await self._identity.async_load()
        claim = self._identity.claims[self._usual_mode() if mode is None else mode]
        (answer,) = await self._devices.async_send(bus, [claim])
        if answer.outcome is _Outcome.MALFORMED:
            self.bridge.revision = bridge_messages.REVISION_0_3_0
        elif answer.outcome in (_Outcome.DONE, _Outcome.TAKEN):
            self.bridge.revision = answer.value
        else:
            raise ChipError(ErrorCause.BRIDGE_REFUSED, bus, answer.outcome.name)
        self._holds_bridge = answer.outcome is _Outcome.DONE and mode is not _Mode.RELEASE
        if mode is _Mode.TAKE_OVER:
            self._ownership.async_take_over(held_seconds=0)
        self._async_set_taken(taken=answer.outcome is _Outcome.TAKEN)

    @callback
    def _async_claim_in_background(self, bus: str, mode: bridge_messages.ClaimMode | None) -> None:
        async def claim() -> None:
            # The chips report a bridge that does not answer, and the next check claims again.
            with suppress(ChipError):
                await self._async_claim(bus, mode)

        self._hass.async_create_background_task(claim(), "is31_led bridge claim")

    @callback
    def _async_set_taken(self, *, taken: bool) -> None:
        was_taken = self._ownership.taken
        self._ownership.async_handle_pong(taken=taken, runs_chips=False)
        if taken != was_taken:
            self._on_change()
