"""Pickles a fitted estimator, with the answers that the installed version gives for it."""

import pickle
import sys

import numpy as np

import reshapeot as rot

Xs = np.sin(np.arange(40.0) ** 2).reshape(20, 2)
Xt, labels = Xs[::-1] + 1, np.arange(20) % 2
fitted = rot.ReshapeTransport("rbf", 0.5, reg=0.1)
fitted.fit(Xs, Xt=Xt, tracked_source=Xs[:3], tracked_target=Xs[:3] + 1)
saved = {"estimator": fitted, "text": repr(fitted), "Xs": Xs, "Xt": Xt, "labels": labels}
saved |= {"moved": fitted.transform(Xs + 0.01), "shares": fitted.transform_labels(labels)}
with open(sys.argv[1], "wb") as file:
    pickle.dump(saved, file, protocol=4)
