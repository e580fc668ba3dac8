"""The maps of the bird example."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .experiments import BIRD_METHODS
from .figures import NAMES
from .methods import learn_metric, match
from .protocols import (
    BIRD_SETTINGS,
    EARTH_RADIUS_KM,
    Array,
    Case,
    Steps,
    bird_case,
    to_degrees,
    to_sphere,
)

MARGIN_DEGREES = 5


def migration(steps: Steps, scores: pd.DataFrame, seed: int = 0) -> Figure:
    """The true steps, both plans with their errors, and the cost field around one point."""
    case = bird_case(steps, seed)
    places = to_degrees(np.vstack([steps.before, steps.after]))
    low, high = places.min(axis=0) - MARGIN_DEGREES, places.max(axis=0) + MARGIN_DEGREES
    frame = {"xlim": (low[0], high[0]), "ylim": (low[1], high[1]), "xlabel": "longitude"}
    figure = Figure(figsize=(13, 4.8), layout="constrained")
    truth, *plans, field = figure.subplots(1, 4, sharey=True, subplot_kw=frame | {"aspect": 1})
    truth.set_ylabel("latitude")

    _arrows(truth, case.source, case.truth, "0.2", "to be matched")
    _arrows(truth, case.tracked_source, case.tracked_target, "tab:red", "guiding tracks")
    truth.set_title("true weekly steps")
    truth.legend(loc="lower left")
    for method, axes in zip(BIRD_METHODS, plans, strict=True):
        result = match(method, case, BIRD_SETTINGS)
        _arrows(axes, case.source, result.barycentric_map(), "tab:blue")
        here = EARTH_RADIUS_KM * result.transport_error(case.truth)
        draws = scores.loc[scores["method"] == method, "value"]
        overall = f"mean over {len(draws)} draws: {draws.mean():.0f} km" if len(draws) > 1 else ""
        axes.set_title(f"{NAMES[method]}: error {here:.0f} km\n{overall}".strip())
    _cost_field(field, case, low, high)
    return figure


def _arrows(axes: Axes, start: Array, end: Array, colour: str, label: str | None = None) -> None:
    tails = to_degrees(start)
    moves = (to_degrees(end) - tails + 180) % 360 - 180
    axes.scatter(tails[:, 0], tails[:, 1], s=4, color=colour, label=label)
    axes.quiver(
        *tails.T, *moves.T, angles="xy", scale_units="xy", scale=1, color=colour, width=0.005
    )


def _cost_field(axes: Axes, case: Case, low: Array, high: Array) -> None:
    """Drawn around the start of the longest guiding step."""
    lengths = np.linalg.norm(case.tracked_target - case.tracked_source, axis=1)
    origin = case.tracked_source[[lengths.argmax()]]
    east, north = np.meshgrid(*np.linspace(low, high, 200).T)
    metric = learn_metric("rbf", case, BIRD_SETTINGS)
    costs = metric.cost(origin, to_sphere(east, north).reshape(-1, 3)).reshape(east.shape)
    levels = 10 ** np.ceil(np.log10(costs.max())) * np.logspace(-4, 0, 13)
    floored = np.maximum(costs, levels[0])
    bands = axes.contourf(east, north, floored, levels, norm="log", cmap="YlGnBu", extend="min")
    axes.figure.colorbar(bands, ax=axes, ticks=levels[::3], format="%.0e", shrink=0.8)
    _arrows(axes, case.tracked_source, case.tracked_target, "tab:red")
    axes.plot(*to_degrees(origin).T, marker="*", markersize=12, color="black")
    axes.set_title("reshaped cost from the star")
