"""Usage: python watched_node.py TRACE ARGUMENTS...

Runs the installed node on a clock of its own, and notes in a file what its simulated chips emit.
"""

import json
from pathlib import Path
import sys
import time
from typing import Any

_AHEAD = 12_345  # seconds
_PACE = 1.0001  # twice a crystal's tolerance


def watch(register_chip: Any, trace: Path) -> None:
    """Note each frame that a class of simulated chips latches, with the machine's true time."""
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
