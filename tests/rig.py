"""A Home Assistant on a fake host, driven as a user would drive it."""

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
    """An added chip: its entry, the model at the far end of the wire, and that wire."""

    entry: object
    chip: object
    wire: object
    address: int | None = None

    def pwm(self, *outputs):
        levels = self.chip.pwm()
        return levels[outputs[0] - 1] if len(outputs) == 1 else [levels[n - 1] for n in outputs]

    def disconnect(self):
        del self.wire.targets[self.address]

    def connect(self):
        self.wire.targets[self.address] = self.chip


class Rig:
    prefix = ""  # of the paths in forms

    def __init__(self, hass, host, clock):
        self.hass, self.host, self.clock = hass, host, clock
        self.chips = []
        self._began = clock.now
        self._buses = {}
        self._later_runs = AsyncExitStack()

    async def prepare(self):
        """Do what must be done before a chip is added."""

    def bus(self, number=1, adapter="bcm2835", parent=None):
        if number not in self._buses:
            self._buses[number] = self.host.add_bus(number, adapter, parent)
        return self._buses[number]

    def simulate(self, model):
        self.chips.append(chip := simulate(model))
        return chip

    def wire_up(self, model, bus=1, address=None):
        chip = self.bus(bus).targets[address or I2C_CHIPS[model].address] = self.simulate(model)
        return chip

    async def flow(self, *inputs):
        """Start a config flow, fill in its forms, and return the last result."""
        result = await self.hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
        return await self.submit(result, *inputs)

    async def submit(self, result, *inputs, manager=None):
        manager = manager or self.hass.config_entries.flow
        for user_input in inputs:
            assert result["type"] is FlowResultType.FORM, result
            result = await manager.async_configure(result["flow_id"], user_input)
        await self.hass.async_block_till_done()
        return result

    async def add(
        self, model="is31fl3218", name="Shelf", bus=1, address=None, board=None, wired=(), **options
    ):
        address = address or I2C_CHIPS[model].address
        chip = self.wire_up(model, bus, address)
        place = {"bus": str(bus), "address": hex(address)} | ({"board": board} if board else {})
        place.update(wired)
        result = await self.flow({"chip": model, "name": name}, place)
        bench = Bench(created(result), chip, self.bus(bus), address)
        if options:
            await self.set_options(bench.entry, **options)
        return bench

    async def add_simulated(self, model="is31fl3018", name="Shelf", **more):
        place = {"bus": "simulated"} if model in I2C_CHIPS else {"connection": "simulated"}
        return created(await self.flow({"chip": model, "name": name}, place | more))

    def wire_up_pulsed(self, connection, model="is31bl3228a", link=None):
        chip = self.simulate(model)
        if connection == "serial":
            return chip, self.host.add_uart(chip, link=link)

        def drive(high):
            self.clock.now += 2e-6
            chip.set_pin(high, self.clock.now)

        (gpio := self.host.add_gpio_chip()).wired[17] = drive
        return chip, gpio

    async def add_pulsed(self, connection, model="is31bl3228a", name="Shelf", link=None):
        chip, wire = self.wire_up_pulsed(connection, model, link)
        place = (
            {"port": "ttyUSB0"} if connection == "serial" else {"gpio_chip": "0", "gpio_line": 17}
        )
        result = await self.flow({"chip": model, "name": name}, {"connection": connection}, place)
        return Bench(created(result), chip, wire)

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
        manager, context = self.hass.config_entries.subentries, {"source": "user"}
        if edit:
            context = {"source": "reconfigure", "subentry_id": subentry_id(entry, edit)}
        result = await manager.async_init((entry.entry_id, kind), context=context)
        return await self.submit(result, *inputs, manager=manager)

    async def add_light(self, entry, kind, name="Pantry", tuning=None, **colors):
        wired = {color: list(map(str, each)) for color, each in colors.items()}
        wired |= {"tuning": tuning} if tuning else {}
        created(await self.light_flow(entry, {"name": name, "kind": kind}, wired))

    async def set_up(self, *domains):
        for domain in domains:
            assert await async_setup_component(self.hass, domain, {})
        await self.hass.async_block_till_done()

    async def call(self, action, entity_id=None, **data):
        data |= {"entity_id": entity_id} if entity_id else {}
        await self.hass.services.async_call(*action.split("."), data, blocking=True)

    async def on(self, entity_id, **data):
        await self.call("light.turn_on", entity_id, **data)

    async def off(self, entity_id, **data):
        await self.call("light.turn_off", entity_id, **data)

    async def wait(self, seconds):
        """Let time pass for the workers."""
        self.clock.advance(seconds)
        await self.hass.async_block_till_done()

    async def settle(self):
        """Let all run that can. Unlike block_till_done, this does not wait out a script's waits."""
        for _ in range(5):
            self.clock.advance(0)
            for _ in range(40):
                await asyncio.sleep(0)

    def fire_timers(self, seconds):
        async_fire_time_changed(self.hass, dt_util.utcnow() + timedelta(seconds=seconds))

    async def run_timers(self, seconds):
        """Run Home Assistant's timers that fall due in some seconds."""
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
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            await self.hass.config_entries.async_unload(entry.entry_id)
        await self.hass.async_block_till_done()
        await self._later_runs.aclose()
        self._cancel_timers()


def outputs(name, *numbers):
    return [f"light.{name}_output_{number}" for number in numbers]


def created(result):
    assert result["type"] is FlowResultType.CREATE_ENTRY, result
    return result.get("result")


def subentry_id(entry, title):
    (found,) = (key for key, subentry in entry.subentries.items() if subentry.title == title)
    return found


def field(result, name):
    """Return a form field's marker and selector, from any section."""
    for marker, selector in result["data_schema"].schema.items():
        inner = selector.schema.schema.items() if hasattr(selector, "schema") else ()
        for each in [(marker, selector), *inner]:
            if each[0] == name:
                return each
    return None


def suggested(result, name):
    return (field(result, name)[0].description or {}).get("suggested_value")


def open_sections(result):
    sections = result["data_schema"].schema.items()
    return {
        name for name, each in sections if hasattr(each, "schema") and not each.options["collapsed"]
    }


def largest_step(trace, output):
    """Return the most that one output changed from a frame to the next."""
    return max((abs(a - b) for a, b in pairwise(levels_of(trace, output))), default=0)


def levels_of(trace, output):
    """Return the values that one output went through."""
    values = [levels[output - 1] for _, levels in trace]
    return [value for index, value in enumerate(values) if not index or value != values[index - 1]]
