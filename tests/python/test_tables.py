"""Tables of other libraries than pandas, and rows whose labels disagree with their positions."""

import datetime
import warnings

import ml_dtypes
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import reshapeot as rot
from support import assert_close, clouds, tracked

NAMES, SHUFFLED = ["ozone", "wärme", "wind"], ["wind", "ozone", "wärme"]
KINDS = {
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "arrow batch": pa.record_batch,
    "dataset": lambda columns: xr.Dataset({name: ("row", c) for name, c in columns.items()}),
    "array": lambda columns: xr.DataArray(
        np.column_stack(list(columns.values())), {"gas": list(columns)}, ("row", "gas")
    ),
}


def table(kind, points, order=NAMES):
    return KINDS[kind]({name: points[:, NAMES.index(name)].copy() for name in order})


def column(answer, name):
    if isinstance(answer, xr.DataArray):
        return answer.sel({answer.dims[-1]: name}).to_numpy()
    return np.asarray(answer[name])


@pytest.mark.parametrize("kind", KINDS)
def test_columns_are_matched_by_name_and_answers_come_in_kind(rng, kind):
    (X, Y), (source, target) = clouds(rng), tracked(rng)
    plain = rot.solve_sample(X, Y, metric=rot.fit_metric(source, target))
    metric = rot.fit_metric(table(kind, source), table(kind, target, SHUFFLED))
    res = rot.solve_sample(table(kind, X, SHUFFLED), table(kind, Y), metric=metric)
    assert metric.feature_names == NAMES
    assert_close(res.plan, plain.plan)
    mapped = res.barycentric_map()
    assert type(mapped) is {"polars": pl.DataFrame, "arrow": pa.Table}.get(
        kind.split()[0], xr.DataArray
    )
    assert_close(column(mapped, "wind"), plain.barycentric_map()[:, 2])
    assert_close(np.asarray(res.attributions()), plain.attributions()[[2, 0, 1]])
    assert_close(res.transport_error(table(kind, X)), plain.transport_error(X))
    assert len(res.explain(directions=1).targets) == len(Y)


@pytest.mark.parametrize("kind", KINDS)
def test_tracks_keep_their_names(rng, kind):
    points = table(kind, rng.normal(size=(6, 3)))
    metric = rot.fit_metric_from_tracks(points, list("aaabbb"), [0, 1, 2, 0, 1, 2])
    assert metric.feature_names == NAMES


@pytest.mark.parametrize("kind", ["polars", "arrow", "dataset"])
def test_a_course_reads_its_columns(rng, kind):
    points, days = rng.normal(size=(60, 2)), np.arange(60) // 30
    columns = {"x": points[:, 0].copy(), "day": days, "y": points[:, 1].copy()}
    course = rot.time_course(KINDS[kind](columns), "day")
    assert_close(course.results[0, 1].plan, rot.time_course(points, days).results[0, 1].plan)
    assert np.asarray(course.fates(points[:, 0] > 0)).shape[-1] == 2


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    "bad",
    [["1", "2"], [1.0, None], [1.0, np.nan], [1, None], [datetime.datetime(2020, 1, 1)] * 2],
    ids=str,
)
def test_a_bad_column_is_named(make, bad):
    with pytest.raises(ValueError, match="column 'bad' of X"):
        rot.solve_sample(make({"good": [1, 2], "bad": bad}), np.eye(2))


def test_a_lazy_table_is_refused():
    with pytest.raises(ValueError, match=r"X\.collect\(\)"):
        rot.solve_sample(pl.LazyFrame({"x": [1.0]}), [[1.0]])


def test_xarray_weights_go_by_label():
    X = xr.DataArray([[0.0], [10.0]], {"site": ["a", "b"]}, ("site", "gas"))
    weights = xr.DataArray([0.25, 0.75], {"site": ["b", "a"]})
    assert rot.solve_sample(X, [[0.0]], weights).value == 25


def test_bfloat16():
    X = np.array([[0.5], [3.0]], ml_dtypes.bfloat16)
    assert rot.solve_sample(X, [[1.5], [4.0]]).value == 1


BEFORE = pd.DataFrame({"x": [0.0, 5, 9], "y": [0.0, 1, 4]}, ["b", "c", "a"])
AFTER = BEFORE + [1, 0]
RESULT = rot.solve_sample(BEFORE, AFTER)
PAIRED = {
    "pairs": lambda rows: rot.fit_metric(BEFORE, rows).sigma,
    "pairs in transport": lambda rows: rot.transport(BEFORE, AFTER, BEFORE, rows).plan,
    "coupling": lambda rows: rot.fit_metric(BEFORE, rows, RESULT).sigma,
    "truth": RESULT.transport_error,
    "map": lambda rows: rot.barycentric_map(RESULT, rows).to_numpy(),
    "sources": lambda rows: rot.attributions(RESULT, rows, AFTER).to_numpy(),
    "targets": lambda rows: rot.attributions(RESULT, BEFORE, rows).to_numpy(),
    "labels": lambda rows: rot.ReshapeTransport().fit(BEFORE, rows["x"], AFTER, [1, 6, 10]).cost_,
}


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
@pytest.mark.parametrize("use", PAIRED)
def test_rows_in_another_order_go_by_position_and_say_so(use):
    shuffled = AFTER.sort_index()
    with warnings.catch_warnings():
        warnings.simplefilter("error", rot.RowOrderWarning)
        by_position = PAIRED[use](shuffled.set_axis(AFTER.index))
    with pytest.warns(rot.RowOrderWarning, match="another order.*reindex.*to_numpy") as told:
        assert_close(PAIRED[use](shuffled), by_position)
    assert told[0].filename == __file__
