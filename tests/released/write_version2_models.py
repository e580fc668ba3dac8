"""Pickles the adapting estimators and a plan that follows clones, with the installed answers."""

import pickle
import sys

import numpy as np

import reshapeot as rot

clones = np.arange(48) // 4
before = np.sin(clones[:, None] * [1.0, 2.3]) + 0.05 * np.sin(np.arange(96.0) ** 2).reshape(48, 2)
after = 1 - before[::-1, ::-1]
ids = [np.where(own < 8, own, -1) for own in (clones, clones[::-1])]
labels = clones % 2
moved = rot.ReshapeTransport(population="auto")
moved.fit(before, Xt=after, tracked_source=before[::4], tracked_target=1 - before[::4, ::-1])
strangers = rot.transport(before, after, ids=ids, population="resampled")
assert strangers.report.clone_share > 0
saved = {
    "estimator": moved,
    "strangers": strangers,
    "metric": strangers.metric,
    "points": before + 0.01,
    "labels": labels,
    "answers": {
        "moved": moved.transform(before + 0.01),
        "back": moved.inverse_transform(Xt=before + 0.01),
        "shares": moved.transform_labels(labels),
        "coupling": moved.coupling_,
        "plan": rot.barycentric_map(strangers),
        "predicted": strangers.metric.predict(before + 0.01),
    },
}
with open(sys.argv[1], "wb") as file:
    pickle.dump(saved, file, protocol=4)
