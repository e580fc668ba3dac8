import numpy as np
import ot
import pytest
from sklearn.neighbors import kneighbors_graph

import reshapeot as rot
from support import assert_close, moons, simplex, squared, turn, uniform


def laplacian(points, neighbors):
    links = kneighbors_graph(points, neighbors).toarray()
    links = (links + links.T) / 2
    return np.diag(links.sum(1)) - links


def objective(plan, C, X, Y, weight, share, neighbors, mode):
    """The objective of POT's emd_laplace for uniform weights, and its gradient."""
    Ls, Lt = share * laplacian(X, neighbors), (1 - share) * laplacian(Y, neighbors)
    forth, back = plan @ Y, plan.T @ X
    if mode == "displacement":
        forth, back = forth - X / len(X), back - Y / len(Y)
    value = (plan * C).sum() + weight * ((forth * (Ls @ forth)).sum() + (back * (Lt @ back)).sum())
    return value, C + 2 * weight * (Ls @ forth @ Y.T + X @ (Lt @ back).T)


@pytest.mark.filterwarnings("ignore::UserWarning:ot")
@pytest.mark.parametrize("mode", ["position", "displacement"])
@pytest.mark.parametrize(
    ("weight", "share", "neighbors"), [(1, 0.5, 3), (100, 0.2, 5), (3e3, 1, 3)]
)
def test_optimal_and_no_worse_than_pot(rng, mode, weight, share, neighbors):
    X, Y, a, b = moons(rng, 40), moons(rng, 35, 40), uniform(40), uniform(35)
    C = squared(X, Y)
    graph = {"laplace_alpha": share, "laplace_neighbors": neighbors, "laplace_mode": mode}
    res = rot.solve_sample(X, Y, laplace=weight, tol=1e-6, **graph)
    value, gradient = objective(res.plan, C, X, Y, weight, share, neighbors, mode)
    assert (res.status, res.solver) == ("converged", "laplace")
    assert_close(res.value, value)
    assert_close(res.value_linear, (res.plan * C).sum())
    assert_close(np.concatenate([res.plan.sum(1), res.plan.sum(0)]), np.concatenate([a, b]))
    gap = (gradient * res.plan).sum() - ot.emd2(a, b, gradient - gradient.min()) - gradient.min()
    assert gap <= 1.01e-6 * value
    assert_close(rot.solve_sample(X, Y, laplace=weight, **graph).value, value, 1e-4)
    pot = ot.da.emd_laplace(
        a, b, X, Y, C, "knn", neighbors, {"position": "pos"}.get(mode, "disp"), weight, share
    )
    assert value <= objective(pot, C, X, Y, weight, share, neighbors, mode)[0] * (1 + 2e-6)


def test_on_the_reshaped_cost(rng):
    X, Y = moons(rng, 50), moons(rng, 50, 40)
    metric = rot.fit_metric(X[:10], turn(X[:10], 40), kernel="rbf", gamma=2)
    res = rot.solve_sample(X, Y, metric=metric, laplace=10)
    assert_close(res.value, objective(res.plan, metric.cost(X, Y), X, Y, 10, 0.5, 3, "position")[0])
    assert_close(rot.solve(metric.cost(X, Y), X=X, Y=Y, laplace=10).value, res.value, 1e-4)
    assert_close(rot.solve_sample(X, Y, laplace=0).value, ot.emd2([], [], squared(X, Y)))


def test_zero_weights_duplicates_and_tiny_sets(rng):
    for n, m in ((1, 1), (1, 6), (2, 2), (20, 15)):
        X, Y, a = moons(rng, n).round(), moons(rng, m).round(), simplex(rng, n)
        a[1::3] = 0
        res = rot.solve_sample(X, Y, a / a.sum(), laplace=5)
        assert_close(res.plan.sum(1), a / a.sum())
        assert np.isfinite([res.value, *np.concatenate(res.potentials)]).all()
