"""Runs the installed node, and records the frames of its simulated chips in a file.

Usage: python watched_node.py TRACE ARGUMENTS...

The node's clock is offset and runs slightly fast, as the clock of another machine would. network.py
starts this script with the node's own Python, and reads the file with `read`.
"""

import json
from pathlib import Path
import sys
import time
from typing import Any

_AHEAD = 12_345  # seconds
_PACE = 1.0001  # twice a crystal's tolerance


def watch(register_chip: Any, trace: Path) -> None:
    """Patch a class of simulated chips to record each latched frame with the real time."""
    file, write = trace.open("a", buffering=1), register_chip.write

    def noted(chip: Any, message: bytes) -> None:
        latches = chip.latches
        write(chip, message)
        if chip.latches != latches:
            file.write(json.dumps([time.monotonic(), chip.pwm()]) + "\n")

    register_chip.write = noted


def read(trace: Path) -> list[tuple[float, list[int]]]:
    """Return the frames so far."""
    return [tuple(json.loads(line)) for line in trace.read_text().split("\n")[:-1]]


if __name__ == "__main__":
    try:
        from is31_led_node import clock
    except ImportError:  # the nodes of releases 0.2.0 and 0.3.0
        from is31_led_node.driver import clock
    from is31_led_node.node.main import main
    from is31_led_node.simulator import RegisterChip

    clock.monotonic = lambda: time.monotonic() * _PACE + _AHEAD
    watch(RegisterChip, Path(sys.argv.pop(1)))
    main()
