"""How accurate `transport` is, and what it costs. Prints the tables of docs/transport.md."""

import argparse
import functools
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import accuracy_shifts as shifts
import reshapeot as rot
from paper import datasets, protocols
from paper.protocols import Array, Case

ANGLES = (10, 30, 50, 70, 90)
TARGET_SHARES = {"air_quality": 0.85, "appliances": 0.35, "moons": 0.25}
# The shift, the seed and the problem; for a series, also its true attributions.
Cases = Iterator[tuple[int, list[int], Case, Array | None]]


def cases(dataset: str, seeds: int) -> Cases:
    """The paper's protocol for a data set."""
    if dataset in datasets.SERIES:
        scaled = protocols.robust_scale(datasets.SERIES[dataset]())
        for hour, delay in protocols.hours_and_delays():
            before, after = protocols.series_pairs(scaled, hour, delay)
            truth = protocols.true_attributions(before, after)
            for seed in ([k, hour, delay] for k in range(seeds)):
                yield delay, seed, protocols.draw_case(before, after, 5, seed), truth
    elif dataset == "moons":
        for angle in ANGLES:
            yield from ((angle, [k], protocols.moons_case(angle, k)[0], None) for k in range(seeds))
    else:
        steps = protocols.bird_steps(datasets.load_birds())
        yield from ((1, [k], protocols.bird_case(steps, k), None) for k in range(5 * seeds))


def fewer_cases(dataset: str, seeds: int) -> Cases:
    """A series has 123 cases to a seed, so side questions make do with a tenth of the seeds."""
    return cases(dataset, max(1, seeds // 10) if dataset in datasets.SERIES else seeds)


def guided(case: Case, targets: Array | None = None, **options: Any) -> rot.Result:
    tracked = case.tracked_source, case.tracked_target if targets is None else targets
    return rot.transport(case.source, case.target, *tracked, tracks=case.tracks, **options)


def error(case: Case, metric: rot.Metric | None = None) -> float:
    return rot.solve_sample(case.source, case.target, metric=metric).transport_error(case.truth)


def published(table: str, dataset: str) -> pd.Series:
    """The paper's RBF column, by shift."""
    rows = pd.read_csv(Path(datasets.__file__).parent / "published" / f"{table}.csv")
    rows = rows[(rows["dataset"] == dataset) & (rows["method"] == "rbf")]
    return rows.set_index("shift")["mean"]


def by_shift(rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).groupby("shift").mean()


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}", flush=True)


def verdict(claim: str, value: float, most: float) -> bool:
    print(f"{claim}: {value:.3f}, at most {most:g}: {'met' if value <= most else 'MISSED'}")
    return value <= most


def errors(dataset: str, seeds: int) -> bool:
    rows = []
    for shift, _, case, _ in cases(dataset, seeds):
        result = guided(case)
        assert result.report is not None
        found = {"classical": error(case), "transport": result.transport_error(case.truth)}
        held_out = result.report.errors[result.report.method]
        rows.append(
            {"shift": shift, **found, "held out": held_out, "warned": bool(result.report.warning)}
        )
    table = by_shift(rows).assign(published=published("transport_error", dataset))
    show(f"Transport error, {dataset}", table)
    share = table["transport"].sum() / table["published"].sum()
    return verdict("share of the published sum", share, TARGET_SHARES[dataset])


def cosines(dataset: str, seeds: int) -> bool:
    rows = []
    for shift, seed, case, truth in cases(dataset, seeds):
        assert truth is not None
        for X, Y in protocols.disjoint_halves(case, seed):
            found = rot.transport(X, Y, case.tracked_source, case.tracked_target).attributions()
            rows.append({"shift": shift, "transport": rot.attribution_cosine(found, truth)})
    table = by_shift(rows).assign(published=published("attribution_cosine", dataset))
    show(f"Attribution cosine, {dataset}", table)
    return verdict("largest shortfall", (table["published"] - table["transport"]).max(), 0.01)


def poor_guidance(dataset: str, seeds: int) -> bool:
    rows = []
    for shift, seed, case, _ in fewer_cases(dataset, seeds):
        guidance = {"shuffled": case.shuffled_target}
        if dataset == "vultures":
            guidance["true"] = case.tracked_target
        if dataset == "appliances":
            guidance["1 in 5 wrong"] = shifts.one_in_five_wrong(case, seed)
        found = {name: guided(case, y).transport_error(case.truth) for name, y in guidance.items()}
        rows.append({"shift": shift, "classical": error(case), **found})
    table = by_shift(rows) * (protocols.EARTH_RADIUS_KM if dataset == "vultures" else 1)
    show(f"Transport error with poor guidance, {dataset}", table)
    worst = table.drop(columns="classical").div(table["classical"], axis=0).max()
    limits = {"shuffled": 1.1, "true": 1.1, "1 in 5 wrong": 1.0}
    met = [verdict(f"{name} / classical", worst[name], limits[name]) for name in worst.index]
    return all(met)


def additions(dataset: str, seeds: int) -> bool:
    """Each addition alone."""
    rows = []
    for shift, _, case, _ in fewer_cases(dataset, seeds):
        tuned = rot.tune(case.source, case.target, case.tracked_source, case.tracked_target)
        results = {
            "drift": guided(case, refine=False, drift=True),
            "refine": guided(case, refine=True, drift=False),
            "both": guided(case, refine=True, drift=True),
            "both, no pairs": rot.transport(case.source, case.target, refine=True),
        }
        found = {name: result.transport_error(case.truth) for name, result in results.items()}
        rows.append({"shift": shift, "tune": error(case, tuned.metric), **found})
    show(f"Transport error summed over the shifts, {dataset}", by_shift(rows).sum().to_frame("").T)
    return True


def unseen(kind: str, seeds: int) -> bool:
    """Shifts that played no part in the design. There is no target for them."""
    rows = []
    for case in map(getattr(shifts, kind), range(seeds)):
        tracked = case.tracked_source, case.tracked_target
        metrics = {
            "classical": None,
            "fit_metric": rot.fit_metric(*tracked),
            "tune": rot.tune(case.source, case.target, *tracked).metric,
            "transport": guided(case).metric,
        }
        rows.append({name: error(case, metric) for name, metric in metrics.items()})
    show(f"Transport error, {kind}", pd.DataFrame(rows).agg(["mean", "std"]))
    return True


def seconds(work: Callable[..., object], *arguments: object) -> float:
    """The least processor time of three runs on one thread."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def cost(size: str, seeds: int) -> bool:
    workloads: dict[str, Callable[[int, int], Case]] = {
        "moons, 2-D, 40 pairs": shifts.noisy_moons,
        "clusters, 10-D, 15 pairs": shifts.clusters,
        "clusters, 10-D, 5 pairs": functools.partial(shifts.clusters, pairs=5),
    }
    rows = {}
    for name, make in workloads.items():
        problems = [make(seed, int(size)) for seed in range(min(seeds, 3))]
        plain = np.mean([seconds(rot.solve_sample, c.source, c.target) for c in problems])
        whole = np.mean([seconds(guided, case) for case in problems])
        rows[name] = {"plain solve, s": plain, "transport, s": whole, "ratio": whole / plain}
    table = pd.DataFrame(rows).T
    show(f"Cost at n = {size}", table)
    return verdict("largest ratio", table["ratio"].max(), 50 if size == "300" else 10)


PARTS: dict[str, tuple[Callable[[str, int], bool], tuple[str, ...]]] = {
    "errors": (errors, tuple(TARGET_SHARES)),
    "cosines": (cosines, tuple(datasets.SERIES)),
    "poor": (poor_guidance, (*TARGET_SHARES, "vultures")),
    "additions": (additions, tuple(TARGET_SHARES)),
    "unseen": (unseen, ("clusters", "digits")),
    "cost": (cost, ("300", "5000")),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seeds", type=int, default=20, help="default: 20, as in the paper")
    options = parser.parse_args()
    if options.seeds < 1 or set(options.parts) - set(PARTS):
        parser.error(f"give at least one seed, and parts among {', '.join(PARTS)}")
    warnings.simplefilter("ignore", rot.GuidanceWarning)
    met = []
    for part in options.parts or PARTS:
        measure, subjects = PARTS[part]
        for subject in subjects:
            try:
                met.append(measure(subject, options.seeds))
            except datasets.MissingDataError as missing:
                print(f"\nSkipped {part}: {missing}")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
