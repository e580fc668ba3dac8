"""Choosing the cost from the data."""

from __future__ import annotations

import ctypes
import operator
import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _arrays, _explain, _fit, _metric, _options, _reports, _tables
from ._call import Call
from ._errors import GuidanceWarning
from ._explain import Groups
from ._library import MetricHandle
from ._metric import Metric
from ._problem import Problem
from ._progress import ProgressOption
from ._reports import Intervals, Tuning
from ._result import Result
from ._tables import Table


def transport(
    X: ArrayLike,
    Y: ArrayLike,
    tracked_source: ArrayLike | None = None,
    tracked_target: ArrayLike | None = None,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    tracks: ArrayLike | None = None,
    refine: bool | None = None,
    drift: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> Result:
    """Match `X` to `Y` with a cost that is chosen from the data. There is nothing to tune.

    Classical OT, the paper's metric, a drift and refinement are compared on held-out tracked
    pairs. The result is that of ``solve_sample(X, Y, a, b, res.metric)``, and ``res.report``
    is a `Report`. A GuidanceWarning says when the tracked pairs show no benefit.

    Parameters
    ----------
    X, Y, a, b, threads, progress
        As in `solve_sample`.
    tracked_source, tracked_target
        Row k of one moved to row k of the other. Leave these points out of `X` and `Y`.
    tracks
        The track of each pair, as from `pairs_from_tracks`. A track is held out as a whole.
    refine
        Whether to learn the cost again from the plan, in rounds. None lets the data decide.
    drift
        Whether to move the sources as expected before the cost is taken. None as above.
    seed
        For the folds and the subsamples. The same seed gives the same answer.

    Examples
    --------
    >>> res = transport(X, Y, tracked_source, tracked_target)
    >>> print(res.report)
    """
    problem = Problem({"X": X, "Y": Y, "a": a, "b": b})
    with Call(threads, progress) as call:
        guidance, x = _guidance(call, problem, tracked_source, tracked_target, tracks)
        options = _choices(call.new(_abi.TransportOptions), refine, drift, seed)
        handle, solution = MetricHandle(call.library), ctypes.c_void_p()
        try:
            views = problem.view(call), guidance, options
            found = call.record("transport", *views, solution, handle.pointer)
            result = problem.result(call.fields(solution), threads)
        finally:
            call.library["result_free"](solution)
        result.metric = _metric.adopt(call, handle, x.names, None)
    result.report = _reports.report(found)
    _warn(found["warning"])
    return result


def tune(
    X: ArrayLike,
    Y: ArrayLike,
    tracked_source: ArrayLike,
    tracked_target: ArrayLike,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    tracks: ArrayLike | None = None,
    kernel: Literal["linear", "rbf"] | None = None,
    gammas: ArrayLike | None = None,
    alphas: ArrayLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> Tuning:
    """Choose the kernel, gamma and alpha of `fit_metric` by cross-validation, and fit it.

    `kernel`, `gammas` and `alphas` narrow or replace the grid. The linear kernel at alpha 100
    is kept unless another setting beats it clearly. The rest is as in `transport`.

    Examples
    --------
    >>> res = solve_sample(X, Y, metric=tune(X, Y, tracked_source, tracked_target).metric)
    """
    problem = Problem({"X": X, "Y": Y, "a": a, "b": b})
    with Call(threads, progress) as call:
        guidance, x = _guidance(call, problem, tracked_source, tracked_target, tracks)
        options = call.new(_abi.TuneOptions)
        options.seed = _seed(seed)
        if kernel is not None:
            offered = {name: _abi.KERNELS[name] for name in ("linear", "rbf")}
            options.kernel = _options.choice("kernel", kernel, offered)
        for name, values in (("gammas", gammas), ("alphas", alphas)):
            if values is not None:
                setattr(options, name, call.vector(_arrays.vector(name, np.atleast_1d(values))))
        handle = MetricHandle(call.library)
        found = call.record("tune", problem.view(call), guidance, options, handle.pointer)
        metric = _metric.adopt(call, handle, x.names, None)
    _warn(found["warning"])
    return _reports.tuning(found, metric)


def attribution_intervals(
    X: ArrayLike,
    Y: ArrayLike,
    tracked_source: ArrayLike | None = None,
    tracked_target: ArrayLike | None = None,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    metric: Metric | None = None,
    paired: bool = False,
    draws: int = 200,
    level: float = 0.95,
    p: float = 2,
    q: float = 2,
    beta: float | None = None,
    groups: Groups | None = None,
    tracks: ArrayLike | None = None,
    refine: bool | None = None,
    drift: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> Intervals:
    """Bootstrap the attributions of `transport`, or those under a fixed `metric`.

    Each of `draws` resamples the points and the tracked pairs, fits and solves again. Set
    `paired` if `X` and `Y` hold the same individuals; otherwise they are resampled apart.
    `p`, `q`, `beta` and `groups` are as in `explain`, and the rest as in `transport`.

    Examples
    --------
    >>> print(attribution_intervals(X, Y, tracked_source, tracked_target, paired=True))
    """
    problem = Problem({"X": X, "Y": Y, "a": a, "b": b, "metric": metric})
    with Call(threads, progress) as call:
        guidance, given = _guidance(call, problem, tracked_source, tracked_target, tracks)
        options = _choices(call.new(_abi.IntervalOptions), refine, drift, seed)
        options.paired = _options.flag("paired", paired)
        options.draws = _options.count("draws", draws)
        options.level = _options.number("level", level)
        # The library sees the columns in the metric's order, and the caller in that of X.
        seen = given if metric is None else given.ordered("X", metric._names, "those of X")
        relevance, group_names, members = _explain.view_options(call, p, q, beta, groups, given)
        if members is not None and len(members) == given.values.shape[1]:
            relevance.groups = call.vector(members[_places(given, seen)])
        options.explain = ctypes.pointer(relevance)
        found = call.record("attribution_intervals", problem.view(call), guidance, options)
    if groups is None:
        found = {name: values[_places(seen, given)] for name, values in found.items()}
    names = group_names or list(given.names or range(given.values.shape[1]))
    if given.index is not None:
        found = {name: _tables.series(values, names) for name, values in found.items()}
    return Intervals(**found, level=options.level, names=names)


def _places(table: Table, wanted: Table) -> Any:
    """Index the columns of `table` so that they come in the order of `wanted`."""
    if table.names is None or wanted.names is None:
        return slice(None)
    return _tables.match(table.names, wanted.names, "the columns of X", "the metric's features")


def _guidance(
    call: Call, problem: Problem, tracked_source: Any, tracked_target: Any, tracks: Any
) -> tuple[_abi.Guidance, Table]:
    """View the tracked pairs in the column order of X. Also give X, with any names they lend."""
    x = problem.source
    if (tracked_source is None) != (tracked_target is None):
        raise ValueError("tracked_source and tracked_target go together; give both or neither")
    if tracked_source is None:
        tracked_source = tracked_target = x.values[:0]
    source, target = _fit.tracked_points(tracked_source, tracked_target)
    source = source.ordered("tracked_source", x.names, "those of X")
    target = target.ordered("tracked_target", x.names, "those of X")
    named = x.ordered("X", source.names, "those of tracked_source")
    return _fit.guidance(call, source, target, tracks=tracks), named


def _choices(options: Any, refine: bool | None, drift: bool | None, seed: int) -> Any:
    for name, value in (("refine", refine), ("drift", drift)):
        if value is not None:
            setattr(options, name, _abi.ON if _options.flag(name, value) else _abi.OFF)
    options.seed = _seed(seed)
    return options


def _seed(seed: Any) -> int:
    if not isinstance(seed, int | np.integer) or not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"seed must be a whole number from 0 to 2**64 - 1, not {seed!r}")
    return operator.index(seed)


def _warn(warning: str) -> None:
    if warning:
        warnings.warn(warning, GuidanceWarning, stacklevel=3)
