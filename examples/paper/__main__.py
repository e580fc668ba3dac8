"""Reproduces the tables, sweeps and use cases of the ReshapeOT paper."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd
from sklearn.utils.parallel import Parallel, delayed

from . import parts, report
from .datasets import MissingDataError
from .experiments import Score
from .reading import DataError

PARTS = ("air_quality", "appliances", "moons", "sweeps", "birds")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m paper", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all), or just report")
    add("--quick", action="store_true", help="one seed and a few shifts")
    add("--jobs", type=int, default=-1, help="worker processes (default: one for each core)")
    add("--out", type=Path, help="folder for results (default: build/paper or build/paper-quick)")
    add("--birds", type=Path, nargs="+", default=[], metavar="CSV", help="Movebank exports")
    add("--page", type=Path, help="a Markdown page whose generated tables to replace")
    options = parser.parse_args(arguments)
    if unknown := set(options.parts) - {*PARTS, "report"}:
        parser.error(f"no part is called {min(unknown)}; choose from {', '.join(PARTS)}, report")
    if options.jobs == 0:
        parser.error("--jobs must not be 0")
    if options.page and options.quick:
        parser.error("--page needs a full run: quick figures do not compare with the paper's")
    options.out = options.out or Path("build", "paper-quick" if options.quick else "paper")
    return options


def run_trials(name: str, trials: Sequence[parts.Trial], jobs: int) -> pd.DataFrame:
    """Runs trials side by side. Progress is one line on a terminal, and a line a tenth in a log."""
    started, scores = time.monotonic(), list[Score]()
    outcomes = Parallel(jobs, return_as="generator")(delayed(trial)() for trial in trials)
    for done, outcome in enumerate(outcomes, 1):
        scores += outcome
        elapsed = time.monotonic() - started
        left = elapsed * (len(trials) / done - 1)
        line = f"{name}: {done}/{len(trials)} in {elapsed:.0f} s, about {left:.0f} s left"
        if sys.stderr.isatty():
            print(f"\r{line}\033[K", end="" if done < len(trials) else "\n", file=sys.stderr)
        elif 10 * done // len(trials) > 10 * (done - 1) // len(trials):
            print(line, file=sys.stderr)
    return pd.DataFrame(scores)


def run_part(name: str, options: argparse.Namespace) -> None:
    effort = parts.QUICK if options.quick else parts.FULL
    builders: dict[str, Callable[[], parts.Part]] = {
        "air_quality": lambda: parts.series("air_quality", effort),
        "appliances": lambda: parts.series("appliances", effort),
        "moons": lambda: parts.moons(effort),
        "sweeps": lambda: parts.sweeps(effort),
        "birds": lambda: parts.birds(effort, options.birds),
    }
    part = builders[name]()
    scores = run_trials(name, part.trials, options.jobs)
    scores.to_csv(options.out / f"{name}.csv", index=False)
    for title, figure in part.draw(scores).items():
        figure.savefig(options.out / f"{title}.png", dpi=90)


def write_report(options: argparse.Namespace) -> None:
    """Reports on every part in the output folder, also those of earlier runs."""
    saved = [path for name in PARTS if (path := options.out / f"{name}.csv").exists()]
    if not saved:
        raise DataError(f"{options.out} holds no results yet")
    scores = pd.concat([pd.read_csv(path) for path in saved], ignore_index=True)
    tables = report.markdown(scores)
    if options.quick:
        tables += "\nQuick mode: one seed and a few hours, so cells stray from the paper's means.\n"
    (options.out / "results.md").write_text(tables, "utf-8")
    report.compare(scores).to_csv(options.out / "cells.csv", index=False, float_format="%.4f")
    if options.page:
        report.update_page(options.page, tables)
    print(f"\n{tables}\nTables, scores and pictures are in {options.out}")


def main(arguments: Sequence[str] | None = None) -> None:
    options = parse(arguments)
    # The trials are small, so the cores are better spent on several at once.
    os.environ.setdefault("RESHAPEOT_NUM_THREADS", "1")
    skipped = []
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        for name in PARTS:
            try:
                if name in (options.parts or PARTS):
                    run_part(name, options)
            except MissingDataError as error:
                if options.parts:
                    raise
                print(f"Skipping {name}: {error}", file=sys.stderr)
                skipped.append(name)
        write_report(options)
    except (DataError, OSError) as error:
        sys.exit(f"error: {error}")
    if skipped:
        print(f"Skipped for lack of data: {', '.join(skipped)}. See docs/data.md.")


if __name__ == "__main__":
    main()
