"""Whole tracks as guidance."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _tables
from ._call import Call, Floats
from ._fit import fit_metric
from ._metric import Metric
from ._tables import Labelled


def pairs_from_tracks(
    points: ArrayLike, ids: ArrayLike, times: ArrayLike
) -> tuple[Labelled, Labelled, NDArray[Any]]:
    """Turn observations into the steps between consecutive times of each track.

    Each row of `points` has a label in `ids` and a number or a date in `times`, in any order.
    Returns where each step starts, where it ends, and the id of its track.

    Examples
    --------
    >>> source, target, tracks = rot.pairs_from_tracks([5, 0, 2], ["a"] * 3, times=[3, 1, 2])
    >>> source.ravel(), target.ravel()
    (array([0., 2.]), array([2., 5.]))
    """
    table = _tables.points("points", points)
    rows = "the index of points"
    labels, codes = _arrays.codes("ids", _tables.by_label("ids", ids, table.index, rows))
    moments = _moments(_tables.by_label("times", times, table.index, rows))
    for name, length in (("ids", len(codes)), ("times", len(moments))):
        if length != len(table.values):
            raise ValueError(f"{name} has length {length} but points has {len(table.values)} rows")
    call = Call()
    steps = call.record("track_steps", call.vector(codes), call.vector(moments))
    source, target = (
        table._replace(index=None if table.index is None else table.index[k]).like(table.values[k])
        for k in (steps["from"], steps["to"])
    )
    return source, target, labels[codes[steps["from"]]]


def fit_metric_from_tracks(
    points: ArrayLike, ids: ArrayLike, times: ArrayLike, **options: Any
) -> Metric:
    """Fit a metric to the steps of `pairs_from_tracks`, with the options of `fit_metric`.

    Examples
    --------
    >>> rot.fit_metric_from_tracks([5, 0, 2], ["a"] * 3, times=[3, 1, 2]).n_pairs
    2
    """
    source, target, _ = pairs_from_tracks(points, ids, times)
    return fit_metric(source, target, **options)


def _moments(times: Any) -> Floats:
    """Only the order of times matters, and ranks keep it where float64 would round."""
    values = np.asarray(times)
    if values.dtype.kind in "SU" or (
        values.dtype == object and any(isinstance(time, str) for time in values.flat)
    ):
        raise ValueError("times holds text; it must hold numbers or dates")
    if values.dtype.kind in "iumMO":
        return _arrays.codes("times", times)[1].astype(np.float64)
    return _arrays.vector("times", times)
