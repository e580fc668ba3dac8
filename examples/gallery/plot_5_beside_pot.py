"""
Beside POT
==========

A learned cost is a matrix that any solver takes, and a plan from any solver can be explained.
"""

import matplotlib.pyplot as plt
import numpy as np
import ot

import reshapeot as rot

rng = np.random.default_rng(0)
before = rng.normal(size=(65, 2))
after = before + rng.normal(size=(65, 1)) * [1.5, 0.75]  # all move along one direction
X, Y = before[5:], after[5:]
metric = rot.fit_metric(before[:5], after[:5], alpha=1e4)

# %%
# POT solves on our cost, and we draw and explain its plans.

weights = ot.unif(60)
costs = {"squared distance": ot.dist(X, Y), "learned cost": metric.cost(X, Y)}
figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
for ax, (name, cost) in zip(axes, costs.items(), strict=False):
    plan = ot.emd(weights, weights, cost)
    error = rot.transport_error(plan, Y, truth=Y)
    rot.plot.plan(plan, X, Y, ax=ax).set_title(f"{name}: error {error:.2f}")
    print(name, rot.attributions(plan, X, Y).round(2))
print("truth", ((X - Y) ** 2).mean(axis=0).round(2))
rot.plot.cost_field(metric, [0, 0], around=Y, ax=axes[2]).set_title("cost of moving from the star")
plt.show()

# %%
# Our solver finds the same value without building the matrix. POT's solvers that take points can
# use a linear metric too, through ``transform``.

print(rot.solve_sample(X, Y, metric=metric).value)
print(ot.solve_sample(metric.transform(X), metric.transform(Y)).value)
