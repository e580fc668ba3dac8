"""The contenders for `transport` and `time_course`. Each returns its share of right answers."""

import warnings
from importlib import import_module

import numpy as np

import reshapeot as rot

from .contenders import Call, contender, converged
from .populations import SNAPSHOTS, Labels, lineages, walkers

# The share of the clones that keep their ids.
KNOWN_CLONES = {"no ids": 0, "300 clones": 0.04, "all clones": 1}
# Three times the spread of a walker's step in one coordinate.
CUTOFF = 0.6


@contender
def ours_transport(name: str, n: int, seed: int) -> Call:
    s = SNAPSHOTS[name](n, seed)
    warnings.simplefilter("ignore", rot.GuidanceWarning)

    def link() -> float:
        found = rot.transport(s.X, s.Y, s.tracked_source, s.tracked_target, population="auto")
        return float(np.mean(found.partners == s.partners))

    return link


@contender
def tenth_transport(name: str, n: int, seed: int) -> Call:
    return ours_transport(name, n // 10, seed)


@contender
def ours_plain(name: str, n: int, seed: int) -> Call:
    s = SNAPSHOTS[name](n, seed)

    def link() -> float:
        plan = converged(rot.solve_sample(s.X, s.Y)).sparse_plan
        return float(np.mean(s.partners[plan.row] == plan.col))

    return link


def _links_right(found: Labels, truth: Labels) -> float:
    """The share of the true links between successive detections that some tracks have."""
    order = np.argsort(truth, kind="stable")
    return float(np.mean((np.diff(found[order]) == 0)[np.diff(truth[order]) == 0]))


@contender
def ours_film(name: str, n: int, seed: int) -> Call:
    points, frames, truth = walkers(n, seed)
    warnings.simplefilter("ignore", rot.GuidanceWarning)
    return lambda: _links_right(rot.time_course(points, frames).tracks()["track"], truth)


@contender
def tenth_film(name: str, n: int, seed: int) -> Call:
    return ours_film(name, n // 10, seed)


@contender
def laptrack_film(name: str, n: int, seed: int) -> Call:
    points, frames, truth = walkers(n, seed)
    table = import_module("pandas").DataFrame(points, columns=["x", "y"]).assign(frame=frames)
    gaps = {"gap_closing_cutoff": CUTOFF**2, "gap_closing_max_frame_count": 3}
    tracker = import_module("laptrack").LapTrack(cutoff=CUTOFF**2, **gaps)

    def link() -> float:
        linked = tracker.predict_dataframe(table, ["x", "y"], "frame", False)[0]
        return _links_right(linked["track_id"].to_numpy(), truth)

    return link


@contender
def ours_fates(name: str, n: int, seed: int) -> Call:
    points, days, clones, kinds = lineages(n, seed)
    ids = np.where(clones < KNOWN_CLONES[name] * n / 4, clones, -1)
    warnings.simplefilter("ignore", rot.GuidanceWarning)

    def follow() -> float:
        fates = np.asarray(rot.time_course(points, days, ids).fates(kinds, start=0))
        return float(np.mean(fates.argmax(axis=1) == kinds[:n]))

    return follow
