"""Measures an LED SHIM, beside Pimoroni's ledshim and a bare loop that makes the same transfers."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable
from colorsys import hsv_to_rgb
from statistics import median
import time
from typing import Any, NamedTuple
from unittest.mock import patch

from ledshim.is31fl3731 import LED_GAMMA, LEDSHIM
from smbus2 import SMBus, i2c_msg

from custom_components.is31_led.engine.hub.controller import REFRESH_SECONDS
from custom_components.is31_led.engine.render.renderer import FRAME_RATE
from custom_components.is31_led.light import OutputLight, RowLight

from ..host.i2c import BITS_PER_BYTE, I2cBus
from .harness import HERTZ, Figure, Harness, cpu_share

_ADDRESS = 0x75
_FAST_HERTZ = 400_000
_ROW = "light.shim"
_EFFECTS = ("rainbow", "flow", "fire")
_RAINBOW_PERIOD_SECONDS = 8
_SECONDS = REFRESH_SECONDS  # of one CPU measurement, which therefore includes exactly one refresh
_SLOW_SECONDS = 2  # of one measurement at 100 kHz
_TURNS = 2  # the machine's speed drifts
_ROUNDS = 100

# From the datasheet.
_COMMAND_REGISTER = 0xFD
_FUNCTION_PAGE = 0x0B
_FIRST_PWM_REGISTER = 0x24


class _MatrixProbe:
    """A minimal fake IS31FL3731, which costs almost no CPU. It counts the writes of PWM values."""

    def __init__(self, bus: I2cBus) -> None:
        self.pwm_writes = 0
        self.bus_bytes = 0  # of all writes
        self.last_pwm_write = b""
        self.last_pwm_write_at = 0.0
        self._bus = bus
        self._functions = bytearray(0x100)
        self._page = self._register = 0
        bus.targets[_ADDRESS] = self

    def write(self, message: bytes) -> None:
        self._register = register = message[0]
        self.bus_bytes += 1 + len(message)
        if register == _COMMAND_REGISTER:
            self._page = message[1]
        elif self._page == _FUNCTION_PAGE:
            self._functions[register : register + len(message) - 1] = message[1:]
        elif register >= _FIRST_PWM_REGISTER:
            self.pwm_writes += 1
            self.last_pwm_write, self.last_pwm_write_at = message, self._bus.stop_time

    def read(self) -> int:
        return self._functions[self._register] if self._page == _FUNCTION_PAGE else 0


class _Load(NamedTuple):
    """What was used per second. On a Pi's adapter, each frame of an effect is one PWM write."""

    cpu_seconds: float
    pwm_writes: float
    bus_bytes: float


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the bytes and the delay of commands, and the frame rate and the CPU of effects."""
    bus, peer_bus = harness.buses[:2]
    bus.hertz = peer_bus.hertz = _FAST_HERTZ
    probe = _MatrixProbe(bus)
    _MatrixProbe(peer_bus)
    connection_form = {"bus": "0", "address": hex(_ADDRESS), "board": "led_shim"}
    await harness.flow("is31_led", {"chip": "is31fl3731", "name": "Shim"}, connection_form)

    # This part comes first, so that Home Assistant's own work after a start is soon over.
    bus.hertz = HERTZ
    for effect in _EFFECTS:
        load = await _play(harness, probe, effect, _SLOW_SECONDS)
        bus_share = load.bus_bytes * BITS_PER_BYTE / HERTZ
        yield f"{effect} at 100 kHz", load.pwm_writes, "frames/s"
        yield f"{effect} at 100 kHz", 100 * bus_share, "% of the bus"
    bus.hertz = _FAST_HERTZ

    await harness.call("light.turn_on", entity_id=_ROW, effect="off")
    for name, light_class, entity_id in (
        ("One light", OutputLight, f"{_ROW}_3"),
        ("The whole row", RowLight, _ROW),
    ):
        bus_bytes, delay = await _command(harness, probe, light_class, entity_id)
        yield name, bus_bytes, "bytes"
        yield f"{name}, beyond the wire", 1e3 * delay, "ms"

    with SMBus(str(peer_bus.path)) as port:
        async for figure in _measure_effects(harness, probe, port):
            yield figure


async def _measure_effects(
    harness: Harness, probe: _MatrixProbe, port: SMBus
) -> AsyncIterator[Figure]:
    """Yield the cost of effects at 400 kHz. The bare loop and ledshim use `port`."""
    shares, rates, bus_bytes = Counter[str](), Counter[str](), Counter[str]()
    bare = 0.0
    for _ in range(_TURNS):
        # Each effect is measured in its first period, while every frame is still worked out.
        for effect in _EFFECTS:
            load = await _play(harness, probe, effect, _SECONDS)
            shares[effect] += load.cpu_seconds / _TURNS
            rates[effect] += load.pwm_writes / _TURNS
            bus_bytes[effect] += load.bus_bytes / _TURNS
        message = probe.last_pwm_write
        await harness.call("light.turn_off", entity_id=_ROW)
        bare += await _bare_loop(port, message) / _TURNS

    peer = LEDSHIM(port, _ADDRESS, LED_GAMMA)
    peer.set_clear_on_exit(False)
    await asyncio.to_thread(peer.setup)
    peer_share, peer_rate = await _frame_loop(lambda: _show_ledshim_rainbow(peer))
    harness.buses[1].log = transfers = []
    peer.show()

    await _play(harness, probe, "rainbow", _RAINBOW_PERIOD_SECONDS)
    repeating = await cpu_share(_SECONDS)

    yield "ledshim, any change", sum(transfer.bus_bytes for transfer in transfers), "bytes"
    yield "ledshim's rainbow", peer_rate, "frames/s"
    yield "ledshim's rainbow", 100 * peer_share, "% of a core"
    yield "A bare loop", 1 + len(message), "bytes/frame"
    yield "A bare loop", 100 * bare, "% of a core"
    for effect in _EFFECTS:
        yield effect, rates[effect], "frames/s"
        yield effect, bus_bytes[effect] / rates[effect], "bytes/frame"
    for name, share in {**shares, "rainbow, once it repeats": repeating}.items():
        yield name, 100 * share, "% of a core"
        yield f"{name}, against the bare loop", share / bare, "times"
        yield f"{name}, against ledshim", share / peer_share, "times"


async def _play(harness: Harness, probe: _MatrixProbe, effect: str, seconds: float) -> _Load:
    await harness.call("light.turn_on", entity_id=_ROW, effect=effect, brightness=255)
    probe.pwm_writes = probe.bus_bytes = 0
    start = time.monotonic()
    share = await cpu_share(seconds)
    elapsed = time.monotonic() - start
    return _Load(share, probe.pwm_writes / elapsed, probe.bus_bytes / elapsed)


async def _command(
    harness: Harness, probe: _MatrixProbe, light_class: type[OutputLight | RowLight], entity_id: str
) -> tuple[float, float]:
    """Return the median bytes of a change of colour, and its median seconds beyond the wire's."""
    bus = harness.buses[0]
    turn_on, sizes, delays = light_class.async_turn_on, [], []

    async def timed(light: Any, **kwargs: Any) -> None:
        bus.log = transfers = []
        start = time.monotonic()
        await turn_on(light, **kwargs)
        sizes.append(sum(transfer.bus_bytes for transfer in transfers))
        delays.append(probe.last_pwm_write_at - start - sizes[-1] * BITS_PER_BYTE / _FAST_HERTZ)

    with patch.object(light_class, "async_turn_on", timed):
        for index in range(_ROUNDS):
            await asyncio.sleep(0.01)
            color = (255, 160, 60) if index % 2 else (60, 255, 160)
            await harness.call("light.turn_on", entity_id=entity_id, rgb_color=color)
    bus.log = None
    return median(sizes), median(delays)


async def _bare_loop(port: SMBus, message: bytes) -> float:
    share, _ = await _frame_loop(lambda: port.i2c_rdwr(i2c_msg.write(_ADDRESS, message)))
    return share


def _show_ledshim_rainbow(peer: LEDSHIM) -> None:
    start_hue = time.monotonic() / _RAINBOW_PERIOD_SECONDS
    for pixel in range(peer.width):
        red, green, blue = hsv_to_rgb((start_hue - pixel / peer.width) % 1, 1, 1)
        peer.set_pixel(pixel, 255 * red, 255 * green, 255 * blue)
    peer.show()


async def _frame_loop(show_frame: Callable[[], None]) -> tuple[float, float]:
    """Return the share of a core and the frame rate of a thread that shows a frame at each tick."""

    def show_frames() -> int:
        frames, end = 0, time.monotonic() + _SECONDS
        while time.monotonic() < end:
            time.sleep(-time.monotonic() % (1 / FRAME_RATE))
            show_frame()
            frames += 1
        return frames

    share, frames = await asyncio.gather(cpu_share(_SECONDS), asyncio.to_thread(show_frames))
    return share, frames / _SECONDS
