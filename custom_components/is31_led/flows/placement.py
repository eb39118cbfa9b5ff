"""Checks where a user says that a chip is, in a way that is safe for other devices."""

from dataclasses import replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow

from ..connection import ConnectionData, connection_data, read_connection
from ..const import CONF_BUS, CONF_GPIO_CHIP, DOMAIN
from ..driver.errors import REFUSALS, Cause, WireError
from ..lifecycle import async_get_lifecycle
from ..station.connection import Connection, Inventory, Spot, Wire
from ..station.requests import Locate, Probe, Resolve, Survey
from .fields import FormError, as_markdown

_PATH_FIELDS = {Wire.I2C: CONF_BUS, Wire.SERIAL: CONF_PORT, Wire.GPIO: CONF_GPIO_CHIP}


class Placement:
    """Remembers what was refused and overruled. An overruling holds for one spot only."""

    def __init__(self, hass: HomeAssistant, moving: ConfigEntry | None = None) -> None:
        """Take the entry whose chip is being moved, if it is not a new one."""
        self.refused: tuple[Spot, Cause] | None = None
        self._hass = hass
        self._link = async_get_lifecycle(hass).station
        self._moving = moving
        self._overruled: dict[Spot, tuple[str, ...]] = {}

    @property
    def others(self) -> list[ConfigEntry]:
        """Return the other chips' entries, the newest last."""
        entries = self._hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return [entry for entry in entries if entry is not self._moving]

    async def async_survey(self) -> Inventory:
        """Return the device files that a chip can be on."""
        return await self._link.ask(Survey())

    async def async_check(self, typed: ConnectionData, *, overrule: bool) -> dict[str, Any]:
        """Return the data to store for a form's input, or raise FormError or AbortFlow."""
        connection = read_connection(typed)
        path, field = connection.path.strip(), _PATH_FIELDS[connection.wire]
        if not path:
            raise FormError("path_missing", field)
        if "://" in path and connection.wire is Wire.SERIAL:
            raise FormError("port_remote", field)
        try:
            resolved = await self._link.ask(Resolve(replace(connection, path=path)))
            return connection_data(await self._async_probe(resolved, overrule))
        except WireError as error:
            raise FormError.from_wire(error) from error

    async def _async_probe(self, connection: Connection, overrule: bool) -> Connection:
        spot = await self._link.ask(Locate(connection))
        await self._async_require_free(connection, spot, checked := self.others)
        if self._moving:
            await self._async_note_overruled(self._moving)
        refused, self.refused = self.refused, None
        if overrule and refused and refused[0] == spot:
            self._overruled[spot] = (*self._overruled.get(spot, ()), refused[1].value)
        connection = replace(connection, overruled=self._overruled.get(spot, ()))
        try:
            await self._link.ask(Probe(connection, self._moving.entry_id if self._moving else None))
        except WireError as error:
            if error.cause in REFUSALS:
                self.refused = spot, error.cause
            raise
        # Another flow may have finished meanwhile.
        await self._async_require_free(
            connection, spot, [each for each in self.others if each not in checked]
        )
        return connection

    async def _async_require_free(
        self, connection: Connection, spot: Spot, entries: list[ConfigEntry]
    ) -> None:
        if connection.wire is Wire.I2C or not connection.simulated:
            for entry in entries:
                if spot == await self._link.ask(
                    Locate(read_connection(entry.data), entry.entry_id)
                ):
                    raise AbortFlow("already_configured", {"name": as_markdown(entry.title)})

    async def _async_note_overruled(self, entry: ConfigEntry) -> None:
        if (stored := read_connection(entry.data)).overruled:
            self._overruled.setdefault(await self._link.ask(Locate(stored)), stored.overruled)
