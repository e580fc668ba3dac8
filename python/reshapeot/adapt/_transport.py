"""Domain adaptation with the interface of ot.da, which is that of scikit-learn."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _errors, _guidance, _maps, _options
from .._ffi import abi
from .._ffi.call import Call, Floats, Integers
from .._fit import DEFAULT_ALPHA, fit_metric
from .._guidance import Ids
from .._inputs import arrays, tables
from .._inputs.tables import Labelled, Table
from .._kernel import Kernel
from .._metric import Metric
from .._plan import Cost, PlanLike
from .._problem import Problem
from .._result import Result, warn_if_early
from .._solve import ARGUMENTS, GroundCost, LaplaceMode, Penalty
from .._tune import PopulationOption, transport
from . import _labels, _sklearn

_METRIC_PARAMETERS = ("kernel", "gamma", "alpha", "eta", "degree", "coef0", "max_rank")
_MODEL_PARAMETERS = ("population", "same_features", "trust_pairs", "seed", "threads")
_FEATURES = "the fitted features"
_PIPELINE = (
    "As a step of a Pipeline, ReshapeTransport takes all points for sources, also in predict and "
    "score, and the earlier steps do not reach Xt or the tracked pairs. End the pipeline with "
    "reshapeot.AdaptedEstimator(estimator, transport) instead"
)


@dataclasses.dataclass(repr=False, eq=False)
class ReshapeTransport(_sklearn.Estimator):
    """Move a source domain onto a target domain, guided by tracked pairs.

    It is used as ``ot.da.EMDTransport`` is, and works with ``sklearn.base.clone`` and pickle.
    For a Pipeline, put it in an `AdaptedEstimator`.

    Parameters
    ----------
    kernel, gamma, alpha, eta, degree, coef0, max_rank
        Those of `fit_metric`, for the metric that `fit` learns.
    metric
        In their place, a fitted `Metric` or the name of a cost.
    population, same_features, trust_pairs, seed
        In the place of all other parameters, let `transport` learn the move. Points then go where
        its model expects them, and not to the barycentres of the plan. Values may be missing or
        categorical, and the domains may have different features.
    reg, unbalanced, mass, unmatched, scale_cost, max_iter, tol, threads
        Those of `solve_sample`, as are `laplace` and its details.

    Attributes
    ----------
    metric_, result_
        The Metric, or None for a cost by name, and the solver's Result.
    route_
        With a `population` and target labels, how those led the sources, in words; else None.

    Examples
    --------
    >>> adapt = rot.ReshapeTransport().fit(Xs=[[0], [1]], Xt=[[11], [10]])
    >>> adapt.transform(Xs=[[0], [0.9]]).ravel()
    array([10. , 10.9])
    """

    kernel: str | Kernel = "linear"
    gamma: float | None = None
    alpha: float | None = DEFAULT_ALPHA
    _: dataclasses.KW_ONLY
    eta: float | None = None
    degree: int | None = None
    coef0: float | None = None
    max_rank: int | None = None
    metric: Metric | GroundCost | None = None
    population: PopulationOption | None = None
    same_features: bool = True
    trust_pairs: bool = False
    seed: int = 0
    reg: float | None = None
    unbalanced: Penalty | None = None
    mass: float | None = None
    unmatched: float | None = None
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
        Xs: ArrayLike | Table,
        ys: ArrayLike | None = None,
        Xt: ArrayLike | None = None,
        yt: ArrayLike | None = None,
        *,
        tracked_source: ArrayLike | None = None,
        tracked_target: ArrayLike | None = None,
        coupling: PlanLike | None = None,
        weights: ArrayLike | None = None,
        ids: Ids | None = None,
        a: ArrayLike | None = None,
        b: ArrayLike | None = None,
    ) -> ReshapeTransport:
        """Learn the metric from the guidance, if any, and couple `Xs` with `Xt`.

        Labels count only if both `ys` and `yt` are given. With a `population`, each class then
        moves on towards its labelled targets; labels with fractions or several columns are
        taken for quantities. Without one, pairs with different labels cost ten times the largest
        cost, which needs the cost matrix in memory. None, NaN, NA, empty text and -1 stand for
        an unknown class; but -1 is a class if the only other is 1.

        `a` and `b` weigh the samples of `Xs` and `Xt`. The guidance is as in `transport`.
        """
        if Xt is None:
            raise ValueError("Xt is missing: fit needs both domains, as in fit(Xs=Xs, Xt=Xt)")
        given = _guidance.Guidance(tracked_source, tracked_target, None, weights, coupling, ids)
        labelled = None if ys is None or yt is None else (ys, yt)
        self._guided: Floats | None = None
        self._along_plan = False
        self.route_: str | None = None
        fit = self._fit_plan if self.population is None else self._fit_model
        fit(Xs, Xt, {"a": a, "b": b}, given, labelled)
        metric = self._costs[0]
        self.metric_: Metric | None = metric if isinstance(metric, Metric) else None
        self.n_features_in_: int = len(set(self._sides("source")[0].variables()[1]))
        return self

    def fit_transform(self, Xs: ArrayLike | Table, *arguments: Any, **options: Any) -> Labelled:
        """Call `fit`, then `transform` on `Xs`."""
        # This is how a Pipeline calls its steps. Anyone else would have no use for ys.
        if len(arguments) == 1 and "Xt" in options and "yt" not in options:
            _errors.warn(f"ys has no effect without yt. {_PIPELINE}", UserWarning)
        points: Any = tables.opened("Xs", Xs, missing=self.population is not None)
        return self.fit(points, *arguments, **options)._move("Xs", points, "source", None)

    def transform(
        self,
        Xs: ArrayLike,
        ys: object = None,
        Xt: object = None,
        yt: object = None,
        batch_size: int | None = None,
    ) -> Labelled:
        """Move source points to the target domain.

        With a `population` they go where ``result_.predict`` says. Without one, or where target
        labels guided the fit, a new point moves as its nearest fitted one. `batch_size` of them
        are moved along a plan at a time. Memory is linear without it too.
        """
        return self._move("Xs", Xs, "source", batch_size)

    def inverse_transform(
        self,
        Xs: ArrayLike | None = None,
        ys: object = None,
        Xt: ArrayLike | None = None,
        yt: object = None,
        batch_size: int | None = None,
    ) -> Labelled:
        """Move the target points `Xt`, or else the first argument, back along the plan."""
        return self._move("Xt", Xs if Xt is None else Xt, "target", batch_size)

    def transform_labels(self, ys: ArrayLike) -> Labelled:
        """Give each target's share of mass from each known source class, in sorted order."""
        return self._carry("ys", ys, "target")

    def inverse_transform_labels(self, yt: ArrayLike) -> Labelled:
        """Give each source's share of mass to each known target class, in sorted order."""
        return self._carry("yt", yt, "source")

    @property
    def coupling_(self) -> Floats:
        """The dense plan between the fitted domains, made on first use."""
        return self._fitted().plan

    @property
    def cost_(self) -> Floats:
        """The cost matrix that was solved, with its penalties and scaling. It is made anew."""
        (X, Y), scale = self._sides("source"), self.result_.cost_scale
        # An estimator that was pickled before costs were kept knows only its metric.
        metric, codes = getattr(self, "_costs", (self.metric_, None))
        points = Problem({"X": X, "Y": Y, "metric": metric}).cost
        costs = _cost_matrix(points, codes, self.threads)
        costs /= scale
        return costs

    @property
    def log_(self) -> dict[str, Any]:
        """The solver's account under POT's names: "cost", "u", "v", "niter" and "warning"."""
        result = self._fitted()
        u, v = result.potentials
        warning = None if result.status == "converged" else result.status
        return {
            "cost": result.value_linear,
            "u": u,
            "v": v,
            "niter": result.iterations,
            "warning": warning,
        }

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import TransformerTags

        tags = super().__sklearn_tags__()
        tags.transformer_tags = TransformerTags()
        tags.input_tags.allow_nan = self.population is not None
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "result_" in state and "_guided" not in state:  # from version 0.1
            state = state | {"_guided": None, "route_": None, "_along_plan": True}
        super().__setstate__(state)

    def _fit_plan(
        self, Xs: Any, Xt: Any, masses: dict[str, Any], given: _guidance.Guidance, labelled: Any
    ) -> None:
        """The paper's route: a metric, a plan, and its barycentres."""
        self._refuse_changes(("same_features", "trust_pairs"), "without population")
        x, y = tables.snapshots({"Xs": Xs, "Xt": Xt})
        across = isinstance(self.metric, Metric) and self.metric._two_spaces
        if across or given.implies_two_spaces(x, y):
            raise _errors.two_spaces('only a model can move the points; pass population="auto"')
        codes = None if labelled is None else _labels.class_codes(labelled[0], labelled[1], x, y)
        metric = self._metric({"X": x, "Y": y}, given)
        self.result_: Result = warn_if_early(self._solve({"X": x, "Y": y} | masses, metric, codes))
        self._costs = (metric, codes)

    def _fit_model(
        self, Xs: Any, Xt: Any, masses: dict[str, Any], given: _guidance.Guidance, labelled: Any
    ) -> None:
        others = self.get_params(deep=False).keys() - set(_MODEL_PARAMETERS)
        self._refuse_changes(others, "together with population")
        choices = {name: getattr(self, name) for name in _MODEL_PARAMETERS}
        with _labels.as_guidance(labelled is not None):
            self.result_ = transport(Xs, Xt, **masses, **given._asdict(), **choices)
        self._costs = (self.result_.metric, None)
        if labelled is not None:
            x, y = self._sides("source")
            a = arrays.weights("a", masses["a"], x.index, "the index of Xs")
            b = arrays.weights("b", masses["b"], y.index, "the index of Xt")
            self._follow(_labels.read(labelled[0], labelled[1], x, y).weighted(a, b))

    def _follow(self, labels: _labels.Labels) -> None:
        """Lead the sources on to the labelled targets."""
        x, y = self._sides("source")
        unmoved = None if self.result_._coupling.two_spaces else x.values
        predicted = self.result_._answered("transform").predicted
        self._guided, self.route_ = labels.follow(unmoved, y.values, predicted, self.threads)

    def _refuse_changes(self, names: Any, circumstance: str) -> None:
        for field in dataclasses.fields(self):
            if field.name in names and repr(getattr(self, field.name)) != repr(field.default):
                raise ValueError(f"{field.name} has no effect {circumstance}")

    def _metric(self, data: dict[str, Any], given: _guidance.Guidance) -> Metric | str | None:
        guidance = {name: value for name, value in given._asdict().items() if value is not None}
        if self.metric is not None:
            self._refuse_changes(_METRIC_PARAMETERS, "together with metric")
            if guidance:
                raise ValueError("give tracked pairs or a metric, not both")
            return self.metric
        if given.ids is not None:
            if len(guidance) > 1:
                raise ValueError("ids together with tracked pairs needs population")
            guidance = _guidance.pairs_of(given.ids, data["X"], data["Y"])
        elif not given.has_pairs():
            guidance["tracked_source"] = guidance["tracked_target"] = data["X"].values[:0]
        options = {name: getattr(self, name) for name in _METRIC_PARAMETERS}
        return fit_metric(**guidance, **options, threads=self.threads)

    def _solve(self, data: dict[str, Any], metric: Any, codes: list[Integers] | None) -> Result:
        options = {name: value for name, value in self.get_params().items() if name in ARGUMENTS}
        problem = Problem(data | options | {"metric": metric})
        if codes is not None:
            costs = _cost_matrix(problem.cost, codes, self.threads)
            graphs = (problem.cost.x, problem.cost.y) if self.laplace else (None, None)
            problem.cost = Cost(costs, *graphs, None)
        return problem.solve(self.threads, None)

    def _fitted(self) -> Result:
        if not hasattr(self, "result_"):
            raise _sklearn.not_fitted(self)
        return self.result_

    def _sides(self, side: str) -> tuple[Table, Table]:
        coupling = self._fitted()._coupling
        assert coupling.source is not None and coupling.target is not None
        both = (coupling.source, coupling.target)
        return both if side == "source" else both[::-1]

    def _move(self, name: str, points: Any, side: str, batch_size: int | None) -> Labelled:
        known, other = self._sides(side)
        given = tables.points(name, points, known.categories, missing=self._by_model(side))
        new = given.ordered(name, known.names, _FEATURES)
        if new.width != known.width:
            shapes = f"{new.values.shape} but the fitted points have shape {known.values.shape}"
            raise ValueError(f"{name} has shape {shapes}")
        step = _options.count("batch_size", batch_size) or max(len(new.values), 1)
        fitted = _are_fitted(new, known)
        if side == "source" and not fitted and _are_fitted(new, other):
            _errors.warn(f"{name} holds the targets. {_PIPELINE}", UserWarning)
        moved = self._moved(side, None if fitted else new.values, step)
        if self.result_._coupling.two_spaces:
            return new.in_other_features(other.names, other.categories).like(moved)
        return new._replace(values=moved).ordered(name, given.names, _FEATURES).labelled()

    def _by_model(self, side: str) -> bool:
        """Version 0.1 always moved along the plan, and what it fitted still does."""
        has_model = self.result_.report is not None and not getattr(self, "_along_plan", False)
        return side == "source" and has_model

    def _moved(self, side: str, new: Floats | None, step: int = 1) -> Floats:
        """Move new points, or for None the fitted ones."""
        return self._predicted(new) if self._by_model(side) else self._barycentres(side, new, step)

    def _predicted(self, new: Floats | None) -> Floats:
        predicted = self.result_._answered("transform").predicted
        if new is None:
            return (predicted if self._guided is None else self._guided).copy()
        if self._guided is None:
            return np.asarray(self.result_.predict(new))
        if self.result_._coupling.two_spaces:
            return _maps.extend(predicted, self._guided, self.result_.predict(new), self.threads)
        known = self._sides("source")[0].values
        filled = np.where(np.isnan(new), known.mean(axis=0), new)
        return _maps.extend(known, self._guided, filled, self.threads)

    def _barycentres(self, side: str, new: Floats | None, step: int) -> Floats:
        (known, other), coupling = self._sides(side), self.result_._coupling
        unmoved = None if coupling.two_spaces else known.values
        moved = _maps.average(coupling, side, other.values, unmoved, self.threads)
        if new is None:
            return moved
        if coupling.two_spaces:
            raise _errors.two_spaces("only the fitted points can move along the plan")
        batches = map(np.ascontiguousarray, np.split(new, range(step, len(new), step)))
        return np.vstack([_maps.extend(known.values, moved, b, self.threads) for b in batches])

    def _carry(self, name: str, given: Any, side: str) -> Labelled:
        receivers, owners = self._sides(side)
        classes, codes = owners.column(name, given, "the fitted points").sorted().classes("classes")
        call, plan = Call(self.result_._coupling.threads), self.result_._coupling.plan
        shape = len(receivers.values), len(classes)
        shares = call.fill(
            "transfer_labels", shape, plan.view(call), abi.SIDES[side], call.vector(codes)
        )
        return receivers._replace(names=tuple(classes)).like(shares)


def _are_fitted(points: Table, fitted: Table) -> bool:
    """Tell whether these are the fitted points, whose missing values have been filled in."""
    if points.values.shape != fitted.values.shape:
        return False
    return bool(((points.values == fitted.values) | np.isnan(points.values)).all())


def _cost_matrix(cost: Cost, codes: list[Integers] | None, threads: int | None) -> Floats:
    """Give the costs between points. Pairs whose classes differ cost ten times the largest."""
    assert cost.x is not None and cost.y is not None
    call = Call(threads)
    classes = map(call.vector, codes or (None, None))
    return call.fill("cost_matrix", (len(cost.x), len(cost.y)), cost.view(call), *classes)
