"""The test rig: a Home Assistant on a fake Linux machine with simulated chips.

A test uses the rig as a user would use Home Assistant. It adds chips through the config flow,
performs actions, lets time pass, and then checks what the simulated chip emits:

    shelf = await rig.add()
    await rig.on(OUT1, brightness=255)
    assert shelf.pwm(1) == 255

There are two kinds of time. Fades and effects run on the worker threads, whose virtual clock `wait`
advances. Home Assistant's own timers are fired by `run_timers`. `live` does both.

node_rig.py and bridge_rig.py adapt the rig to chips on a node and on an ESPHome bridge.
"""

import asyncio
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
import json

from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import HassJob
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import (
    area_registry as ar,
    category_registry as cr,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    issue_registry as ir,
    label_registry as lr,
    restore_state,
)
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.discovery_flow import DiscoveryKey
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from homeassistant.util.async_ import get_scheduled_timer_handles
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_fire_time_changed,
    async_test_home_assistant,
)

from custom_components.is31_led.engine.simulator import simulate

from .datasheets import I2C_CHIPS

DOMAIN = "is31_led"
OUT1, OUT2, OUT3 = (f"light.shelf_output_{output}" for output in (1, 2, 3))


@dataclass
class Bench:
    """A chip that was added: its config entry, the simulated chip, and the interface between them.

    The interface is the fake I2C bus, serial port or GPIO chip. Only an I2C chip has an address.
    """

    entry: object
    chip: object
    interface: object
    address: int | None = None

    def pwm(self, *outputs):
        """Return the level of one output, or a list for several. Outputs are numbered from 1."""
        levels = self.chip.pwm()
        return (
            levels[outputs[0] - 1]
            if len(outputs) == 1
            else [levels[output - 1] for output in outputs]
        )

    def disconnect(self):
        """Take the chip off its I2C bus, so that it no longer answers."""
        del self.interface.targets[self.address]

    def connect(self):
        """Put the chip back on its I2C bus."""
        self.interface.targets[self.address] = self.chip


class Rig:
    """A Home Assistant whose chips are connected to its own (fake) machine."""

    prefix = ""  # what comes before a device's path in a form; a node puts its name here

    def __init__(self, hass, host, clock):
        self.hass, self.host, self.clock = hass, host, clock
        self.chips = []
        self._began = clock.now
        self._buses = {}
        self._later_runs = AsyncExitStack()

    async def prepare(self):
        """Set up what a new Home Assistant needs to reach the chips. Subclasses override this."""

    def bus(self, number=1, adapter="bcm2835", parent=None):
        """Return the fake I2C bus with this number. It is created at the first call."""
        if number not in self._buses:
            self._buses[number] = self.host.add_bus(number, adapter, parent)
        return self._buses[number]

    def simulate(self, model):
        """Return a new simulated chip, which is checked for misuse at the end of the test."""
        self.chips.append(chip := simulate(model))
        return chip

    def wire_up(self, model, bus=1, address=None):
        """Connect a simulated chip to an I2C bus, without adding it to Home Assistant."""
        chip = self.bus(bus).targets[address or I2C_CHIPS[model].address] = self.simulate(model)
        return chip

    async def flow(self, *inputs):
        """Start a config flow, fill in its forms, and return the last result."""
        result = await self.hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
        return await self.submit(result, *inputs)

    async def submit(self, result, *inputs, manager=None):
        """Continue a flow with one input for each form, and return the last result."""
        manager = manager or self.hass.config_entries.flow
        for user_input in inputs:
            assert result["type"] is FlowResultType.FORM, result
            result = await manager.async_configure(result["flow_id"], user_input)
        await self.hass.async_block_till_done()
        return result

    async def add(
        self, model="is31fl3218", name="Shelf", bus=1, address=None, board=None, wired=(), **options
    ):
        """Connect a simulated I2C chip, add it through the config flow, and return its Bench.

        `wired` holds further fields of the connection form, such as the layout. Any other keyword
        is set through the options flow afterwards.
        """
        address = address or I2C_CHIPS[model].address
        chip = self.wire_up(model, bus, address)
        connection_form = {"bus": str(bus), "address": hex(address)} | (
            {"board": board} if board else {}
        )
        connection_form.update(wired)
        result = await self.flow({"chip": model, "name": name}, connection_form)
        bench = Bench(created(result), chip, self.bus(bus), address)
        if options:
            await self.set_options(bench.entry, **options)
        return bench

    async def add_simulated(self, model="is31fl3018", name="Shelf", **more):
        """Add a chip on the integration's own simulated bus, and return its config entry."""
        connection_form = (
            {"bus": "simulated"} if model in I2C_CHIPS else {"connection": "simulated"}
        )
        return created(await self.flow({"chip": model, "name": name}, connection_form | more))

    def wire_up_pulsed(self, connection, model="is31bl3228a", link=None):
        """Connect an IS31BL3228 by "serial" or "gpio", and return the chip and its interface.

        This chip is controlled by pulses on one pin. `link` names a symlink under /dev/serial.
        """
        chip = self.simulate(model)
        if connection == "serial":
            return chip, self.host.add_uart(chip, link=link)

        def drive(high):
            self.clock.now += 2e-6
            chip.set_pin(high, self.clock.now)

        (gpio := self.host.add_gpio_chip()).wired[17] = drive
        return chip, gpio

    async def add_pulsed(self, connection, model="is31bl3228a", name="Shelf", link=None):
        """Connect an IS31BL3228, add it through the config flow, and return its Bench."""
        chip, interface = self.wire_up_pulsed(connection, model, link)
        connection_form = (
            {"port": "ttyUSB0"} if connection == "serial" else {"gpio_chip": "0", "gpio_line": 17}
        )
        result = await self.flow(
            {"chip": model, "name": name}, {"connection": connection}, connection_form
        )
        return Bench(created(result), chip, interface)

    async def reconfigure(self, entry, *inputs):
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        result = await self.hass.config_entries.flow.async_init(DOMAIN, context=context)
        return await self.submit(result, *inputs)

    async def options_flow(self, entry, *inputs):
        manager = self.hass.config_entries.options
        return await self.submit(await manager.async_init(entry.entry_id), *inputs, manager=manager)

    async def set_options(self, entry, **options):
        created(await self.options_flow(entry, options))

    async def row_flow(self, entry, *inputs, edit=None):
        return await self.light_flow(entry, *inputs, edit=edit, kind="row")

    async def add_row(self, entry, lights, name="Stairs", **more):
        created(await self.row_flow(entry, {"name": name, "lights": lights, **more}))

    async def light_flow(self, entry, *inputs, edit=None, kind="light"):
        """Run the flow that adds a light, or that edits the light whose title is `edit`."""
        manager, context = self.hass.config_entries.subentries, {"source": "user"}
        if edit:
            context = {"source": "reconfigure", "subentry_id": subentry_id(entry, edit)}
        result = await manager.async_init((entry.entry_id, kind), context=context)
        return await self.submit(result, *inputs, manager=manager)

    async def add_light(self, entry, kind, name="Pantry", tuning=None, **colors):
        """Add a named light. Each colour keyword lists its outputs, as in `red=[1]`.

        `tuning` is the input for the form's section "Limits and colour tuning".
        """
        wired = {color: list(map(str, numbers)) for color, numbers in colors.items()}
        wired |= {"tuning": tuning} if tuning else {}
        created(await self.light_flow(entry, {"name": name, "kind": kind}, wired))

    async def set_up(self, *domains):
        """Set up other integrations, such as "scene"."""
        for domain in domains:
            assert await async_setup_component(self.hass, domain, {})
        await self.hass.async_block_till_done()

    async def call(self, action, entity_id=None, **data):
        """Perform an action such as "light.turn_on", and wait until it returns."""
        data |= {"entity_id": entity_id} if entity_id else {}
        await self.hass.services.async_call(*action.split("."), data, blocking=True)

    async def on(self, entity_id, **data):
        await self.call("light.turn_on", entity_id, **data)

    async def off(self, entity_id, **data):
        await self.call("light.turn_off", entity_id, **data)

    async def wait(self, seconds):
        """Let time pass for the worker threads, but not for Home Assistant's timers."""
        self.clock.advance(seconds)
        await self.hass.async_block_till_done()

    async def settle(self):
        """Run everything that is ready. Unlike block_till_done, do not wait for a script to end."""
        for _ in range(5):
            self.clock.advance(0)
            for _ in range(40):
                await asyncio.sleep(0)

    def fire_timers(self, seconds):
        """Fire Home Assistant's timers that are due within `seconds`, without waiting for them."""
        async_fire_time_changed(self.hass, dt_util.utcnow() + timedelta(seconds=seconds))

    async def run_timers(self, seconds):
        """Fire Home Assistant's timers that are due within `seconds`, and wait for their work."""
        await self.hass.async_block_till_done()
        self.fire_timers(seconds)
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def live(self, seconds):
        """Let time pass for the workers, and then for Home Assistant's timers too."""
        await self.wait(seconds)
        await self.run_timers(self.clock.now - self._began)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def attributes(self, entity_id):
        return self.hass.states.get(entity_id).attributes

    def issues(self):
        """Return the translation keys of the integration's repair issues."""
        issues = ir.async_get(self.hass).issues.values()
        return [issue.translation_key for issue in issues if issue.domain == DOMAIN]

    def record(self, chip, read=None):
        """Return a list that gains (time, levels) whenever what a chip emits changes."""
        read = read or chip.pwm
        trace = [(self.clock.now, read())]

        def note():
            if (levels := read()) != trace[-1][1]:
                trace.append((self.clock.now, levels))

        chip.on_change = note
        return trace

    async def stop(self):
        """Stop Home Assistant, and keep its config entries for the next start."""
        self._stored_entries = [
            json.loads(json_dumps(entry.as_dict()))
            for entry in self.hass.config_entries.async_entries(DOMAIN)
        ]
        await self.hass.async_stop(force=True)
        self._cancel_timers()

    def _cancel_timers(self):
        """Cancel the timers of a stopped Home Assistant, as the end of its process would.

        These are the device registry's cleanup, and the timers marked with `cancel_on_shutdown`.
        Any other timer stays, and fails the test.
        """
        for timer in get_scheduled_timer_handles(self.hass.loop):
            callback, arguments = timer._callback, timer._args or ()  # noqa: SLF001
            if isinstance(getattr(callback, "__self__", None), Debouncer) or any(
                isinstance(job, HassJob) and job.cancel_on_shutdown and self.hass in arguments
                for job in arguments
            ):
                timer.cancel()

    async def start(self):
        """Start a new Home Assistant on what the stopped one stored, and return its entries."""
        await self._create_hass(load_registries=True)
        await self.prepare()
        return [await self.load(stored) for stored in self._stored_entries]

    async def start_with_registries(self):
        """Start a new Home Assistant that loads and saves its registries, as a real one does.

        It sets up all entries at the same time. The first Home Assistant of a test saves no
        registries, so a test calls `stop` and this method once before it adds a chip.
        """
        await self._create_hass(load_registries=False)
        for stored in self._stored_entries:
            self._add_entry(stored)
        dr.async_setup(self.hass)
        for registry in (ar, cr, dr, er, fr, ir, lr, restore_state):
            await registry.async_load(self.hass)
        self.hass.data[bootstrap.DATA_REGISTRIES_LOADED] = None
        await self.prepare()
        await self.set_up(DOMAIN)

    async def _create_hass(self, load_registries):
        next_run = async_test_home_assistant(
            load_registries=load_registries, config_dir=self.hass.config.config_dir
        )
        self.hass = await self._later_runs.enter_async_context(next_run)
        self._later_runs.push_async_callback(self.hass.async_stop, force=True)
        self.hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)

    async def restart(self):
        await self.stop()
        return await self.start()

    async def load(self, stored):
        """Set up an entry in the form that core.config_entries holds."""
        entry = self._add_entry(stored)
        await self.hass.config_entries.async_setup(entry.entry_id)
        await self.hass.async_block_till_done()
        return entry

    def _add_entry(self, stored):
        keys = ("data", "domain", "entry_id", "minor_version", "options", "title", "version")
        disabled_by = stored.get("disabled_by")
        entry = MockConfigEntry(
            **{key: stored[key] for key in keys},
            disabled_by=disabled_by and ConfigEntryDisabler(disabled_by),
            discovery_keys={
                domain: tuple(map(DiscoveryKey.from_json_dict, found))
                for domain, found in stored.get("discovery_keys", {}).items()
            },
            source=stored.get("source", "user"),
            subentries_data=stored["subentries"],
            unique_id=stored.get("unique_id"),
        )
        entry.add_to_hass(self.hass)
        return entry

    async def close(self):
        """Unload the chips and end every Home Assistant that the test started."""
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            await self.hass.config_entries.async_unload(entry.entry_id)
        await self.hass.async_block_till_done()
        await self._later_runs.aclose()
        self._cancel_timers()


def outputs(name, *numbers):
    """Return the entity ids of some single outputs of the chip with this name."""
    return [f"light.{name}_output_{number}" for number in numbers]


def created(result):
    """Check that a flow succeeded, and return the config entry if the flow made one."""
    assert result["type"] is FlowResultType.CREATE_ENTRY, result
    return result.get("result")


def subentry_id(entry, title):
    (found,) = (key for key, subentry in entry.subentries.items() if subentry.title == title)
    return found


def field(result, name):
    """Return a form field's marker and selector, from any section."""
    for marker, selector in result["data_schema"].schema.items():
        inner = selector.schema.schema.items() if hasattr(selector, "schema") else ()
        for candidate in [(marker, selector), *inner]:
            if candidate[0] == name:
                return candidate
    return None


def suggested(result, name):
    """Return the value with which a form field is filled in beforehand."""
    return (field(result, name)[0].description or {}).get("suggested_value")


def open_sections(result):
    """Return the names of a form's sections that are not collapsed."""
    sections = result["data_schema"].schema.items()
    return {
        name
        for name, section in sections
        if hasattr(section, "schema") and not section.options["collapsed"]
    }


def largest_step(trace, output):
    """Return the most that one output changed from a frame to the next."""
    return max((abs(a - b) for a, b in pairwise(levels_of(trace, output))), default=0)


def levels_of(trace, output):
    """Return the values that one output went through."""
    values = [levels[output - 1] for _, levels in trace]
    return [value for index, value in enumerate(values) if not index or value != values[index - 1]]
