"""The reshaped cost by its defining formula, in 50 digits."""

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 50


def dot(x, y):
    return mp.fdot(x, y)


def rbf(gamma):
    return lambda x, y: mp.exp(-gamma * mp.fsum((p - q) ** 2 for p, q in zip(x, y, strict=True)))


def polynomial(gamma, degree, coef0):
    return lambda x, y: (gamma * dot(x, y) + coef0) ** degree


def cost(kernel, source, target, X, Y, alpha=None, eta=None, coupling=None):
    """Uses eta A^1/2 (I + eta A^1/2 K A^1/2)^-1 A^1/2 = eta (I + eta A K)^-1 A."""
    z, X, Y = ([[mp.mpf(float(v)) for v in row] for row in p] for p in ([*source, *target], X, Y))
    g = np.eye(len(source)) / len(source) if coupling is None else coupling
    A = mp.zeros(len(z))
    for k, column in zip(*np.nonzero(g), strict=True):
        i, j, link = int(k), len(source) + int(column), mp.mpf(float(g[k, column]))
        A[i, i] += link
        A[j, j] += link
        A[i, j] -= link
        A[j, i] -= link
    AK = A * mp.matrix([[kernel(p, q) for q in z] for p in z])
    eta = alpha / mp.fsum(AK[k, k] for k in range(len(z))) if eta is None else mp.mpf(eta)
    shrink = eta * (mp.eye(len(z)) + eta * AK) ** -1 * A

    def embed(points):
        columns = [mp.matrix([kernel(p, x) for p in z]) for x in points]
        return [(x, h, shrink * h) for x, h in zip(points, columns, strict=True)]

    targets = embed(Y)
    return np.array(
        [
            [
                float(kernel(x, x) - 2 * kernel(x, y) + kernel(y, y) - dot(hx - hy, sx - sy))
                for y, hy, sy in targets
            ]
            for x, hx, sx in embed(X)
        ]
    )
