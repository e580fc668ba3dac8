"""Data and independent references that several test files share."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import eye, kron, vstack
from scipy.spatial.distance import cdist

ROOT = Path(__file__).resolve().parents[2]


def squared(X, Y):
    return cdist(X, Y, "sqeuclidean")


def clouds(rng, n=30, m=25, d=3):
    return rng.normal(size=(n, d)), rng.normal(size=(m, d)) + 0.5


def tracked(rng, pairs=8, d=3):
    source = rng.normal(size=(pairs, d))
    return source, source + 0.3 * rng.normal(size=(pairs, d)) + np.linspace(1, 0, d)


def simplex(rng, n):
    weights = rng.random(n) + 0.05
    return weights / weights.sum()


def uniform(n):
    return np.full(n, 1 / n)


def moons(rng, n, degrees=0):
    angles = rng.uniform(0, np.pi, n)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    points[::2] = (1, 0.5) - points[::2]
    return turn(points + rng.normal(0, 0.05, (n, 2)) - (0.5, 0), degrees)


def turn(points, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return points @ np.array([[cos, sin], [-sin, cos]])


def gaussian(A, B):
    """The RBF kernel at gamma = 0.3, as a user would write it."""
    return np.exp(-0.3 * squared(A, B))


def assert_close(actual, expected, rtol=1e-9, atol=1e-12):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=atol, equal_nan=False)


def assert_certified(res, C, a=None, b=None, tol=1e-11):
    """A feasible plan and feasible potentials, tight where mass moves, prove optimality."""
    n, m = C.shape
    a, b = uniform(n) if a is None else a, uniform(m) if b is None else b
    plan, (u, v) = res.plan, res.potentials
    used = plan > 0
    scale = max(np.abs(C[used]).max(), np.abs(u[a > 0]).max(), np.abs(v[b > 0]).max())
    assert res.status == "converged"
    assert np.isfinite(u).all() and np.isfinite(v).all()
    assert plan.min() >= 0 and used.sum() <= n + m - 1
    assert np.abs(plan.sum(1) - a).sum() + np.abs(plan.sum(0) - b).sum() <= 1e-11 * a.sum()
    slack = C - u[:, None] - v
    assert slack.min() >= -tol * scale
    assert np.abs(slack[used]).max() <= tol * scale
    assert abs(res.value - plan[used] @ C[used]) <= tol * scale * a.sum()
    assert res.value == res.value_linear


def linear_program(C, a, b, mass=None):
    """The optimal value by HiGHS, or None if there is no feasible plan."""
    n, m = C.shape
    sums = vstack([kron(eye(n), np.ones((1, m))), kron(np.ones((1, n)), eye(m))])
    weights = np.concatenate([a, b])
    if mass is None:
        constraints = {"A_eq": sums, "b_eq": weights}
    else:
        constraints = {"A_ub": sums, "b_ub": weights, "A_eq": np.ones((1, n * m)), "b_eq": [mass]}
    allowed = np.isfinite(C).ravel()
    bounds = [(0, None if ok else 0) for ok in allowed]
    return linprog(np.where(allowed, C.ravel(), 0), bounds=bounds, **constraints).fun


def run_python(*arguments, **options):
    """Run a fresh interpreter, which must end in good time, cleanly and silently."""
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout
