"""Prints the performance table as Markdown and draws the scaling plot."""

import argparse
import os
from importlib.metadata import version
from pathlib import Path

from . import scaling, table

PARTS = [*table.RACES, "scaling"]


def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "CPU")
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "POT"))
    return f"{model}, {len(os.sched_getaffinity(0))} cores; {versions}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seed", type=int, default=100, help="the first seed")
    parser.add_argument("--shrink", type=int, default=1, help="divide all sizes, for a trial")
    parser.add_argument("--plot", type=Path, default=Path("build/scaling.png"))
    parser.add_argument(
        "--against", type=Path, help="a built checkout, to race in place of the peers"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    print(_machine(), table.HEADER, sep="\n\n", flush=True)
    for part in arguments.parts or PARTS:
        if part == "scaling":
            print()
            for row in scaling.rows(arguments.plot, arguments.seed, arguments.shrink):
                print(row, flush=True)
            print(f"\nTime and memory against n: {arguments.plot}")
        else:
            for race in table.RACES[part]:
                for row in table.rows(race, arguments.seed, arguments.shrink, arguments.against):
                    print(row, flush=True)


main()
