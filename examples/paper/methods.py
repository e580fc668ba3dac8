"""The methods that the paper compares, under the names of its tables."""

from collections.abc import Callable
from functools import partial

import reshapeot as rot

from .protocols import Array, Case, Settings

Solver = Callable[[Array, Array], rot.Result]

RESHAPED = ("linear", "rbf", "linear_shuffled", "rbf_shuffled")
# The paper gives no weight; on seeds outside the tables this one came near its column.
LAPLACE_WEIGHT = 300.0


def learn_metric(method: str, case: Case, settings: Settings) -> rot.Metric:
    """The metric of one of the RESHAPED methods."""
    kernel, _, shuffled = method.partition("_")
    return rot.fit_metric(
        case.tracked_source,
        case.shuffled_target if shuffled else case.tracked_target,
        kernel=kernel,
        gamma=settings.gamma if kernel == "rbf" else None,
        alpha=settings.alpha,
    )


def solver(method: str, case: Case, settings: Settings) -> Solver:
    """A function from sources and targets to a result, guided by the case's tracked pairs."""
    if method == "classical":
        return rot.solve_sample
    if method == "laplace":
        return partial(rot.solve_sample, laplace=LAPLACE_WEIGHT, tol=1e-3)
    if method.startswith("sinkhorn_"):
        reg = float(method.removeprefix("sinkhorn_"))
        return partial(rot.solve_sample, reg=reg, scale_cost=True, tol=1e-6)
    return partial(rot.solve_sample, metric=learn_metric(method, case, settings))


def match(method: str, case: Case, settings: Settings) -> rot.Result:
    """Solves a case with one method."""
    return solver(method, case, settings)(case.source, case.target)


def transport_error(method: str, case: Case, settings: Settings) -> float:
    """The mean distance between where a method sends the sources and where they went."""
    return match(method, case, settings).transport_error(case.truth)
