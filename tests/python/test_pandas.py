import numpy as np
import pandas as pd
import pytest

import reshapeot as rot
from support import assert_close, clouds, simplex, tracked

NAMES, SHUFFLED = ["ozone", "wärme", "wind"], ["wind", "ozone", "wärme"]


def frames(first, second):
    return (
        pd.DataFrame(first, [f"s{k}" for k in range(len(first))], NAMES),
        pd.DataFrame(second, [f"t{k}" for k in range(len(second))], NAMES),
    )


@pytest.mark.parametrize("reg", [None, 0.5])
def test_columns_are_matched_by_name_and_labels_carry_through(rng, reg):
    pairs, points = tracked(rng), clouds(rng)
    plain = rot.solve_sample(*points, metric=rot.fit_metric(*pairs), reg=reg)
    (source, target), (X, Y) = frames(*pairs), frames(*points)
    metric = rot.fit_metric(source, target[SHUFFLED])
    res = rot.solve_sample(X[SHUFFLED], Y[NAMES[::-1]], metric=metric, reg=reg)

    assert metric.feature_names == NAMES
    assert_close(metric.cost(X[SHUFFLED], points[1]), plain.metric.cost(*points))
    assert_close(res.plan, plain.plan)
    for answer, expected in (
        (res.barycentric_map(), plain.barycentric_map()),
        (metric.transform(X[SHUFFLED]), plain.metric.transform(points[0])),
    ):
        pd.testing.assert_frame_equal(answer, pd.DataFrame(expected, X.index, NAMES)[SHUFFLED])
    named = res.explain(groups={"air": ["wind", "ozone"], "heat": "wärme"}, directions=2)
    pd.testing.assert_series_equal(named.features, pd.Series(plain.attributions(), NAMES)[SHUFFLED])
    assert named.sources.index.equals(X.index) and named.targets.index.equals(Y.index)
    assert list(named.directions.columns) == SHUFFLED
    assert_close(named.groups["heat"], plain.attributions()[1])
    assert "wärme" in repr(named)
    assert_close(res.transport_error(X), plain.transport_error(points[0]))


def test_plans_from_elsewhere_and_baselines_are_labelled(rng):
    (X, Y), plan = frames(*clouds(rng)), rng.random((30, 25))
    scores = rot.attributions(plan, X, Y[SHUFFLED])
    assert_close(scores[NAMES], rot.attributions(plan, X.to_numpy(), Y.to_numpy()))
    assert_close(rot.attribution_cosine(scores, scores[SHUFFLED]), 1)
    pd.testing.assert_series_equal(rot.mean_shift(X, Y[SHUFFLED]), (X.mean() - Y.mean()) ** 2)
    assert list(rot.barycentric_map(plan, Y).columns) == NAMES
    assert rot.barycentric_map(plan, Y, X=X).index.equals(X.index)


def test_weights_are_matched_by_label(rng):
    X, Y = frames(*clouds(rng))
    a, b = pd.Series(simplex(rng, 30), X.index), pd.Series(simplex(rng, 25), Y.index)
    C = pd.DataFrame(rng.random((30, 25)), X.index, Y.index)
    for solver, cost in ((rot.solve_sample, (X, Y)), (rot.solve, (C,))):
        expected = solver(*cost, a.to_numpy(), b.to_numpy()).plan
        assert_close(solver(*cost, a[::-1], b[::-1]).plan, expected)
        with pytest.raises(ValueError, match="labels of a.*missing 's0'"):
            solver(*cost, a.reset_index(drop=True))


def test_names_that_differ_are_refused(rng):
    X, Y = frames(*clouds(rng))
    renamed = Y.rename(columns={"wind": "rain"})
    with pytest.raises(ValueError, match="columns of Y.*missing 'wind'; extra 'rain'"):
        rot.solve_sample(X, renamed)
    with pytest.raises(ValueError, match="columns of X differ from the metric's features"):
        rot.fit_metric(X[:5], Y[:5]).cost(renamed, renamed)
    with pytest.raises(ValueError, match="repeat"):
        rot.solve_sample(X.set_axis(list("aab"), axis=1), Y.set_axis(list("aba"), axis=1))


@pytest.mark.parametrize(
    "column",
    [
        ["1", "2"],
        [1.0, np.nan],
        pd.array([1, None], "Int64"),
        np.array([1, "x"], object),
        [1j, 2],
        pd.Categorical([1, 2]),
        pd.to_datetime(["2020-01-01", "2020-01-02"]),
    ],
)
def test_a_bad_column_is_named(column):
    with pytest.raises(ValueError, match="column 'bad' of X"):
        rot.solve_sample(pd.DataFrame({"good": [1, 2], "bad": column}), np.eye(2))


def test_mixed_and_nullable_columns():
    X = pd.DataFrame({"a": pd.array([1, 0], "Int64"), "b": [False, True]})
    assert rot.solve_sample(X, np.eye(2)).value == 0


def test_tracks_in_a_frame():
    fixes = pd.DataFrame({"x": [3.0, 1.0, 2.0], "bird": ["kim", "kim", "kim"]}, [7, 8, 9])
    days = pd.Series(
        pd.to_datetime(["2020-03-01", "2020-01-01", "2020-02-01"], utc=True), fixes.index
    )
    source, target, tracks = rot.pairs_from_tracks(fixes[["x"]], fixes.bird, days[::-1])
    assert source.x.to_dict() == {8: 1, 9: 2} and target.x.to_dict() == {9: 2, 7: 3}
    assert tracks.tolist() == ["kim", "kim"]
