"""Prints the figures of docs/performance.md, each as the median and range of several runs."""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from homeassistant.const import __version__

from .run import PARTS, SHORT_PARTS, draw, one_run


def main() -> None:
    """Give each part of each run a process of its own."""
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="how often to measure (5)")
    parser.add_argument("--short", action="store_true", help=f"only {', '.join(SHORT_PARTS)}")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="the parts to measure")
    parser.add_argument("--soak", type=float, default=600, help="seconds for soak and drift (600)")
    parser.add_argument("--plots", type=Path, help="only draw the plots, such as into docs/images")
    arguments = parser.parse_args()
    print(f"Home Assistant {__version__}", flush=True)
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        if arguments.plots:
            pool.submit(draw, arguments.plots).result()
            return
        for part in arguments.only or (SHORT_PARTS if arguments.short else PARTS):
            values = defaultdict(list)
            for _ in range(arguments.runs):
                for name, value, unit in pool.submit(one_run, part, arguments.soak).result():
                    values[name, unit].append(value)
            for (name, unit), samples in values.items():
                spread = f"({min(samples):.3g} to {max(samples):.3g})"
                print(f"{name:48}{median(samples):7.3g} {unit:12}{spread}", flush=True)


if __name__ == "__main__":
    main()
