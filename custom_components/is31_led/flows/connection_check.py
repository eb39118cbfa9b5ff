"""Checks the connection that a user has entered, before the config flow stores it.

The check resolves the path, makes sure that no other entry has the same bus address, and asks the
hub to probe the chip. The hub runs its safety checks first, to protect other devices on the bus.
If one of those fails, the form offers an override, which skips that check at that bus address.
"""

import asyncio
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow

from ..config.connection import (
    PATH_FIELDS,
    ConnectionData,
    connection_data,
    read_connection,
    remote_of,
)
from ..const import CONF_BUS, DOMAIN
from ..engine import (
    SAFETY_CHECK_CAUSES,
    BusAddress,
    ChipError,
    Connection,
    ErrorCause,
    Interface,
    requests,
)
from ..manager import async_get_manager
from .fields import FormError, escape_markdown


class _Target(NamedTuple):
    """A bus address on one machine."""

    node: str | None
    bus_address: BusAddress


class _FailedCheck(NamedTuple):
    target: _Target
    cause: ErrorCause


class ConnectionChecker:
    """Checks the connections entered in one flow, and remembers the user's overrides."""

    def __init__(self, hass: HomeAssistant, existing_entry: ConfigEntry | None = None) -> None:
        self._hass = hass
        self._transports = async_get_manager(hass).transports
        self._existing_entry = existing_entry  # the entry that is being reconfigured
        self._failed_check: _FailedCheck | None = None
        self._overrides: dict[_Target, tuple[str, ...]] = {}

    @property
    def can_override(self) -> bool:
        """Return whether the last probe was stopped by a safety check."""
        return self._failed_check is not None

    @property
    def other_entries(self) -> list[ConfigEntry]:
        """Return the entries of all other chips, the newest last."""
        entries = self._hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return [entry for entry in entries if entry is not self._existing_entry]

    async def async_find_occupied(self, buses: Iterable[str]) -> set[tuple[str, str]]:
        """Return each of `buses` that has another chip, together with that chip's address.

        A chip's stored path may be a link, or the number that its adapter had earlier. Only the
        chip's hub knows which bus that path leads to.
        """
        candidates = [
            (entry, bus)
            for bus in buses
            for entry in self.other_entries
            if CONF_BUS in entry.data and remote_of(entry.data) == remote_of({CONF_BUS: bus})
        ]
        results = await asyncio.gather(*(self._async_is_on(*pair) for pair in candidates))
        return {
            (bus, entry.data[CONF_ADDRESS])
            for (entry, bus), is_on_bus in zip(candidates, results, strict=True)
            if is_on_bus
        }

    async def _async_is_on(self, entry: ConfigEntry, bus: str) -> bool:
        node = remote_of(entry.data)
        on_bus = replace(read_connection({**entry.data, CONF_BUS: bus}), adapter=None)
        try:
            bus_address = await self._transports.get(node).request(requests.Locate(on_bus))
            return await self._async_is_at(entry, _Target(node, bus_address))
        except ChipError:  # the bus stays on offer, and choosing it reports this error
            return False

    async def async_check(self, entered: ConnectionData, *, override: bool) -> dict[str, Any]:
        """Return the entry data to store for a form's input, or raise FormError or AbortFlow."""
        node = remote_of(entered)
        connection = read_connection(entered)
        path = "".join(filter(str.isprintable, connection.path)).strip()
        path_field = PATH_FIELDS[connection.interface]
        if not path:
            raise FormError("path_missing", path_field)
        if "://" in path and connection.interface is Interface.SERIAL:
            raise FormError("port_remote", path_field)
        try:
            transport = await self._transports.async_get_when_ready(node)
            resolved = await transport.request(requests.ResolvePath(replace(connection, path=path)))
            return connection_data(node, await self._async_probe(node, resolved, override))
        except ChipError as error:
            raise FormError.from_chip_error(error) from error

    async def _async_probe(
        self, node: str | None, connection: Connection, override: bool
    ) -> Connection:
        """Probe the chip, and return its connection with the overrides that were used."""
        transport = self._transports.get(node)
        target = _Target(node, await transport.request(requests.Locate(connection)))
        # Any number of simulated IS31BL3228s can be added.
        must_be_free = connection.interface is Interface.I2C or not connection.simulated
        checked_entries = self.other_entries
        if must_be_free:
            await self._async_abort_if_taken(target, checked_entries)

        overrides = await self._async_overrides_for(target, override)
        connection = replace(connection, overridden_checks=overrides)
        chip_id = self._existing_entry.entry_id if self._existing_entry else None
        try:
            await transport.request(requests.Probe(connection, chip_id))
        except ChipError as error:
            if error.cause in SAFETY_CHECK_CAUSES:
                self._failed_check = _FailedCheck(target, error.cause)
                self._overrides[target] = overrides
            raise

        if must_be_free:  # another flow may have added a chip in the meantime
            new_entries = [entry for entry in self.other_entries if entry not in checked_entries]
            await self._async_abort_if_taken(target, new_entries)
        return connection

    async def _async_overrides_for(self, target: _Target, override: bool) -> tuple[str, ...]:
        """Return the safety checks to skip. With `override`, add the one that failed last."""
        entry = self._existing_entry
        if entry and await self._async_is_at(entry, target):
            self._overrides.setdefault(target, read_connection(entry.data).overridden_checks)
        overrides = self._overrides.get(target, ())
        failed_check = self._failed_check
        self._failed_check = None
        if override and failed_check and failed_check.target == target:
            overrides += (failed_check.cause.value,)
        return overrides

    async def _async_abort_if_taken(self, target: _Target, entries: list[ConfigEntry]) -> None:
        for entry in entries:
            if await self._async_is_at(entry, target):
                raise AbortFlow("already_configured", {"name": escape_markdown(entry.title)})

    async def _async_is_at(self, entry: ConfigEntry, target: _Target) -> bool:
        request = requests.Locate(read_connection(entry.data), entry.entry_id)
        return (
            remote_of(entry.data) == target.node
            and await self._transports.get(target.node).request(request) == target.bus_address
        )
