"""Which device files a station may open. These methods read the file system, and open none."""

from collections.abc import Iterable
from dataclasses import dataclass, field
import os
from typing import override

from ..bus import adapters
from ..errors import ChipError, ErrorCause
from .connection import PREFIXES, Interface

# The ports that a hobbyist can reach. A PC's ttyS are RS-232, and most do not exist.
_PORT_PREFIXES = ("serial", "ttyAMA", "ttyUSB", "ttyACM")


@dataclass(frozen=True, kw_only=True)
class DeviceFiles:
    """A machine's device files."""

    buses: dict[str, str] = field(default_factory=dict)  # with their adapters' names, if known
    ports: tuple[str, ...] = ()
    gpio_chips: tuple[str, ...] = ()


class DeviceAccess:
    """All of them, as on Home Assistant's own host."""

    def permit(self, path: str) -> None:
        """Raise WireError if a path must not be opened."""

    def paths(self) -> list[str]:
        """Return the device files on offer."""
        prefixes = (PREFIXES[Interface.I2C], *_PORT_PREFIXES, PREFIXES[Interface.GPIO])
        return [path for prefix in prefixes for path in adapters.list_devices(prefix)]

    def list_device_files(self) -> DeviceFiles:
        """Sort the device files on offer by their kind."""
        buses: dict[str, str] = {}
        ports: list[str] = []
        gpio_chips: list[str] = []
        for path in self.paths():
            name = os.path.basename(adapters.kernel_name(path))
            if name.startswith(PREFIXES[Interface.I2C]):
                buses[path] = adapter.name if (adapter := adapters.describe(path)) else ""
            else:
                (gpio_chips if name.startswith(PREFIXES[Interface.GPIO]) else ports).append(path)
        return DeviceFiles(buses=buses, ports=tuple(ports), gpio_chips=tuple(gpio_chips))


class AllowList(DeviceAccess):
    """Only those that were given, under any of their names."""

    def __init__(self, paths: Iterable[str]) -> None:
        """Take the paths. A serial port stays given under another number."""
        self._given = list(paths)
        self._links = [adapters.stable_port(path) for path in self._given]

    @override
    def permit(self, path: str) -> None:
        if os.path.realpath(path) not in map(os.path.realpath, (*self._given, *self._links)):
            raise ChipError(ErrorCause.NOT_SHARED, path)

    @override
    def paths(self) -> list[str]:
        return [path for path in dict.fromkeys(self._links) if os.path.exists(path)]
