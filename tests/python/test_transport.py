import pickle

import matplotlib.pyplot as plt
import numpy as np
import ot
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reshapeot as rot


@pytest.fixture
def turned():
    """X, Y, tracked_source and tracked_target of a quarter turn. Y is in reverse."""
    before = np.random.default_rng(0).normal(size=(104, 2))
    after = before @ [[0, 1], [-1, 0]]
    yield before[24:], after[:23:-1], before[:24], after[:24]
    plt.close("all")


def frames(*arrays):
    return [pd.DataFrame(array, columns=["east", "north"]) for array in arrays]


def test_transport_finds_the_true_partners(turned):
    res = rot.transport(*turned)
    assert res.transport_error(turned[1][::-1]) < 1e-12
    assert list(res.report.errors) == ["classical", "shuffled", "reshaped", "drift", "refined"]
    assert res.report.errors[res.report.method] == pytest.approx(res.report.pair_errors.mean())
    assert res.report.errors["shuffled"] > 0.5 and not res.report.warning
    assert repr(pickle.loads(pickle.dumps(res)).report) == res.report.summary


@pytest.mark.filterwarnings("ignore::reshapeot.PopulationWarning")
def test_the_outcome_is_a_cost_for_any_solver(turned, tmp_path):
    X, Y, source, target = turned
    rng = np.random.default_rng(1)
    a, b = rng.dirichlet(np.ones(80)), rng.dirichlet(np.ones(60))
    res = rot.transport(X, Y[:60], source, target, a, b, drift=True)
    res.metric.save(tmp_path / "metric.npz")
    metric = rot.load_metric(tmp_path / "metric.npz")
    C = metric.cost(X, Y[:60])
    assert res.value == pytest.approx(ot.emd2(a, b, C), rel=1e-9)
    moved = metric.transform(X, "source"), metric.transform(Y[:60], "target")
    assert_allclose(ot.dist(*moved), C, atol=1e-9)
    assert f"drift={res.report.drift!r}" in repr(metric)
    with pytest.raises(ValueError, match="has a drift"):
        metric.transform(X)


def test_an_exact_drift_leaves_a_cost_that_entropic_solvers_can_use():
    before = np.random.default_rng(0).normal(size=(220, 3))
    after = before @ [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]
    X, Y = before[20:], after[20:]
    metric = rot.transport(X, Y, before[:20], after[:20]).metric
    smooth = {"reg": 0.01, "scale_cost": True}
    with_the_true_turn = rot.solve_sample(Y, Y, **smooth).transport_error(Y)
    error = rot.solve_sample(X, Y, metric=metric, **smooth).transport_error(Y)
    assert error < 1.25 * with_the_true_turn


def test_a_wrong_pair_is_named_and_drawn(turned):
    X, Y, source, target = turned
    target[5] *= -3 / np.linalg.norm(target[5])
    report = rot.transport(X, Y, source, target, tracks=list("abcdef") * 4).report
    assert list(report.outliers) == [5] and repr(report).endswith("look wrong: 5")
    methods, pairs = report.plot().axes
    assert [bar.get_width() for bar in methods.patches] == list(report.errors.values())
    assert list(pairs.lines[-1].get_xdata()) == [5]


def test_useless_guidance_gives_classical_ot_and_a_warning(turned):
    X, Y, source, target = turned
    for tracked in ((source, np.roll(target, 1, axis=0)), ()):
        with pytest.warns(rot.GuidanceWarning) as caught:
            res = rot.transport(X, Y, *tracked)
        assert caught[0].filename == __file__ and str(caught[0].message) == res.report.warning
        assert_array_equal(res.plan, rot.solve_sample(X, Y).plan)


def test_columns_are_matched_by_name(turned):
    X, Y, source, target = frames(*turned)
    res = rot.transport(X, Y.iloc[:, ::-1], source.iloc[:, ::-1], target)
    assert_array_equal(res.plan, rot.transport(*turned).plan)
    assert res.metric.feature_names == list(res.attributions().index) == ["east", "north"]


def test_tune_gives_the_papers_metric_at_its_choice(turned):
    X, Y, source, target = turned
    tuning = rot.tune(*turned)
    again = rot.fit_metric(source, target, None, tuning.kernel, tuning.gamma, tuning.alpha)
    assert_array_equal(tuning.metric.cost(X, Y), again.cost(X, Y))
    assert tuning.rbf_errors.shape == (6, 5) and tuning.error < tuning.classical_error
    assert tuning.plot().images[0].get_array().shape == (7, 5)
    narrow = rot.tune(*turned, kernel="rbf", gammas=0.3, alphas=[1e4])
    assert (narrow.gamma, narrow.alpha, narrow.linear_errors.size) == (0.3, 1e4, 0)
    assert narrow.plot().images[0].get_array() == narrow.error


def test_paired_intervals_are_those_of_a_mean_when_all_pairs_are_found(turned):
    squares = (turned[0] - turned[1][::-1]) ** 2
    found = rot.attribution_intervals(*turned, paired=True, draws=300)
    assert_allclose(found.estimate, squares.mean(axis=0))
    assert_allclose(found.standard_error, squares.std(axis=0) / np.sqrt(80), rtol=0.15)
    assert_allclose(found.upper - found.lower, 2 * 1.96 * found.standard_error, rtol=0.15)
    assert "95% intervals" in repr(found) and len(found.plot().patches) == 2


def test_intervals_follow_the_columns_of_x_whatever_the_metrics_order(turned):
    X, Y, source, target = frames(*turned)
    Y = Y + np.array([5, 0])
    metric = rot.fit_metric(source.iloc[:, ::-1], target)
    wanted = rot.solve_sample(X, Y, metric=metric).attributions()
    found = rot.attribution_intervals(X, Y, metric=metric, draws=5)
    pd.testing.assert_series_equal(found.estimate, wanted)
    grouped = rot.attribution_intervals(X, Y, metric=metric, draws=5, groups=["e", "n"])
    assert_allclose(grouped.upper[["e", "n"]], found.upper)


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (rot.transport, {"tracked_target": None}, "give both or neither"),
        (rot.transport, {"refine": "yes"}, "refine must be True or False"),
        (rot.transport, {"seed": -1}, "seed must be a whole number"),
        (rot.transport, {"tracks": [1, 2]}, "tracks has length 2"),
        (rot.tune, {"kernel": "linear", "gammas": [1]}, "does not use them"),
        (rot.tune, {"alphas": [1, -1]}, r"alphas\[1\] is -1"),
        (rot.tune, {"gammas": []}, "gammas has 0 values"),
        (rot.attribution_intervals, {"level": 95}, "level is 95"),
        (rot.attribution_intervals, {"groups": [0, 1, 1]}, "groups has length 3"),
    ],
)
def test_bad_options_are_named(turned, function, options, words):
    names = ("X", "Y", "tracked_source", "tracked_target")
    with pytest.raises(ValueError, match=words):
        function(**dict(zip(names, turned, strict=True)) | options)


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
def test_trusted_pairs_are_never_set_aside(turned):
    turned[3][5] = [6, -6]
    assert_array_equal(rot.transport(*turned).report.outliers, [5])
    trusting = rot.transport(*turned, trust_pairs=True).report
    assert len(trusting.outliers) == 0 and not np.any(trusting.outlier_probability > 0)


def test_the_report_names_the_family_and_brackets_the_expected_error(turned, rng):
    X, Y, source, target = turned
    Y, target = (points + rng.normal(scale=0.01, size=points.shape) for points in (Y, target))
    report = rot.transport(X, Y, source, target).report
    assert report.family in ("drift", "regression", "rotation") and report.converged is True
    assert 0 < report.expected_error_lower < report.expected_error < report.expected_error_upper


def test_columns_that_jump_get_a_metric_with_tails(rng, tmp_path):
    before = rng.normal(size=(300, 8))
    jumps = (rng.random(before.shape) < 0.2) * rng.normal(scale=2, size=before.shape)
    after = before + jumps + rng.normal(scale=0.02, size=before.shape)
    res = rot.transport(before[40:], after[40:], before[:40], after[:40])
    assert res.report.family == "columns" and res.metric.tails.shape == (8,)
    res.metric.save(tmp_path / "m.npz")
    metric = rot.load_metric(tmp_path / "m.npz")
    differences = metric.transform(before, "source")[:, None] - metric.transform(after, "target")
    formula = (metric.tails * np.log1p(differences**2 / metric.tails)).sum(axis=2)
    assert_allclose(res.metric.cost(before, after), formula, rtol=1e-8)
    assert rot.fit_metric(before, after).tails is None


def test_the_seed_draws_the_folds(turned):
    first, again, other = (rot.transport(*turned, seed=seed).report.errors for seed in (1, 1, 2))
    assert first == again != other


def test_intervals_can_trust_a_pair_that_looks_wrong(turned):
    X, Y, source, target = turned
    target[5] *= -3 / np.linalg.norm(target[5])
    found = []
    for trust in (False, True):
        options = {"population": "resampled", "refine": False, "trust_pairs": trust}
        found.append(rot.attribution_intervals(X, Y, source, target, draws=2, **options).estimate)
        assert_allclose(found[-1], rot.transport(X, Y, source, target, **options).attributions())
    assert not np.allclose(*found)


def test_a_name_for_ids_and_labels_for_a_group_get_the_remedy(turned):
    X, Y = (side.assign(who=list(map(hex, range(80)))) for side in frames(*turned[:2]))
    with pytest.raises(ValueError, match=r"\(X\['who'\], Y\['who'\]\), and take it out"):
        rot.transport(X, Y, ids="who")
    with pytest.raises(ValueError, match="group holds labels"):
        rot.transport(*turned).changes(X["who"])
