"""The home of the housekeeping test, and the ways to look at it and to change it.

The home has three chips, two named lights and four rows. The row Stairs reaches across all chips.
The chip Desk is one device with its RGB lights and their row.
The rows Top and Left are as long as each other and start at the same light, as in a grid.
"""

import asyncio
from collections import Counter
import json
import logging

from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from pytest_homeassistant_custom_component.common import MockUser

from tests.datasheets import I2C_CHIPS
from tests.rig import DOMAIN, Bench, created, outputs

BUILD_MODEL = "is31fl3206"  # This chip is always added as one device.
MODELS = ("is31fl3018", "is31fl3218", BUILD_MODEL)
USED_OUTPUTS = range(1, 6)
AREAS = ("hall", "kitchen")
SPARE_NODE = "attic"  # It has no chip, so Home Assistant offers it under "Discovered".

_HEALTH_CHECK_SECONDS = 5.1  # A worker notices within this time that its chip is gone or back.
_LONGEST_RETRY_SECONDS = 610  # Home Assistant tries a failed setup again within this time.


class Home:
    """Knows the chips on the wire. All else is read from Home Assistant's registries."""

    def __init__(self, rig, random, storage, log):
        self.rig, self.random, self.storage, self.log = rig, random, storage, log
        self.on_node = hasattr(rig, "broker")
        self.chips = {model: rig.wire_up(model) for model in MODELS}
        self.shared_callbacks = Counter()  # what the integration keeps while it has no chip
        self.row_effects = set()  # the (unique id, effect) of each effect that a row was given
        self.held_rows = set()  # the unique id of each row that was given a hold
        self.settled = True  # whether time has passed since the last step
        self.history = []  # a line for each step
        self._names = 0

    @property
    def hass(self):
        return self.rig.hass

    async def start(self):
        await self.rig.start_with_registries()
        await self.rig.set_up("config")

    async def create(self):
        """Start a Home Assistant that has areas, and no chip yet."""
        await self.rig.stop()
        await self.start()
        for area in AREAS:
            ar.async_get(self.hass).async_create(area)
        if self.on_node:
            self.rig.broker.start_node([], name=SPARE_NODE)

    async def furnish(self):
        """Add the chips, the named lights and the rows."""
        rig = self.rig
        shelf = await self.add_chip("is31fl3018", "Shelf")
        porch = await self.add_chip("is31fl3218", "Porch")
        await self.add_chip(BUILD_MODEL, "Desk")
        await rig.add_light(shelf, "single", "Lamp", outputs=[5])
        await rig.add_light(porch, "rgb", "Pantry", red=[1], green=[2], blue=[3])
        await rig.add_row(shelf, outputs("shelf", 1, 2), "Top")
        await rig.add_row(shelf, outputs("shelf", 1, 3), "Left", hide_members=True)
        stairs = ["light.shelf_output_4", "light.lamp", "light.porch_output_4", "light.pantry"]
        await rig.add_row(shelf, [*stairs, "light.desk_2"], "Stairs", step=0.05)

    async def add_chip(self, model, name):
        facts = I2C_CHIPS[model]
        address = {"bus": "1", "address": hex(facts.address)}
        if model == BUILD_MODEL:
            build = {"one_device": True, "layout": "rgb", "count": 3}
            return created(await self.rig.flow({"chip": model, "name": name}, address | build))
        entry = created(await self.rig.flow({"chip": model, "name": name}, address))
        unused = range(USED_OUTPUTS.stop, facts.outputs + 1)
        await self.rig.set_options(entry, unused_outputs=list(map(str, unused)))
        return entry

    async def send(self, command, *, refused=False, **fields):
        """Send a websocket command as the frontend does, and return its result."""
        answer = asyncio.get_running_loop().create_future()
        logger, owner = logging.getLogger(__name__), MockUser(is_owner=True)
        connection = ActiveConnection(logger, self.hass, answer.set_result, owner, None, None)
        connection.async_handle({"id": 1, "type": command, **fields})
        message = await answer
        message = message if isinstance(message, dict) else json.loads(message)
        assert message["success"] != refused, message
        return message.get("result")

    async def let_time_pass(self):
        """Let fades end, and let Home Assistant do the reloads and retries that it has put off."""
        for seconds in (_HEALTH_CHECK_SECONDS, 1):
            await self.rig.run_timers(_LONGEST_RETRY_SECONDS)
            await self.rig.wait(seconds)

    def new_name(self):
        self._names += 1
        return f"name_{self._names}"

    def bench(self, model):
        return Bench(None, self.chips[model], self.rig.bus(1), I2C_CHIPS[model].address)

    def answers(self, model):
        return I2C_CHIPS[model].address in self.rig.bus(1).targets

    def entries(self):
        return self.hass.config_entries.async_entries(DOMAIN, include_ignore=False)

    def running_entries(self):
        """Return the enabled entries whose chips answer."""
        return [
            entry
            for entry in self.entries()
            if not entry.disabled_by and self.answers(entry.data["chip"])
        ]

    def subentries(self, kind=None):
        return [
            (entry, subentry)
            for entry in self.entries()
            for subentry in entry.subentries.values()
            if kind in (None, subentry.subentry_type)
        ]

    def devices(self):
        registry = dr.async_get(self.hass)
        devices = (
            device
            for entry in self.entries()
            for device in dr.async_entries_for_config_entry(registry, entry.entry_id)
        )
        return sorted(devices, key=lambda device: device.name)

    def entities(self, domain=None):
        entities = (
            entity
            for entity in er.async_get(self.hass).entities.values()
            if entity.platform == DOMAIN and domain in (None, entity.domain)
        )
        return sorted(entities, key=lambda entity: entity.entity_id)

    def light(self, entry_id, key):
        """Return a light's registry entry, or None. The key is a subentry's id, or "output_3"."""
        registry = er.async_get(self.hass)
        entity_id = registry.async_get_entity_id("light", DOMAIN, f"{entry_id}_{key}")
        return entity_id and registry.async_get(entity_id)

    def is_row(self, light):
        """Return whether an entity is a row or one of a row's settings."""
        rows = (subentry.subentry_id for _, subentry in self.subentries("row"))
        is_of_build = light.unique_id.startswith(f"{light.config_entry_id}_row")
        return is_of_build or light.config_subentry_id in rows

    def builds(self):
        return [entry for entry in self.entries() if entry.data["chip"] == BUILD_MODEL]

    def rows(self):
        """Yield each row's entry and key, and the entry id and key of each of its members."""
        for entry, row in self.subentries("row"):
            stored = row.data["lights"]
            members = [(member["chip"] or entry.entry_id, member["light"]) for member in stored]
            yield entry, row.subentry_id, members
        for entry in self.builds():
            yield entry, "row", [(entry.entry_id, key) for key in self.wiring(entry)]

    def state(self, entity):
        """Return the state of a registry entry, or None unless the entity is available."""
        state = entity and self.hass.states.get(entity.entity_id)
        return state if state and state.state != "unavailable" else None

    def wiring(self, entry):
        """Return the outputs of each of a chip's lights, by the light's key."""
        named = {
            light.subentry_id: [
                int(output)
                for field in ("outputs", "red", "green", "blue")
                for output in light.data.get(field, ())
            ]
            for light in entry.get_subentries_of_type("light")
        }
        taken = {output for wired in named.values() for output in wired}
        if entry in self.builds():
            numbers = range(1, entry.options["count"] + 1)
            own = {f"light_{n}": [3 * n - 2, 3 * n - 1, 3 * n] for n in numbers}
        else:
            own = {f"output_{output}": [output] for output in USED_OUTPUTS}
        return named | {key: wired for key, wired in own.items() if taken.isdisjoint(wired)}
