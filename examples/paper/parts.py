"""The parts of the reproduction: which trials each runs and which pictures it draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from . import datasets, experiments, figures, maps, protocols

SWEEP_DELAY = 3
SWEEP_ANGLE = 90

Trial = Callable[[], list[experiments.Score]]


@dataclass(frozen=True)
class Effort:
    """How much of each experiment to run."""

    seeds: int
    shifts: Sequence[tuple[int, int]]  # hour and delay
    angles: Sequence[int]


FULL = Effort(20, protocols.hours_and_delays(), range(10, 91, 10))
QUICK = Effort(1, [(hour, delay) for delay in (1, 3, 6) for hour in (2, 9, 16)], (10, 50, 90))


@dataclass(frozen=True)
class Part:
    """Independent trials, and the pictures to draw from their scores, by file name."""

    trials: list[Trial]
    draw: Callable[[pd.DataFrame], dict[str, Figure]]


def _scaled(dataset: str) -> pd.DataFrame:
    return protocols.robust_scale(datasets.SERIES[dataset]())


def series(dataset: str, effort: Effort) -> Part:
    """Transport error, error by pair count and attribution cosine on one time series."""
    scaled = _scaled(dataset)
    trials: list[Trial] = []
    for hour, delay in effort.shifts:
        pairs = protocols.series_pairs(scaled, hour, delay)
        trials.append(partial(experiments.series_trial, dataset, *pairs, hour, delay, effort.seeds))
    return Part(trials, lambda _: {f"{dataset}_attributions": figures.attributions(scaled)})


def moons(effort: Effort) -> Part:
    """Transport error and domain adaptation on the rotating moons."""
    trials: list[Trial] = [
        partial(experiments.moons_trial, degrees, seed)
        for degrees in effort.angles
        for seed in range(effort.seeds)
    ]
    return Part(trials, lambda _: {"adaptation": figures.adaptation()})


def sweeps(effort: Effort) -> Part:
    """Both sweeps, on the moons and on each time series that is at hand."""
    trials: list[Trial] = []
    for seed in range(effort.seeds):
        case, _ = protocols.moons_case(SWEEP_ANGLE, seed)
        settings = protocols.MOONS_SETTINGS
        trials.append(partial(experiments.sweep_trial, "moons", SWEEP_ANGLE, case, settings))
    for dataset in datasets.SERIES:
        try:
            scaled = _scaled(dataset)
        except datasets.MissingDataError as error:
            print(f"sweeps: {error}")
            continue
        settings = protocols.SERIES_SETTINGS
        hours = np.linspace(0, 24 - SWEEP_DELAY, effort.seeds + 2)[1:-1].astype(int)
        for seed, hour in enumerate(hours):
            pairs = protocols.series_pairs(scaled, hour, SWEEP_DELAY)
            case = protocols.draw_case(*pairs, settings.pairs, seed)
            trials.append(partial(experiments.sweep_trial, dataset, SWEEP_DELAY, case, settings))
    return Part(trials, lambda scores: {"sweeps": figures.sweeps(scores)})


def birds(effort: Effort, exports: Sequence[Path]) -> Part:
    """Bird migration, from Movebank exports."""
    steps = protocols.bird_steps(datasets.load_birds(*exports))
    trials: list[Trial] = [
        partial(experiments.bird_trial, steps, seed) for seed in range(effort.seeds)
    ]
    return Part(trials, lambda scores: {"birds": maps.migration(steps, scores)})
