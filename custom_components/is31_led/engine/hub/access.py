"""Which device files a hub may open, and which it offers in Home Assistant's forms.

Everything here reads the file system, so a hub calls it in an executor or on a worker thread.
No device is opened.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
import os
from typing import override

from ..bus import adapters
from ..errors import ChipError, ErrorCause
from .connection import DEVICE_FILE_PREFIXES, Interface

_I2C_PREFIX = DEVICE_FILE_PREFIXES[Interface.I2C]
_GPIO_PREFIX = DEVICE_FILE_PREFIXES[Interface.GPIO]
# The serial ports that a hobbyist can wire to. A PC's ttyS are RS-232, and most do not exist.
_PORT_PREFIXES = ("serial", "ttyAMA", "ttyUSB", "ttyACM")


@dataclass(frozen=True, kw_only=True)
class DeviceFiles:
    """The paths of the device files that a machine offers."""

    buses: dict[str, str] = field(default_factory=dict)  # I2C: path to adapter name, or to ""
    ports: tuple[str, ...] = ()  # serial ports
    gpio_chips: tuple[str, ...] = ()  # GPIO controllers


class DeviceAccess:
    """Access to every device file, as on Home Assistant's own machine."""

    def check_path(self, path: str) -> None:
        """Raise ChipError if a path must not be opened."""

    def paths(self) -> list[str]:
        """Return the device files to offer."""
        prefixes = (_I2C_PREFIX, *_PORT_PREFIXES, _GPIO_PREFIX)
        return [path for prefix in prefixes for path in adapters.list_devices(prefix)]

    def list_device_files(self) -> DeviceFiles:
        """Return the device files to offer, grouped by their kind."""
        buses: dict[str, str] = {}
        ports: list[str] = []
        gpio_chips: list[str] = []
        for path in self.paths():
            name = os.path.basename(adapters.kernel_name(path))
            if name.startswith(_I2C_PREFIX):
                adapter = adapters.describe(path)
                buses[path] = adapter.name if adapter else ""
            elif name.startswith(_GPIO_PREFIX):
                gpio_chips.append(path)
            else:
                ports.append(path)
        return DeviceFiles(buses=buses, ports=tuple(ports), gpio_chips=tuple(gpio_chips))


class AllowList(DeviceAccess):
    """Access to only the files that a node was given with --device, under any of their names."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._given_paths = list(paths)
        # With these links, a USB serial port stays allowed when it returns under another number.
        self._stable_paths = [adapters.stable_port(path) for path in self._given_paths]

    @override
    def check_path(self, path: str) -> None:
        allowed = map(os.path.realpath, (*self._given_paths, *self._stable_paths))
        if os.path.realpath(path) not in allowed:
            raise ChipError(ErrorCause.NOT_SHARED, path)

    @override
    def paths(self) -> list[str]:
        return [path for path in dict.fromkeys(self._stable_paths) if os.path.exists(path)]
