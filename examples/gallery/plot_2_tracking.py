"""
Tracking cells that divide
==========================

Cells drift in a swirl between two frames. Some divide, and some cross the edge of the image.
Ten of them were followed, and carry the same id in both frames.

``examples/link_cells.py`` links real muscle cells; :doc:`/data` says where to get them.
"""

import matplotlib.pyplot as plt
import numpy as np

import reshapeot as rot

rng = np.random.default_rng(0)
cells = rng.uniform(-1.5, 1.5, size=(400, 2))
mothers = np.r_[np.arange(400), rng.choice(400, 30, replace=False)]
later = cells[mothers] @ [[0.96, 0.28], [-0.28, 0.96]] + rng.normal(scale=0.008, size=(430, 2))

first, second = (np.flatnonzero(np.abs(points).max(axis=1) < 1) for points in (cells, later))
X, Y, mothers = cells[first], later[second], mothers[second]
followed = rng.choice(np.intersect1d(first, mothers), 10, replace=False)
ids = [np.where(np.isin(who, followed), who, -1) for who in (first, mothers)]

res = rot.transport(X, Y, ids=ids, population="auto")
print(res.report)

# %%
# A cell's answer is right if it names a daughter, or -1 where the cell left the image.

nearest = ((X[:, None] - Y) ** 2).sum(axis=2).argmin(axis=1)
figure, axes = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
for ax, name, partners in zip(axes, ("nearest", "ReshapeOT"), (nearest, res.partners), strict=True):
    linked = partners >= 0
    right = np.where(linked, mothers[partners] == first, ~np.isin(first, mothers))
    for i in np.flatnonzero(linked):
        ax.plot(*np.c_[X[i], Y[partners[i]]], color="C0" if right[i] else "C3", linewidth=1)
    ax.scatter(*X[linked].T, s=8, color="0.3")
    ax.scatter(*X[~linked].T, marker="x", color="0.3")
    ax.set(title=f"{name}: {right.mean():.0%} right", aspect="equal")
plt.show()
