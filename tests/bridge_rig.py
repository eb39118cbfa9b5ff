"""The test rig for chips on an ESPHome bridge.

I2C bus 1 belongs to a fake ESPHome device. The firmware's real C++ frame player is compiled into a
library and runs inside that device. Only the ESPHome integration and the network are faked.
"""

import asyncio
import ctypes
import errno
from functools import cache
from math import inf
from pathlib import Path
import re
import subprocess
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_mock_service

from .rig import Rig

BUS = "esphome://stairs"
FIRMWARE = Path(__file__).parent.parent / "esphome"
_TRANSFER = ctypes.CFUNCTYPE(
    ctypes.c_uint8, ctypes.c_uint8, ctypes.c_void_p, ctypes.c_size_t, ctypes.POINTER(ctypes.c_uint8)
)
_OUTCOMES = {errno.EREMOTEIO: 2, errno.ETIMEDOUT: 3}


@cache
def _library():
    """Compile the firmware's frame player, once for each test process, and load it."""
    sources = FIRMWARE / "tests/library.cpp", FIRMWARE / "components/is31_bridge/player.cpp"
    with TemporaryDirectory() as folder:
        built = f"{folder}/player.so"
        subprocess.run(["c++", "-std=c++20", "-shared", "-fPIC", "-o", built, *sources], check=True)
        library = ctypes.CDLL(built)
    library.boot.restype = ctypes.c_void_p
    return library


def _transfer_function(bus):
    """Return the function through which the firmware reaches a fake I2C bus."""

    def transfer(address, write, size, read):
        try:
            value = bus._transfer(address, ctypes.string_at(write, size), bool(read))  # noqa: SLF001
        except OSError as error:
            return _OUTCOMES.get(error.errno, 4)
        if read:
            read[0] = value
        return 0

    return _TRANSFER(transfer)


class Player:
    """The firmware's frame player from one boot to the next, on fake I2C buses.

    Times are the device's clock, in milliseconds.
    """

    def __init__(
        self, *buses, time=0, frames=720, addresses=b"\x34\x35\x36\x37\x3c\x54\x6c\x74\x75"
    ):
        self._transfers = [_transfer_function(bus) for bus in buses]
        device = _library().boot(ctypes.c_uint32(time), ctypes.c_size_t(frames))
        self._device = ctypes.c_void_p(device)
        for transfer in self._transfers:
            _library().add_bus(self._device, transfer, addresses)

    def handle(self, time, message, bus=0):
        """Pass a message for one of the buses to the firmware, and return its answer."""
        answer = ctypes.create_string_buffer(17)
        arguments = ctypes.c_size_t(bus), ctypes.c_uint32(time), message.encode(), answer
        _library().handle(self._device, *arguments)
        return answer.value.decode()

    def play(self, time):
        """Play what is due. Return the milliseconds to wait, or a negative number if idle."""
        return _library().play(self._device, ctypes.c_uint32(time))


class Device:
    """A fake ESPHome device, which also acts as the ESPHome integration's API client.

    A test causes trouble through its attributes: `pace` is the speed of the device's clock,
    `reachable`, `delays` and `latency` describe the network, and `tamper` changes messages on their
    way. The clock is shared, so the round trips of two chips add up here, as they do nowhere else.
    """

    def __init__(self, clock, bus):
        self.log = []  # (the device's time, message, answer)
        self.pace = 1
        self.reachable = True
        self.delays = []  # seconds by which the next messages are held up
        self.latency = lambda: (0, 0)  # seconds for the way there and for the way back
        self.tamper = lambda message: message
        self.buses = {"is31_bridge": bus}  # by action; a change takes effect at the next boot
        self._clock = clock
        self.boot()

    def boot(self, at_ms=0, **build):
        """Restart the firmware with its clock at `at_ms`. Other keywords are passed to Player."""
        self._player, self._due = Player(*self.buses.values(), time=at_ms, **build), inf
        self._booted, self._at_ms = self._clock.now, at_ms

    @property
    def _time(self):
        return int(self._at_ms + (self._clock.now - self._booted) * self.pace * 1000) % 2**32

    def act_as_release_0_3_0(self):
        """Turn each claim into a kind of message that is unknown, as it is to that firmware."""
        self.tamper = lambda message: re.sub("^0104", "01ff", message)

    def handle(self, message, action="is31_bridge"):
        """Pass a message straight to the firmware, as another Home Assistant would."""
        self.catch_up()
        answer = self._player.handle(self._time, message, list(self.buses).index(action))
        self._due = self._clock.now
        return answer

    def catch_up(self):
        """Play what has fallen due, each frame at its own time."""
        now = self._clock.now
        while self._due <= now:
            self._clock.now = self._due
            wait = self._player.play(self._time)
            self._due = inf if wait < 0 else self._clock.now + wait / 1000 / self.pace
        self._clock.now = now

    async def execute_service(self, action, data, *, return_response, timeout):  # noqa: ASYNC109
        assert return_response is not None, "without it, the library waits for no answer"
        sent_at, (there, back) = self._clock.now, self.latency()
        await asyncio.sleep(0)  # for the messages that are sent together with this one
        if not self.reachable:
            self._clock.now = max(self._clock.now, sent_at + timeout)
            raise TimeoutError
        there += self.delays.pop(0) if self.delays else 0
        self._clock.now = max(self._clock.now, sent_at + there)
        answer = self.handle(message := self.tamper(data["message"]), action.name)
        self.log.append((self._time, message, answer))
        await asyncio.sleep(0)
        self._clock.now = max(self._clock.now, sent_at + there + back)
        self.catch_up()
        return SimpleNamespace(error_message=answer)


class RuntimeData:
    """The parts of an ESPHome config entry's runtime data that the integration uses."""

    def __init__(self, client, argument="message"):
        self.client, self.available, self._subscribers = client, True, set()
        self.services = {
            key: SimpleNamespace(name=name, args=[SimpleNamespace(name=argument)])
            for key, name in enumerate(client.buses)
        }

    def async_subscribe_device_updated(self, subscriber):
        self._subscribers.add(subscriber)
        return lambda: self._subscribers.remove(subscriber)

    def set_available(self, available):
        self.available = available
        for subscriber in self._subscribers.copy():
            subscriber()


class BridgeRig(Rig):
    """A rig whose I2C bus 1 is on the ESPHome device "stairs". Other buses are on the host."""

    def __init__(self, hass, host, clock):
        super().__init__(hass, host, clock)
        self.device, self._entries = Device(clock, self.bus(1)), []

    async def prepare(self):
        self.esphome = self.add_esphome()
        for action in self.device.buses:
            async_mock_service(self.hass, "esphome", f"stairs_{action}")

    async def flash(self, buses):
        """Install firmware with other buses. `buses` has the number of a fake bus for each name."""
        await self.set_connected(False)
        for action in self.device.buses:
            self.hass.services.async_remove("esphome", f"stairs_{action}")
        self.device.buses = {
            f"is31_bridge_{name}".rstrip("_"): self.bus(number) for name, number in buses.items()
        }
        self.device.boot()
        for action in self.device.buses:
            async_mock_service(self.hass, "esphome", f"stairs_{action}")
        self.esphome.runtime_data.services = RuntimeData(self.device).services
        await self.set_connected(True)

    def add_esphome(self, name="stairs"):
        entry = MockConfigEntry(domain="esphome", title="Hall", data={"device_name": name})
        entry.add_to_hass(self.hass)
        self._entries.append((self.hass, entry))
        self.load_esphome(entry)
        return entry

    def load_esphome(self, entry):
        entry.runtime_data = RuntimeData(self.device)
        entry.mock_state(self.hass, ConfigEntryState.LOADED)

    def unload_esphome(self):
        del self.esphome.runtime_data
        self.esphome.mock_state(self.hass, ConfigEntryState.NOT_LOADED)

    async def set_connected(self, connected):
        self.esphome.runtime_data.set_available(connected)
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def submit(self, result, *inputs, manager=None):
        """Continue a flow, with bus 1 in the inputs replaced by the bridge's bus."""
        inputs = [
            user_input | {"bus": BUS} if user_input.get("bus") == "1" else user_input
            for user_input in inputs
        ]
        return await super().submit(result, *inputs, manager=manager)

    async def wait(self, seconds):
        await asyncio.to_thread(self.clock.advance, seconds)  # the worker needs the event loop
        self.device.catch_up()
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def close(self):
        await super().close()
        for hass, entry in self._entries:  # there is no integration to unload them
            entry.mock_state(hass, ConfigEntryState.NOT_LOADED)
