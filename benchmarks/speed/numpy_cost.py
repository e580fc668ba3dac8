"""The reshaped cost as a careful NumPy user would write it, with the work in BLAS."""

import numpy as np

from .workloads import Array, Workload


def _squared_distances(X: Array, Y: Array) -> Array:
    """One matrix product, the norms included."""
    left = np.column_stack([-2 * X, (X * X).sum(1), np.ones(len(X))])
    right = np.column_stack([Y, np.ones(len(Y)), (Y * Y).sum(1)])
    return np.asarray(left @ right.T)


def whitened(w: Workload) -> tuple[Array, Array]:
    """Points whose plain squared distances are the linear metric's costs."""
    moves = w.tracked_source - w.tracked_target
    sigma = moves.T @ moves / len(moves)
    root = np.linalg.cholesky(np.eye(len(sigma)) + w.alpha / np.trace(sigma) * sigma)
    whiten = np.linalg.inv(root).T
    return w.X @ whiten, w.Y @ whiten


def cost(w: Workload) -> Array:
    if w.gamma is None:
        costs = _squared_distances(*whitened(w))
        return np.maximum(costs, 0, out=costs)
    gamma = w.gamma

    def kernel_less_one(X: Array, Y: Array) -> Array:
        values = _squared_distances(X * gamma**0.5, Y * gamma**0.5)
        return np.expm1(np.negative(values, out=values), out=values)

    def against_pairs(points: Array) -> Array:
        return kernel_less_one(w.tracked_source, points) - kernel_less_one(w.tracked_target, points)

    gram = against_pairs(w.tracked_source) - against_pairs(w.tracked_target)
    strength = w.alpha / np.trace(gram)
    root = np.linalg.cholesky(np.eye(len(gram)) + strength * gram)
    project = np.sqrt(strength) * np.linalg.inv(root)
    costs = kernel_less_one(w.X, w.Y)
    costs *= -2
    costs -= _squared_distances(*((project @ against_pairs(p)).T for p in (w.X, w.Y)))
    return np.maximum(costs, 0, out=costs)
