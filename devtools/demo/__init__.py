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
    """Add the chips and the colour light that the dashboard shows."""
    simulated = {"bus": "simulated"}
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, simulated)
    client.add_light(
        "Shelf",
        {"name": "Pantry", "kind": "rgb"},
        {"red": ["17"], "green": ["16"], "blue": ["18"]},
    )
    client.add_chip({"chip": "sn3218", "name": "PiGlow"}, simulated | {"board": "piglow_rings"})
