"""The problems that are timed. Source, target and tracked pairs are independent samples."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PAIRS = 40


@dataclass(frozen=True)
class Workload:
    X: Array
    Y: Array
    a: Array
    b: Array
    tracked_source: Array
    tracked_target: Array
    alpha: float
    gamma: float | None = None

    @property
    def kernel(self) -> str:
        return "linear" if self.gamma is None else "rbf"


def _uniform(count: int) -> Array:
    return np.full(count, 1 / count)


def _moons(rng: np.random.Generator, n: int, m: int) -> Workload:
    def draw(count: int) -> Array:
        angle = rng.uniform(0, np.pi, count)
        arc = np.column_stack([np.cos(angle), np.sin(angle)])
        lower = rng.random((count, 1)) < 0.5
        points: Array = np.where(lower, 0.5 - arc, arc - [0.5, 0])
        return points + rng.normal(0, 0.05, (count, 2))

    angle = np.radians(rng.uniform(30, 90))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    tracked = draw(PAIRS)
    return Workload(draw(n), draw(m) @ turn, _uniform(n), _uniform(m), tracked, tracked @ turn, 1e4)


def moons_linear(n: int, seed: int) -> Workload:
    return _moons(np.random.default_rng(seed), n, n)


def moons_rbf(n: int, seed: int) -> Workload:
    return replace(moons_linear(n, seed), gamma=2.0)


def _clusters(rng: np.random.Generator, n: int, m: int, features: int) -> Workload:
    centres, moves = rng.normal(0, 3, (8, features)), rng.normal(0, 1, (8, features))

    def draw(count: int) -> tuple[Array, Array]:
        cluster = rng.integers(0, len(centres), count)
        before = centres[cluster] + rng.normal(0, 1, (count, features))
        return before, before + moves[cluster] + rng.normal(0, 0.1, (count, features))

    return Workload(draw(n)[0], draw(m)[1], _uniform(n), _uniform(m), *draw(PAIRS), 100.0)


def clusters(n: int, seed: int) -> Workload:
    """Eight clusters in 30 dimensions, each with its own move."""
    return _clusters(np.random.default_rng(seed), n, n, 30)


def clusters_rbf(n: int, seed: int) -> Workload:
    return replace(clusters(n, seed), gamma=0.002)


def cloud(n: int, seed: int) -> Workload:
    """A Gaussian cloud in 3 dimensions that is sheared and moved."""
    rng = np.random.default_rng(seed)
    shear, shift = np.eye(3) + rng.normal(0, 0.3, (3, 3)), rng.normal(0, 1, 3)
    X, Y, tracked = (rng.normal(size=(count, 3)) for count in (n, n, PAIRS))
    moved = tracked @ shear + shift
    return Workload(X, Y @ shear + shift, _uniform(n), _uniform(n), tracked, moved, 10.0)


def unequal(n: int, seed: int) -> Workload:
    """n against 0.7 n points with random weights, in 10-dimensional clusters."""
    rng = np.random.default_rng(seed)
    m = n * 7 // 10
    a, b = rng.dirichlet(np.full(n, 2.0)), rng.dirichlet(np.full(m, 2.0))
    return replace(_clusters(rng, n, m, 10), a=a, b=b)


WORKLOADS: dict[str, Callable[[int, int], Workload]] = {
    make.__name__: make
    for make in (moons_rbf, moons_linear, cloud, clusters, unequal, clusters_rbf)
}
MAIN_FOUR = ("moons_rbf", "moons_linear", "clusters", "unequal")
