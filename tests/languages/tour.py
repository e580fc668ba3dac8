"""Calls the Python package with each option that reaches the library, at other than its default."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from scipy import sparse

import reshapeot as rot

BEFORE = pd.DataFrame(np.sin(np.arange(80.0) ** 2).reshape(40, 2), columns=["x", "y"])
AFTER = BEFORE + 1 + 0.01 * np.cos(np.arange(80.0) ** 2).reshape(40, 2)
X, Y, PAIRS = BEFORE[10:], AFTER[10:], (BEFORE[:10], AFTER[:10])
WEIGHTS, IDS = np.arange(1, 31) / 465, np.r_[0:5, [np.nan] * 25]


def solvers():
    metric = rot.fit_metric(*PAIRS, kernel="polynomial", gamma=1, eta=2, degree=2, coef0=2)
    rot.fit_metric(*PAIRS, np.eye(10), "rbf", alpha=3, max_rank=5)
    soft = rot.solve_sample(X, Y, WEIGHTS, WEIGHTS, metric=metric, reg=1, scale_cost=True, tol=0.1)
    smooth = {"laplace_alpha": 0.9, "laplace_neighbors": 5, "laplace_mode": "displacement"}
    rot.solve_sample(X, Y, laplace=1, max_iter=2, **smooth)
    rot.solve_sample(X, Y, metric="cityblock", unmatched=1, gradients=True)
    rot.solve_sample(X, Y, reg=1, unbalanced=(1, 2), potentials_init=soft)
    rot.solve(np.eye(3), mass=0.5)
    rot.solve(sparse.coo_array(np.eye(3)))
    soft.explain(p=1, q=1, beta=3, groups={"all": ["x", "y"]})
    rot.explain(soft.plan, X, Y, basis=np.eye(2))
    rot.explain(sparse.coo_array(soft.plan), X, Y, directions=1)


def snapshots():
    chosen = {"refine": True, "drift": True, "trust_pairs": True, "seed": 1, "population": "open"}
    guided = {"weights": np.ones(10), "tracks": np.arange(10) // 2, "ids": (IDS, IDS)}
    rot.transport(X, Y, *PAIRS, **guided, **chosen).changes(WEIGHTS, 0.9)
    rot.attribution_intervals(X, Y, *PAIRS, draws=2, level=0.9, paired=True, p=1, **chosen)
    rot.tune(X, Y, *PAIRS, kernel="rbf", gammas=[1], alphas=[1], seed=1)
    first, second = (side.assign(kind=list("ab") * 20) for side in (BEFORE, AFTER))
    rot.transport(first[10:], second[10:], first[:10], second[:10], same_features=False)
    for labels in (np.arange(30) % 2, np.linspace(0, 1, 30)):
        rot.ReshapeTransport(population="auto").fit(X, labels, Y, labels)


def courses():
    table = pd.concat([BEFORE + day for day in range(3)]).set_axis(range(1, 121))
    table["kind"], days = list("ab") * 60, pd.Categorical(np.repeat(list("pqr"), 40), ordered=True)
    ids = [*"vwxyz", *[None] * 35] * 3
    film = {"max_gap": 1, "divisions": False, "coordinates": "lonlat", "population": "open"}
    course = rot.time_course(table, days, ids, seed=1, **film)
    course.tracks(min_probability=0.9)
    course.fates("kind", start="q", end="q")

    days, clones = np.repeat([0, 1, 2], 40), np.tile(np.r_[np.arange(30) // 3, [-1] * 10], 3)
    table[["x", "y"]] = 0.01 * table[["x", "y"]] + np.sin(np.tile(np.arange(40) // 3, 3))[:, None]
    with ThreadPoolExecutor() as executor:
        course = rot.time_course(table[["x", "y"]], days, clones, np.ones(120), executor=executor)
    course.results[0, 1].barycentric_map()
    course.push(np.ones(120))
    course.interpolate(0.5, count=3, seed=1)
    course.attributions(np.ones(120), np.eye(2))
    course.changes(level=0.9)
    course.sparse_couplings(0.5, 2)


def take():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solvers()
        snapshots()
        courses()
