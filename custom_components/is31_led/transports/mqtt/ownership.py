"""Claims on nodes, which other Home Assistants on the same broker may want too."""

from collections import deque
from math import inf
import secrets

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
import voluptuous as vol

from ...config.connection import remote_of
from ...const import DOMAIN, LOGGER
from ...engine import ErrorCause, clock, messages
from ...storage import DamagedStoreError, async_get_store

# All in seconds.
_FORM_TIME = 15 * 60  # for which a node stays wanted after a form was refused it
_STANDING_IN = 24 * 3600  # after which the owner is taken to be gone for good
_TIE = 1  # between two tenures, for the time that a claim is under way

_MOST_MET = 8
_STORED = vol.Schema(
    {vol.Required("stopped"): vol.Any(None, str), vol.Required("defers"): [str]},
    extra=vol.REMOVE_EXTRA,
)


class Session:
    """One run of Home Assistant, and what it knows from the one before."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Make up an id."""
        self.id = secrets.token_hex(8)
        self.follows: str | None = None
        self.defers: set[str] = set()  # the nodes whose owner has been met
        self.has_owned = False
        self._hass = hass
        self._store = async_get_store(hass, "nodes")

    async def async_start(self) -> None:
        """Read what was stored, and leave word for the next session at the stop."""
        try:
            if stored := await self._store.async_load_checked():
                known = _STORED(stored)
                self.follows, self.defers = known["stopped"], set(known["defers"])
        except (DamagedStoreError, vol.Invalid) as error:
            LOGGER.warning("What was saved about nodes is damaged, and is passed over: %r", error)
        self._hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, self._async_stop)

    @callback
    def async_defer(self, node: str, *, defers: bool) -> None:
        """Remember whether a node has another owner."""
        if defers != (node in self.defers):
            self.defers ^= {node}
            self._async_save(None)

    @callback
    def _async_stop(self, _: Event) -> None:
        if self.has_owned:
            self._async_save(self.id)

    @callback
    def _async_save(self, stopped: str | None) -> None:
        data = {"stopped": stopped, "defers": sorted(self.defers)}
        self._hass.async_create_task(self._store.async_save(data))


class OwnershipTracker:
    """What this Home Assistant wants of one node, and whether it has it."""

    def __init__(self, hass: HomeAssistant, name: str, session: Session) -> None:
        """Start with no word from the node."""
        self.taken = False
        self.owns = False  # also after its last chip was deleted, until that has been ended
        self._hass = hass
        self._name = name
        self._session = session
        self._wanted_until = -inf
        self._refused_since = inf
        self._held_since = inf
        self._rival: tuple[messages.Claim, float] | None = (
            None  # one that ranks higher, and when it spoke
        )
        self._met: deque[str] = deque(maxlen=_MOST_MET)

    @property
    def chip_ids(self) -> tuple[str, ...]:
        """Return the chips that are to run on the node."""
        entries = self._hass.config_entries.async_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
        return tuple(each.entry_id for each in entries if remote_of(each.data) == self._name)

    @property
    def wants(self) -> bool:
        """Return whether the node has chips here, or a user is trying to add one."""
        return bool(self.chip_ids) or clock.monotonic() < self._wanted_until

    @property
    def defers(self) -> bool:
        """Return whether the node is another's, whenever that one is there."""
        return self._name in self._session.defers

    def for_request(self) -> messages.Claim:
        """Return the claim that goes with a request."""
        mode = messages.ClaimMode.STANDBY if self.defers else messages.ClaimMode.USE
        return messages.Claim(self._session.id, mode, self._session.follows)

    def for_ping(self, mode: messages.ClaimMode | None = None) -> messages.Claim:
        """Return the claim that goes with a ping."""
        usual = self.for_request().mode if self.wants else messages.ClaimMode.OBSERVE
        tenure = max(0, round(clock.monotonic() - self._held_since, 1)) if self._held else 0
        return messages.Claim(
            self._session.id, mode or usual, self._session.follows, self.chip_ids, tenure
        )

    @property
    def _held(self) -> bool:
        return self._held_since < inf

    @callback
    def async_settle(self, *, taken: bool, busy: bool) -> None:
        """Take a ping's word on whose the node is, and whether it runs any chip."""
        now, wants, self.taken = clock.monotonic(), self.wants, taken
        self._refused_since = min(self._refused_since, now) if taken and wants else inf
        self._held_since = min(self._held_since, now) if wants and not taken else inf
        # Until then the owner may be this very Home Assistant, as it was before a crash.
        if now - self._refused_since > messages.LEASE_SECONDS:
            self._session.async_defer(self._name, defers=True)
        elif now - self._held_since > _STANDING_IN:
            self._session.async_defer(self._name, defers=False)
        self.owns = (wants or (self.owns and busy)) and not (taken or self.defers)
        self._session.has_owned |= self._held
        self._async_report(present=taken and wants and (self.defers or now < self._wanted_until))

    @callback
    def async_see_form(self, *, taken: bool) -> None:
        """Hear how a user's try to put a chip on the node went."""
        if taken:
            self.taken, self._wanted_until = True, clock.monotonic() + _FORM_TIME
            self._async_report(present=True)
        else:
            self.owns = self._session.has_owned = True
            self._session.async_defer(self._name, defers=False)

    @callback
    def async_take(self) -> None:
        """Outrank whoever has the node, as a user asks."""
        rival, self._rival, self._refused_since = self._rival, None, inf
        self._held_since = (
            clock.monotonic() - (rival[0].tenure if rival else 0) - 2 * messages.LEASE_SECONDS
        )
        self._session.async_defer(self._name, defers=False)

    @callback
    def _async_report(self, *, present: bool) -> None:
        issue_id = f"{ErrorCause.NODE_TAKEN}_{self._name}"
        if not present:
            ir.async_delete_issue(self._hass, DOMAIN, issue_id)
            return
        if DOMAIN not in self._hass.config.components:  # without a chip, the fix is not loaded
            self._hass.async_create_task(async_setup_component(self._hass, DOMAIN, {}))
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            issue_id,
            data={"node": self._name},
            is_fixable=True,
            severity=ir.IssueSeverity.ERROR,
            translation_key=ErrorCause.NODE_TAKEN.value,
            translation_placeholders={"name": self._name},
        )

    # A node of release 0.2.0 knows no owner, so those who want it tell each other.

    def overhear(self, other: messages.Claim) -> bool:
        """Take another's claim, and return whether that one has yet to hear ours."""
        if other.session == self._session.id:
            return False
        if _outranks(other, self.for_ping()):
            self._rival = other, clock.monotonic()
        if stranger := other.session not in self._met:
            self._met.append(other.session)
        return stranger and self._held

    def outranked(self, running: tuple[str, ...]) -> bool:
        """Return what a node that knows its owner would say, given the chips that it runs."""
        foreign = bool(running) and set(running).isdisjoint(self.chip_ids)
        if self._rival and clock.monotonic() - self._rival[1] <= messages.LEASE_SECONDS:
            return True
        return foreign and not (self._held or self.owns)


def _outranks(other: messages.Claim, own: messages.Claim) -> bool:
    if messages.ClaimMode.OBSERVE in (other.mode, own.mode):
        return other.mode is not messages.ClaimMode.OBSERVE
    if (other.mode is messages.ClaimMode.STANDBY) != (own.mode is messages.ClaimMode.STANDBY):
        return own.mode is messages.ClaimMode.STANDBY
    if abs(other.tenure - own.tenure) > _TIE or not (other.tenure and own.tenure):
        return (other.tenure, other.session) > (own.tenure, own.session)
    return other.session > own.session
