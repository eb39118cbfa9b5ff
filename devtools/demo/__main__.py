"""Starts the demo, and keeps it running until it is interrupted."""

import argparse
from contextlib import suppress
from pathlib import Path
import signal
import sys

from ..instance import ROOT, USERNAME, Instance, StartError
from . import DASHBOARD, furnish, is_outdated, move_in
from .progress import step

_RESTART = 100  # Home Assistant's exit code when it is asked to restart


def main() -> int:
    """Return Home Assistant's exit code."""
    parser = argparse.ArgumentParser("scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123)
    parser.add_argument("--config", type=Path, default=ROOT / ".demo", help="keeps the state")
    arguments = parser.parse_args()
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)

    instance = Instance(arguments.config.resolve(), arguments.port)
    furnish(instance.folder)
    if is_outdated(instance.folder):
        print(
            f"The dashboard is edited, or an earlier demo's. For today's, delete {instance.folder}"
        )
    try:
        with step(f"Starting Home Assistant, which takes about 15 s. Its log is {instance.log}"):
            client = instance.start()
        if not (furnished := instance.folder / "chips-added").exists():
            move_in(client, instance.folder)
            furnished.touch()
        print(
            f"\n  Open      {instance.url}{DASHBOARD}"
            f"\n  Username  {USERNAME}"
            f"\n  Password  {instance.password}"
            '\n\nIn Assist, try "set Lounge to blue". Ctrl+C stops the demo.',
            flush=True,
        )
        while (code := instance.process.wait()) == _RESTART:
            with step("Restarting Home Assistant"):
                instance.start()
    finally:
        instance.stop()
    return code


try:
    with suppress(KeyboardInterrupt):
        sys.exit(main())
except StartError as error:
    sys.exit(f"error: {error} For other settings, see --help.")
