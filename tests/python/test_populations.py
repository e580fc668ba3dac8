import pickle

import matplotlib.pyplot as plt
import numpy as np
import ot
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import reshapeot as rot

POPULATIONS = ["closed", "open", "resampled"]
TURN = np.array([[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1], [0, 0, -1, 0]])


def snapshots(seen, n=100, pairs=15, seed=0):
    """The arguments of transport, and the truth. The first `seen` rows of X and Y are partners."""
    rng = np.random.default_rng(seed)
    before = rng.normal(size=(2 * n + pairs, 4))
    after = before @ TURN + rng.normal(scale=0.05, size=before.shape)
    Y = after[np.r_[:seen, n + seen : 2 * n]]
    return (before[:n], Y, before[2 * n :], after[2 * n :]), after[:n]


def distance(first, second):
    return np.linalg.norm(first - second, axis=1).mean()


@pytest.mark.parametrize(("seen", "population"), [(100, "closed"), (70, "open"), (0, "resampled")])
def test_the_data_decide_and_all_answers_survive_saving(seen, population, tmp_path):
    data, _ = snapshots(seen)
    res = rot.transport(*data, population="auto")
    assert res.report.population == population and not res.report.warning
    assert res.report.overlap == pytest.approx(seen / 100, abs=0.02)
    assert np.mean(res.partners == np.where(np.arange(100) < seen, np.arange(100), -1)) > 0.97
    assert res.partner_probability.mean() > 0.95
    new = np.eye(4)
    assert distance(res.predict(new), TURN) < 0.1

    res.metric.save(tmp_path / "learned.npz")
    assert_array_equal(rot.load_metric(tmp_path / "learned.npz").predict(new), res.predict(new))
    twin = pickle.loads(pickle.dumps(res))
    assert_array_equal(twin.plan, res.plan)
    assert_array_equal(twin.predict(), res.predict())


@pytest.mark.parametrize("seen", [100, 70, 0])
def test_the_expected_error_is_that_of_predict_on_average(seen):
    stated, true = [], []
    for seed in range(10):
        data, truth = snapshots(seen, seed=seed)
        res = rot.transport(*data, population="auto")
        stated.append(res.report.expected_error)
        true.append(distance(res.predict(), truth))
    assert np.mean(stated) == pytest.approx(np.mean(true), 0.2, 1e-3)


def test_the_default_stays_balanced_and_names_the_option():
    data, _ = snapshots(70)
    with pytest.warns(rot.PopulationWarning, match='about 7.% .* population="auto"') as caught:
        res = rot.transport(*data)
    assert caught[0].filename == __file__ and res.report.population == "closed"
    assert res.value == pytest.approx(ot.emd2([], [], res.metric.cost(*data[:2])), rel=1e-9)
    assert_allclose(res.predict(), res.barycentric_map())


def test_a_resampled_plan_is_sinkhorns_and_totals_may_differ():
    (X, Y, *tracked), _ = snapshots(0)
    a, b = np.linspace(1, 2, 100), np.linspace(5, 3, 80)
    res = rot.transport(X, Y[:80], *tracked, a, b, population="resampled")
    C = res.metric.cost(X, Y[:80])
    wanted = ot.sinkhorn(a, b * a.sum() / b.sum(), C, res.report.reg, "sinkhorn_log", 10_000)
    assert np.abs(res.plan - wanted).sum() < 0.005 * a.sum()  # columns are met to 0.1%
    with pytest.raises(ValueError, match='population="auto"'):
        rot.transport(X, Y[:80], *tracked, a, b)


@pytest.mark.parametrize("population", POPULATIONS)
def test_maps_attributions_intervals_and_plots_follow_the_plan(population):
    (X, Y, *_), _ = snapshots(100)
    ids = np.where(np.arange(100) < 12, np.arange(100) // 2, -1)  # clones of two and two
    options = {"ids": (ids, ids), "population": population}
    res = rot.transport(X, Y, **options)
    P = res.plan
    assert_allclose(P[:12, :12].sum(axis=1), 0.01)
    assert not P[:12][ids[:12, None] != ids].any() and not P[12:, :12].any()
    assert_array_equal(ids[res.partners[:12]], ids[:12])
    assert_allclose(res.sparse_plan.toarray(), P)
    assert_allclose(res.barycentric_map(), P @ Y / P.sum(axis=1, keepdims=True))
    assert_allclose(res.attributions(), np.einsum("ij,ijk->k", P, (X[:, None] - Y) ** 2))
    assert res.value_linear == pytest.approx((P * res.metric.cost(X, Y)).sum())
    found = rot.attribution_intervals(X, Y, draws=20, **options)
    assert_allclose(found.estimate, res.attributions())
    assert np.all((found.lower < found.estimate) & (found.estimate < found.upper))
    assert rot.plot.plan(res).collections and res.report.plot().axes
    plt.close("all")


def test_ids_may_be_missing_in_any_way_and_series_go_by_label():
    (X, Y, *_), _ = snapshots(80)
    X, Y = pd.DataFrame(X, [f"cell {k}" for k in range(100)], list("abcd")), Y[:, ::-1]
    Y = pd.DataFrame(Y, columns=list("dcba"))
    large, text = [2**62 + k for k in range(15)], [f"track {99 - k}" for k in range(15)]
    forms = [
        [*range(15), *[-1] * 85],
        np.r_[-np.arange(2.0, 17), [np.nan] * 85],
        [*text, *[None] * 84, ""],
        np.ma.masked_greater(np.arange(100), 14),
        pd.Series([*large, *[None] * 85], dtype="Int64"),
        pd.Categorical([*text, *[None] * 85]),
    ]
    results = []
    for ids in forms:
        own = ids.set_axis(X.index)[::-1] if isinstance(ids, pd.Series) else ids
        results.append(rot.transport(X, Y, ids=(own, ids), population="auto"))
    for res in results:
        assert_array_equal(res.plan, results[0].plan)
    assert res.partners["cell 79"] == 79 and res.partner_probability["cell 3"] == 1
    assert res.predict().index.equals(X.index) and list(res.predict(Y)) == list("dcba")


def test_weights_and_couplings_say_which_pairs_count():
    (X, Y, source, target), _ = snapshots(70)
    wanted = rot.transport(X, Y, source[:12], target[:12], population="auto")
    target[12:] = 50
    weights, order = np.repeat([7.0, 0], [12, 3]), np.random.default_rng(1).permutation(15)
    coupling = sparse.coo_array(np.diag(weights)[:, order])
    for res in (
        rot.transport(X, Y, source, target, weights=weights, population="auto"),
        rot.transport(X, Y, source, target[order], coupling=coupling, population="auto"),
    ):
        assert_array_equal(res.plan, wanted.plan)
        assert_array_equal(res.report.pair_errors, np.r_[wanted.report.pair_errors, [np.nan] * 3])


def test_a_soft_plan_guides_the_next_transport():
    (X, Y, before, after), truth = snapshots(70, pairs=40)
    soft = rot.solve_sample(before @ TURN, after, reg=0.2)
    res = rot.transport(X, Y, before, after, coupling=soft, population="auto")
    assert distance(res.predict(), truth) < 0.05


def test_the_units_of_a_feature_do_not_matter():
    before = np.random.default_rng(0).normal(size=(320, 3))
    after = before + np.random.default_rng(1).normal(size=(320, 1)) * [1, 0, 0]
    before, after = before * [1000, 1, 1], after * [1000, 1, 1]
    res = rot.transport(before[20:], after[20:][::-1], before[:20], after[:20])
    assert res.transport_error(after[20:]) < 1e-9
    assert res.metric.scale[0] / res.metric.scale[1] > 500


def test_two_kinds_of_move_give_a_cost_for_any_solver_but_no_points():
    rng = np.random.default_rng(0)
    before = rng.normal(size=(412, 2))
    after = before + rng.choice([-1, 1], (412, 1)) * [1, 0] + rng.normal(0, 0.01, (412, 2))
    res = rot.transport(before[12:], after[12:], before[:12], after[:12])
    assert res.metric.kinds == res.report.kinds == 2
    assert res.value == pytest.approx(ot.emd2([], [], res.metric.cost(before[12:], after[12:])))
    with pytest.raises(ValueError, match="single kind of move"):
        res.metric.transform(before, "source")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"population": "mixed"}, "population must be one of"),
        ({"ids": range(100)}, "ids must be a pair"),
        ({"ids": (range(100), range(99))}, "has length 99 but Y has 100 rows"),
        ({"ids": (range(100), list(map(str, range(100))))}, "text on one side"),
        ({"ids": (np.eye(100), range(100))}, r"ids\[0\] must have one dimension"),
        ({"weights": np.ones(3)}, "weights has length 3"),
        ({"coupling": np.eye(3)}, r"coupling has shape \(3, 3\)"),
    ],
)
def test_bad_guidance_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        rot.transport(*snapshots(100)[0], **options)


def test_only_transport_predicts():
    (X, Y, *tracked), _ = snapshots(100)
    assert not hasattr(rot.solve_sample(X, Y), "partners")
    with pytest.raises(ValueError, match="no model of the moves"):
        rot.fit_metric(*tracked).predict(X)


def test_a_source_that_left_gets_no_visible_arrow():
    res = rot.transport(*snapshots(70)[0], population="open")
    arrows = rot.plot.plan(res, max_arrows=100).collections[-1]
    assert np.sum(arrows.get_facecolor()[:, 3] > 0.25) == pytest.approx(70, abs=2)
    plt.close("all")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [2, 3, 4])
def test_right_ids_among_very_few_points_raise_no_doubt(count):
    X = 5.0 * np.arange(count)
    assert not rot.transport(X, X + 1, ids=(range(count), range(count))).report.outliers.size
