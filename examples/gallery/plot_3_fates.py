"""
Fates from clones
=================

Sequencing destroys a cell, so each day shows other cells. Here stem cells become one of two types,
and cross over on the way: those that start on the upper side end on the lower branch.
Snapshots alone cannot show that, but a few barcoded clones do.

:doc:`/fates` follows real blood cells, and says where to get them.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import reshapeot as rot

rng = np.random.default_rng(0)
bias = rng.normal(size=300)  # each clone's
days = []
for day, height in enumerate([bias, -1.5 * np.sign(bias), -3 * np.sign(bias)]):
    cells = pd.DataFrame({"PC1": 3.0 * day, "PC2": height}) + rng.normal(0, 0.3, (300, 2))
    kind = "stem" if day == 0 else np.where(bias > 0, "lower", "upper")
    days.append(cells.assign(day=day, kind=kind, clone=np.r_[0:40, [-1] * 260]))
table = pd.concat(days, ignore_index=True)

options = {"use_rep": ["PC1", "PC2"], "population": "resampled"}
course = rot.time_course(table, "day", ids="clone", **options)
with warnings.catch_warnings():
    warnings.simplefilter("ignore", rot.GuidanceWarning)
    unguided = rot.time_course(table, "day", **options)

# %%
# Each stem cell's probability of ending on the lower branch:

figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, name, found in zip(axes, ("no clones", "40 clones"), (unguided, course), strict=True):
    lower = found.fates("kind", start=0)["lower"]
    right = np.mean((lower[40:] > 0.5) == (bias[40:] > 0))
    ax.scatter(table["PC1"][300:], table["PC2"][300:], s=8, color="0.8")
    dots = ax.scatter(days[0]["PC1"], days[0]["PC2"], s=12, c=lower, vmin=0, vmax=1)
    ax.set(title=f"{name}: {right:.0%} of the unlabelled right", xlabel="PC1", ylabel="PC2")
figure.colorbar(dots, label="probability of the lower branch")

# %%
# The flow between the types:

rot.plot.flow(course, "kind")
plt.show()
