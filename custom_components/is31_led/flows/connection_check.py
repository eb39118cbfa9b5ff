"""Checks where a user says that a chip is, in a way that is safe for other devices."""

from dataclasses import replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow

from ..config.connection import (
    PATH_FIELDS,
    ConnectionData,
    connection_data,
    read_connection,
    remote_of,
)
from ..const import DOMAIN
from ..engine import (
    SAFETY_REFUSALS,
    BusAddress,
    ChipError,
    Connection,
    DeviceFiles,
    ErrorCause,
    Interface,
    requests,
)
from ..manager import async_get_manager
from .fields import FormError, as_markdown

type _Where = tuple[str | None, BusAddress]  # with the node


class ConnectionChecker:
    """Remembers what was refused and overruled. An overruling holds for one spot only."""

    def __init__(self, hass: HomeAssistant, moving: ConfigEntry | None = None) -> None:
        """Take the entry whose chip is being moved, if it is not a new one."""
        self.refused: tuple[_Where, ErrorCause] | None = None
        self._hass = hass
        self._transports = async_get_manager(hass).transports
        self._moving = moving
        self._overruled: dict[_Where, tuple[str, ...]] = {}

    @property
    def others(self) -> list[ConfigEntry]:
        """Return the other chips' entries, the newest last."""
        entries = self._hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return [entry for entry in entries if entry is not self._moving]

    async def async_list_device_files(self) -> DeviceFiles:
        """Return the device files that a chip can be on."""
        return await self._transports.async_list_device_files()

    async def async_check(self, typed: ConnectionData, *, overrule: bool) -> dict[str, Any]:
        """Return the data to store for a form's input, or raise FormError or AbortFlow."""
        node, connection = remote_of(typed), read_connection(typed)
        path, field = (
            "".join(filter(str.isprintable, connection.path)).strip(),
            PATH_FIELDS[connection.interface],
        )
        if not path:
            raise FormError("path_missing", field)
        if "://" in path and connection.interface is Interface.SERIAL:
            raise FormError("port_remote", field)
        try:
            transport = await self._transports.async_ready(node)
            resolved = await transport.request(requests.ResolvePath(replace(connection, path=path)))
            return connection_data(node, await self._async_probe(node, resolved, overrule))
        except ChipError as error:
            raise FormError.from_chip_error(error) from error

    async def _async_probe(
        self, node: str | None, connection: Connection, overrule: bool
    ) -> Connection:
        transport, moving = self._transports.get(node), self._moving
        where = node, await transport.request(requests.Locate(connection))
        # Any number of simulated pulse chips can be added.
        rivals = (
            self.others
            if connection.interface is Interface.I2C or not connection.simulated
            else None
        )
        await self._async_require_free(where, rivals or [])
        if moving and await self._async_is_at(moving, where):
            self._overruled.setdefault(where, read_connection(moving.data).overruled)
        refused, self.refused = self.refused, None
        overruled = self._overruled.get(where, ())
        if overrule and refused and refused[0] == where:
            overruled += (refused[1].value,)
        connection = replace(connection, overruled=overruled)
        try:
            await transport.request(requests.Probe(connection, moving.entry_id if moving else None))
        except ChipError as error:
            if error.cause in SAFETY_REFUSALS:
                self.refused, self._overruled[where] = (where, error.cause), overruled
            raise
        if rivals is not None:  # another flow may have finished meanwhile
            await self._async_require_free(
                where, [each for each in self.others if each not in rivals]
            )
        return connection

    async def _async_require_free(self, where: _Where, entries: list[ConfigEntry]) -> None:
        for entry in entries:
            if await self._async_is_at(entry, where):
                raise AbortFlow("already_configured", {"name": as_markdown(entry.title)})

    async def _async_is_at(self, entry: ConfigEntry, where: _Where) -> bool:
        node, bus_address = where
        request = requests.Locate(read_connection(entry.data), entry.entry_id)
        return (
            remote_of(entry.data) == node
            and await self._transports.get(node).request(request) == bus_address
        )
