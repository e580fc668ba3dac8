"""Populations that move, for timing `transport` and `time_course`. Who became whom is known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .workloads import PAIRS, Array

Labels = NDArray[np.int64]
# In an open population, this share leaves, and as many arrive.
TURNOVER = 0.1
# The detections in each frame of a film.
CROWD = 200


@dataclass(frozen=True)
class Snapshots:
    X: Array
    Y: Array
    tracked_source: Array
    tracked_target: Array
    # Each source's row in Y, or -1.
    partners: Labels


def _observe(rng: np.random.Generator, before: Array, after: Array, n: int, left: int) -> Snapshots:
    """The first n are the sources. The last are the tracked pairs."""
    seen = rng.permutation(np.arange(left, n + left))
    partners = np.full(n + left, -1)
    partners[seen] = np.arange(n)
    return Snapshots(before[:n], after[seen], before[-PAIRS:], after[-PAIRS:], partners[:n])


def flow(features: int, turnover: float, n: int, seed: int) -> Snapshots:
    """Particles at unit density. A stream carries them three spacings, and bends by half of one."""
    rng, left = np.random.default_rng(seed), round(turnover * n)
    side = n ** (1 / features)
    before = rng.uniform(0, side, (n + left + PAIRS, features))
    bend = 0.5 * np.sin(np.pi * np.roll(before, 1, axis=1) / side)
    after = before + 3 / features**0.5 + bend + rng.normal(0, 0.05, before.shape)
    return _observe(rng, before, after, n, left)


def profiles(turnover: float, n: int, seed: int) -> Snapshots:
    """Eight clusters in 30 dimensions, each with its own move."""
    rng, left = np.random.default_rng(seed), round(turnover * n)
    centres, moves = rng.normal(0, 3, (8, 30)), rng.normal(0, 1, (8, 30))
    cluster = rng.integers(len(centres), size=n + left + PAIRS)
    before = centres[cluster] + rng.normal(size=(len(cluster), 30))
    after = before + moves[cluster] + rng.normal(0, 0.3, before.shape)
    return _observe(rng, before, after, n, left)


SNAPSHOTS: dict[str, Callable[[int, int], Snapshots]] = {
    "closed, 2-D": partial(flow, 2, 0),
    "open, 2-D": partial(flow, 2, TURNOVER),
    "closed, 3-D": partial(flow, 3, 0),
    "open, 3-D": partial(flow, 3, TURNOVER),
    "closed, 30-D": partial(profiles, 0),
    "open, 30-D": partial(profiles, TURNOVER),
}


def walkers(n: int, seed: int) -> tuple[Array, Labels, Labels]:
    """The places, frames and tracks of n detections. Who leaves the square is replaced."""
    rng, side = np.random.default_rng(seed), CROWD**0.5
    places, velocities = rng.uniform(0, side, (CROWD, 2)), rng.normal(0, 0.2, (CROWD, 2))
    tracks, seen, named = np.arange(CROWD), [], []
    for _ in range(max(n // CROWD, 3)):
        seen.append(places + rng.normal(0, 0.02, places.shape))
        named.append(tracks.copy())
        velocities = 0.95 * velocities + rng.normal(0, 0.06, velocities.shape)
        places = places + velocities
        gone = ((places < 0) | (places > side)).any(axis=1)
        tracks[gone] = tracks.max() + 1 + np.arange(gone.sum())
        places %= side
    return np.vstack(seen), np.repeat(np.arange(len(seen)), CROWD), np.hstack(named)


def lineages(n: int, seed: int) -> tuple[Array, Labels, Labels, Labels]:
    """The points, days, clones and types of n cells on each of three days, in 30 dimensions.

    Six types part over time. A clone keeps its type, and has about four cells a day.
    """
    rng, founders, features, types = np.random.default_rng(seed), n // 4, 30, 6
    clone, day = rng.integers(founders, size=3 * n), np.repeat([0, 1, 2], n)
    inherited = rng.normal(size=(founders, features)) * np.linspace(1, 0.2, features)
    kind, centres = rng.integers(types, size=founders)[clone], rng.normal(size=(types, features))
    points = inherited[clone] + 0.6 * centres[kind] * (day[:, None] + 0.5)
    return points + 0.6 * rng.normal(size=points.shape), day, clone, kind
