import numpy as np
import ot
import pytest
import scipy.sparse

import reshapeot as rot
from support import assert_close, clouds, gaussian, simplex, squared, tracked


@pytest.fixture(params=["exact", "entropic", "custom", "scaled", "matrix", "dense", "sparse"])
def case(request, rng):
    """A plan in each of its forms, the same as a matrix, and its points."""
    X, Y = clouds(rng, 140, 75, 4)
    Y[0], Y[1, :2] = X[0], X[1, :2]
    if request.param in ("dense", "sparse"):
        P = ot.emd([], [], squared(X, Y)) + np.eye(140, 75)
        return (P if request.param == "dense" else scipy.sparse.csc_matrix(P)), P, X, Y
    metric = rot.fit_metric(
        *tracked(rng, 5, 4), kernel=gaussian if request.param == "custom" else "rbf"
    )
    if request.param == "matrix":
        res = rot.solve(metric.cost(X, Y), reg=0.1)
    else:
        reg, scaled = None if request.param == "exact" else 0.1, request.param == "scaled"
        res = rot.solve_sample(X, Y, simplex(rng, 140), metric=metric, reg=reg, scale_cost=scaled)
    return res, res.plan.copy(), X, Y


@pytest.mark.parametrize(
    ("p", "q", "beta"),
    [(2, 2, None), (1, 1, None), (1, 2, None), (3, 1.5, 4), (1, np.inf, None), (2, 2, 1)],
)
def test_relevance_follows_its_formula(case, p, q, beta):
    plan, P, X, Y = case
    gaps = np.abs(X[:, None] - Y)
    pairs = P * np.linalg.norm(gaps, q, axis=2) ** p
    shares = gaps ** (min(p + 2, q) if beta is None else beta)
    shares /= np.maximum(shares.sum(2, keepdims=True), 1e-300)
    features = np.einsum("ij,ijk->k", pairs, shares)
    found = rot.explain(plan, X, Y, p, q, beta, groups=["b", "a", "b", "c"])
    assert_close(found.total, pairs.sum())
    assert_close(found.features, features)
    assert_close(found.sources, pairs.sum(1))
    assert_close(found.targets, pairs.sum(0))
    assert found.group_names == ["a", "b", "c"] and found.directions is None
    assert_close(found.groups, [features[1], features[0] + features[2], features[3]])
    assert_close(rot.attributions(plan, X, Y, p, q, beta), features)


def test_directions(case, rng):
    plan, P, X, Y = case
    gaps = X[:, None] - Y
    S = np.einsum("ij,ijk,ijl->kl", P, gaps, gaps)
    values, vectors = np.linalg.eigh(S)
    main = rot.explain(plan, X, Y, directions=2)
    assert_close(main.direction_relevance, values[:1:-1])
    assert_close(np.abs(main.directions @ vectors[:, :1:-1]), np.eye(2), atol=1e-8)
    assert_close(rot.explain(plan, X, Y, directions="all").direction_relevance, values[::-1])
    U = np.linalg.qr(rng.normal(size=(4, 3)))[0].T
    assert_close(rot.explain(plan, X, Y, basis=U).direction_relevance, np.diag(U @ S @ U.T))
    assert_close(rot.explain(plan, X, Y, basis=U[0]).direction_relevance, [U[0] @ S @ U[0]])


def test_map_and_error(case, rng):
    plan, P, X, Y = case
    mapped, truth = P @ Y / P.sum(1, keepdims=True), rng.normal(size=X.shape)
    assert_close(rot.barycentric_map(plan, Y), mapped)
    assert_close(rot.transport_error(plan, Y, truth), np.linalg.norm(mapped - truth, axis=1).mean())


@pytest.mark.parametrize("reg", [None, 0.5])
def test_far_from_the_origin(rng, reg):
    X, Y = (p + 1e9 for p in clouds(rng))
    res = rot.solve_sample(X, Y, reg=reg)
    assert_close(res.attributions(), np.einsum("ij,ijk->k", res.plan, (X[:, None] - Y) ** 2))


@pytest.mark.parametrize("reg", [None, 0.5])
def test_a_source_without_mass_stays(rng, reg):
    X, Y = clouds(rng, 3, 4)
    res = rot.solve_sample(X, Y, [0.5, 0, 0.5], reg=reg)
    assert_close(res.barycentric_map()[1], X[1])
    assert_close(rot.barycentric_map(res, Y)[1], X[1])
    assert_close(rot.barycentric_map(res.plan, Y)[1], np.zeros(3))
    assert res.explain().sources[1] == 0


def test_baselines_and_cosine(rng):
    (X, Y), a = clouds(rng), 3 * simplex(rng, 30)
    assert_close(rot.constant_shift(X, Y), np.ones(3))
    assert_close(rot.mean_shift(X, Y, a), (np.average(X, 0, a) - Y.mean(0)) ** 2)
    assert_close(rot.attribution_cosine([3e200, 4e200], [1e-200, 0]), 0.6)
    assert rot.attribution_cosine([0, 0], [1, 2]) == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 0}, r"\bp\b"),
        ({"q": np.nan}, "q is NaN"),
        ({"beta": -1}, "beta"),
        ({"p": 1, "directions": 1}, "p = q = 2"),
        ({"basis": [[1, 1, 0]]}, "orthonormal"),
        ({"groups": [0, 1]}, "groups"),
        ({"groups": {"a": [0, 1]}}, "groups.*missing 2"),
        ({"groups": {"a": [0, 1], "b": [1, 2]}}, "groups.*repeat"),
    ],
)
def test_bad_options(rng, options, message):
    with pytest.raises(ValueError, match=message):
        rot.solve_sample(*clouds(rng)).explain(**options)


def test_bad_plans(rng):
    X, Y = clouds(rng, 2, 2)
    with pytest.raises(ValueError, match="did not come from points"):
        rot.solve(np.eye(2)).attributions()
    with pytest.raises(ValueError, match=r"plan\[1, 0\]"):
        rot.attributions([[1, 0], [-1, 1]], X, Y)
    with pytest.raises(ValueError, match=r"plan.*\(3, 3\)"):
        rot.attributions(np.eye(3), X, Y)
    with pytest.raises(ValueError, match=r"plan.*\(3, 3\)"):
        rot.barycentric_map(np.eye(3), Y)
    with pytest.raises(ValueError, match=r"truth.*\(1, 3\)"):
        rot.transport_error(np.eye(2), Y, X[:1])
