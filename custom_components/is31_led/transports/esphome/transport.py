"""The links to bridges. A bridge's station runs in this process, and only its wire is long."""

import asyncio
from collections.abc import Callable
from concurrent.futures import CancelledError
from datetime import datetime, timedelta
from typing import override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ...engine import (
    BRIDGE_TIMEOUT,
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
    SimulatedChip,
    build_i2c_chip,
)
from ..base import Report, TransportListener
from ..local import LocalTransport
from .devices import EsphomeDevices

_LOOK_INTERVAL = timedelta(seconds=5)


class _BridgeHub(Hub):
    def __init__(self, report: Report, bridge: Bridge) -> None:
        super().__init__(report, DeviceAccess())
        self._bridge = bridge

    @override
    def _build(
        self, connection: Connection, simulated: SimulatedChip | None, report: Callable[[], None]
    ) -> tuple[Chip, Controller]:
        assert connection.address is not None
        wire = BridgeI2cDevice(self._bridge, connection.address)
        chip = build_i2c_chip(connection, wire)
        return chip, BridgeController(chip, wire, report)


class BridgeTransport(LocalTransport):
    """Tells its listener when the device goes and returns."""

    def __init__(
        self, hass: HomeAssistant, bus: str, devices: EsphomeDevices, listener: TransportListener
    ) -> None:
        """Take the bus, such as "esphome://stairs", whether or not there is such a device."""
        self._hass = hass
        self._devices = devices
        self._listener = listener
        self._bridge = Bridge(bus, self._send)
        self._problem = devices.problem(bus)
        super().__init__(listener, lambda report: _BridgeHub(report, self._bridge))

    def _send(self, message: str) -> str:
        """Return the answer to a message, on the worker's thread."""
        bus = self._bridge.path
        sending = self._devices.async_send(bus, message)
        try:
            return asyncio.run_coroutine_threadsafe(sending, self._hass.loop).result(
                2 * BRIDGE_TIMEOUT
            )
        except (CancelledError, RuntimeError, TimeoutError) as error:  # the loop ends, or hangs
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus) from error

    @callback
    def async_look(self, *, regular: bool) -> None:
        """See how the device is. At a regular look, chips that could not start are tried again."""
        before, self._problem = self._problem, self._devices.problem(self._bridge.path)
        if self._problem:
            self._bridge.drop_wires()
            if self._problem != before:
                self._listener.async_lost(self, self._problem)
        elif before or regular:
            self._listener.async_reconcile(self, self._hub.chip_ids, in_doubt=bool(before))


class Bridges:
    """Watches the ESPHome integration from the first time that a bridge matters."""

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        """Start with none."""
        self.devices = EsphomeDevices(hass)
        self._hass = hass
        self._listener = listener
        self._transports: dict[str, BridgeTransport] = {}

    def get(self, bus: str) -> BridgeTransport:
        """Return the link to a bridge, whether or not there is such a device."""
        if not self._transports:
            self.devices.async_watch(self._async_look)
            # Nothing tells when a device's actions are known, which is a while after it connects.
            async_track_time_interval(
                self._hass, self._async_look, _LOOK_INTERVAL, cancel_on_shutdown=True
            )
        if bus not in self._transports:
            self._transports[bus] = BridgeTransport(self._hass, bus, self.devices, self._listener)
        return self._transports[bus]

    @callback
    def _async_look(self, now: datetime | None = None) -> None:
        for transport in list(self._transports.values()):
            transport.async_look(regular=now is not None)
