"""What a time course answers, against products of its dense plans and against known truths."""

import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import reshapeot as rot
from long_tables import branching, share_right, turning

pytestmark = pytest.mark.filterwarnings("error::reshapeot.GuidanceWarning")
FEATURES = ["x", "y", "z"]


@pytest.fixture(scope="module")
def cells():
    table = branching()
    return table, rot.time_course(table, "day", "clone", use_rep=FEATURES)


def unguided(table, **options):
    with pytest.warns(rot.GuidanceWarning, match="No id is seen at two times"):
        return rot.time_course(table, "day", use_rep=FEATURES, **options)


def test_push_pull_fates_and_transitions_are_those_of_the_dense_plans(cells):
    table, course = cells
    assert list(course.results) == [(0, 1), (1, 3)]
    assert course.results[0, 1].report.clone_share > 0
    paths = course.results[0, 1].plan @ course.results[1.0, 3.0].plan
    first, last = (table[table["day"] == day] for day in (0, 3))
    forward, backward = paths / paths.sum(1, keepdims=True), (paths / paths.sum(0)).T
    earlier, later = (pd.get_dummies(rows["side"]).to_numpy(float) for rows in (first, last))

    assert_allclose(course.pull(table[FEATURES], start=0), forward @ last[FEATURES], atol=1e-10)
    assert_allclose(course.push("y", end=3), backward @ first["y"], atol=1e-10)
    assert_allclose(course.push(first["side"][::-1], end=3), backward @ earlier, atol=1e-10)
    fates = course.fates("side")
    assert fates.index.equals(table.index) and list(fates) == ["left", "right"]
    assert_allclose(fates.loc[first.index], forward @ later, atol=1e-10)
    assert_array_equal(fates.loc[last.index], later)
    assert course.fates("side", end=1).loc[last.index].isna().all(axis=None)
    joint = earlier.T @ paths @ later
    for normalize, axis in (("forward", 1), ("backward", 0), ("joint", None)):
        wanted = joint / joint.sum(axis, keepdims=True)
        assert_allclose(course.transitions("side", normalize=normalize), wanted, atol=1e-10)


def test_known_clones_keep_their_mass_and_their_sizes_set_it(cells):
    table, course = cells
    before, after = (table.loc[table["day"] == day, "clone"].to_numpy() for day in (0, 1))
    plan = course.results[0, 1].plan
    for clone in np.intersect1d(before[before >= 0], after):
        assert plan[before == clone][:, after != clone].sum() == 0
        assert plan[before == clone].sum() == pytest.approx(np.mean(after == clone))
    assert plan.sum() == pytest.approx(1, abs=2e-3)


def test_attributions_by_group_and_by_gene_follow_the_formula(cells):
    table, course = cells
    X, Y = (table.loc[table["day"] == day, FEATURES].to_numpy() for day in (1, 3))
    plan, moves = course.results[1, 3].plan, X[:, None] - Y
    assert_allclose(course.attributions().loc[(1, 3)], np.einsum("ij,ijf->f", plan, moves**2))
    right, loadings = table["side"] == "right", np.random.default_rng(0).normal(size=(7, 3))
    own = plan * right[table["day"] == 1].to_numpy()[:, None]
    wanted = np.einsum("ij,ijg->g", own, (moves @ loadings.T) ** 2)
    assert_allclose(course.attributions(right, loadings).iloc[1], wanted)


def test_couplings_keep_the_share_that_they_state(cells):
    _, course = cells
    couplings = course.sparse_couplings(0.8)
    for key, result in course.results.items():
        kept, plan = couplings[key].toarray(), result.plan
        assert_allclose(kept[kept > 0], plan[kept > 0])
        assert (kept.sum(1) >= 0.8 * plan.sum(1) * (1 - 1e-9)).all()
        assert couplings.kept[key] == pytest.approx(kept.sum() / plan.sum())
        assert couplings.sampled[key] == 0 and couplings[key].nnz < course.couplings[key].nnz
    with pytest.warns(RuntimeWarning, match="keeps only"):
        assert course.sparse_couplings(most=2)[0, 1].getnnz(axis=1).max() == 2


def test_large_couplings_are_sampled_and_still_give_the_fates():
    table = branching(n=6000, clones=0, times=(0, 1, 2))
    course, upper = unguided(table), np.where(table["y"] > 0, "upper", "lower")
    couplings = course.couplings
    assert all(couplings.sampled[key] > 0.5 and couplings[key].nnz <= 2**23 for key in couplings)
    ends = upper[table["day"] == 2] == "upper"
    chain = couplings[0, 1] @ (couplings[1, 2] @ np.c_[ends, np.ones(6000)])
    fates = course.fates(upper, start=0)["upper"]
    assert fates.std() > 0.05
    assert_allclose(chain[:, 0] / chain[:, 1], fates, atol=0.01)


def test_interpolated_strangers_keep_their_spread():
    table = branching(n=400, clones=0, times=(0, 1, 2))
    middle, course = table[table["day"] == 1], unguided(table[table["day"] != 1])
    drawn = course.interpolate(1, 4000)
    assert_allclose(drawn[["y", "z"]].std(), middle[["y", "z"]].std(), rtol=0.12)
    assert drawn["x"].abs().mean() == pytest.approx(3, abs=0.1)
    assert_array_equal(course.interpolate(2), table.loc[table["day"] == 2, FEATURES])
    assert len(course.interpolate(0.5)) == 400


def test_growth_is_learned_or_given_and_keeps_mass_on_its_branch():
    table = branching(clones=0, right_shares=(0.5, 0.75, 0.9), times=(0, 2, 4))
    assert np.diag(unguided(table).transitions("side")).min() > 0.95
    rates = np.where(table["side"] == "right", 3**0.5, 1)
    sent = unguided(table, growth=rates).results[0, 2].plan.sum(1)
    assert_allclose(sent, rates[table["day"] == 0] ** 2 / 240)
    assert unguided(table, growth=np.ones(360)).transitions("side").loc["left", "right"] > 0.3


def test_clone_sizes_correct_a_given_growth():
    table = branching(n=240, clones=60, right_shares=(0.5, 0.8, 0.8))
    course = rot.time_course(table, "day", "clone", np.ones(720), use_rep=FEATURES)
    first = table[table["day"] == 0].assign(sent=course.results[0, 1].plan.sum(1))
    sent = first[first["clone"] < 0].groupby("side")["sent"].mean()
    assert 2.5 < sent["right"] / sent["left"] < 6


def test_clones_show_a_crossing_that_no_snapshot_does():
    rng, kind = np.random.default_rng(0), np.arange(300) % 3
    corners = 6 * np.eye(3)
    points = np.vstack([corners[kind], corners[(kind + 1) % 3]]) + rng.normal(size=(600, 3))
    ids = np.tile(np.where(np.arange(300) < 30, np.arange(300), -1), 2)
    course = rot.time_course(points, np.repeat([0, 1], 300), ids)
    assert course.fates(np.tile(kind, 2), start=0)[np.arange(300), kind][30:].mean() > 0.85


def test_clones_whose_sisters_are_far_apart_are_not_spread():
    table = branching(clones=0)
    table["clone"] = np.random.default_rng(0).integers(-60, 15, len(table)).clip(-1)
    with pytest.warns(rot.GuidanceWarning, match="sources of a clone are far apart"):
        course = rot.time_course(table, "day", "clone", use_rep=FEATURES)
    hidden = table[(table["day"] == 1) & (table["clone"] < 0)]
    assert (course.fates("side").loc[hidden.index, "right"].round(1) == (hidden["x"] > 0)).all()


def test_clones_whose_ids_do_not_line_up_are_not_spread():
    rng, kind = np.random.default_rng(0), np.arange(300) % 3
    points = np.tile(6 * np.eye(3)[kind], (2, 1)) + rng.normal(size=(600, 3))
    ids = np.where(np.arange(300) < 60, np.arange(300), -1)
    with pytest.warns(rot.GuidanceWarning, match="cannot be told from random groups"):
        course = rot.time_course(points, np.repeat([0, 1], 300), np.r_[ids, rng.permutation(ids)])
    assert course.fates(np.tile(kind, 2), start=0)[np.arange(300), kind][60:].mean() > 0.9


def tracks_of(table):
    return rot.time_course(table, "t", "known", use_rep=["x", "y"]).tracks()


def test_tracks_of_one_step_teach_the_others():
    table = turning(tracked=8)
    table["known"] = table["known"].where(table["t"] < 2)
    assert share_right(table, tracks_of(table)) > 0.98


def test_a_step_that_moves_otherwise_is_not_misled():
    table = turning(tracked=8, angles=(0, 1, 2, 2.02))
    table["known"] = table["known"].where(table["t"] < 3)
    assert share_right(table, tracks_of(table)) > 0.98


def test_steps_that_all_move_otherwise_are_solved_alone():
    table = turning(tracked=6, angles=(0, 1, 1.3, 0.2, 1.8))
    with pytest.warns(rot.GuidanceWarning, match="no benefit"):
        assert share_right(table, tracks_of(table)) > 0.9


def test_a_track_may_skip_a_time():
    table = turning()
    table = table[(table["who"] != 0) | (table["t"] != 1)]
    table.loc[(table["who"] == 1) & (table["t"] == 2), "known"] = np.nan
    tracks = tracks_of(table)
    assert (tracks.groupby(table["who"])["track"].nunique()[:5] == 1).all()
    assert share_right(table, tracks) > 0.98


def test_a_stream_that_no_track_shows_is_found():
    rng, who = np.random.default_rng(0), np.arange(120)
    start, speed = rng.uniform(0, [30, 4], (120, 2)), np.where(who % 2, 1.0, -1.0)
    frames = [start + np.outer(speed * t, [1, 0]) + rng.normal(0, 0.03, (120, 2)) for t in range(3)]
    table = pd.DataFrame(np.vstack(frames), columns=["x", "y"])
    table = table.assign(t=np.repeat(range(3), 120), who=np.tile(who, 3))
    table["known"] = table["who"].where(table["who"].isin([0, 2, 4, 6, 8]))
    assert share_right(table, tracks_of(table)) > 0.95


def test_individuals_leave_arrive_and_divide():
    rng = np.random.default_rng(0)
    X = 10 * np.argwhere(np.ones((8, 8))) + rng.uniform(-2, 2, (64, 2))
    Y = np.vstack([X[1:], X[-6:], [[35, 35]]]) + [1, 0] + rng.normal(0, 0.1, (70, 2))
    ids = np.full(134, -1)
    ids[10:20] = ids[73:83] = range(10)
    course = rot.time_course(np.vstack([X, Y]), np.repeat([0, 1], [64, 70]), ids)
    tracks = course.tracks()
    assert_array_equal(tracks.mother[121:133], np.tile(tracks.track[58:64], 2))
    assert_array_equal(tracks.track[64:121], tracks.track[1:58])
    assert tracks.predecessor[133] == -1 and len(set(tracks.track)) == 64 + 12 + 1
    fates = course.fates(np.zeros(134, int), start=0)[:, 0]
    assert fates[0] < 0.05 and fates[1:].min() > 0.9
    pushed = course.push(np.arange(64.0), end=1)
    assert_allclose(pushed[:-1], np.r_[1:64, 58:64], atol=0.01)
    assert np.isnan(pushed[-1]) and np.isnan(course.pull(np.ones(70))[0])
    assert cdist(course.interpolate(0.5), X[1:] + [0.5, 0]).min(axis=1).max() < 0.3


def test_a_course_saves_loads_and_pickles(cells, tmp_path):
    table, course = cells
    course.save(tmp_path / "course.npz")
    assert np.load(tmp_path / "course.npz")["points"].shape == (360, 3)
    for again in (rot.load_course(tmp_path / "course.npz"), pickle.loads(pickle.dumps(course))):
        pd.testing.assert_frame_equal(again.fates(table["side"]), course.fates("side"))
        assert repr(again) == repr(course) and again.times == [0, 1, 3]
        for key, result in course.results.items():
            assert_array_equal(again.results[key].plan, result.plan)
            assert repr(again.results[key].report) == repr(result.report)
            assert again.results[key].predict().equals(result.predict())
    result.metric.save(tmp_path / "metric.npz")
    with pytest.raises(ValueError, match="not a saved course"):
        rot.load_course(tmp_path / "metric.npz")


@pytest.mark.parametrize("kind", ["processes", "dask"])
def test_an_executor_gives_the_same_course(cells, kind):
    from dask.distributed import Client

    table, course = cells
    local = {"processes": False, "dashboard_address": None}
    with ProcessPoolExecutor(2) if kind == "processes" else Client(**local) as executor:
        again = rot.time_course(table, "day", "clone", use_rep=FEATURES, executor=executor)
        with pytest.raises(ValueError, match=r"growth\[\d+\] is -"):
            rot.time_course(table, "day", growth="y", use_rep=FEATURES, executor=executor)
    assert again._bytes == course._bytes


def test_large_snapshots_report_progress_and_need_no_matrix():
    rng, n, seen = np.random.default_rng(0), 3000, []
    labels, times = np.arange(2 * n) % 2, np.repeat([0, 1], n)
    points = rng.normal(size=(2 * n, 12)) + 8 * np.outer(labels, np.eye(12)[0])
    ids = np.where(np.arange(2 * n) % n < 20, np.arange(2 * n) % n, -1)
    tracemalloc.start()
    course = rot.time_course(points, times, ids, progress=seen.append)
    fates = course.fates(labels)
    course.interpolate(0.5), course.attributions(), course.sparse_couplings(0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * n / 4 and fates[np.arange(2 * n), labels].mean() > 0.95
    assert "steps" in {report.stage for report in seen}
