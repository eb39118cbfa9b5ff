"""Builds a home in this checkout's release, and keeps it as a fixture for test_upgrade.py.

Run it once for each release that stores something new:
python -m devtools.offline python -m e2e.record_home e2e/homes/VERSION.json
"""

import json
from pathlib import Path
import sys
from tempfile import TemporaryDirectory
import time

from devtools.instance import Instance, link_checkout

from . import wired_hass

CHIPS = ("sn3218", "is31fl3018", "is31fl3206", "is31fl3236a")
STORED = ("core.config_entries", "core.*_registry", "is31_led.*")


def actions(client):
    domains = client.get("/api/services")
    return {f"{domain['domain']}.{name}" for domain in domains for name in domain["services"]}


def build(client, bench):
    client.add_chip({"chip": "sn3218", "name": "Hat"}, {"bus": "1", "board": "gfx_hat"})
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1"})
    client.add_chip({"chip": "is31fl3206", "name": "Small"}, {"bus": "1"})
    client.add_chip({"chip": "is31fl3236a", "name": "Usb"}, {"bus": "4"})
    client.add_chip({"chip": "is31bl3228a"}, {"connection": "serial"}, {"port": "ttyUSB0"})
    client.add_chip({"chip": "is31bl3228b"}, {"connection": "gpio"}, {"gpio_line": 17})
    client.add_light(
        "Shelf",
        {"name": "Pantry", "kind": "rgb"},
        {"red": ["4"], "green": ["5"], "blue": ["6"], "tuning": {"highest": 80}},
    )
    client.add_light(
        "Small",
        {"name": "Desk", "kind": "tunable_white"},
        {"cold_white": ["1"], "warm_white": ["2"]},
    )
    client.set_options(
        "Shelf",
        gamma="smooth",
        pwm={"pwm_mode": "12bit_8000hz", "dc_outputs": ["18"]},
        power={"resistor": 3300},
    )
    client.set_options("Usb", unused_outputs=[str(n) for n in range(5, 37)], default_transition=1)
    time.sleep(3)
    client.call("number.set_value", "number.shelf_red_group_current", value=40)
    client.call("select.select_option", "select.small_output_3_current", option="75")
    client.call(
        "light.turn_on",
        ["light.pantry", "light.hat_zone_2"],
        rgb_color=[255, 120, 7],
        brightness=90,
    )
    client.call("light.turn_on", "light.desk", color_temp_kelvin=3500, brightness=200)
    client.call("light.turn_on", "light.small_output_4", effect="candle")
    client.call("light.turn_off", "light.small_output_4")
    singles = (
        "shelf_output_1",
        "shelf_output_18",
        "small_output_3",
        "usb_output_2",
        "is31bl3228a",
        "is31bl3228b",
    )
    client.call("light.turn_on", [f"light.{object_id}" for object_id in singles], brightness=183)
    if hasattr(client, "add_row"):  # since 0.2.0
        client.add_row(
            "Usb", name="Stairs", lights=["light.usb_output_3", "light.small_output_5"], step=0.1
        )
        client.set_options("Small", power={"resistor": 3300, "current_limit": 30})
        time.sleep(3)
        client.call("is31_led.show_level", "light.stairs", level=70)
        bench.break_led("is31fl3018", 9)
        client.call("button.press", "button.shelf_test_leds")
    if "is31_led.play" in actions(client):  # since 0.3.0
        zones = [f"light.hat_zone_{n}" for n in (4, 5, 6)]
        client.add_row("Hat", name="Meter", lights=zones, flip=True, hide_members=True)
        time.sleep(3)
        client.call("is31_led.play", "light.meter", colors=["red", "blue"], speed=250, reverse=True)
        client.call("is31_led.show_level", "light.meter", level=80)
        client.call("is31_led.adjust", "light.shelf_output_10", brightness=7)
    if "is31_led.follow_level" in actions(client):  # since 0.4.0
        one_device = {"bus": "simulated", "one_device": True, "hide_members": True}
        client.add_chip({"chip": "is31fl3218", "name": "Nook"}, one_device | {"layout": "grb"})
        client.add_chip({"chip": "led_shim", "name": "Gauge"}, {"bus": "simulated"})
        client.set_options("Nook", flip=True, step=0.1, tuning={"balance_green": 80})
        time.sleep(3)
        client.call("text.set_value", "text.nook_colors", value="red, #ff8800, gold")
        client.call("light.turn_on", "light.nook", brightness=120)
        client.call("is31_led.show_level", "light.gauge", level=45)
    time.sleep(7)


def main(fixture):
    with TemporaryDirectory() as folder:
        instance = Instance(Path(folder), launcher=wired_hass.LAUNCHER)
        link_checkout(instance.folder)
        client, bench = instance.start(), wired_hass.connect(instance)
        try:
            build(client, bench)
            home = {
                "states": {
                    state["entity_id"]: [state["state"], state["attributes"]]
                    for state in client.get("/api/states")
                    if "access_token" not in state["attributes"]
                },
                "registers": {
                    chip: bytes(bench.register(chip, slice(0x50))).hex() for chip in CHIPS
                },
            }
        finally:
            instance.stop()
        files = (path for pattern in STORED for path in instance.folder.glob(f".storage/{pattern}"))
        home["storage"] = {path.name: json.loads(path.read_text()) for path in sorted(files)}
        fixture.write_text(json.dumps(home, separators=(",", ":")).replace(folder, "{root}") + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
