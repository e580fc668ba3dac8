"""The rows of the performance table."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from .measure import Measurement, measure
from .workloads import MAIN_FOUR

HEADER = (
    "| work | case | ours | peer | peer's time | ratio | peak MiB, ours / peer | target |\n"
    "| --- | --- | --- | --- | --- | --- | --- | --- |"
)
PEER_NAMES = {
    "pot_job": "NumPy + `ot.emd`",
    "pot_matrix": "`ot.emd`",
    "scipy_matrix": "SciPy",
    "numpy_only_cost": "NumPy",
    "write_memory": "`np.full`",
    "pot_sinkhorn": "`ot.sinkhorn`",
    "ott_sinkhorn": "OTT-JAX",
    "pot_lazy": "POT, lazy",
}

WITHOUT_TARGET = ("write_memory", "ott_sinkhorn")


@dataclass(frozen=True)
class Race:
    """Us against peers on some workloads. The mean is over the first peer's ratios."""

    work: str
    n: int
    ours: str
    peers: tuple[str, ...]
    workloads: tuple[str, ...]
    seeds: int = 1
    each: float | None = None
    mean: float | None = None
    most_mib: float | None = None
    agreement: float = 1e-9


RACES = {
    "job": Race("metric + cost + exact", 5000, "ours_job", ("pot_job",), MAIN_FOUR, 2, 5, 10),
    "small": Race("metric + cost + exact", 300, "ours_job", ("pot_job",), MAIN_FOUR, 3, 1.5, 3),
    "matrix": Race(
        "exact, given matrix",
        5000,
        "ours_matrix",
        ("pot_matrix", "scipy_matrix"),
        (*MAIN_FOUR, "random"),
        each=1,
        mean=4,
    ),
    "cost": Race(
        "`metric.cost`",
        5000,
        "ours_cost",
        ("numpy_only_cost", "write_memory"),
        ("moons_rbf",),
        each=4,
    ),
    "sinkhorn": Race(
        "Sinkhorn",
        2000,
        "ours_sinkhorn",
        ("pot_sinkhorn", "ott_sinkhorn"),
        MAIN_FOUR,
        each=5,
        mean=5,
        agreement=1e-4,
    ),
    "lazy": Race("exact from points", 20_000, "ours_job", ("pot_lazy",), ("moons_linear",), 1, 10),
    "large": Race(
        "exact from points", 50_000, "ours_job", (), ("clusters", "clusters_rbf"), most_mib=1024
    ),
    "huge": Race("exact from points", 200_000, "ours_job", (), ("moons_linear",)),
}


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _verdict(target: float | None, holds: Callable[[float], bool], unit: str) -> str:
    return "" if target is None else f"{target:g}{unit}: {'met' if holds(target) else '**missed**'}"


def _ratio_verdict(target: float | None, ratio: float) -> str:
    return _verdict(target, lambda least: ratio >= least, "×")


def _row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def _summary(runs: Sequence[Measurement]) -> tuple[float, float]:
    return geometric_mean(run.seconds for run in runs), max(run.peak_mib for run in runs)


def rows(race: Race, first_seed: int, shrink: int) -> Iterator[str]:
    """Measures one race. With shrink > 1 the sizes are smaller, and the targets are moot."""
    n = max(race.n // shrink, 60)
    work, seeds = f"{race.work}, n = {n:,}", range(first_seed, first_seed + race.seeds)
    ratios = []
    for workload in race.workloads:
        ours = [measure(race.ours, workload, n, seed) for seed in seeds]
        seconds, peak = _summary(ours)
        if not race.peers:
            verdict = _verdict(race.most_mib, peak.__lt__, " MiB")
            yield _row(work, workload, _duration(seconds), "", "", "", f"{peak:.0f}", verdict)
        for peer in race.peers:
            if peer == "scipy_matrix" and workload == "unequal":
                continue
            theirs = [measure(peer, workload, n, seed) for seed in seeds]
            for us, them in zip(ours, theirs, strict=True):
                agree = math.isclose(us.value, them.value, rel_tol=race.agreement)
                if not agree and peer != "write_memory":
                    raise SystemExit(f"{work}, {workload}: {us.value} but {peer} has {them.value}")
            peer_seconds, peer_peak = _summary(theirs)
            ratio = peer_seconds / seconds
            if peer == race.peers[0]:
                ratios.append(ratio)
            yield _row(
                work,
                workload,
                _duration(seconds),
                PEER_NAMES[peer],
                _duration(peer_seconds),
                f"{ratio:.2f}×" if ratio < 2 else f"{ratio:.1f}×",
                f"{peak:.0f} / {peer_peak:.0f}",
                _ratio_verdict(None if peer in WITHOUT_TARGET else race.each, ratio),
            )
    if race.mean is not None:
        mean, name = geometric_mean(ratios), PEER_NAMES[race.peers[0]]
        verdict = _ratio_verdict(race.mean, mean)
        yield _row(work, "**geometric mean**", "", name, "", f"**{mean:.1f}×**", "", verdict)
