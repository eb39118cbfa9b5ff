"""Telling adapters apart, as sysfs shows them."""

import os
import stat
from types import SimpleNamespace
from unittest.mock import patch

from custom_components.is31_led.engine.bus import adapters


def test_a_bus_mapped_under_another_name_is_known_by_its_device_number(host):
    (path := host.dev / "leds").touch()
    node = SimpleNamespace(st_mode=stat.S_IFCHR, st_rdev=os.makedev(89, 7))
    with patch("os.stat", return_value=node):
        assert adapters.kernel_name(str(path)) == "i2c-7"


def test_a_multiplexer_behind_a_pcs_smbus_is_on_it_too(host):
    upstream = host.add_bus(0, "i801", "pci0000:00/0000:00:1f.4")
    channel = host.add_bus(5, parent=f"{upstream.parent}/i2c-0")
    assert adapters.describe(str(channel.path)).on_pc_smbus
    assert not adapters.describe(str(host.add_bus(6).path)).on_pc_smbus


def test_a_usb_adapter_is_the_same_in_its_socket_and_another_in_the_next(host):
    def identity(number, socket, hidraw):
        bus = host.add_bus(
            number, "cp2112", f"usb1/1-{socket}/1-{socket}:1.0/0003:10C4:EA90.000{hidraw}"
        )
        bus.adapter = bus.adapter._replace(name=f"CP2112 SMBus Bridge on hidraw{hidraw}")
        host.plug(bus, number)
        return adapters.describe(str(bus.path)).identity

    assert identity(3, socket=2, hidraw=1) == identity(4, socket=2, hidraw=5) != identity(5, 3, 1)
