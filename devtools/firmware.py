"""Runs the bridge's real firmware as a Linux program, with simulated chips on its I2C bus.

scripts/lib/firmware.sh builds the firmware for ESPHome's host platform. The bridge's end-to-end
tests and the benchmark use this module. It changes the loopback interface, so it must run inside
the network namespace that devtools.offline creates.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
import errno
import fcntl
from pathlib import Path
import socket
import struct
from threading import Thread
import time

from custom_components.is31_led.engine.simulator import RegisterChip, simulate
from custom_components.is31_led.engine.simulator.is31fl3731 import Is31fl3731

from .host.i2c import BITS_PER_BYTE, Target
from .instance import ROOT
from .network import Program

BUS = "esphome://stairs"
PORT = 6053
HERTZ = 400_000  # as the manual has it
ESPHOME_FORM = {"host": "127.0.0.1", "port": PORT}

# The named buses are channels of a multiplexer. Add one of these to the address of a chip there.
LEFT = 0x100
RIGHT = 0x200

_BUILD = ROOT / ".tools/firmware"
_MULTIPLEXER = 0x70  # the only address on the second bus itself
_WRAP = 2**32 / 1000  # seconds
_PACE = 1.0001  # twice a crystal's tolerance

# From linux/sockios.h, linux/if.h and linux/rtnetlink.h.
_SET_INTERFACE_FLAGS, _UP, _MULTICAST = 0x8914, 0x1, 0x1000
_NEW_ROUTE, _REQUEST_TO_CREATE_OR_REPLACE = 24, 0x501
_MAIN_TABLE, _STATIC, _ON_LINK, _UNICAST = 254, 4, 253, 1
_DESTINATION, _INTERFACE, _SOURCE = 1, 4, 7


def _set_loopback(flags: int) -> None:
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if any(not route.startswith("lo\t") for route in routes):
        raise RuntimeError("This is not a network namespace with only loopback.")
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", flags))


def allow_multicast() -> None:
    """Route multicast to loopback. Without zeroconf, the ESPHome integration does not load."""
    _set_loopback(_UP | _MULTICAST)
    route = struct.pack("8BI", socket.AF_INET, 4, 0, 0, _MAIN_TABLE, _STATIC, _ON_LINK, _UNICAST, 0)
    for kind, value in (
        (_DESTINATION, socket.inet_aton("224.0.0.0")),
        (_INTERFACE, struct.pack("I", socket.if_nametoindex("lo"))),
        (_SOURCE, socket.inet_aton("127.0.0.1")),
    ):
        route += struct.pack("HH4s", 8, kind, value)
    header = struct.pack("IHHII", 16 + len(route), _NEW_ROUTE, _REQUEST_TO_CREATE_OR_REPLACE, 0, 0)
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        kernel.send(header + route)


@contextmanager
def network_down() -> Iterator[None]:
    """Lose every packet, as a break in the Wi-Fi does. TCP has to find its own way back."""
    _set_loopback(0)
    try:
        yield
    finally:
        allow_multicast()


class Board:
    """The chips on the firmware's buses. They keep their power while it reboots."""

    def __init__(self, folder: Path, models: Mapping[int, str]) -> None:
        """Simulate a chip at each address, and listen for the firmware on a socket in `folder`."""
        self.chips: dict[int, RegisterChip] = {at: simulate(model) for at, model in models.items()}
        self.targets: dict[int, Target] = dict(self.chips)
        self.transfers = 0
        self._channels = 0  # the multiplexer's register, which has a bit for each channel
        self._frames: dict[int, list[tuple[float, list[int]]]] = {at: [] for at in models}
        self._last_register: dict[int, int] = {}  # of each chip's last write that changed the light
        self._listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._listener.bind(str(folder / "bus"))
        self._listener.listen()
        Thread(target=self._serve, daemon=True).start()

    def frames(self, address: int, since: float = 0) -> list[tuple[float, list[int]]]:
        """Return what a chip has latched, and when."""
        return [frame for frame in self._frames[address] if frame[0] >= since]

    def _serve(self) -> None:
        while True:
            with self._listener.accept()[0] as firmware, suppress(OSError):
                while request := firmware.recv(256):
                    address, reads, on_second_bus = request[:3]
                    transfer = self._transfer_on_second_bus if on_second_bus else self._transfer
                    value = transfer(address, request[3:], reads)
                    firmware.send(bytes((errno.ENXIO, 0) if value is None else (0, value)))

    def _transfer_on_second_bus(self, address: int, written: bytes, reads: int) -> int | None:
        if address == _MULTIPLEXER:
            self._channels = written[-1] if written else self._channels
            return self._channels
        return (
            self._transfer(self._channels << 8 | address, written, reads)
            if self._channels
            else None
        )

    def _transfer(self, address: int, written: bytes, reads: int) -> int | None:
        self.transfers += 1
        if not (target := self.targets.get(address)):
            return None
        time.sleep((len(written) + bool(written) + 2 * reads) * BITS_PER_BYTE / HERTZ)
        if written:
            chip = self.chips.get(address)
            latches = chip and chip.latches
            target.write(written)
            if chip and chip.latches != latches:
                self._record_frame(address, register=written[0])
        return target.read() if reads else 0

    def _record_frame(self, address: int, register: int) -> None:
        chip, frames = self.chips[address], self._frames[address]
        frame = time.monotonic(), chip.pwm()
        # An IS31FL3731 shows each write at once. Its frame is several writes to rising registers.
        if isinstance(chip, Is31fl3731) and register > self._last_register.get(address, register):
            frames[-1] = frame
        else:
            frames.append(frame)
        self._last_register[address] = register


class Firmware(Program):
    """The running firmware of the ESPHome device "stairs". Its clock runs slightly fast."""

    def __init__(self, folder: Path, release: str | None = None) -> None:
        """Start it, on the buses of the board in that folder. `release` picks earlier firmware."""
        environment = {
            "LD_PRELOAD": str(_BUILD / "machine.so"),
            "BUS_SOCKET": str(folder / "bus"),
            "CLOCK_PACE": str(_PACE),
            "ESPHOME_PREFDIR": str(folder),
        }
        build = _BUILD / f"release-{release}" if release else _BUILD
        program = next(build.glob("build/stairs/**/program"))
        super().__init__([program], folder / "firmware.log", environment)

    def start(self, *, wraps_in: float = _WRAP, with_bridge: bool = True) -> None:
        """Boot, some seconds before the clock wraps, and wait until the API listens."""
        self.wraps_at = time.monotonic() + wraps_in / _PACE
        self._env["CLOCK_AHEAD"] = str(-self.wraps_at * _PACE % _WRAP)
        self._env.pop("WITHOUT_BRIDGE", None)
        self._env |= {} if with_bridge else {"WITHOUT_BRIDGE": "1"}
        super().start()
        while self.process.poll() is None:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", PORT)):
                    return
            time.sleep(0.02)
        raise RuntimeError(f"The firmware did not start: {self.log.read_text()}")
