"""Answers requests. Home Assistant runs one for its host, and each node one of its own."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
import logging
from typing import Any, cast
from weakref import WeakValueDictionary

from ..bus import adapters
from ..bus.gpio import Line, Pin
from ..chips.base import Chip
from ..errors import ChipError, ErrorCause
from ..simulator import SimulatedChip, simulate
from . import requests
from .access import DeviceAccess
from .connection import (
    PREFIXES,
    BusAddress,
    Connection,
    Interface,
    build_chip,
    find_bus_address,
    resolve,
    settle,
)
from .controller import ChipStatus, CloseMode, Controller
from .worker import AttachedChip, WorkerPool

_LOGGER = logging.getLogger(__name__)

_MOST_KEPT_SIMULATORS = 100


@dataclass
class _Running:
    asked: Connection  # the attached one may follow a stable link instead
    attached: AttachedChip
    simulated: SimulatedChip | None
    told: ChipStatus | None = None


class Hub:
    """Runs on an event loop, and leaves all I/O to other threads."""

    def __init__(self, report: Callable[[str, ChipStatus], None], access: DeviceAccess) -> None:
        """Start with no chip. `report` hears each chip's new status, before any answer."""
        self.clock_offset = 0.0  # seconds by which the asker's clock is ahead
        self._report = report
        self._access = access
        self._buses = WorkerPool()
        self._running: dict[str, _Running] = {}
        self._simulated: dict[
            tuple[str, str], SimulatedChip
        ] = {}  # these stay powered while let go
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    @property
    def chip_ids(self) -> list[str]:
        """Return the chips that are running."""
        return list(self._running)

    def set_clock_offset(self, clock_offset: float) -> None:
        """Follow the asker's clock."""
        if clock_offset != self.clock_offset:
            self.clock_offset = clock_offset
            for each in self._running.values():
                each.attached.worker.call(
                    partial(each.attached.controller.set_clock_offset, clock_offset)
                )

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the answer to a request, or raise WireError."""
        if isinstance(request, requests.SetUp | requests.Release | requests.SwitchOff):
            async with self._locks.setdefault(request.chip_id, asyncio.Lock()):
                await self._open_or_close(request)
            return cast("T", None)
        if isinstance(request, requests.ChipRequest):
            return cast("T", await self._use(request))
        return cast("T", await self._look_around(request))

    async def _look_around(self, request: requests.Request[Any]) -> object:
        match request:
            case requests.ListBuses():
                return await asyncio.to_thread(self._access.list_device_files)
            case requests.ResolvePath(connection):
                return await self._permitted(await asyncio.to_thread(resolve, connection))
            case requests.Locate(connection, chip_id):
                running = self._running.get(chip_id or "")
                return await self._locate(running.attached.connection if running else connection)
            case requests.CheckGpioLine(pin, held):
                return await asyncio.to_thread(self._try_line, pin, held)
        assert isinstance(request, requests.Probe)
        await self._probe(request)
        return None

    async def _locate(self, connection: Connection) -> BusAddress:
        try:
            return await _bus_address(await self._permitted(connection))
        except ChipError:  # where a path that was not given leads is nobody's business
            return BusAddress(connection.path, connection.address)

    async def _permitted(self, connection: Connection, sdb: Pin | None = None) -> Connection:
        if not connection.simulated:
            await asyncio.to_thread(self._access.permit, connection.path)
        if sdb:
            await asyncio.to_thread(self._access.permit, sdb.chip)
        return connection

    def _try_line(self, typed: Pin, held: Pin | None) -> Pin:
        pin = Pin(adapters.device_path(typed.chip, PREFIXES[Interface.GPIO]), typed.line)
        self._access.permit(pin.chip)
        if pin != held:
            Line(pin, high=True).close()
        return pin

    async def _probe(self, request: requests.Probe) -> None:
        connection = await self._permitted(request.connection)
        running = self._running.get(request.chip_id or "")
        if (
            connection.interface is not Interface.I2C
            and running
            and await _is_at(running, connection)
        ):
            return  # a port or a line has one holder, and it is this chip
        simulated = simulate(connection.chip) if connection.simulated else None
        attached = await self._attach(connection, simulated, lambda: None)
        try:
            await attached.run(attached.chip.probe)
        finally:
            await self._buses.close(attached, CloseMode.UNTOUCHED)

    async def _use(self, request: requests.ChipRequest[Any]) -> object:
        chip_id = request.chip_id
        if not (running := self._running.get(chip_id)):
            raise ChipError(ErrorCause.STOPPED, chip_id)
        attached, controller = running.attached, running.attached.controller
        simulated = running.simulated
        match request:
            case requests.SendCommands(_, commands, start):
                await asyncio.wrap_future(attached.worker.send(controller, commands, start))
            case requests.SetCurrents(_, currents):
                await attached.run(partial(controller.adjust, currents))
            case requests.Identify(_, output):
                await attached.run(partial(controller.identify, output))
            case requests.DetectFaults():
                await attached.run(controller.test_leds)
            case requests.SimulateFault(_, output, fault) if simulated:
                simulated.set_fault(output, fault)
            case requests.Inspect():
                leds = (
                    (tuple(simulated.emitted()), tuple(simulated.faults)) if simulated else ((), ())
                )
                return requests.Inspection(controller.diagnostics(), *leds)
        self._tell(chip_id)  # a quick job's result can overtake its report
        return None

    async def _open_or_close(
        self, request: requests.SetUp | requests.Release | requests.SwitchOff
    ) -> None:
        chip_id = request.chip_id
        match request:
            case requests.Release():
                await self._close(chip_id, CloseMode.FREEZE)
            case requests.SwitchOff(_, connection, settings):
                if connection and chip_id not in self._running:
                    await self._permitted(connection, settings.sdb)
                    (await self._open(chip_id, connection)).attached.chip.configure(settings)
                self._simulated = {
                    key: each for key, each in self._simulated.items() if key[0] != chip_id
                }
                await self._close(chip_id, CloseMode.OFF)
            case requests.SetUp():
                try:
                    await self._set_up(request)
                except BaseException:
                    await self._close(chip_id, CloseMode.UNTOUCHED)
                    raise

    async def _set_up(self, request: requests.SetUp) -> None:
        chip_id = request.chip_id
        connection = await self._permitted(request.connection, request.settings.sdb)
        if (running := self._running.get(chip_id)) and running.asked != connection:
            await self._move(chip_id, connection)
        running = self._running.get(chip_id) or await self._open(chip_id, connection)
        start = partial(
            running.attached.controller.start,
            request.settings,
            request.fixtures,
            request.timelines,
            request.fault_statuses,
            replace_state=request.replace_state,
        )
        await running.attached.run(
            partial(running.attached.controller.set_clock_offset, self.clock_offset)
        )
        await running.attached.run(start)
        running.told = None  # whoever sets a chip up may know nothing of it
        self._tell(chip_id)

    async def _move(self, chip_id: str, connection: Connection) -> None:
        """Let go of a chip's old place, and turn off what is left behind there."""
        running = self._running[chip_id]
        stays = await _is_at(running, connection)
        if stays and connection.interface is not Interface.I2C:
            running.asked = connection  # letting go of a port or a line would show
        elif stays or running.attached.controller.status.outage:
            await self._close(chip_id, CloseMode.UNTOUCHED)
        else:
            try:
                await self._close(chip_id, CloseMode.OFF)
            except ChipError as error:
                _LOGGER.warning("The chip that was left behind could not be turned off: %s", error)

    async def _open(self, chip_id: str, connection: Connection) -> _Running:
        loop, simulated = asyncio.get_running_loop(), None
        if connection.simulated:
            simulated = self._simulator(chip_id, connection.chip)

        def report() -> None:
            with suppress(RuntimeError):  # the worker of a stuck bus can outlive the event loop
                loop.call_soon_threadsafe(self._tell, chip_id)

        settled = await asyncio.to_thread(settle, connection)
        running = _Running(connection, await self._attach(settled, simulated, report), simulated)
        self._running[chip_id] = running
        return running

    def _simulator(self, chip_id: str, chip: str) -> SimulatedChip:
        kept = self._simulated
        kept[chip_id, chip] = kept.pop((chip_id, chip), simulate(chip))
        if len(kept) > _MOST_KEPT_SIMULATORS:
            del kept[next(iter(kept))]
        return kept[chip_id, chip]

    async def _attach(
        self, connection: Connection, simulated: SimulatedChip | None, report: Callable[[], None]
    ) -> AttachedChip:
        return await self._buses.attach(connection, *self._build(connection, simulated, report))

    def _build(
        self, connection: Connection, simulated: SimulatedChip | None, report: Callable[[], None]
    ) -> tuple[Chip, Controller]:
        chip = build_chip(connection, simulated, self._access.permit)
        return chip, Controller(chip, report, self.clock_offset)

    async def _close(self, chip_id: str, ending: CloseMode) -> None:
        if running := self._running.pop(chip_id, None):
            await self._buses.close(running.attached, ending)

    def _tell(self, chip_id: str) -> None:
        if running := self._running.get(chip_id):
            status = running.attached.controller.status
            if status is not running.told:
                running.told = status
                self._report(chip_id, status)


async def _bus_address(connection: Connection) -> BusAddress:
    return await asyncio.to_thread(find_bus_address, connection)


async def _is_at(running: _Running, connection: Connection) -> bool:
    return await _bus_address(running.attached.connection) == await _bus_address(connection)
