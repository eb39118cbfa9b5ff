"""The demo: a real Home Assistant with simulated chips, a dashboard and automations.

This module fills the configuration folder and adds the chips. __main__.py is the program behind
scripts/demo, and progress.py prints its progress.
"""

from pathlib import Path
import shutil

from ..client import Client
from ..instance import link_checkout
from .progress import step

DASHBOARD = "/is31-demo/leds"

_HERE = Path(__file__).parent
_ONE_DEVICE = {"one_device": True, "hide_members": True}  # as the form suggests in a browser
_CHIPS: list[tuple[str, str, dict[str, str | int]]] = [
    ("is31fl3236a", "Stairs", {"count": 14}),
    ("is31fl3236", "Lounge", {"layout": "rgb"}),
    ("is31fl3206", "Tank", {"count": 10}),
    ("sn3218", "PiGlow", {"board": "piglow"}),
    ("is31fl3731", "SHIM", {"board": "led_shim"}),
    ("is31fl3018", "Shelf", {"layout": "rgb"}),
]


def furnish(folder: Path) -> None:
    """Put the integration and the dashboard into a prepared folder."""
    link_checkout(folder)
    (folder / "automations.yaml").touch()
    for name in ("configuration.yaml", "dashboard.yaml"):
        _copy_if_empty(name, folder)


def is_outdated(folder: Path) -> bool:
    """Return whether a folder's dashboard differs from the one in this checkout."""
    return (folder / "dashboard.yaml").read_text() != (_HERE / "dashboard.yaml").read_text()


def move_in(client: Client, folder: Path) -> None:
    """Add the chips that the dashboard shows, light them, and start their automations."""
    present = client.entries()  # if an earlier start was interrupted
    for chip, name, wired in _CHIPS:
        if name not in present:
            with step(f"Adding {name}, a simulated {chip.upper()}"):
                client.add_chip({"chip": chip, "name": name}, wired | _ONE_DEVICE)
    client.call("light.turn_on", "light.lounge", color_name="coral")
    client.call("is31_led.play", "light.lounge", effect="flow", palette="sunset")
    client.call("light.turn_on", "light.piglow", effect="wave")
    client.call("light.turn_on", "light.shim", effect="rainbow")
    client.call("light.turn_on", "light.shelf", color_temp_kelvin=3500)
    # Only now, as the first chip brings the actions and the blueprints that they use.
    with step("Starting the automations"):
        _copy_if_empty("automations.yaml", folder)
        client.post("/api/services/automation/reload")


def _copy_if_empty(name: str, folder: Path) -> None:
    target = folder / name
    if not target.exists() or not target.read_text():
        shutil.copy(_HERE / name, target)
