"""The hub, which runs chips and answers the requests in `requests.py`.

Home Assistant has one hub for its own machine and one for each bridge. Each node has one too.
Whoever sends the requests is called the client here.
"""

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
    DEVICE_FILE_PREFIXES,
    BusAddress,
    Connection,
    Interface,
    build_chip,
    find_bus_address,
    resolve_path,
    with_stable_port,
)
from .controller import ChipStatus, CloseMode, Controller
from .worker import AttachedChip, WorkerPool

_LOGGER = logging.getLogger(__name__)

_MAX_SIMULATORS = 100


@dataclass
class _RunningChip:
    """What the hub keeps about a chip that has been set up."""

    requested: Connection  # `attached.connection` may name the same port by its stable link
    attached: AttachedChip
    simulated: SimulatedChip | None
    reported_status: ChipStatus | None = None


class Hub:
    """The running chips of one machine. It runs on an event loop, and leaves I/O to threads.

    The hub retries nothing. A controller recovers from the errors of a running chip. If a chip's
    set-up fails, the hub closes the chip, and the client has to try again.
    """

    def __init__(self, on_status: Callable[[str, ChipStatus], None], access: DeviceAccess) -> None:
        """Create a hub without chips.

        `on_status` is called with a chip's id and its new status. If a request changed the status,
        that call comes before the request's answer.
        """
        self.clock_offset = 0.0  # seconds by which the client's clock is ahead of this machine's
        self._on_status = on_status
        self._access = access
        self._workers = WorkerPool()
        self._running: dict[str, _RunningChip] = {}
        # By chip id and model. Like a real chip, a simulated one stays lit after its release.
        self._simulators: dict[tuple[str, str], SimulatedChip] = {}
        # These keep a chip from being opened and closed at the same time.
        self._chip_locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    @property
    def chip_ids(self) -> list[str]:
        """Return the ids of the running chips."""
        return list(self._running)

    def set_clock_offset(self, clock_offset: float) -> None:
        """Pass a new offset of the client's clock on to every controller."""
        if clock_offset != self.clock_offset:
            self.clock_offset = clock_offset
            for running in self._running.values():
                attached = running.attached
                attached.worker.call(partial(attached.controller.set_clock_offset, clock_offset))

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the answer to a request, or raise ChipError."""
        if isinstance(request, (requests.SetUp, requests.Release, requests.SwitchOff)):
            async with self._chip_locks.setdefault(request.chip_id, asyncio.Lock()):
                await self._open_or_close(request)
            return cast("T", None)
        if isinstance(request, requests.ChipRequest):
            return cast("T", await self._answer_for_running_chip(request))
        return cast("T", await self._answer_about_hardware(request))

    # Requests to a running chip.

    async def _answer_for_running_chip(self, request: requests.ChipRequest[Any]) -> object:
        chip_id = request.chip_id
        if not (running := self._running.get(chip_id)):
            raise ChipError(ErrorCause.STOPPED, chip_id)
        attached = running.attached
        controller = attached.controller
        simulated = running.simulated
        match request:
            case requests.SendCommands(_, commands, start):
                await asyncio.wrap_future(attached.worker.send(controller, commands, start))
            case requests.SetCurrents(_, currents):
                await attached.run(partial(controller.set_currents, currents))
            case requests.Identify(_, output):
                await attached.run(partial(controller.identify, output))
            case requests.DetectFaults():
                await attached.run(controller.detect_faults)
            case requests.SimulateFault(_, output, fault) if simulated:
                simulated.set_fault(output, fault)
            case requests.Inspect():
                emitted = tuple(simulated.emitted()) if simulated else ()
                faults = tuple(simulated.faults) if simulated else ()
                return requests.Inspection(controller.diagnostics(), emitted, faults)
        self._report_status(chip_id)  # a quick job's result can overtake the worker's own report
        return None

    def _report_status(self, chip_id: str) -> None:
        """Give a chip's status to the client, unless the client already has it."""
        if running := self._running.get(chip_id):
            status = running.attached.controller.status
            if status is not running.reported_status:
                running.reported_status = status
                self._on_status(chip_id, status)

    # Requests that start or stop a chip.

    async def _open_or_close(
        self, request: requests.SetUp | requests.Release | requests.SwitchOff
    ) -> None:
        match request:
            case requests.SetUp():
                try:
                    await self._set_up(request)
                except BaseException:
                    await self._close(request.chip_id, CloseMode.UNTOUCHED)
                    raise
            case requests.Release():
                await self._close(request.chip_id, CloseMode.FREEZE)
            case requests.SwitchOff():
                await self._switch_off(request)

    async def _set_up(self, request: requests.SetUp) -> None:
        chip_id = request.chip_id
        connection = request.connection
        await self._check_access(connection, request.settings.sdb)
        if (running := self._running.get(chip_id)) and running.requested != connection:
            await self._leave_old_connection(chip_id, connection)
        running = self._running.get(chip_id) or await self._open(chip_id, connection)

        attached = running.attached
        await attached.run(partial(attached.controller.set_clock_offset, self.clock_offset))
        await attached.run(
            partial(
                attached.controller.start,
                request.settings,
                request.fixtures,
                request.timelines,
                request.fault_statuses,
                replace_state=request.replace_state,
            )
        )
        running.reported_status = None  # the client may have restarted, and know nothing
        self._report_status(chip_id)

    async def _leave_old_connection(self, chip_id: str, new_connection: Connection) -> None:
        """Prepare a running chip for a new connection. A chip that is left behind is turned off."""
        running = self._running[chip_id]
        same_address = await _has_same_bus_address(running, new_connection)
        if same_address and new_connection.interface is not Interface.I2C:
            running.requested = new_connection  # closing a port or a line would disturb the LEDs
        elif same_address or running.attached.controller.status.outage:
            await self._close(chip_id, CloseMode.UNTOUCHED)
        else:
            try:
                await self._close(chip_id, CloseMode.OFF)
            except ChipError as error:
                _LOGGER.warning("The chip that was left behind could not be turned off: %s", error)

    async def _switch_off(self, request: requests.SwitchOff) -> None:
        chip_id = request.chip_id
        if request.connection and chip_id not in self._running:
            await self._check_access(request.connection, request.settings.sdb)
            running = await self._open(chip_id, request.connection)
            running.attached.chip.configure(request.settings)
        self._simulators = {
            key: simulated for key, simulated in self._simulators.items() if key[0] != chip_id
        }
        await self._close(chip_id, CloseMode.OFF)

    async def _open(self, chip_id: str, connection: Connection) -> _RunningChip:
        """Create a chip's driver and controller, and attach them to a worker. Nothing is sent."""
        loop = asyncio.get_running_loop()
        simulated = self._get_simulator(chip_id, connection.chip) if connection.simulated else None

        def on_status() -> None:  # called on the worker's thread
            with suppress(RuntimeError):  # the worker of a stuck bus can outlive the event loop
                loop.call_soon_threadsafe(self._report_status, chip_id)

        stable_connection = await asyncio.to_thread(with_stable_port, connection)
        chip, controller = self._build_controller(stable_connection, simulated, on_status)
        attached = await self._worker_pool(connection).attach(stable_connection, chip, controller)
        running = self._running[chip_id] = _RunningChip(connection, attached, simulated)
        return running

    def _get_simulator(self, chip_id: str, model: str) -> SimulatedChip:
        """Return a chip's simulator. Past the limit, the least recently used one is dropped."""
        simulators = self._simulators
        key = (chip_id, model)
        simulators[key] = simulators.pop(key, simulate(model))
        if len(simulators) > _MAX_SIMULATORS:
            del simulators[next(iter(simulators))]
        return simulators[key]

    def _build_controller(
        self, connection: Connection, simulated: SimulatedChip | None, report: Callable[[], None], /
    ) -> tuple[Chip, Controller]:
        """Return a chip's driver and controller. The hub of a bridge overrides this."""
        chip = build_chip(connection, simulated, self._access.check_path)
        return chip, Controller(chip, report, self.clock_offset)

    def _worker_pool(self, connection: Connection, /) -> WorkerPool:
        """Return the pool in which a chip gets its worker. The hub of a bridge overrides this."""
        return self._workers

    async def _close(self, chip_id: str, mode: CloseMode) -> None:
        if running := self._running.pop(chip_id, None):
            await self._worker_pool(running.attached.connection).close(running.attached, mode)

    # Requests that need no running chip. Most come from Home Assistant's forms.

    async def _answer_about_hardware(self, request: requests.Request[Any]) -> object:
        match request:
            case requests.ListBuses():
                return await asyncio.to_thread(self._access.list_device_files)
            case requests.ResolvePath(connection):
                resolved = await asyncio.to_thread(resolve_path, connection)
                await self._check_access(resolved)
                return resolved
            case requests.Locate(connection, chip_id):
                running = self._running.get(chip_id or "")
                return await self._locate(running.attached.connection if running else connection)
            case requests.CheckGpioLine(pin, held):
                return await asyncio.to_thread(self._check_gpio_line, pin, held)
        assert isinstance(request, requests.Probe)
        await self._probe(request)
        return None

    async def _locate(self, connection: Connection) -> BusAddress:
        try:
            await self._check_access(connection)
            return await asyncio.to_thread(find_bus_address, connection)
        except ChipError:  # do not reveal where a forbidden path leads
            return BusAddress(connection.path, connection.address)

    def _check_gpio_line(self, typed: Pin, held: Pin | None) -> Pin:
        """Return the pin with its full path, or raise if it cannot be driven. This does I/O."""
        path = adapters.device_path(typed.chip, DEVICE_FILE_PREFIXES[Interface.GPIO])
        pin = Pin(path, typed.line)
        self._access.check_path(pin.chip)
        if pin != held:
            Line(pin, high=True).close()
        return pin

    async def _probe(self, request: requests.Probe) -> None:
        connection = request.connection
        await self._check_access(connection)
        running = self._running.get(request.chip_id or "")
        if (
            connection.interface is not Interface.I2C
            and running
            and await _has_same_bus_address(running, connection)
        ):
            return  # a port or a line can be opened only once, and this very chip has it open
        simulated = simulate(connection.chip) if connection.simulated else None
        chip, controller = self._build_controller(connection, simulated, lambda: None)
        workers = self._worker_pool(connection)
        attached = await workers.attach(connection, chip, controller)
        try:
            await attached.run(chip.probe)
        finally:
            await workers.close(attached, CloseMode.UNTOUCHED)

    async def _check_access(self, connection: Connection, sdb: Pin | None = None) -> None:
        """Raise ChipError unless the device files of a chip and of its SDB pin may be opened."""
        if not connection.simulated:
            await asyncio.to_thread(self._access.check_path, connection.path)
        if sdb:
            await asyncio.to_thread(self._access.check_path, sdb.chip)


async def _has_same_bus_address(running: _RunningChip, connection: Connection) -> bool:
    old_address = await asyncio.to_thread(find_bus_address, running.attached.connection)
    return old_address == await asyncio.to_thread(find_bus_address, connection)
