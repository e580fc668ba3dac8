"""The rows of the performance table."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from subprocess import TimeoutExpired

from .measure import Entrant, Measurement, measure
from .models import KNOWN_CLONES
from .workloads import MAIN_FOUR

HEADER = (
    "| work | case | ours | peer | peer's time | ratio | peak MiB, ours / peer | right |\n"
    "| --- | --- | --- | --- | --- | --- | --- | --- |"
)
# For each seed, our measurement and then the peer's.
Runs = Sequence[Sequence[Measurement]]
EARLIER, RELEASED = "earlier", "released"
PEER_NAMES = {
    "pot_job": "NumPy + `ot.emd`",
    "pot_matrix": "`ot.emd`",
    "scipy_matrix": "SciPy",
    "numpy_only_cost": "NumPy",
    "write_memory": "`np.full`",
    "pot_sinkhorn": "`ot.sinkhorn`",
    "ott_sinkhorn": "OTT-JAX",
    "ott_cells": "OTT-JAX, online",
    "pot_lazy": "POT, lazy",
    "pot_embeddings": "NumPy + `ot.emd`",
    "pot_soft_embeddings": "NumPy + `ot.sinkhorn`",
    "pot_line": "`ot.emd2_1d`",
    "ours_discs": "ours, with zeros",
    "ours_plain": "`solve_sample`",
    "laptrack_film": "LapTrack",
    **dict.fromkeys(("tenth_transport", "tenth_film"), "ours, at a tenth of n"),
    EARLIER: "the earlier commit",
    RELEASED: "the last release",
    **dict.fromkeys(("pot_tiny", "pot_sparse", "pot_images"), "`ot.emd`"),
    **dict.fromkeys(("scipy_assignment", "scipy_tiny", "scipy_sparse"), "SciPy"),
}
# These do other work than we do, so their values differ.
YARDSTICKS = ("write_memory", "ours_discs")
FEATURES = ("300 features", "768 features", "3072 features")
CELLS = ("Gaussian", "Gaussian, unbalanced", "clusters", "clusters, unbalanced")
WEIGHTS = ("uniform", "weighted")
BACKGROUNDS = ("faint", "noisy", "Gaussian")


@dataclass(frozen=True)
class Race:
    """Us against peers on some workloads. The mean is over the first peer's ratios."""

    work: str
    n: int
    ours: str
    peers: tuple[str, ...]
    workloads: tuple[str, ...]
    seeds: int = 1
    # None where the values are shares of right answers, which are shown and need not agree.
    agreement: float | None = 1e-9
    # The seconds after which a peer's process is stopped.
    patience: float | None = None


JOB, POINTS = "metric + cost + exact", "exact from points"
MATRICES = (*MAIN_FOUR, "random")
ASSIGNMENTS = ("gated by inf", "gated by 1e6", "wide", "tall", "95% zeros", "ten values")
SPARSE = ("near", "near, weighted", "random", "random, weighted")
FLOWS = ("closed, 2-D", "open, 2-D", "closed, 3-D", "open, 3-D")
PROFILES = ("closed, 30-D", "open, 30-D")
linking = partial(Race, "`transport`", ours="ours_transport", agreement=None)
RACES = {
    "job": [Race(JOB, 5000, "ours_job", ("pot_job",), MAIN_FOUR, 2)],
    "small": [Race(JOB, 300, "ours_job", ("pot_job",), MAIN_FOUR, 3)],
    "matrix": [
        Race("exact, given matrix", 5000, "ours_matrix", ("pot_matrix", "scipy_matrix"), MATRICES)
    ],
    "cost": [
        Race(
            "`metric.cost`", 5000, "ours_cost", ("numpy_only_cost", "write_memory"), ("moons_rbf",)
        )
    ],
    "sinkhorn": [
        Race(
            "Sinkhorn", 2000, "ours_sinkhorn", ("pot_sinkhorn", "ott_sinkhorn"), MAIN_FOUR, 1, 1e-4
        )
    ],
    "lazy": [Race(POINTS, 20_000, "ours_job", ("pot_lazy",), ("moons_linear",))],
    "large": [Race(POINTS, 50_000, "ours_job", (), ("clusters", "clusters_rbf"))],
    "huge": [Race(POINTS, 200_000, "ours_job", (), ("moons_linear",))],
    "cells": [
        Race("entropic, 30-D", 20_000, "ours_cells", ("ott_cells",), CELLS, 1, 3e-3, patience=60)
    ],
    "features": [
        Race(POINTS, 3000, "ours_embeddings", ("pot_embeddings",), FEATURES),
        Race(
            "entropic from points",
            3000,
            "ours_soft_embeddings",
            ("pot_soft_embeddings",),
            FEATURES,
            3,
            1e-4,
        ),
    ],
    "line": [
        Race("on a line", n, "ours_line", ("pot_line",), WEIGHTS, 3)
        for n in (1000, 10**4, 10**5, 10**6)
    ],
    "assignment": [Race("assignment", 3000, "ours_assignment", ("scipy_assignment",), ASSIGNMENTS)],
    "tiny": [
        Race("50 calls from Python", n, "ours_tiny", ("pot_tiny", "scipy_tiny"), WEIGHTS, 3)
        for n in (10, 30, 100)
    ],
    "sparse": [
        Race("sparse cost", 10_000, "ours_sparse", ("pot_sparse", "scipy_sparse"), SPARSE, 1, 1e-6)
    ],
    "images": [
        Race("images", 64**2, "ours_images", ("pot_images",), BACKGROUNDS, 1, 1e-7, patience=40),
        Race("images", 128**2, "ours_images", ("ours_discs",), BACKGROUNDS, 2),
    ],
    "transport": [
        linking(300, peers=(RELEASED,), workloads=FLOWS + PROFILES),
        linking(100_000, peers=("tenth_transport",), workloads=FLOWS),
        linking(50_000, peers=("ours_plain",), workloads=PROFILES),
    ],
    "million": [linking(10**6, peers=(), workloads=FLOWS)],
    "film": [
        Race("film", 60_000, "ours_film", ("laptrack_film", "tenth_film"), ("walkers",), 1, None)
    ],
    "fates": [Race("fates", 30_000, "ours_fates", (RELEASED,), tuple(KNOWN_CLONES), 1, None)],
}


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def _summary(runs: Sequence[Measurement]) -> tuple[float, float]:
    return geometric_mean(run.seconds for run in runs), max(run.peak_mib for run in runs)


def _entrants(race: Race, peer: str | None, earlier: Path | None) -> list[Entrant]:
    if peer is None:
        return [Entrant(race.ours)]
    if peer == RELEASED:
        earlier = Path(os.environ["RESHAPEOT_RELEASED"])
    rival = (
        Entrant(peer, patience=race.patience) if earlier is None else Entrant(race.ours, earlier)
    )
    return [Entrant(race.ours), rival]


def _alone(runs: Runs, peer: str | None, remark: str) -> tuple[str, ...]:
    seconds, peak = _summary([run[0] for run in runs])
    return _duration(seconds), PEER_NAMES[peer] if peer else "", remark, "", f"{peak:.0f}"


def _beside(runs: Runs, peer: str) -> tuple[float, tuple[str, ...]]:
    """Gives the ratio, and the cells from our time on."""
    (seconds, peak), (peer_seconds, peer_peak) = map(_summary, zip(*runs, strict=True))
    ratio = peer_seconds / seconds
    return ratio, (
        _duration(seconds),
        PEER_NAMES[peer],
        _duration(peer_seconds),
        f"{ratio:.2f}×" if ratio < 2 else f"{ratio:.1f}×",
        f"{peak:.0f} / {peer_peak:.0f}",
    )


def _compare(
    race: Race, workload: str, n: int, seeds: range, peer: str | None, earlier: Path | None
) -> tuple[float | None, tuple[str, ...]]:
    """Is `_beside`, but there is no ratio without a peer that finishes."""
    entrants = _entrants(race, peer, earlier)
    try:
        runs = [measure(entrants, workload, n, seed) for seed in seeds]
    except TimeoutExpired:
        runs = [measure(entrants[:1], workload, n, seed) for seed in seeds]
        return None, _alone(runs, peer, f"stopped after {race.patience} s")
    right = " / ".join(f"{run.value:.3f}" for run in runs[0]) if race.agreement is None else ""
    if peer is None:
        return None, (*_alone(runs, None, ""), right)
    if race.agreement is not None and peer not in YARDSTICKS:
        for us, them in runs:
            if not math.isclose(us.value, them.value, rel_tol=race.agreement):
                raise SystemExit(f"{race.work}, {workload}: {us.value} but {peer} has {them.value}")
    ratio, cells = _beside(runs, peer)
    return ratio, (*cells, right)


def rows(race: Race, first_seed: int, shrink: int, earlier: Path | None) -> Iterator[str]:
    """Measures one race. An earlier checkout takes the place of the peers."""
    n = max(race.n // shrink, min(race.n, 60))
    work, seeds = f"{race.work}, n = {n:,}", range(first_seed, first_seed + race.seeds)
    peers, ratios = race.peers if earlier is None else (EARLIER,), []
    for workload in race.workloads:
        for peer in peers or (None,):
            if peer and peer.startswith("scipy") and workload.endswith(("unequal", "weighted")):
                continue
            ratio, cells = _compare(race, workload, n, seeds, peer, earlier)
            if ratio is not None and peer == peers[0]:
                ratios.append(ratio)
            yield _row(work, workload, *cells)
    if ratios and race.workloads[:4] == MAIN_FOUR:
        mean = f"**{geometric_mean(ratios):.2f}×**"
        yield _row(work, "**geometric mean**", "", PEER_NAMES[peers[0]], "", mean, "")
