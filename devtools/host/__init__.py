"""A fake Linux machine with I2C buses, GPIO chips and serial ports, for tests and the benchmark.

Only the system calls are faked, so the real smbus2 and python-periphery run on top. i2c.py, gpio.py
and uart.py each fake one kind of device, and device_file.py holds what they share.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
import errno
import fcntl
import os
from pathlib import Path
import shutil
import termios
from typing import Any
from unittest.mock import patch

from custom_components.is31_led.engine.bus import adapters
from custom_components.is31_led.engine.simulator import Is31bl3228

from .device_file import DeviceFile, os_error
from .gpio import GpioChip
from .i2c import ADAPTERS, TRANSFERS, I2cBus
from .uart import Uart


class Host:
    """A fake machine whose /dev and /sys are in an ordinary folder."""

    def __init__(self, root: Path) -> None:
        """Start with no devices."""
        self.dev = root / "dev"
        self.forbidden: set[Path] = set()
        self._sys = root / "sys"
        self._class = self._sys / "class/i2c-dev"
        self._device_files: dict[tuple[int, int], DeviceFile] = {}
        self._cleanup = ExitStack()
        self.dev.mkdir(parents=True, exist_ok=True)

    def add_bus(self, number: int, adapter: str = "bcm2835", parent: str | None = None) -> I2cBus:
        """Return a new bus."""
        bus = I2cBus(ADAPTERS[adapter], parent or f"platform/{number:x}0000.i2c")
        self.plug(bus, number)
        return bus

    def plug(self, bus: I2cBus, number: int) -> None:
        """Make a bus appear under a number."""
        name = f"i2c-{number}"
        bus.path, bus.plugged = self.dev / name, True
        device = self._sys / "devices" / bus.parent / name
        for folder in (device, self._class / name):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "name").write_text(f"{bus.adapter.name}\n")
        (self._class / name / "device").unlink(missing_ok=True)
        (self._class / name / "device").symlink_to(device)
        self.add_device_file(bus.path, bus)

    def unplug(self, bus: I2cBus) -> None:
        """Make a bus vanish. Its open files stay open, and fail."""
        bus.plugged = False
        self.delete(bus)

    def delete(self, bus: I2cBus) -> None:
        """Delete a multiplexer, or unbind an adapter. Open files go on working."""
        bus.path.unlink()
        shutil.rmtree(self._class / bus.path.name)

    def holds_up_removal(self, path: Path) -> bool:
        """Return whether a vanished device is still open, for which the kernel waits."""
        return f"{path} (deleted)" in self.open_files()

    def hide_sysfs(self) -> None:
        """Show no /sys/class/i2c-dev, as some containers do."""
        shutil.rmtree(self._class)

    def add_gpio_chip(self, number: int = 0) -> GpioChip:
        """Return a new GPIO chip."""
        chip = GpioChip(self.dev / f"gpiochip{number}", self.add_device_file)
        self.add_device_file(chip.path, chip)
        return chip

    def replug_gpio_chip(self, chip: GpioChip) -> None:
        """Remove a GPIO chip and bring it back, under a new number if its old file is open."""
        chip.replug()
        chip.path.unlink()
        if self.holds_up_removal(chip.path):
            chip.path = self.dev / f"gpiochip{int(chip.path.name.removeprefix('gpiochip')) + 1}"
        self.add_device_file(chip.path, chip)

    def add_uart(self, chip: Is31bl3228, name: str = "ttyUSB0", link: str | None = None) -> Uart:
        """Return a new serial port whose TX pin drives a chip, with a link under /dev/serial."""
        uart = Uart(self.dev / name, chip, self.dev / "serial" / link if link else None)
        self._cleanup.callback(uart.close)
        self.add_device_file(uart.path, uart)
        return uart

    def replug_uart(self, uart: Uart, name: str) -> Uart:
        """Unplug a USB serial port, and return it as it comes back under another name."""
        uart.unplug()
        uart.chip.power_cycle()
        return self.add_uart(uart.chip, name, uart.link and str(uart.link))

    def add_device_file(self, path: Path, device_file: DeviceFile) -> None:
        """Create a file whose system calls are answered by a fake device."""
        if not path.exists():
            path.touch()
        status = path.stat()
        self._device_files[status.st_dev, status.st_ino] = device_file

    def open_files(self) -> list[str]:
        """Return the device files that this process has open."""
        targets = (os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())
        return [target for target in targets if target.startswith(str(self.dev))]

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Send the system calls on this machine's device files to the fake devices."""
        real_open = os.open

        def guarded_open(path: Any, *args: Any, **kwargs: Any) -> int:
            if isinstance(path, str) and Path(path) in self.forbidden:
                raise os_error(errno.EACCES)
            return real_open(path, *args, **kwargs)

        ioctl = self._routed("ioctl", fcntl.ioctl)
        with (
            self._cleanup,
            patch.multiple(adapters, DEV=self.dev, SYSFS=self._class),
            patch("os.open", guarded_open),
            patch("termios.tcdrain", self._routed("drain", termios.tcdrain)),
            patch("fcntl.ioctl", ioctl),
            patch("smbus2.smbus2.ioctl", ioctl),
        ):
            yield

    def _routed(self, method: str, real: Callable[..., Any]) -> Callable[..., Any]:
        by_file: dict[Any, DeviceFile | None] = {}

        def call(file: Any, *args: Any) -> Any:
            # Other requests come before any transfer, which thus costs no extra system call.
            if not args or args[0] not in TRANSFERS:
                status = os.fstat(file if isinstance(file, int) else file.fileno())
                by_file[file] = self._device_files.get((status.st_dev, status.st_ino))
            device_file = by_file[file]
            return getattr(device_file, method)(file, *args) if device_file else real(file, *args)

        return call
