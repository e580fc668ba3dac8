"""Sparse costs, prices, named costs, and the short cuts of the exact solver."""

import pickle
import re

import numpy as np
import ot
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from sklearn.metrics.pairwise import haversine_distances

import reshapeot as rot
from support import assert_certified, assert_close, clouds, linear_program, simplex, squared


def feasible_sparse(rng, n, m, per_row):
    """Some allowed pairs, the same with +inf for the others, and weights that fit them."""
    allowed = rng.random((n, m)) < per_row / m
    allowed[np.arange(max(n, m)) % n, rng.permutation(max(n, m)) % m] = True
    C = np.where(allowed, np.round(rng.normal(size=(n, m)), 1), np.inf)  # some are zero
    plan = allowed * rng.random((n, m))
    entries = sparse.coo_array((C[allowed], allowed.nonzero()), shape=(n, m))
    return entries, C, plan.sum(1) / plan.sum(), plan.sum(0) / plan.sum()


@pytest.mark.parametrize("seed", range(12))
def test_an_absent_entry_is_a_forbidden_pair(seed):
    rng = np.random.default_rng(seed)
    entries, C, a, b = feasible_sparse(rng, *rng.integers(2, 120, 2), 4)
    entries = entries.asformat(["coo", "csr", "csc"][seed % 3])
    assert_certified(rot.solve(entries, a, b), C, a, b)
    for options in ({"mass": 0.4}, {"unmatched": 0.2}, {"reg": 0.1, "unbalanced": 1}):
        for reg in {options.get("reg"), 0.1}:
            ours, dense = (rot.solve(c, a, b, **options | {"reg": reg}) for c in (entries, C))
            assert_close(ours.value, dense.value, 1e-7)
    soft = rot.solve(entries, a, b, reg=0.5)
    with np.errstate(over="ignore"):
        assert_close(soft.plan, ot.sinkhorn(a, b, C, 0.5, numItermax=10**6, stopThr=1e-12), 0, 1e-8)
    assert soft.sparse_plan.nnz <= entries.nnz


def test_a_sparse_cost_needs_no_matrix():
    n = 100_000
    C = sparse.diags_array([np.full(n, 2.0), np.ones(n - 1), np.ones(n - 1)], offsets=[0, 1, -1])
    assert_close(rot.solve(C).value, 1)
    assert rot.solve(C, reg=1.0, unmatched=0.1).sparse_plan.nnz == C.nnz


@pytest.mark.parametrize("options", [{}, {"reg": 0.1}, {"reg": 0.1, "max_iter": 5}, {"mass": 1}])
def test_a_sparse_cost_without_a_plan_says_so(options):
    C = sparse.coo_array((np.ones(5), ([0, 1, 2, 2, 2], [0, 0, 0, 1, 2])))
    for costs in (C, sparse.coo_array((3, 3))):
        with pytest.raises(rot.InfeasibleError):
            rot.solve(costs, **options)


def with_slack(C, a, b, price):
    """The balanced problem in which a further row and column take what stays behind."""
    C = np.pad(C, (0, 1), constant_values=price)
    C[-1, -1] = 0
    return C, np.append(a, b.sum()), np.append(b, a.sum())


@pytest.mark.parametrize("seed", range(24))
def test_a_price_for_unmatched_mass_agrees_with_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, [12, 130][seed % 2], 2)
    X, Y = clouds(rng, n, m, 2)
    C, price = squared(X, Y), [0, 0.01, 0.3, 50][seed // 2 % 4]
    a, b = (np.ones(n), np.ones(m)) if seed % 3 else (rng.random(n), 2 * rng.random(m))
    a[1:2] *= seed % 5 > 0
    if seed % 7 < 2:
        C[rng.random((n, m)) < 0.6] = np.inf
    results = [rot.solve(C, a, b, unmatched=price)]
    if np.isfinite(C).all():
        results.append(rot.solve_sample(X, Y, a, b, unmatched=price))
    for res in results:
        plan, (u, v) = res.plan, res.potentials
        assert_close(res.value, linear_program(*with_slack(C, a, b, price)), 1e-8)
        assert_close(
            res.value - res.value_linear, price * (a.sum() + b.sum() - 2 * plan.sum()), 1e-8
        )
        assert (plan.sum(1) <= a + 1e-12).all() and (plan.sum(0) <= b + 1e-12).all()
        assert (u[:, None] + v <= C + 1e-9).all() and max(u.max(), v.max()) <= price + 1e-12
        assert_close(res.duality_gap, res.value - a @ u - b @ v, 0, 1e-9)
        assert abs(res.duality_gap) < 1e-8


@pytest.mark.parametrize("price", [0, 0.2, 1.5, 1e3])
@pytest.mark.parametrize("total", [0.5, 1, 2])
def test_an_entropic_price_agrees_with_capped_sinkhorn_steps(price, total):
    rng, reg = np.random.default_rng(0), 0.5
    C, a, b = squared(*clouds(rng)), simplex(rng, 30), total * simplex(rng, 25)
    res = rot.solve(C, a, b, reg=reg, unmatched=price)
    u, v = res.potentials
    plan = np.outer(a, b) * np.exp((u[:, None] + v - C) / reg)
    assert_close(res.plan, plan, 1e-8)
    assert_close(np.minimum(u - reg * np.log(plan.sum(1) / a), price), u, 0, 1e-6)
    assert_close(np.minimum(v - reg * np.log(plan.sum(0) / b), price), v, 0, 1e-6)
    divergence = (plan * np.log(plan / np.outer(a, b))).sum() - plan.sum() + total
    left = price * (1 + total - 2 * plan.sum())
    assert_close(res.value, (plan * C).sum() + reg * divergence + left, 1e-8, 1e-8 * price)


@pytest.mark.parametrize("name", ["sqeuclidean", "euclidean", "cityblock", "cosine", "haversine"])
@pytest.mark.parametrize("d", [1, 5, 130])
def test_costs_by_name(name, d):
    X, Y = clouds(np.random.default_rng(d), 70, 45, 2 if name == "haversine" else d)
    Y[0] = X[3]
    if name == "haversine":
        X, Y = (np.tanh(points) * [1.5, 3] for points in (X, Y))
    C = haversine_distances(X, Y) if name == "haversine" else cdist(X, Y, name)
    assert_certified(rot.solve_sample(X, Y, metric=name), C, tol=1e-9)
    soft = pickle.loads(pickle.dumps(rot.solve_sample(X, Y, metric=name, reg=0.1 * C.mean())))
    assert_close(soft.plan, rot.solve(C, reg=0.1 * C.mean()).plan, 0, 1e-9)


@pytest.mark.parametrize(
    ("X", "options", "words"),
    [
        ([[48.1, 11.6]], {"metric": "haversine"}, "latitude and then longitude, in radians"),
        ([[0, 0]], {"metric": "cosine"}, "row 0 of X is zero"),
        ([[1, 0]], {"metric": "chebyshev"}, "'cityblock'"),
        ([[1, 0]], {"unmatched": -1}, "unmatched is -1"),
        ([[1, 0]], {"unmatched": 1, "mass": 1}, "unmatched together with mass"),
        ([[1, 0]], {"gradients": True, "scale_cost": True}, "scale_cost"),
    ],
)
def test_what_cannot_be_stated_is_refused(X, options, words):
    with pytest.raises(ValueError, match=words):
        rot.solve_sample(X, [[1, 1]], **options)


@pytest.mark.parametrize("spread", [1, 1e-6])
def test_many_features_lose_no_digits(spread):
    """Past the size that is always stored, and with near copies that products would blur."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1500, 100))
    Y = rng.permutation(X + spread * rng.normal(size=X.shape))
    assert_certified(rot.solve_sample(X, Y), squared(X, Y), tol=1e-10)


def assignment_cost(rng, kind, n, m):
    X = rng.random((max(n, m), 2)) * max(n, m) ** 0.5
    near = squared(X[:n], rng.permutation(X[:m] + 0.3 * rng.normal(size=(m, 2))))
    random = rng.random((n, m))
    return {
        "near": near,
        "gated": np.where(near > 4, np.inf, near),
        "big": np.where(near > 0.3, 1e6, near),
        "random": random,
        "scattered": np.where(
            (rng.random((n, m)) < 8 / m) | np.eye(n, m, dtype=bool), random, np.inf
        ),
        "zeros": random * (rng.random((n, m)) < 0.05),
        "overlaps": -random * (rng.random((n, m)) < 0.05),
        "integers": np.floor(20 * random),
    }[kind]


@pytest.mark.parametrize(
    "shape", [(7, 7), (150, 150), (120, 260), (260, 120), (1100, 1100), (12, 4500)]
)
@pytest.mark.parametrize(
    "kind", ["near", "gated", "big", "random", "scattered", "zeros", "overlaps", "integers"]
)
def test_assignments_agree_with_scipy(kind, shape):
    C = assignment_cost(np.random.default_rng(sum(shape)), kind, *shape)
    value, pairs = C[linear_sum_assignment(C)].sum(), min(shape)
    for costs in (C, np.asfortranarray(C)):
        res = rot.solve(costs, np.ones(shape[0]), np.ones(shape[1]), mass=pairs)
        plan, (u, v) = res.sparse_plan, res.potentials
        assert_close(res.value, value, 1e-12, 1e-9)
        assert len(set(plan.row)) == len(set(plan.col)) == plan.sum() == pairs
        assert (u[:, None] + v <= C + 1e-8).all() and abs(res.duality_gap) <= 1e-10 * (
            1 + abs(value)
        )


@pytest.mark.parametrize("seed", range(12))
def test_points_on_a_line(seed):
    rng, name = np.random.default_rng(seed), ["sqeuclidean", "euclidean", "cityblock"][seed % 3]
    x, y = (np.round(rng.standard_t(3, n), [1, 15][seed % 2]) for n in rng.integers(1, 700, 2))
    a, b = (None, None) if seed % 4 == 0 else (simplex(rng, len(x)), simplex(rng, len(y)))
    x += 1e6 * (seed == 5)
    res = rot.solve_sample(x, y, a, b, name)
    assert_certified(res, cdist(x[:, None], y[:, None], name), a, b)
    assert_close(res.value, ot.emd2_1d(x, y, a, b, name))


@pytest.mark.parametrize("name", ["sqeuclidean", "cityblock"])
def test_histograms_with_empty_bins(name):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=3200), rng.normal(size=3000)
    a, b = (rng.random(len(z)) * (rng.random(len(z)) < 0.4) for z in (x, y))
    a, b, C = a / a.sum(), b / b.sum(), cdist(x[:, None], y[:, None], name)
    res = rot.solve_sample(x, y, a, b, name)
    assert_certified(res, C, a, b)
    assert_close((C - res.potentials[1]).min(1), res.potentials[0])


def test_a_faint_background_takes_no_more_pivots_than_a_bright_one():
    grid = np.indices((48, 48)).reshape(2, -1).T
    discs = [((grid - centre) ** 2).sum(1) < 144 for centre in ((24, 32), (19, 20))]
    pivots = []
    for background in (1e-9, 1):
        a, b = ((disc + background) / (disc + background).sum() for disc in discs)
        res = rot.solve_sample(grid, grid, a, b)
        assert_certified(res, squared(grid, grid), a, b)
        pivots.append(res.iterations)
    assert pivots[0] < 2 * pivots[1]


def test_the_duality_gap_says_when_there_is_no_certificate():
    X, Y = clouds(np.random.default_rng(0))
    assert abs(rot.solve_sample(X, Y, mass=0.7, scale_cost=True).duality_gap) < 1e-12
    assert rot.solve_sample(X, Y, reg=1).duality_gap is None
    with pytest.warns(rot.ConvergenceWarning):
        assert np.isnan(rot.solve_sample(X, Y, max_iter=3).duality_gap)
    rough, fine = (rot.solve_sample(X, Y, laplace=20, tol=tol) for tol in (0.2, 1e-3))
    assert 0 < rough.value - fine.value <= rough.duality_gap


@pytest.mark.parametrize("options", [{}, {"mass": 0.9}, {"unbalanced": 10}, {"unmatched": 30}])
def test_the_advice_for_a_stalled_solve_works(options):
    rng = np.random.default_rng(1)
    X, Y = rng.standard_cauchy((60, 2)), rng.standard_cauchy((45, 2))
    options = {"a": simplex(rng, 60), "reg": 1e-10} | options
    with pytest.warns(rot.ConvergenceWarning, match="stalled") as caught:
        rot.solve_sample(X, Y, **options)
    tol = float(re.search(r"tol=(\S+)", str(caught[0].message))[1])
    # At this reg, rounding misplaces the whole weight of an outlier or two.
    assert tol < 0.1 and rot.solve_sample(X, Y, tol=tol, **options).status == "converged"
