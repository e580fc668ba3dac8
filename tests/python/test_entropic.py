import numpy as np
import ot
import pytest
from scipy.special import kl_div

import reshapeot as rot
from support import assert_close, clouds, linear_program, moons, simplex, squared, tracked

VARIANTS = {
    "balanced": {},
    "partial": {"mass": 0.6},
    "unbalanced": {"unbalanced": 0.8},
    "two weights": {"unbalanced": (0.3, 5.0)},
    "one side held": {"unbalanced": (np.inf, 0.5)},
}
each_variant = pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)


def assert_optimal(res, C, a, b, reg, mass=None, unbalanced=np.inf):
    """The optimality conditions, which determine the plan, and the objective by its formula."""
    plan, (u, v) = res.plan, res.potentials
    assert res.status == "converged" and res.marginal_error <= 1e-9
    assert np.isfinite(u).all() and np.isfinite(v).all()
    rows, cols = a > 0, b > 0
    assert not plan[~rows].any() and not plan[:, ~cols].any()
    C, plan, a, b, u, v = C[rows][:, cols], plan[rows][:, cols], a[rows], b[cols], u[rows], v[cols]
    logs = np.log(a)[:, None] + np.log(b) + (u[:, None] + v - C) / reg
    assert_close(plan, np.exp(logs), 1e-6, 1e-14)
    linear = plan[plan > 0] @ C[plan > 0]
    value = linear + reg * kl_div(plan, np.outer(a, b)).sum()
    sides = (plan.sum(1), plan.sum(0)), (a, b), (u, v), np.broadcast_to(unbalanced, 2)
    for marginal, weights, potential, price in zip(*sides, strict=True):
        if mass is not None:
            assert (
                abs(plan.sum() - mass) <= 1e-8 and np.maximum(marginal - weights, 0).sum() <= 1e-8
            )
            # A point with room to spare has the highest potential.
            assert (weights - marginal) @ (potential.max() - potential) <= 1e-7 * (
                1 + np.ptp(potential)
            )
        else:
            assert (
                np.abs(marginal - weights * np.exp(-potential / price)).sum() <= 1e-8 * plan.sum()
            )
            value += price * kl_div(marginal, weights).sum() if price < np.inf else 0
    assert_close(res.value_linear, linear, 1e-7, 1e-9)
    assert_close(res.value, value, 1e-7, 1e-8)


@pytest.mark.parametrize("unbalanced", [None, 0.8, (0.3, 5.0)])
def test_matches_pot(rng, unbalanced):
    C, a, b = squared(*clouds(rng)), simplex(rng, 30), simplex(rng, 25)
    res = rot.solve(C, a, b, reg=0.5, unbalanced=unbalanced)
    pot = ot.solve(C, a, b, reg=0.5, unbalanced=unbalanced, tol=1e-13, max_iter=100_000)
    assert_close(res.plan, pot.plan, 1e-6, 1e-9)
    assert_close(res.value_linear, pot.value_linear, 1e-7)
    if unbalanced is None:  # or else POT reports a value without the mass terms of KL
        assert_close(res.value, pot.value, 1e-7)


def test_partial_matches_pot(rng):
    # POT's entropy has no reference measure, which is the same for uniform weights.
    C, a, b = squared(*clouds(rng)), np.full(30, 1 / 30), np.full(25, 1 / 25)
    plan = ot.partial.entropic_partial_wasserstein(a, b, C, 0.7, m=0.6, stopThr=1e-13)
    assert_close(rot.solve(C, reg=0.7, mass=0.6).plan, plan, 1e-5, 1e-9)


@each_variant
def test_small_problems(rng, options):
    for trial in range(150):
        n, m = rng.integers(1, 20, 2)
        C = (rng.random((n, m)), rng.normal(size=(n, m)), rng.integers(0, 3, (n, m)))[trial % 3]
        a, b, reg = simplex(rng, n), simplex(rng, m), 10 ** rng.uniform(-3, 1)
        if trial % 2 and min(n, m) > 1:
            a[0] = b[-1] = 0
            a, b = a / a.sum(), b / b.sum()
        if "unbalanced" in options:
            b *= 2
        assert_optimal(rot.solve(C, a, b, reg=reg, **options), C, a, b, reg, **options)


@each_variant
@pytest.mark.parametrize("from_points", [False, True])
def test_stable_at_a_tiny_reg(rng, options, from_points):
    X, Y, a, b = moons(rng, 150), moons(rng, 120, 50), simplex(rng, 150), simplex(rng, 120)
    C = squared(X, Y)
    solver, cost = (rot.solve_sample, (X, Y)) if from_points else (rot.solve, (C,))
    reg = 1e-4 * C.max()
    assert_optimal(solver(*cost, a, b, reg=reg, **options), C, a, b, reg, **options)


@each_variant
@pytest.mark.parametrize("kernel", ["linear", "rbf"])
def test_from_points_with_a_metric(rng, options, kernel):
    (X, Y), a, b = clouds(rng, 700, 530), simplex(rng, 700), simplex(rng, 530)
    metric = rot.fit_metric(*tracked(rng), kernel=kernel)
    C = metric.cost(X, Y)
    reg = 0.005 * C.max()
    assert_optimal(
        rot.solve_sample(X, Y, a, b, metric, reg=reg, **options), C, a, b, reg, **options
    )


@each_variant
def test_forbidden_pairs(rng, options):
    C, a, b = rng.random((12, 10)), simplex(rng, 12), simplex(rng, 10)
    C[rng.random(C.shape) < 0.15] = np.inf
    assert_optimal(rot.solve(C, a, b, reg=0.05, **options), C, a, b, 0.05, **options)


@pytest.mark.parametrize("options", [{}, {"mass": 0.9}])
def test_infeasible_problems(options):
    for C in ([[np.inf] * 3] * 3, [[1, np.inf, np.inf], [1, np.inf, np.inf], [1, 1, 1]]):
        with pytest.raises(rot.InfeasibleError):
            rot.solve(C, reg=0.1, **options)


def test_a_pair_that_no_feasible_plan_uses():
    assert_close(rot.solve([[0, 0], [np.inf, 0]], reg=1).plan, np.eye(2) / 2, atol=1e-8)


def test_huge_unused_entries():
    res = rot.solve([[3, 1, 1e30], [1, 3, 1e30], [1e30, 1e30, 2]], reg=0.01)
    assert_close(res.value_linear, 4 / 3, 1e-8)


@pytest.mark.parametrize("mass", [None, 0.5, 1 + 2e-16])
def test_shifting_or_scaling_the_cost_keeps_the_plan(rng, mass):
    C = rng.random((15, 12))
    plan = rot.solve(C, reg=0.02, mass=mass).plan
    assert_close(plan.sum(), mass or 1.0, 1e-8)
    for shift, scale in ((-1000, 1), (0, 1e-14), (0, 1e14)):
        assert_close(
            rot.solve(scale * C + shift, reg=0.02 * scale, mass=mass).plan, plan, 1e-6, 1e-9
        )


def test_the_extremes_of_reg(rng):
    C, a, b = rng.random((15, 12)), simplex(rng, 15), simplex(rng, 12)
    assert_close(rot.solve(C, a, b, reg=1e12).plan, np.outer(a, b))
    assert_close(rot.solve(C, a, b, reg=1e-6).value_linear, linear_program(C, a, b), 1e-5)
    assert rot.solve(C, a, b, reg=0).solver == "exact"


@pytest.mark.parametrize("reg", [None, 0.02])
def test_scale_cost_divides_by_the_maximum(rng, reg):
    X, Y = clouds(rng)
    C = squared(X, Y)
    expected = rot.solve(C / C.max(), reg=reg)
    for res in (
        rot.solve(C, reg=reg, scale_cost=True),
        rot.solve_sample(X, Y, reg=reg, scale_cost=True),
    ):
        assert_close(res.cost_scale, C.max())
        assert_close(res.value, expected.value, 1e-7)
        assert_close(res.plan, expected.plan, 1e-6, 1e-9)


@each_variant
def test_a_warm_start_saves_iterations(rng, options):
    C = squared(*clouds(rng, 60, 50))
    cold = rot.solve(C, reg=0.05, **options)
    warm = rot.solve(C, reg=0.05, potentials_init=cold, **options)
    assert warm.iterations < cold.iterations / 2
    assert_close(warm.plan, cold.plan, 1e-6, 1e-9)


def test_the_status_comes_from_the_plan_that_is_returned(rng):
    with pytest.warns(rot.ConvergenceWarning):
        res = rot.solve(squared(*clouds(rng)), reg=0.01, max_iter=2)
    error = np.abs(res.plan.sum(1) - 1 / 30).sum() + np.abs(res.plan.sum(0) - 1 / 25).sum()
    assert res.status == "max_iter"
    assert error / 2.001 <= res.marginal_error <= error * 1.001


def test_an_unreachable_tolerance_ends(rng):
    with pytest.warns(rot.ConvergenceWarning, match="stalled"):
        assert rot.solve(squared(*clouds(rng)), reg=0.1, tol=1e-30).marginal_error < 1e-12


@pytest.mark.parametrize("options", [{"mass": 0.5}, {"unmatched": 1.0}])
def test_bounded_weights_converge_where_most_pairs_are_forbidden(rng, options):
    for _ in range(6):
        C = squared(*rng.normal(size=(2, 200, 2)))
        C[rng.random(C.shape) < 0.98] = np.inf
        res = rot.solve(C, reg=0.01, **options)
        assert res.status == "converged"
        assert max(res.plan.sum(0).max(), res.plan.sum(1).max()) <= 1 / 200 + 1e-9


def test_a_warm_start_is_in_the_units_of_the_scaled_cost(rng):
    C, options = 1e4 * squared(*clouds(rng, 40, 50)), {"reg": 0.003, "scale_cost": True}
    cold = rot.solve(C, **options)
    assert rot.solve(C, potentials_init=cold, **options).iterations <= 2 < cold.iterations
