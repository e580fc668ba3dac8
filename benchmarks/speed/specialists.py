"""Contenders on the problems for which users have a tool of their own."""

from importlib import import_module
from typing import Any

import numpy as np

import reshapeot as rot

from .contenders import MARGINAL_ERROR, NO_CAP, Call, contender, converged, emd
from .workloads import Array, clusters

EMBEDDING_REG = 0.02
# The first is a share of the mean cost.
CELLS_REG, CELLS_TOL = 0.05, 1e-3


def _uniform(n: int) -> Array:
    return np.full(n, 1 / n)


def _embeddings(name: str, n: int, seed: int) -> tuple[Array, Array]:
    """Unit vectors with a falling spectrum; `name` is like "768 features"."""
    d = int(name.split()[0])
    points = np.random.default_rng(seed).normal(size=(2, n, d)) / np.arange(1, d + 1) ** 0.5
    points /= np.linalg.norm(points, axis=2, keepdims=True)
    return points[0], points[1]


@contender
def ours_embeddings(name: str, n: int, seed: int) -> Call:
    X, Y = _embeddings(name, n, seed)
    return lambda: converged(rot.solve_sample(X, Y)).value


@contender
def pot_embeddings(name: str, n: int, seed: int) -> Call:
    import ot

    X, Y = _embeddings(name, n, seed)
    return emd(lambda: ot.dist(X, Y), _uniform(n), _uniform(n))


@contender
def ours_soft_embeddings(name: str, n: int, seed: int) -> Call:
    X, Y = _embeddings(name, n, seed)
    options: dict[str, Any] = {"reg": EMBEDDING_REG, "tol": MARGINAL_ERROR}
    return lambda: converged(rot.solve_sample(X, Y, **options)).value_linear


@contender
def pot_soft_embeddings(name: str, n: int, seed: int) -> Call:
    import ot

    (X, Y), a = _embeddings(name, n, seed), _uniform(n)
    # POT stops on the L2 norm, and the residuals are of a like size.
    options = {"stopThr": MARGINAL_ERROR / n**0.5, "numItermax": NO_CAP}
    return lambda: float(ot.sinkhorn2(a, a, ot.dist(X, Y), EMBEDDING_REG, **options))


def _line(name: str, n: int, seed: int) -> tuple[Any, ...]:
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.ones(n), 2) if name == "weighted" else ()
    return rng.normal(size=n), 2 * rng.normal(size=n) + 1, *weights


@contender
def ours_line(name: str, n: int, seed: int) -> Call:
    problem = _line(name, n, seed)
    return lambda: converged(rot.solve_sample(*problem)).value


@contender
def pot_line(name: str, n: int, seed: int) -> Call:
    import ot

    problem = _line(name, n, seed)
    return lambda: float(ot.emd2_1d(*problem))


def _detections(rng: np.random.Generator, n: int) -> tuple[Array, Array]:
    X = rng.random((n, 2)) * n**0.5
    return X, rng.permutation(X + 0.3 * rng.normal(size=(n, 2)))


def _assignment(name: str, n: int, seed: int) -> Array:
    from scipy.spatial.distance import cdist

    rng = np.random.default_rng(seed)
    if name.startswith("gated"):
        C = cdist(*_detections(rng, n), "sqeuclidean")
        return np.where(C > 4, np.inf if name == "gated by inf" else 1e6, C)
    shape = {"wide": (n // 30, 15 * n), "tall": (15 * n, n // 30)}.get(name, (n, n))
    C = rng.random(shape)
    if name == "95% zeros":
        C *= rng.random(shape) < 0.05
    return np.floor(10 * C) + 1 if name == "ten values" else C


@contender
def ours_assignment(name: str, n: int, seed: int) -> Call:
    C = _assignment(name, n, seed)
    a, b = map(np.ones, C.shape)
    return lambda: converged(rot.solve(C, a, b, mass=min(C.shape))).value


@contender
def scipy_assignment(name: str, n: int, seed: int) -> Call:
    from scipy.optimize import linear_sum_assignment

    C = _assignment(name, n, seed)
    return lambda: float(C[linear_sum_assignment(C)].sum())


def _tiny(name: str, n: int, seed: int) -> list[tuple[Array, Array, Array]]:
    """Many problems, since one alone would be learned by the branch predictor."""
    rng = np.random.default_rng(seed)
    gaps = rng.normal(size=(50, n, 1, 2)) - rng.normal(size=(50, 1, n, 2))
    return [
        (C, _uniform(n), rng.dirichlet(np.ones(n)) if name == "weighted" else _uniform(n))
        for C in (gaps**2).sum(3)
    ]


@contender
def ours_tiny(name: str, n: int, seed: int) -> Call:
    problems = _tiny(name, n, seed)
    return lambda: sum(float(np.vdot(rot.solve(C, a, b).plan, C)) for C, a, b in problems)


@contender
def pot_tiny(name: str, n: int, seed: int) -> Call:
    import ot

    problems = _tiny(name, n, seed)
    return lambda: sum(float(np.vdot(ot.emd(a, b, C), C)) for C, a, b in problems)


@contender
def scipy_tiny(name: str, n: int, seed: int) -> Call:
    from scipy.optimize import linear_sum_assignment

    problems = _tiny(name, n, seed)
    return lambda: sum(float(C[linear_sum_assignment(C)].sum()) for C, _, _ in problems) / n


def _sparse(name: str, n: int, seed: int) -> tuple[Any, Array, Array]:
    """Ten pairs a row, at random or between near points, with weights that they can carry."""
    from scipy.sparse import coo_array
    from scipy.spatial import KDTree

    rng = np.random.default_rng(seed)
    if name.startswith("near"):
        X, Y = _detections(rng, n)
        C = KDTree(X).sparse_distance_matrix(KDTree(Y), 1.8, output_type="coo_matrix").power(2)
    else:
        cols = np.column_stack([rng.permutation(n), rng.integers(0, n, (n, 9))])
        C = coo_array((rng.random(10 * n), (np.arange(10 * n) // 10, cols.ravel())))
        C.sum_duplicates()
    if not name.endswith("weighted"):
        return C, _uniform(n), _uniform(n)
    plan = rng.dirichlet(np.ones(C.nnz))
    a, b = (np.bincount(ends, plan).astype(float) for ends in (C.row, C.col))
    return C, a, b


@contender
def ours_sparse(name: str, n: int, seed: int) -> Call:
    C, a, b = _sparse(name, n, seed)
    return lambda: converged(rot.solve(C, a, b)).value


@contender
def pot_sparse(name: str, n: int, seed: int) -> Call:
    C, a, b = _sparse(name, n, seed)
    return emd(lambda: C, a, b)


@contender
def scipy_sparse(name: str, n: int, seed: int) -> Call:
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    C = _sparse(name, n, seed)[0].tocsr()
    if name == "near":  # on these floats it can bid for minutes, so they are rounded
        rounded = (1e6 * C).ceil()
        return lambda: float(C[min_weight_full_bipartite_matching(rounded)].mean())
    return lambda: float(C[min_weight_full_bipartite_matching(C)].mean())


def _images(name: str, n: int, seed: int) -> tuple[Array, Array, Array]:
    """Two discs, or two bells, on a grid of n pixels."""
    side, rng = round(n**0.5), np.random.default_rng(seed)
    grid = np.indices((side, side)).reshape(2, -1).T.astype(float)
    squared = ((grid / side - rng.uniform(0.3, 0.7, (2, 1, 2))) ** 2).sum(2)
    disc = squared < 1 / 16
    a, b = {
        "zeros": 1.0 * disc,
        "faint": disc + 1e-9,
        "noisy": disc + 1e-3 * np.abs(rng.normal(size=disc.shape)),
        "Gaussian": np.exp(-50 * squared),
    }[name]
    return grid, a / a.sum(), b / b.sum()


@contender
def ours_images(name: str, n: int, seed: int) -> Call:
    grid, a, b = _images(name, n, seed)
    return lambda: converged(rot.solve_sample(grid, grid, a, b)).value


@contender
def ours_discs(name: str, n: int, seed: int) -> Call:
    return ours_images("zeros", n, seed)


@contender
def pot_images(name: str, n: int, seed: int) -> Call:
    import ot

    grid, a, b = _images(name, n, seed)
    C = ot.dist(grid, grid)
    return emd(lambda: C, a, b)


def _cells(name: str, n: int, seed: int) -> tuple[Array, Array, float, float | None]:
    """Clusters or one Gaussian in 30 dimensions, their reg, and the price of the marginals."""
    if name.startswith("clusters"):
        w = clusters(n, seed)
        X, Y = w.X, w.Y
    else:
        X, Y = np.random.default_rng(seed).normal(size=(2, n, 30)) / np.arange(1, 31) ** 0.25
        Y = 1.2 * Y + 0.1
    mean = float(X.var(0).sum() + Y.var(0).sum() + ((X.mean(0) - Y.mean(0)) ** 2).sum())
    return X, Y, CELLS_REG * mean, mean if name.endswith("unbalanced") else None


@contender
def ours_cells(name: str, n: int, seed: int) -> Call:
    X, Y, reg, price = _cells(name, n, seed)
    options: dict[str, Any] = {"reg": reg, "unbalanced": price, "tol": CELLS_TOL}
    return lambda: converged(rot.solve_sample(X, Y, **options)).value


@contender
def ott_cells(name: str, n: int, seed: int) -> Call:
    """The online solver in single precision, as moscot calls it."""
    jax, ott = import_module("jax"), import_module("ott")
    X, Y, reg, price = _cells(name, n, seed)
    tau = 1.0 if price is None else price / (price + reg)

    def solve(x: Any, y: Any) -> Any:
        geometry = ott.geometry.pointcloud.PointCloud(x, y, epsilon=reg, batch_size=1024)
        out = ott.solvers.linear.solve(geometry, tau_a=tau, tau_b=tau, threshold=CELLS_TOL)
        return out.reg_ot_cost

    x, y = (points.astype(np.float32) for points in (X, Y))
    compiled = jax.jit(solve).lower(x, y).compile()
    return lambda: float(compiled(x, y))
