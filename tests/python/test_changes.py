import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reshapeot as rot
from support import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")


def drawn(seed, features, pairs, overlap, noise, slope=0.0, count=100):
    """Each feature moves by 1 + slope · x, and by noise."""
    rng = np.random.default_rng(seed)
    before = rng.normal(size=(2 * count + pairs, features))
    after = before + 1 + slope * before + rng.normal(scale=noise, size=before.shape)
    first = round(count * (1 - overlap))
    tracked = (before[2 * count :], after[2 * count :]) if pairs else ()
    return before[:count], after[first : first + count], *tracked


@pytest.mark.parametrize("population", ["auto", "closed"])
@pytest.mark.parametrize("seed", range(3))
def test_the_differences_between_strangers_are_no_moves(seed, population):
    result = rot.transport(*drawn(seed, 30, 0, 0, 0, count=200), population=population)
    changes = result.changes()
    assert changes.squared.sum() == pytest.approx(30, rel=0.1) and changes.lower_bound
    assert result.explain().total > 55 and "lower bounds" in repr(changes)


@pytest.mark.parametrize(
    "overlap, noise, slope", [(1, 0.3, 0), (0.4, 0.3, 0), (1, 0, 0.3)], ids=str
)
def test_partners_that_no_pair_shows_still_count(overlap, noise, slope):
    result = rot.transport(*drawn(0, 12, 0, overlap, noise, slope), population="auto")
    changes = result.changes()
    assert not changes.lower_bound
    assert changes.squared.mean() == pytest.approx(1 + noise**2 + slope**2, abs=0.08)


@pytest.mark.parametrize("count, overlap", [(30, 1), (200, 0.45)], ids=["most", "many"])
def test_most_or_many_sure_links_need_no_other_witness(count, overlap):
    """Three features are drawn anew, which hides the partners from a plain distance."""
    X, Y = drawn(1, 8, 0, overlap, 0.01, count=count)
    Y[:, 5:] = np.random.default_rng(2).normal(size=(count, 3))
    changes = rot.transport(X, Y, population="auto").changes()
    assert not changes.lower_bound and changes.squared[5:].mean() > 1.3


# The features, the pairs, the overlap, the noise and the slope; and the widest mean interval.
@pytest.mark.parametrize(
    "case, widest",
    [
        ((10, 10, 1, 0.3, 0), 0.15),
        ((10, 10, 0.6, 0.3, 0), 0.2),
        ((10, 15, 0, 0.4, -0.5), 0.7),
        ((10, 0, 0, 0, 0.5), 0.8),
    ],
    ids=["closed", "open", "strangers with pairs", "strangers alone"],
)
def test_the_intervals_cover(case, widest):
    square = 1 + case[3] ** 2 + case[4] ** 2
    found = [rot.transport(*drawn(seed, *case), population="auto").changes() for seed in range(30)]
    assert np.mean([(c.mean_lower < 1) & (c.mean_upper > 1) for c in found]) >= 0.88
    assert np.mean([(c.squared_lower < square) & (c.squared_upper > square) for c in found]) >= 0.88
    assert np.mean([c.mean_upper - c.mean_lower for c in found]) < widest


def test_sure_links_give_the_sample_s_own_figures_by_name(rng):
    X = pd.DataFrame(rng.normal(size=(40, 3)), np.arange(40) + 7, ["a", "b", "c"])
    moves = rng.normal([-2, 0, 1], 0.2, X.shape)
    ids, weights = (np.arange(40),) * 2, rng.dirichlet(np.ones(40))
    result = pickle.loads(pickle.dumps(rot.transport(X, (X + moves).iloc[:, ::-1], ids=ids)))
    changes, own = result.changes((X["a"] > 0)[::-1], level=0.9), moves[X["a"] > 0]
    assert list(changes.mean.index) == changes.names == ["a", "b", "c"]
    assert_close(changes.squared, np.mean(own**2, axis=0))
    assert_close(
        [changes.mean_lower, changes.mean_upper], stats.ttest_1samp(own, 0).confidence_interval(0.9)
    )
    weighted = rot.transport(X, X + moves, a=weights, b=weights, ids=ids)
    assert_close(weighted.changes().mean, weights @ moves)
    assert [tick.get_text() for tick in changes.plot(top=2).get_yticklabels()] == ["c", "a"]


def test_groups_of_strangers_move_as_their_part_of_the_plan(rng):
    side = np.arange(300) % 2
    X, Y = rng.normal(size=(2, 300, 4)) + np.outer(side, [9, 0, 0, 0])
    Y[:, 1] += 3 * side
    result = rot.transport(X, Y, population="resampled")
    assert np.abs(result.changes(side).mean - [0, 3, 0, 0]).max() < 0.4
    assert np.abs(result.changes(1 - side).mean).max() < 0.4
    # The blur of the plan would draw these towards the middle.
    assert abs(result.changes(X[:, 2] > 0.5).mean[2]) < 0.2


def test_gaps_and_categories(rng):
    X = pd.DataFrame({"x": rng.normal(size=60), "y": rng.normal(size=60), "kind": ["p", "q"] * 30})
    Y = X.assign(x=X["x"] + 2, kind=["q"] * 12 + ["p", "q"] * 24)
    Y.loc[3, "y"] = np.nan
    changes = rot.transport(X, Y, ids=(np.arange(60),) * 2).changes()
    assert changes.mean["x"] == pytest.approx(2)
    assert_close(changes.mean.iloc[2:], [-0.1, 0.1])


def test_a_course_has_a_row_for_each_step(rng):
    table = pd.DataFrame({"day": np.repeat([1, 2, 3], 20), "who": np.tile(np.arange(20), 3)})
    table["x"] = 5 * table["who"] + np.repeat([0, 1, -1], 20) + rng.normal(0, 0.01, 60)
    table["y"] = np.tile(rng.normal(size=20), 3)
    course = rot.time_course(table.assign(who=table["who"].where(table["who"] < 5)), "day", "who")
    changes = course.changes()
    assert np.abs(changes.mean.to_numpy() - [[1, 0], [-2, 0]]).max() < 0.02
    assert_close(changes.squared_upper.loc[2, 3], course.results[2, 3].changes().squared_upper)
    assert course.changes(table["day"] == 2).mean["x"].isna().tolist() == [True, False]
    assert len(changes.plot().get_legend().get_texts()) == 2 and "2 to 3: x" in repr(changes)


def test_a_course_on_the_globe_changes_in_degrees():
    table = pd.DataFrame({"day": np.repeat([0, 1], 5), "lat": np.tile(np.arange(5.0), 2)})
    table["lon"] = np.repeat([179.0, -179.0], 5)
    course = rot.time_course(table, "day", [*"abc", None, None] * 2, coordinates="lonlat")
    assert course.changes().mean["lon"].item() == pytest.approx(2, abs=0.01)


def test_what_has_no_changes_says_why(rng):
    X, Y, S, T = drawn(0, 2, 10, 1, 0.1, count=20)
    result = rot.transport(X, Y, S, T)
    for call, cause in [
        (lambda: result.changes([0, 1]), "group has length 2"),
        (lambda: result.changes(np.zeros(20)), "some members"),
        (lambda: result.changes(level=95), "level is 95"),
        (rot.transport(X, Y[:, :1], S, T[:, :1]).changes, "different features"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    with pytest.raises(AttributeError, match="needs the model"):
        rot.solve_sample(X, Y).changes()
    assert result.changes(np.arange(20) == 0).mean_upper[0] == np.inf


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
def test_on_the_globe_those_who_leave_move_as_the_others_do():
    rng = np.random.default_rng(0)
    start, times = rng.uniform([176, 40], [180, 44], (40, 2)), np.repeat(range(3), [40, 30, 30])
    places = np.r_[start, start[:30] + [0.2, 0.1], start[:30] + [0.4, 0.2]]
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    course = rot.time_course(places, times, coordinates="lonlat")
    np.testing.assert_allclose(np.asarray(course.changes().mean), [[0.2, 0.1]] * 2, atol=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_a_closed_population_has_the_change_of_its_mean_though_links_are_in_doubt(seed):
    rng = np.random.default_rng(seed)
    before = rng.normal(size=(220, 2))
    after = before + 0.06 * rng.exponential(size=(220, 2)) ** 2  # skewed
    res = rot.transport(before[20:], after[20:], before[:20], after[:20])
    assert res.partner_probability.mean() < 0.9
    assert res.changes().mean == pytest.approx((after - before)[20:].mean(axis=0))
