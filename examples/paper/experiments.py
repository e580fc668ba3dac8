"""One trial of each experiment. A trial returns its scores; the tables average them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn import config_context
from sklearn.model_selection import GridSearchCV
from sklearn.svm import SVC

import reshapeot as rot

from . import protocols
from .methods import RESHAPED, match, solver, transport_error
from .protocols import BIRD_SETTINGS, MOONS_SETTINGS, SERIES_SETTINGS, Array, Case, Settings

ERROR_METHODS = ("classical", "sinkhorn_0.05", "sinkhorn_0.1", *RESHAPED)
COSINE_METHODS = ("classical", "sinkhorn_0.05", *RESHAPED)
ADAPTATION_METHODS = (*ERROR_METHODS, "sinkhorn_0.01", "laplace")
BIRD_METHODS = ("classical", "rbf")
PAIR_COUNTS = (0, 1, 3, 5, 10, 20)
ERROR_ANGLES = (10, 30, 50, 70, 90)
SVM_GRID = {"C": [0.1, 1, 10, 100], "gamma": [0.1, 1, 10]}
SWEEP_GAMMAS = tuple(10.0**power for power in range(-4, 3))
SWEEP_ALPHAS = tuple(10.0**power for power in range(7))


class Score(NamedTuple):
    table: str
    dataset: str
    shift: int
    method: str
    value: float
    gamma: float = np.nan  # only the sweeps vary these two
    alpha: float = np.nan


def series_trial(
    dataset: str, before: Array, after: Array, hour: int, delay: int, seeds: int
) -> list[Score]:
    """The three time-series tables for one hour and delay."""

    def error_with(pairs: int, seed: int) -> float:
        case = protocols.draw_case(before, after, pairs, [seed, hour, delay])
        return transport_error("rbf", case, SERIES_SETTINGS)

    truth = protocols.true_attributions(before, after)
    unguided = error_with(0, seed=0)  # Nothing is drawn, so every seed gives this.
    scores = []
    for seed in range(seeds):
        case = protocols.draw_case(before, after, SERIES_SETTINGS.pairs, [seed, hour, delay])
        errors = {name: transport_error(name, case, SERIES_SETTINGS) for name in ERROR_METHODS}
        known = {0: unguided, SERIES_SETTINGS.pairs: errors["rbf"]}
        by_count = {
            f"pairs_{pairs}": known[pairs] if pairs in known else error_with(pairs, seed)
            for pairs in PAIR_COUNTS
        }
        cosines = {
            name: float(np.mean([rot.attribution_cosine(half, truth) for half in both]))
            for name, both in attributions_of_halves(case, seed).items()
        }
        tables = {
            "transport_error": errors,
            "error_by_pair_count": by_count,
            "attribution_cosine": cosines,
        }
        for table, values in tables.items():
            scores += [Score(table, dataset, delay, name, value) for name, value in values.items()]
    return scores


def attributions_of_halves(case: Case, seed: int) -> dict[str, list[Array]]:
    """Each method's two attributions when source and target share no individual."""
    halves = protocols.disjoint_halves(case, seed)
    found = {
        "constant_shift": [rot.constant_shift(*half) for half in halves],
        "mean_shift": [rot.mean_shift(*half) for half in halves],
    }
    for method in COSINE_METHODS:
        solve = solver(method, case, SERIES_SETTINGS)
        found[method] = [solve(*half).attributions() for half in halves]
    return found


def moons_trial(degrees: int, seed: int) -> list[Score]:
    """Transport and adaptation errors, read off the same plans."""
    case, labels = protocols.moons_case(degrees, seed)
    scores = []
    for method in ADAPTATION_METHODS:
        result = match(method, case, MOONS_SETTINGS)
        if method in ERROR_METHODS and degrees in ERROR_ANGLES:
            error = result.transport_error(case.truth)
            scores.append(Score("transport_error", "moons", degrees, method, error))
        classifier = fit_classifier(result.barycentric_map(), labels)
        percent = adaptation_error(classifier, degrees, seed)
        scores.append(Score("adaptation_error_percent", "moons", degrees, method, percent))
    return scores


def fit_classifier(points: Array, labels: NDArray[np.intp]) -> GridSearchCV:
    """An RBF SVM, tuned by cross-validation on the moved points alone."""
    with config_context(assume_finite=True, skip_parameter_validation=True):
        return GridSearchCV(SVC(), SVM_GRID, cv=3).fit(points, labels)


def adaptation_error(classifier: GridSearchCV, degrees: int, seed: int) -> float:
    """The percentage of 1,000 fresh points of the turned moons that get the wrong label."""
    fresh, labels = protocols.moons(1000, seed + 1_000_000)
    return float(100 * np.mean(classifier.predict(protocols.rotate(fresh, degrees)) != labels))


def sweep_trial(dataset: str, shift: int, case: Case, settings: Settings) -> list[Score]:
    """The error over the grid of gamma and alpha, and over gamma with no pairs at all."""
    classical = transport_error("classical", case, settings)
    scores = [Score("sweep", dataset, shift, "classical", classical)]
    nothing = case.tracked_source[:0]
    unguided = replace(case, tracked_source=nothing, tracked_target=nothing)
    for gamma in SWEEP_GAMMAS:
        error = transport_error("rbf", unguided, replace(settings, gamma=gamma))
        scores.append(Score("sweep", dataset, shift, "no_pairs", error, gamma))
        for alpha in SWEEP_ALPHAS:
            error = transport_error("rbf", case, replace(settings, gamma=gamma, alpha=alpha))
            scores.append(Score("sweep", dataset, shift, "rbf", error, gamma, alpha))
    return scores


def bird_trial(steps: protocols.Steps, seed: int) -> list[Score]:
    """Both methods' errors in kilometres, for one draw of guiding tracks."""
    case = protocols.bird_case(steps, seed)
    errors = {method: transport_error(method, case, BIRD_SETTINGS) for method in BIRD_METHODS}
    return [
        Score("bird_error_km", "birds", 1, method, protocols.EARTH_RADIUS_KM * error)
        for method, error in errors.items()
    ]
