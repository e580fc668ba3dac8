"""Missing values, and categorical, boolean and text columns, in transport and time_course."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reshapeot as rot

pytestmark = pytest.mark.filterwarnings("error::reshapeot.InputWarning")

N, PAIRS = 60, 30
SIZES = pd.CategoricalDtype(["small", "medium", "large"], ordered=True)
COLUMNS = ["x", "size", "y", "owns", "town"]


def panel(step):
    """All move east. The small grow, and the town "t2" empties into "t10"; the rest stay."""
    who = np.arange(N + PAIRS)
    place = np.random.default_rng(0).normal(size=(2, N + PAIRS))
    place += 0.01 * np.random.default_rng(step + 1).normal(size=place.shape)
    columns = {
        "x": place[0] + step,
        "size": pd.Categorical.from_codes(np.maximum(who % 3, min(step, 1)), dtype=SIZES),
        "y": place[1],
        "owns": who % 2 == 0,
        "town": np.where(who % 5 < 2, "t1", "t10" if step else "t2"),
    }
    return pd.DataFrame(columns, [f"p{step}.{k}" for k in who])


BEFORE, AFTER = panel(0), panel(1)
X, Y, S, T = BEFORE[:N], AFTER[:N], BEFORE[N:], AFTER[N:]
LEVELS = ["size", "town"]


def assert_levels(found, wanted):
    pd.testing.assert_frame_equal(found[LEVELS], wanted[LEVELS].set_axis(found.index))


@pytest.fixture(scope="module")
def res():
    return rot.transport(X, Y[COLUMNS[::-1]], S, T)


def test_levels_are_matched_by_name_and_answers_come_under_the_columns_own(res):
    assert_array_equal(res.partners, range(N))
    assert res.metric.feature_names == [
        *("x", "size=small", "size=medium", "size=large", "y"),
        *("owns", "town=t1", "town=t2", "town=t10"),
    ]
    assert list(res.predict()) == COLUMNS
    assert_levels(res.predict(), Y)
    assert_levels(res.barycentric_map(), Y)
    # A change of level moves two indicators by 1.
    wanted = pd.Series([1, 2 / 3, 0, 0, 2 * 3 / 5], COLUMNS)
    pd.testing.assert_series_equal(res.attributions(), wanted, atol=0.01)
    pd.testing.assert_series_equal(rot.attributions(res, X, Y), wanted, atol=0.01)
    grouped = res.attributions(groups={"place": ["x", "y", "town"], "rest": ["size", "owns"]})
    assert_allclose(grouped, [2.2, 2 / 3], atol=0.01)
    assert_allclose(res.attributions(groups=list("abaab")), [1, 2 / 3 + 1.2], atol=0.01)
    assert res.transport_error(Y) < 1e-9


def test_the_metric_keeps_the_levels(res, tmp_path):
    new = X[:6].astype({"size": str})[COLUMNS[::-1]]
    assert_levels(pickle.loads(pickle.dumps(res)).predict(new), Y[:6])
    res.metric.save(tmp_path / "metric.npz")
    for metric in (res.metric, rot.load_metric(tmp_path / "metric.npz")):
        assert metric.predict(new)[LEVELS].values.tolist() == Y[:6][LEVELS].values.tolist()
        assert_allclose(rot.solve_sample(X, Y, metric=metric).plan, res.plan)
    unknown, missing = new.assign(town="elsewhere"), new.assign(town=None)
    pd.testing.assert_frame_equal(res.predict(unknown), res.predict(missing))
    with pytest.raises(ValueError, match="column 'town' of X has no known level in row 0"):
        res.metric.cost(unknown, Y)
    assert rot.attribution_intervals(X, Y, metric=res.metric, draws=3).names == COLUMNS


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_other_tables_get_their_own_types_back(res, convert):
    tables = [convert(table.reset_index(drop=True)) for table in (X, Y, S, T)]
    predicted = rot.transport(*tables).predict()
    assert predicted.schema == convert(Y.astype({"owns": float}).reset_index(drop=True)).schema
    assert_allclose(predicted["x"], res.predict()["x"])
    pd.testing.assert_series_equal(
        predicted.to_pandas()["size"], tables[1].to_pandas()["size"], check_names=False
    )
    assert_array_equal(res.predict(tables[0])["town"], Y["town"])


def test_a_boolean_is_one_column_of_floats_as_released():
    """The release took it for 0 and 1, so those numbers give the names, types and shapes."""
    frames = [table[["x", "owns", "y"]] for table in (X, Y, S, T)]
    flips = np.arange(N + PAIRS) % 10 == 0
    frames[1] = frames[1].assign(owns=Y["owns"] ^ flips[:N])
    frames[3] = frames[3].assign(owns=T["owns"] ^ flips[N:])

    def answers(X, Y, S, T):
        res = rot.transport(X, Y, S, T)
        course = rot.time_course(pd.concat([X, Y]), np.repeat([0, 1], N), np.tile(range(N), 2))
        return {
            "attributions": res.attributions(),
            "new": res.predict(X),
            "predict": res.predict(),
            "map": res.barycentric_map(),
            "transform": res.metric.transform(X, side="source"),
            "directions": res.explain(directions=1).directions,
            "sigma": pd.DataFrame(res.metric.sigma, res.metric.feature_names),
            "tracks": course.tracks(),
            "halfway": course.interpolate(0.5),
            "steps": course.attributions(),
        }

    found, released = answers(*frames), answers(*(frame.astype(float) for frame in frames))
    for name, answer in found.items():
        pd.testing.assert_frame_equal(pd.DataFrame(answer * 0), pd.DataFrame(released[name] * 0))
    assert_allclose(found["attributions"]["owns"], 0.1)  # a flip counts 1
    # A fifth of the owners cease to be, and nobody becomes one.
    assert_allclose(found["new"]["owns"], 0.8 * X["owns"], atol=0.1)
    assert found["new"]["owns"].nunique() == 2


def test_a_predicted_probability_can_be_moved_again(res):
    twice = res.predict(res.predict(X))
    assert_allclose(twice["x"], X["x"] + 2, atol=0.1)
    assert_array_equal(twice["owns"] > 0.5, X["owns"])


def test_booleans_still_go_with_numbers_and_arrays():
    frames = [table[["x", "owns", "y"]] for table in (X, Y, S, T)]
    arrays = [table.to_numpy(float) for table in frames]
    plain = rot.transport(*arrays)
    for mixed in (frames[:2] + arrays[2:], [frames[0].astype(float), *frames[1:]]):
        assert_allclose(rot.transport(*mixed).predict(), plain.predict())
    own = rot.transport(*frames)
    assert_allclose(own.metric.cost(*arrays[:2]), own.metric.cost(*frames[:2]))
    assert_allclose(own.predict(arrays[0]), own.predict(frames[0]).to_numpy(float))
    assert own.transport_error(arrays[1]) == own.transport_error(frames[1])
    owners = rot.transport(*(table[table["owns"]] for table in frames))
    assert np.isfinite(owners.metric.cost(*frames[:2])).all()


def test_each_space_has_its_own_categories():
    renamed = [table.add_suffix("2")[["town2", "x2", "y2"]] for table in (Y, T)]
    across = rot.transport(X, renamed[0], S, renamed[1])
    assert_array_equal(across.partners, range(N))
    for predicted in (across.predict(), across.predict(X)):
        assert_array_equal(predicted["town2"], Y["town"])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ((X.assign(name=X.index), Y.assign(name=X.index)), "column 'name' of X .* is an id"),
        ((X.astype({"x": str}), Y.astype({"x": str})), "column 'x' of X holds numbers as text"),
        ((X.assign(y=np.nan), Y.assign(y=np.nan)), '"y" .*has no value that is not missing'),
        ((X, Y.assign(town=1)), "column 'town' of X holds text on one side"),
        ((X, Y, np.eye(5), np.eye(5)), "tracked_source must be a data frame"),
        ((X.assign(**{"town=t1": 0}), Y), "'column=level' of another"),
    ],
)
def test_what_is_no_category_is_refused_by_name(tables, message):
    with pytest.raises(ValueError, match=message):
        rot.transport(*tables)


def test_every_form_of_a_missing_value_is_the_same():
    gappy = X[["x", "y"]].reset_index(drop=True)
    gappy.loc[3, "x"] = gappy.loc[5] = np.nan
    others = [table[["x", "y"]] for table in (Y, S, T)]
    wanted = rot.transport(gappy, *others, population="open")
    assert (wanted.report.missing_values, wanted.report.empty_rows) == (3, 1)
    assert wanted.partners[5] == -1 and np.isfinite(wanted.predict()).all(axis=None)
    assert np.isfinite(wanted.attributions()).all()
    objects = gappy.astype(object).where(gappy.notna(), None)
    masked = np.ma.masked_equal(gappy.fillna(9).to_numpy(), 9)
    forms = gappy.astype("Float64"), objects, objects.values.tolist(), masked, pl.from_pandas(gappy)
    for form in forms:
        assert_allclose(rot.transport(form, *others, population="open").plan, wanted.plan)
    for refusing in (rot.solve_sample, rot.fit_metric):
        with pytest.raises(ValueError, match="column 'x' of .* missing value"):
            refusing(gappy, gappy)


def test_an_entropic_plan_is_read_with_the_completed_points():
    gappy = X.assign(x=X["x"].mask(X["y"] > 1), town=X["town"].mask(X["y"] < -1, ""))
    soft = rot.transport(gappy, Y, S, T, population="resampled")
    assert soft.report.missing_values == (X["y"].abs() > 1).sum()
    assert_allclose(soft.plan.sum(axis=1), 1 / N, rtol=1e-3)
    assert soft.predict().notna().all(axis=None)


def test_a_course_keeps_its_categories_in_pickles_and_files(tmp_path):
    ids = np.where(np.arange(N + PAIRS) < N, -1, np.arange(N + PAIRS))
    table = pd.concat([panel(step).assign(day=step, who=ids) for step in range(3)])
    table.loc["p1.7", ["x", "town"]] = np.nan
    own = rot.time_course(table, "day", "who")
    own.save(tmp_path / "course.npz")
    with ThreadPoolExecutor(1) as pool:
        assert rot.time_course(table, "day", "who", executor=pool)._bytes == own._bytes
    assert_levels(own.results[1, 2].predict(), panel(2))
    for course in (pickle.loads(pickle.dumps(own)), rot.load_course(tmp_path / "course.npz")):
        tracks, step = course.tracks(), course.results[0, 1]
        assert_array_equal(tracks["track"], np.tile(range(N + PAIRS), 3))
        assert tracks["town"].isna().sum() == 1
        assert_array_equal(tracks["owns"], table["owns"].astype(float), strict=True)
        assert list(course.attributions()) == COLUMNS
        assert_allclose(course.attributions().iloc[0], step.attributions(), atol=1e-12)
        assert course.interpolate(0.9)["size"].tolist() == AFTER["size"].tolist()
        assert step.predict(X)["town"].tolist() == Y["town"].tolist()


def test_booleans_and_categories_are_numbered_in_the_order_of_their_columns(res, tmp_path):
    res.metric.save(tmp_path / "metric.npz")
    with np.load(tmp_path / "metric.npz") as saved:
        numbers = saved["categories"]
    assert list(dict.fromkeys(numbers[numbers >= 0])) == [0, 1, 2]
