"""Domain adaptation with the interface of ot.da, which is that of scikit-learn."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _maps, _tables
from ._call import Call, Floats
from ._fit import DEFAULT_ALPHA, fit_metric
from ._kernel import Kernel
from ._metric import Metric
from ._plan import PlanLike
from ._problem import ARGUMENTS, Problem
from ._result import Result, warn_if_early
from ._solve import LaplaceMode, Penalty
from ._tables import Labelled, Table

_METRIC_PARAMETERS = ("kernel", "gamma", "alpha", "eta", "degree", "coef0", "max_rank", "threads")
_UNLABELLED = -1
_MISMATCH_FACTOR = 10  # times the largest cost, as in ot.da.EMDTransport


@dataclasses.dataclass(repr=False, eq=False)
class ReshapeTransport:
    """Move a source domain onto a target domain, guided by tracked pairs.

    The parameters are those of `fit_metric` and `solve_sample`. It is used as
    ``ot.da.EMDTransport`` is, and works with ``sklearn.base.clone`` and pickle.

    Attributes
    ----------
    coupling_
        The dense plan, made on first use.
    metric_, result_
        The fitted Metric and the solver's Result.

    Examples
    --------
    >>> adapt = ReshapeTransport(kernel="rbf", gamma=2, alpha=1e4)
    >>> adapt.fit(Xs=Xs, Xt=Xt, tracked_source=source, tracked_target=target)
    >>> classifier.fit(adapt.transform(Xs=Xs), ys)
    """

    kernel: str | Kernel = "linear"
    gamma: float | None = None
    alpha: float | None = DEFAULT_ALPHA
    _: dataclasses.KW_ONLY
    eta: float | None = None
    degree: int | None = None
    coef0: float | None = None
    max_rank: int | None = None
    reg: float | None = None
    unbalanced: Penalty | None = None
    mass: float | None = None
    scale_cost: bool = False
    laplace: float | None = None
    laplace_alpha: float | None = None
    laplace_neighbors: int | None = None
    laplace_mode: LaplaceMode | None = None
    max_iter: int | None = None
    tol: float | None = None
    threads: int | None = None

    def fit(
        self,
        Xs: ArrayLike,
        ys: ArrayLike | None = None,
        Xt: ArrayLike | None = None,
        yt: ArrayLike | None = None,
        *,
        tracked_source: ArrayLike | None = None,
        tracked_target: ArrayLike | None = None,
        coupling: PlanLike | None = None,
        weights: ArrayLike | None = None,
    ) -> ReshapeTransport:
        """Learn the metric from the tracked pairs, if any, and couple `Xs` with `Xt`.

        Given both `ys` and `yt` (-1 where unknown), pairs with different labels cost ten times
        the largest cost. That needs the cost matrix in memory.
        """
        if Xt is None:
            raise ValueError("Xt is missing: fit needs both domains, as in fit(Xs=Xs, Xt=Xt)")
        if tracked_source is None and tracked_target is None:
            tracked_source = tracked_target = np.empty(
                (0, _tables.points("Xs", Xs).values.shape[1])
            )
        if tracked_source is None or tracked_target is None:
            raise ValueError("give both tracked_source and tracked_target, or neither")
        parameters = self.get_params()
        options = {name: parameters[name] for name in _METRIC_PARAMETERS}
        metric = fit_metric(tracked_source, tracked_target, coupling, weights=weights, **options)
        arguments = {name: parameters[name] for name in parameters.keys() & ARGUMENTS}
        if ys is None or yt is None:
            arguments["metric"] = metric
        else:
            arguments["C"] = _penalise(metric.cost(Xs, Xt, threads=self.threads), ys, yt)
        problem = Problem({"X": Xs, "Y": Xt, **arguments})
        if "C" in arguments and not self.laplace:  # only the result needs the points
            problem.cost = problem.cost._replace(x=None, y=None)
        self.result_: Result = warn_if_early(problem.solve(self.threads, None))
        self.metric_: Metric = metric
        self.n_features_in_: int = metric.n_features
        return self

    def fit_transform(self, Xs: ArrayLike, *arguments: Any, **options: Any) -> Labelled:
        """Call `fit`, then `transform` on `Xs`."""
        return self.fit(Xs, *arguments, **options).transform(Xs)

    def transform(
        self, Xs: ArrayLike, ys: object = None, Xt: object = None, yt: object = None
    ) -> Labelled:
        """Move source points to the target domain; a new one moves as its nearest fitted one."""
        return self._move("Xs", Xs, "source")

    def inverse_transform(
        self,
        Xs: ArrayLike | None = None,
        ys: object = None,
        Xt: ArrayLike | None = None,
        yt: object = None,
    ) -> Labelled:
        """Move the target points `Xt`, or else the first argument, to the source domain."""
        return self._move("Xt", Xs if Xt is None else Xt, "target")

    def transform_labels(self, ys: ArrayLike) -> Labelled:
        """Give each target's share of mass from each source class, in sorted order."""
        return self._carry("ys", ys, "target")

    def inverse_transform_labels(self, yt: ArrayLike) -> Labelled:
        """Give each source's share of mass to each target class, in sorted order."""
        return self._carry("yt", yt, "source")

    @property
    def coupling_(self) -> Floats:
        """The dense plan between the fitted domains."""
        return self._fitted().plan

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the constructor's arguments by name."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self, **parameters: Any) -> ReshapeTransport:
        """Change the constructor's arguments, for the next `fit`."""
        if unknown := parameters.keys() - self.get_params().keys():
            raise ValueError(f"ReshapeTransport has no parameter {', '.join(sorted(unknown))}")
        vars(self).update(parameters)
        return self

    def __repr__(self) -> str:
        shown = ((f.name, repr(getattr(self, f.name)), f.default) for f in dataclasses.fields(self))
        changed = [f"{name}={text}" for name, text, default in shown if text != repr(default)]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags, TransformerTags

        return Tags(None, TargetTags(required=False), transformer_tags=TransformerTags())

    def _fitted(self) -> Result:
        if not hasattr(self, "result_"):
            raise _not_fitted_error()("this ReshapeTransport is not fitted yet; call fit first")
        return self.result_

    def _sides(self, side: str) -> tuple[Table, Table]:
        coupling = self._fitted()._coupling
        assert coupling.source is not None and coupling.target is not None
        both = (coupling.source, coupling.target)
        return both if side == "source" else both[::-1]

    def _move(self, name: str, points: Any, side: str) -> Labelled:
        known, other = self._sides(side)
        given = _tables.points(name, points)
        new = given.ordered(name, known.names, "the fitted features")
        if new.values.shape[1] != known.values.shape[1]:
            shapes = f"{new.values.shape} but the fitted points have shape {known.values.shape}"
            raise ValueError(f"{name} has shape {shapes}")
        moved = _maps.average(
            self.result_._coupling, side, other.values, known.values, self.threads
        )
        if not np.array_equal(new.values, known.values):
            moved = _maps.extend(known.values, moved, new.values, self.threads)
        answer = new._replace(values=moved).ordered(name, given.names, "the fitted features")
        return answer.like(answer.values)

    def _carry(self, name: str, labels: Any, side: str) -> Labelled:
        receivers, owners = self._sides(side)
        labels = _tables.by_label(name, labels, owners.index, "the index of the fitted points")
        classes, codes = _arrays.codes(name, labels)
        _check_length(name, len(codes), len(owners.values))
        Call().run("check_memory", len(codes), len(classes))
        one_hot = np.zeros((len(codes), len(classes)))
        one_hot[np.arange(len(codes)), codes] = 1
        shares = _maps.average(self.result_._coupling, side, one_hot, None, self.threads)
        return Table(shares, tuple(classes.tolist()), receivers.index).like(shares)


def _penalise(cost: Floats, ys: ArrayLike, yt: ArrayLike) -> Floats:
    (source_classes, rows), (target_classes, cols) = (
        _arrays.codes("ys", ys),
        _arrays.codes("yt", yt),
    )
    _check_length("ys", len(rows), cost.shape[0])
    _check_length("yt", len(cols), cost.shape[1])
    penalty = _MISMATCH_FACTOR * cost.max()
    for code, label in enumerate(source_classes.tolist()):
        if label != _UNLABELLED:
            differs = np.array([t not in (label, _UNLABELLED) for t in target_classes.tolist()])
            cost[np.ix_(rows == code, differs[cols])] = penalty
    return cost


def _check_length(name: str, labels: int, points: int) -> None:
    if labels != points:
        raise ValueError(f"{name} has {labels} labels for {points} points")


class _NotFittedError(ValueError, AttributeError):
    """Stands in for scikit-learn's where that is not installed."""


def _not_fitted_error() -> type[Exception]:
    try:
        from sklearn.exceptions import NotFittedError
    except ImportError:
        return _NotFittedError
    error: type[Exception] = NotFittedError
    return error
