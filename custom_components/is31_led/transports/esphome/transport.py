"""The transports to bridges. `Transports` uses it.

Unlike a node, a bridge runs no hub. Its hub runs inside Home Assistant and works out the frames
there. Only the I2C transfers and the queued frames travel over the network.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ...config.connection import split_bridge_bus
from ...engine import (
    MODELS,
    Bridge,
    BridgeController,
    BridgeI2cDevice,
    Chip,
    ChipError,
    Connection,
    Controller,
    DeviceAccess,
    ErrorCause,
    Hub,
    MatrixModel,
    PagedBridgeDevice,
    SimulatedChip,
    WorkerPool,
    build_i2c_chip,
    requests,
)
from ..base import TransportListener
from ..local import LocalTransport, StatusCallback
from .connection import BridgeConnection, Identity
from .devices import EsphomeDevices

_CHECK_INTERVAL = timedelta(seconds=5)


class _BridgeHub(Hub):
    """A hub whose chips are all on one I2C bus of a bridge."""

    def __init__(self, on_status: StatusCallback, bridge: Bridge) -> None:
        super().__init__(on_status, DeviceAccess())
        self._bridge = bridge
        self._pools_by_address: defaultdict[int | None, WorkerPool] = defaultdict(WorkerPool)

    @override
    def _worker_pool(self, connection: Connection) -> WorkerPool:
        """Give each chip a thread of its own, so that none waits for another's round trips."""
        return self._pools_by_address[connection.address]

    @override
    def _build_controller(
        self, connection: Connection, simulated: SimulatedChip | None, report: Callable[[], None]
    ) -> tuple[Chip, Controller]:
        assert connection.address is not None
        has_pages = isinstance(MODELS[connection.chip], MatrixModel)
        device_class = PagedBridgeDevice if has_pages else BridgeI2cDevice
        i2c_device = device_class(self._bridge, connection.path, connection.address)
        chip = build_i2c_chip(connection, i2c_device)
        return chip, BridgeController(chip, i2c_device, report)


class BridgeTransport(LocalTransport):
    """The `Transport` to one bus of a bridge. It tells its listener when that goes or returns."""

    def __init__(self, bus: str, connection: BridgeConnection, listener: TransportListener) -> None:
        self._bus = bus
        self._connection = connection
        self._listener = listener
        self._outage = connection.outage(bus)
        super().__init__(listener, lambda on_status: _BridgeHub(on_status, connection.bridge))

    @override
    async def request[T](self, request: requests.Request[T]) -> T:
        is_probe = isinstance(request, requests.Probe)  # a user is trying to add a chip
        try:
            answer = await super().request(request)
        except ChipError as error:
            if is_probe and error.cause is ErrorCause.BRIDGE_TAKEN:
                self._connection.async_handle_probe(taken=True)
            raise
        if is_probe:
            self._connection.async_handle_probe(taken=False)
        return answer

    async def async_take_over(self) -> None:
        """Take the whole bridge from another Home Assistant, or raise ChipError."""
        await self._connection.async_take_over()

    @callback
    def async_check_bus(self, *, periodic: bool) -> None:
        """Tell the listener if the bus has gone or returned.

        A periodic check also lets the listener try again the chips that could not start.
        """
        previous_outage = self._outage
        self._outage = self._connection.outage(self._bus)
        if self._outage:
            if self._outage != previous_outage:
                self._listener.async_handle_outage(self, self._outage)
            return
        has_returned = previous_outage is not None
        if has_returned or periodic:
            self._listener.async_reconcile(self, self._hub.chip_ids, in_doubt=has_returned)


class Bridges:
    """The transports to all bridges. ESPHome is not watched until a bridge is first needed."""

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        self.devices = EsphomeDevices(hass)
        self._hass = hass
        self._listener = listener
        self._identity = Identity(hass)
        self._connections: dict[str, BridgeConnection] = {}  # by device
        self._transports: dict[str, BridgeTransport] = {}  # by bus

    def get(self, bus: str) -> BridgeTransport:
        """Return the transport for a bus such as "esphome://stairs", even if no device has it."""
        if not self._transports:
            self._async_start_watching()
        if bus not in self._transports:
            device, _ = split_bridge_bus(bus)
            if device not in self._connections:
                self._connections[device] = BridgeConnection(
                    self._hass, device, self.devices, self._identity, self._async_check_devices
                )
            self._transports[bus] = BridgeTransport(bus, self._connections[device], self._listener)
        return self._transports[bus]

    @callback
    def _async_start_watching(self) -> None:
        self.devices.async_watch(self._async_check_devices)
        # A device's actions become known a while after it connects, and no event announces that.
        async_track_time_interval(
            self._hass, self._async_check_devices, _CHECK_INTERVAL, cancel_on_shutdown=True
        )

    @callback
    def _async_check_devices(self, now: datetime | None = None) -> None:
        """Check every bridge. Only the timer passes `now`."""
        for connection in list(self._connections.values()):
            connection.async_check_device(periodic=now is not None)
        for transport in list(self._transports.values()):
            transport.async_check_bus(periodic=now is not None)
