"""
Which features drove a shift
============================

Five sensors are read on 300 days, in the morning and at noon. Pollution rises on some days and
falls on others, so its mean hardly moves, and plain transport pairs the days so as to hide it.
Ten days whose two readings are known to belong together reveal it.

``examples/air_quality.py`` does the same on real sensors; :doc:`/data` says where to get them.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import reshapeot as rot

rng = np.random.default_rng(0)
sensors = ["temperature", "humidity", "pressure", "NO2", "CO"]
morning = pd.DataFrame(rng.normal(size=(310, 5)), columns=sensors)
noon = morning + rng.normal(scale=0.05, size=(310, 5))
noon["temperature"] += 0.7
traffic = rng.normal(size=310)
noon["NO2"] += 1.2 * traffic
noon["CO"] += 0.8 * traffic

X, Y = morning[10:], noon[10:]
guided = rot.transport(X, Y, morning[:10], noon[:10])

# %%
# An attribution is a feature's share of the mean squared move.

scores = pd.DataFrame(
    {
        "truth": ((Y - X) ** 2).mean(),
        "ten tracked days": guided.attributions(),
        "plain transport": rot.solve_sample(X, Y).attributions(),
        "shift of the means": rot.mean_shift(X, Y),
    }
)
scores.plot.bar(rot=0, ylabel="mean squared move", color=["0.2", "C0", "C1", "0.7"])
print(scores.round(2))

# %%
# The bootstrap shows how far sampling alone moves them.

rot.attribution_intervals(X, Y, morning[:10], noon[:10], paired=True).plot()
plt.show()
