"""A launcher that runs a real Home Assistant on a fake machine with simulated chips.

A test passes LAUNCHER to its instance. It then calls `connect` to get a proxy for the Bench inside
Home Assistant's process, through which it reads the chips and causes failures.
"""

import errno
from itertools import count
import json
from multiprocessing.managers import BaseManager
import os
from pathlib import Path
import shutil
import threading
import time
from unittest.mock import patch

from homeassistant.__main__ import main as run_home_assistant

from custom_components.is31_led.engine.bus import gpio
from custom_components.is31_led.engine.simulator import Fault, simulate
from devtools.host import Host
from devtools.host.i2c import Eeprom
from devtools.instance import ROOT

SOCKET = "bench-{pid}.socket"
LIT_CHIPS = Path("chips.json")  # in the configuration folder: the registers that chips start with
ABSENT_CHIPS = Path("absent.json")  # in the same folder: the chips that start disconnected
LAUNCHER = (
    "-c",
    f"import sys; sys.path.append({str(ROOT)!r}); import {__name__} as it; sys.exit(it.main())",
)


class Remote(BaseManager):
    pass


class LineClock:
    """The time of pulses on a GPIO line. A loaded test machine cannot keep their 75 µs."""

    def __init__(self):
        self._now = 0

    def monotonic(self):
        self._now += 5e-6
        return self._now

    def sleep(self, seconds):
        time.sleep(seconds)
        self._now += seconds


class Bench:
    """The simulated hardware.

    Bus 1 has three chips, and bus 2 has foreign devices. Bus 3 is a PC's SMBus. Bus 4 is a USB
    adapter with one chip. Bus 5 supports only quick commands, and bus 6 may not be opened. One
    IS31BL3228 is on a serial port, and another is on a GPIO line.
    """

    def __init__(self, host, line_clock):
        self._host = host
        self._buses = {
            number: host.add_bus(number, adapter)
            for number, adapter in enumerate(
                ("bcm2835", "cp2112", "i801", "tiny_usb", "quick_only", "mcp2221"), 1
            )
        }
        self._eeprom = self._buses[2].targets[0x54] = self._buses[2].targets[0x6D] = Eeprom()
        self._buses[2].kernel_owned.add(0x6C)
        host.forbidden.add(self._buses[6].path)
        self._chips, self._bus_addresses, self._traces = {}, {}, {}
        for model, bus, address in [
            ("sn3218", 1, 0x54),
            ("is31fl3018", 1, 0x34),
            ("is31fl3206", 1, 0x6C),
            ("is31fl3236a", 4, 0x3C),
        ]:
            self._chips[model], self._bus_addresses[model] = simulate(model), (bus, address)
            self._buses[bus].hertz = 100_000
            self.connect(model)
        serial = self._chips["is31bl3228a"] = simulate("is31bl3228a")
        self._uart = host.add_uart(serial, link="by-id/usb-leds")
        pulsed = self._chips["is31bl3228b"] = simulate("is31bl3228b")
        gpio = self._gpio = host.add_gpio_chip()
        gpio.wired[17] = lambda high: pulsed.set_pin(high, line_clock.monotonic())
        gpio.wired[4] = lambda high: setattr(self._chips["is31fl3206"], "sdb_high", high)
        gpio.kernel_owned.add(5)
        if LIT_CHIPS.exists():
            for model, registers in json.loads(LIT_CHIPS.read_text()).items():
                chip = self._chips[model]
                chip.registers[: len(registers) // 2] = bytes.fromhex(registers)
                chip._latched = bytes(chip.registers)  # noqa: SLF001
        if ABSENT_CHIPS.exists():
            for model in json.loads(ABSENT_CHIPS.read_text()):
                self.disconnect(model)
        for model in self._bus_addresses:
            self.take_trace(model)

    def add_shim(self):
        """Push an LED SHIM onto bus 1."""
        model = "is31fl3731"
        self._chips[model], self._bus_addresses[model] = simulate(model), (1, 0x75)
        self.connect(model)
        self.take_trace(model)

    def loosen(self, bus, one_in):
        """Let one in so many transfers go unacknowledged."""
        numbers = count(1)

        def miss(address, written):
            if next(numbers) % one_in == 0:
                raise OSError(errno.EREMOTEIO, "Remote I/O error")

        self._buses[bus].interfere = miss

    def chip(self, model, method, *arguments):
        return getattr(self._chips[model], method)(*arguments)

    def register(self, model, register):
        return self._chips[model].registers[register]

    def break_led(self, model, output):
        self._chips[model].set_fault(output, Fault.OPEN)

    def take_trace(self, model):
        """Return the frames that a chip has shown since the last call."""
        chip, taken = self._chips[model], self._traces.get(model, [])
        trace = self._traces[model] = [chip.pwm()]
        chip.on_change = lambda: chip.pwm() == trace[-1] or trace.append(chip.pwm())
        return taken[1:]

    def harm(self):
        """Return every misuse of an I2C chip, and every write to the foreign EEPROM."""
        violations = [
            violation
            for model in self._bus_addresses
            for violation in self._chips[model].violations
        ]
        return violations + self._eeprom.messages

    def connect(self, model):
        bus, address = self._bus_addresses[model]
        self._buses[bus].targets[address] = self._chips[model]

    def disconnect(self, model):
        bus, address = self._bus_addresses[model]
        self._buses[bus].targets.pop(address).power_cycle()

    def unplug(self, bus):
        self._host.unplug(self._buses[bus])

    def plug(self, bus, number):
        self._host.plug(self._buses[bus], number)

    def make_stale(self):
        """Change the devices in every way that causes no error on a file that is already open."""
        self._host.delete(self._buses[4])
        self._buses[1].kernel_owned.add(0x54)
        self._gpio.replug()
        self._uart = self._host.replug_uart(self._uart, "ttyUSB1")

    def holds_up_removal(self, bus):
        return self._host.holds_up_removal(self._buses[bus].path)

    def set_speed(self, baud):
        self._uart.set_speed(baud)

    def jam(self, bus):
        def time_out(address, written):
            time.sleep(1)
            raise OSError(errno.ETIMEDOUT, "Connection timed out")

        self._buses[bus].interfere = time_out

    def held(self):
        """Return the integration's threads and open files."""
        threads = [
            thread.name for thread in threading.enumerate() if thread.name.startswith("is31_led")
        ]
        return threads + self._host.open_files()


def connect(instance):
    """Return a proxy for the Bench of a running instance."""
    Remote.register("bench")
    remote = Remote(str(instance.folder / SOCKET.format(pid=instance.process.pid)), b"")
    remote.connect()
    return remote.bench()


def main():
    shutil.rmtree("host", ignore_errors=True)
    host = Host(Path("host").resolve())
    with host.installed(), patch.object(gpio, "clock", LineClock()) as line_clock:
        bench = Bench(host, line_clock)
        Remote.register("bench", lambda: bench)
        threading.Thread(
            target=Remote(SOCKET.format(pid=os.getpid()), b"").get_server().serve_forever,
            daemon=True,
        ).start()
        return run_home_assistant()
