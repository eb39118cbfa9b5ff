"""Home Assistant's side of the question who owns a node or a bridge. Their transports use it.

Several Home Assistants can reach the same node, for example the real one and a restored backup of
it. A node serves only one of them. Every request carries a claim that says who is asking, and the
node answers "taken" to all but its owner. The node's rules are in engine/node/ownership.py. A
bridge does the same, by the rules in the firmware's ownership.h, so "node" stands for both here.

This module chooses the mode of our claim:

- OBSERVE: we have no chip on the node, and only ping it.
- USE: we have a chip on the node, or a user is trying to add one.
- STANDBY: as USE, but we have met another owner. We use the node only while that owner is away.
- TAKE_OVER: the user has confirmed the repair issue that says that the node is taken.

We go on standby when the node has refused us for longer than its lease. A shorter refusal proves
nothing: after a crash, the node still takes our own previous session for its owner. Standby is
stored, so it lasts through restarts. It ends when the user takes the node over or adds a chip to
it, or when we have used the node for a whole day.
"""

from math import inf
import secrets

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
import voluptuous as vol

from ..config.connection import machine_of
from ..const import DOMAIN, LOGGER
from ..engine import BRIDGE_PREFIX, ErrorCause, clock, messages
from ..storage import DamagedStoreError, async_get_store

# How long we go on wanting a node after it has refused a chip that the user tried to add.
_WANTED_AFTER_PROBE_SECONDS = 15 * 60
# After we have used a node on standby for this long, its owner counts as gone for good.
_MAX_STANDBY_USE_SECONDS = 24 * 3600

# "stopped" is the id of the session that stopped cleanly. "defers" lists the nodes on standby.
_STORE_SCHEMA = vol.Schema(
    {vol.Required("stopped"): vol.Any(None, str), vol.Required("defers"): [str]},
    extra=vol.REMOVE_EXTRA,
)


class Session:
    """The identity of this Home Assistant towards all nodes, from its start to its stop.

    The id is random at each start, because a restored backup would share any stored id. At a clean
    stop the id is stored, and the next session names it to inherit the nodes without waiting.
    """

    def __init__(self, hass: HomeAssistant, store_name: str) -> None:
        """Nodes and bridges each have a session, and a file of their own to store it in."""
        self.id = secrets.token_hex(8)
        self.previous_id: str | None = None
        self.standby_nodes: set[str] = set()
        self.has_used_a_node = False
        self._hass = hass
        self._store = async_get_store(hass, store_name)
        self._store_name = store_name

    async def async_start(self) -> None:
        """Load what the previous session stored."""
        try:
            if stored := await self._store.async_load_checked():
                data = _STORE_SCHEMA(stored)
                self.previous_id = data["stopped"]
                self.standby_nodes = set(data["defers"])
        except (DamagedStoreError, vol.Invalid) as error:
            LOGGER.warning(
                "What was saved about %s is damaged, and is passed over: %r",
                self._store_name,
                error,
            )
        self._hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, self._async_stop)

    @callback
    def async_set_standby(self, node: str, *, standby: bool) -> None:
        """Store whether a node has another owner."""
        if standby == (node in self.standby_nodes):
            return
        if standby:
            self.standby_nodes.add(node)
        else:
            self.standby_nodes.remove(node)
        self._async_save(stopped_id=None)

    @callback
    def _async_stop(self, _: Event) -> None:
        if self.has_used_a_node:
            self._async_save(stopped_id=self.id)

    @callback
    def _async_save(self, stopped_id: str | None) -> None:
        data = {"stopped": stopped_id, "defers": sorted(self.standby_nodes)}
        self._hass.async_create_task(self._store.async_save(data))


class OwnershipTracker:
    """What this Home Assistant wants of one node, and whether the node grants it."""

    def __init__(self, hass: HomeAssistant, name: str, session: Session) -> None:
        """`name` is a node's name, or a bridge such as "esphome://stairs"."""
        self.taken = False  # the node serves another Home Assistant
        self.is_owner = False  # the node serves us, and we are not on standby
        self._hass = hass
        self._name = name
        self._session = session
        # Monotonic seconds. Infinity means "not at present".
        self._wanted_until = -inf
        self._refused_since = inf
        self._using_since = inf

    @property
    def chip_ids(self) -> tuple[str, ...]:
        """Return the ids of our enabled chips on the node."""
        entries = self._hass.config_entries.async_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
        return tuple(entry.entry_id for entry in entries if machine_of(entry.data) == self._name)

    @property
    def is_wanted(self) -> bool:
        """Return whether we have a chip on the node, or a user is trying to add one."""
        return bool(self.chip_ids) or clock.monotonic() < self._wanted_until

    @property
    def is_using(self) -> bool:
        """Return whether we want the node and have it, as its owner or on standby."""
        return self._using_since < inf

    @property
    def is_on_standby(self) -> bool:
        """Return whether we use the node only while its owner is away."""
        return self._name in self._session.standby_nodes

    def claim_for_request(self) -> messages.Claim:
        """Return the claim for any request but a ping."""
        mode = messages.ClaimMode.STANDBY if self.is_on_standby else messages.ClaimMode.USE
        return messages.Claim(self._session.id, mode, self._session.previous_id)

    def claim_for_ping(self, mode: messages.ClaimMode | None = None) -> messages.Claim:
        """Return the claim for a ping, which also lists our chips."""
        if mode is None:
            mode = self.claim_for_request().mode if self.is_wanted else messages.ClaimMode.OBSERVE
        held_seconds = (
            max(0, round(clock.monotonic() - self._using_since, 1)) if self.is_using else 0
        )
        return messages.Claim(
            self._session.id, mode, self._session.previous_id, self.chip_ids, held_seconds
        )

    @callback
    def async_handle_pong(self, *, taken: bool, runs_chips: bool) -> None:
        """Update the ownership from the node's answer to a ping."""
        now = clock.monotonic()
        is_wanted = self.is_wanted
        is_refused = is_wanted and taken
        is_served = is_wanted and not taken

        self.taken = taken
        self._refused_since = min(self._refused_since, now) if is_refused else inf
        self._using_since = min(self._using_since, now) if is_served else inf
        if is_served:
            self._session.has_used_a_node = True
        self._async_update_standby(now)

        # After our last chip is deleted, we stay the owner until the node has ended that chip.
        has_chips_to_end = self.is_owner and runs_chips
        self.is_owner = (is_wanted or has_chips_to_end) and not (taken or self.is_on_standby)

        user_is_adding_chip = now < self._wanted_until
        self._async_set_issue(present=is_refused and (self.is_on_standby or user_is_adding_chip))

    @callback
    def _async_update_standby(self, now: float) -> None:
        if now - self._refused_since > messages.LEASE_SECONDS:
            self._session.async_set_standby(self._name, standby=True)
        elif now - self._using_since > _MAX_STANDBY_USE_SECONDS:
            self._session.async_set_standby(self._name, standby=False)

    @callback
    def async_handle_probe(self, *, taken: bool) -> None:
        """Update the ownership after a user has tried to put a chip on the node."""
        if taken:
            self.taken = True
            self._wanted_until = clock.monotonic() + _WANTED_AFTER_PROBE_SECONDS
            self._async_set_issue(present=True)
        else:
            self.is_owner = True
            self._session.has_used_a_node = True
            self._session.async_set_standby(self._name, standby=False)

    @callback
    def async_take_over(self, *, held_seconds: float) -> None:
        """End the standby, and claim to have used the node for `held_seconds` seconds."""
        self._refused_since = inf
        self._using_since = clock.monotonic() - held_seconds
        self._session.async_set_standby(self._name, standby=False)

    @callback
    def _async_set_issue(self, *, present: bool) -> None:
        """Create or delete the repair issue that offers to take the node over."""
        is_bridge = self._name.startswith(BRIDGE_PREFIX)
        cause = ErrorCause.BRIDGE_TAKEN if is_bridge else ErrorCause.NODE_TAKEN
        short_name = self._name.removeprefix(BRIDGE_PREFIX)
        issue_id = f"{cause}_{short_name}"
        if not present:
            ir.async_delete_issue(self._hass, DOMAIN, issue_id)
            return
        # Without a chip the integration is not loaded, and so neither is its repair flow.
        if DOMAIN not in self._hass.config.components:
            self._hass.async_create_task(async_setup_component(self._hass, DOMAIN, {}))
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            issue_id,
            data={"remote": self._name},
            is_fixable=True,
            severity=ir.IssueSeverity.ERROR,
            translation_key=cause.value,
            translation_placeholders={"name": short_name},
        )
