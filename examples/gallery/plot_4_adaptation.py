"""
Domain adaptation
=================

A classifier is trained on two moons, and has to work on moons that have turned by 70°. The new
domain has no labels, but 20 individuals were seen in both.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import make_moons
from sklearn.inspection import DecisionBoundaryDisplay
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import reshapeot as rot

cos, sin = np.cos(np.radians(70)), np.sin(np.radians(70))
source, labels = make_moons(200, noise=0.06, random_state=0)
others, truth = make_moons(200, noise=0.06, random_state=1)
others[:20], truth[:20] = source[:20], labels[:20]
target = others @ [[cos, sin], [-sin, cos]]

# %%
# Both domains go in one table, in which -1 marks the targets' labels and the unknown ids.
# The scaler then treats them alike.

X, y = np.vstack([source, target]), np.r_[labels, [-1] * 200]
ids = np.tile(np.r_[0:20, [-1] * 180], 2)

plain = rot.AdaptedEstimator(SVC(), rot.ReshapeTransport())
guided = make_pipeline(StandardScaler(), rot.AdaptedEstimator(SVC()))
models = {
    "not adapted": SVC().fit(source, labels),
    "plain transport": plain.fit(X, y),
    "20 tracked pairs": guided.fit(X, y, adaptedestimator__ids=ids),
}

figure, axes = plt.subplots(1, 3, figsize=(11, 4), layout="constrained")
for ax, (name, model) in zip(axes, models.items(), strict=True):
    DecisionBoundaryDisplay.from_estimator(
        model, target, response_method="predict", cmap="coolwarm", alpha=0.2, eps=0.3, ax=ax
    )
    ax.scatter(*target.T, c=truth, cmap="coolwarm", s=12)
    ax.set_title(f"{name}: {model.score(target[20:], truth[20:]):.0%} right")
plt.show()
