"""Pictures of domain adaptation, attributions and the sweeps."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from reshapeot import plot

from . import experiments, protocols
from .methods import match
from .report import shift_label

NAMES = {"classical": "classical OT", "linear": "reshaped, linear", "rbf": "reshaped, RBF"}
CLASS_COLOURS = ListedColormap(["tab:blue", "tab:orange"])


def adaptation(degrees: int = 60, seed: int = 0) -> Figure:
    """Each method's plan, and below it the classifier that was trained on the moved points."""
    case, labels = protocols.moons_case(degrees, seed)
    figure = Figure(figsize=(10, 7.2), layout="constrained")
    figure.suptitle(f"Moons turned by {degrees}°, coloured by the source's label")
    panels = figure.subplots(2, len(NAMES), subplot_kw={"aspect": 1, "xticks": [], "yticks": []})
    east, north = np.meshgrid(*2 * [np.linspace(-1.8, 1.8, 150)])
    for (method, name), (plan, regions) in zip(NAMES.items(), panels.T, strict=True):
        result = match(method, case, protocols.MOONS_SETTINGS)
        moved = result.barycentric_map()
        moves = list(np.stack([case.source, moved], axis=1))
        plan.add_collection(LineCollection(moves, colors="0.6", linewidths=0.4, zorder=0))
        plan.scatter(*case.target.T, s=6, color="black", label="target")
        plan.scatter(*case.source.T, s=8, c=labels, cmap=CLASS_COLOURS)
        plan.set(xlim=(-1.8, 1.8), ylim=(-1.8, 1.8))
        plan.set_title(f"{name}\ntransport error {result.transport_error(case.truth):.2f}")

        classifier = experiments.fit_classifier(moved, labels)
        predicted = classifier.predict(np.column_stack([east.ravel(), north.ravel()]))
        regions.contourf(east, north, predicted.reshape(east.shape), cmap=CLASS_COLOURS, alpha=0.2)
        regions.scatter(*moved.T, s=8, c=labels, cmap=CLASS_COLOURS)
        percent = experiments.adaptation_error(classifier, degrees, seed)
        regions.set_title(f"adaptation error {percent:.1f}%")
    panels[0, 0].legend(loc="upper left")
    return figure


def attributions(scaled: pd.DataFrame, hour: int = 8, delay: int = 1, seed: int = 0) -> Figure:
    """Each feature's share of one shift, found from different days' sources and targets."""
    before, after = protocols.series_pairs(scaled, hour, delay)
    case = protocols.draw_case(before, after, protocols.SERIES_SETTINGS.pairs, seed)
    found = experiments.attributions_of_halves(case, seed)
    bars = {"truth": protocols.true_attributions(before, after)}
    bars |= {NAMES[method]: np.mean(found[method], axis=0) for method in ("classical", "rbf")}
    shares = pd.DataFrame(bars, index=scaled.columns).sort_values("truth", ascending=False)

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    axes = figure.subplots()
    (shares / shares.sum()).plot.bar(ax=axes, color=["0.3", "tab:orange", "tab:blue"], width=0.8)
    axes.set_xticks(range(len(shares)), shares.index, rotation=35, ha="right")
    axes.set(ylabel="share of the squared move", title=f"From {hour}:00 to {hour + delay}:00")
    return figure


def sweeps(scores: pd.DataFrame) -> Figure:
    """For each data set, the error over gamma and alpha, and over gamma with no pairs."""
    by_dataset = list(scores.groupby("dataset", sort=False))
    figure = Figure(figsize=(4 * len(by_dataset), 6.4), layout="constrained")
    panels = figure.subplots(2, len(by_dataset), squeeze=False, height_ratios=[3, 2])
    for (dataset, own), (grid, line) in zip(by_dataset, panels.T, strict=True):
        errors = own[own["method"] == "rbf"].pivot_table("value", index="alpha", columns="gamma")
        alphas, gammas = list(errors.index), list(errors.columns)
        plot.heatmap(errors, alphas, gammas, row_label="alpha", column_label="gamma", ax=grid)
        grid.set_title(shift_label(str(dataset), own["shift"].iloc[0]))
        unguided = own[own["method"] == "no_pairs"].groupby("gamma")["value"].mean()
        classical = own.loc[own["method"] == "classical", "value"].mean()
        line.semilogx(unguided, marker="o", label="RBF, no pairs")
        line.axhline(classical, color="black", linestyle="--", label=NAMES["classical"])
        line.set(xlabel="gamma", ylabel="transport error", ylim=(0, 1.1 * unguided.max()))
        line.legend()
    return figure
