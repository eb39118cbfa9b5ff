"""A Home Assistant with simulated chips and a dashboard."""

from pathlib import Path
import shutil

from ..client import Client
from ..instance import ROOT, link_checkout

DASHBOARD = "/is31-demo/leds"


def furnish(folder: Path) -> None:
    """Put the integration, the blueprints and the dashboard into a prepared folder."""
    link_checkout(folder)
    shutil.copytree(ROOT / "blueprints", folder / "blueprints", dirs_exist_ok=True)
    (folder / "automations.yaml").touch()
    for name in ("configuration.yaml", "dashboard.yaml"):
        target = folder / name
        if not target.exists() or not target.read_text():
            shutil.copy(Path(__file__).with_name(name), target)


def add_chips(client: Client) -> None:
    """Add the chips that the dashboard shows, and light them."""
    for chip, name, wired in [
        ("is31fl3236a", "Stairs", {"count": 14}),
        ("is31fl3218", "Lounge", {"layout": "rgb"}),
        ("is31fl3206", "Tank", {"count": 10}),
        ("sn3218", "PiGlow", {"board": "piglow"}),
        ("is31fl3018", "Shelf", {"layout": "rgb"}),
    ]:
        client.add_chip({"chip": chip, "name": name}, wired)
    client.call("light.turn_on", "light.lounge", effect="rainbow")
    client.call("light.turn_on", "light.piglow", effect="wave")
    client.call("light.turn_on", "light.shelf", color_temp_kelvin=3500)
    client.call("is31_led.show_level", "light.tank", level=65)
    client.call("is31_led.cascade", "light.stairs", transition=0.5)
