"""What a solver returns."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _changes, _errors, _explain, _maps, _plan
from ._changes import Changes
from ._errors import ConvergenceWarning
from ._explain import Directions, Explanation, Groups
from ._ffi.call import Call, Fields, Floats, Integers
from ._inputs.tables import Labelled
from ._metric import Metric
from ._plan import Coupling, HasCoupling
from ._reports import Report

_SMALL = 1 << 16  # entries; a call to the library takes longer than writing these


class Answers(NamedTuple):
    """What `transport` says of each source."""

    partners: Integers
    partner_probability: Floats
    predicted: Floats


class Gradients(NamedTuple):
    """The gradients of a result's value in its arguments; None for those that it lacks.

    `a` and `b` allow for b being rescaled to the total of a, and for a weight of zero give the
    slope of gaining some. `C` is the plan. `X` and `Y` take n m d steps if the plan is entropic,
    and are then as accurate as its ``tol``.
    """

    a: Labelled
    b: Labelled
    C: Any
    X: Labelled | None
    Y: Labelled | None


class Result(HasCoupling):
    """A solved problem. It is plain data: it pickles, and keeps no link to your arrays.

    For that it copies the points, and an entropic solve of a matrix builds its dense plan at once.

    Attributes
    ----------
    value
        The whole objective.
    value_linear
        ``<P, C>`` alone.
    potentials
        ``(u, v)`` in cost units. Exact: ``u[i] + v[j] <= C[i, j]``, with equality where mass
        moves. Entropic: ``P[i, j] = a[i] b[j] exp((u[i] + v[j] - C[i, j]) / reg)``.
        Those of an open population are no duals, but each point's log probability of having
        no partner.
    status
        "converged", "max_iter", or "stalled" when the solver stopped gaining.
    duality_gap
        The value less the lower bound that the potentials give. None if the solver is not exact
        or Laplacian, and NaN for an exact plan that was cut short.
    gradients
        With ``gradients=True``, the `Gradients` of the value.
    marginal_error
        How far the plan's marginals are from what was asked, as a share of the mass.
    iterations
        Pivots, if the solver is exact.
    solver
        "exact", "entropic" or "laplace"; "association" for an open population.
    method
        The route that gave the answer, such as "simplex from a coarser problem". It is for
        people, and may be reworded. None where it was not recorded.
    cost_scale
        What the cost was divided by; 1 without ``scale_cost``.
    metric
        The metric of the cost, or None.
    report
        How `transport` chose the metric; None from the other functions.
    """

    report: Report | None = None
    gradients: Gradients | None = None
    duality_gap: float | None = None
    method: str | None = None
    _answers: Answers | None = None
    # The `a` of `transport`, if it was given.
    _weights: Floats | None = None
    _dense: Floats | None = None

    def __init__(self, fields: Fields, coupling: Coupling, metric: Metric | None) -> None:
        self.value: float = fields["value"]
        self.value_linear: float = fields["value_linear"]
        self.potentials: tuple[Floats, Floats] = (fields["u"], fields["v"])
        if isinstance(coupling.plan, _plan.EntropicPlan):  # which goes on reading them
            self.potentials = (fields["u"].copy(), fields["v"].copy())
        self.status: str = fields["status"]
        self.marginal_error: float = fields["marginal_error"]
        self.iterations: int = fields["iterations"]
        self.solver: str = fields["solver"]
        self.cost_scale: float = fields["cost_scale"]
        self.duality_gap = fields.get("duality_gap")
        self.method = fields.get("method")
        self.metric = metric
        self._coupling = coupling

    @property
    def plan(self) -> Floats:
        """The plan as a dense (n, m) array, made on first use."""
        if self._dense is None:
            plan = self._coupling.plan
            if isinstance(plan, _plan.SparsePlan) and math.prod(plan.shape) <= _SMALL:
                dense = np.zeros(plan.shape)
                dense[plan.rows, plan.cols] = plan.mass
            else:
                dense = _plan.dense(plan, self._coupling.threads)
            self._dense = dense
        return self._dense

    @property
    def sparse_plan(self) -> Any:
        """The plan as a ``scipy.sparse.coo_array``. An entropic plan has few zeros."""
        try:
            from scipy.sparse import coo_array
        except ImportError as error:
            raise ImportError("sparse_plan needs SciPy: pip install scipy") from error
        plan = self._coupling.plan
        if isinstance(plan, _plan.SparsePlan):
            return coo_array((plan.mass, (plan.rows, plan.cols)), shape=plan.shape, copy=True)
        dense = self.plan
        Call().run("check_memory", 4 * plan.shape[0], plan.shape[1])  # values and indices
        return coo_array(dense)

    @property
    def partners(self) -> Labelled:
        """The row number in Y of each source's likeliest target; -1 if it more likely has none."""
        return self._by_source(self._answered("partners").partners)

    @property
    def partner_probability(self) -> Labelled:
        """The probability of each answer in `partners`."""
        return self._by_source(self._answered("partner_probability").partner_probability)

    def predict(self, X: ArrayLike | None = None) -> Labelled:
        """Give the later position of each source, seen in Y or not, or of new points.

        New points move as the learned model says. The sources also use the targets: one with a
        sure partner is at that partner. The columns are those of Y, with no value missing, and a
        category has its likeliest level.

        Examples
        --------
        >>> before = np.random.default_rng(0).normal(size=(110, 2))
        >>> after = before @ [[0, 1], [-1, 0]]  # a quarter turn
        >>> res = rot.transport(before[10:], after[10:], before[:10], after[:10])
        >>> res.predict([[1, 2]]).round(1)
        array([[-2.,  1.]])
        """
        predicted, source = self._answered("predict").predicted, self._coupling.source
        assert self.metric is not None and source is not None
        if X is None:
            if self._coupling.two_spaces:
                source = source.in_other_features(
                    self.metric._target_names, self.metric._target_categories
                )
            return source.like(predicted.copy())
        return self.metric.predict(X, threads=self._coupling.threads)

    def changes(self, group: ArrayLike | None = None, level: float = 0.95) -> Changes:
        """Give each feature's expected signed move and its expected square, with intervals.

        These are the model's own answers: unlike `attributions`, they do not count the differences
        between strangers as moves. `group` is true for the sources that count, or weighs them.

        Examples
        --------
        >>> before = np.random.default_rng(0).normal(size=(110, 2))
        >>> after = before * [1, -1] - [3, 0]  # a shift in one feature, and a flip in the other
        >>> changes = rot.transport(before[10:], after[10:], before[:10], after[:10]).changes()
        >>> changes.mean.round() + 0, changes.squared.round()
        (array([-3.,  0.]), array([9., 4.]))
        """
        answers, coupling = self._answered("changes"), self._coupling
        assert self.metric is not None and self.report is not None
        if coupling.two_spaces:
            raise _errors.two_spaces("there is no move in any one feature; use predict()")
        count = len(answers.partners)
        weights = _changes.in_group(self._weights, group, coupling.row_labels, count)
        return _changes.of_plan(coupling, self.report, self.metric, answers, weights, level)

    def _answered(self, name: str) -> Answers:
        if self._answers is None:
            raise AttributeError(
                f"{name} needs the model that transport learns, and this result has none; "
                "use its plan or barycentric_map(), or call transport"
            )
        return self._answers

    def _by_source(self, values: Any) -> Labelled:
        assert self._coupling.source is not None
        return self._coupling.source.by_row(values.copy())

    def barycentric_map(self) -> Labelled:
        """Send each source to the mean of its targets. One without mass stays where it is."""
        return _maps.barycentric_map(self)

    def transport_error(self, truth: ArrayLike) -> float:
        """Give the mean distance from `barycentric_map` to `truth`, row by row."""
        return _maps.transport_error(self, None, truth)

    def attributions(
        self, p: float = 2, q: float = 2, beta: float | None = None, groups: Groups | None = None
    ) -> Labelled:
        """Give the relevance of each feature, or group. See `reshapeot.attributions`."""
        return _explain.attributions(self, None, None, p, q, beta, groups)

    def explain(
        self,
        p: float = 2,
        q: float = 2,
        beta: float | None = None,
        groups: Groups | None = None,
        basis: ArrayLike | None = None,
        directions: Directions | None = None,
    ) -> Explanation:
        """Split the shift by feature, group, sample and direction. See `reshapeot.explain`."""
        return _explain.explain(self, None, None, p, q, beta, groups, basis, directions)

    def __repr__(self) -> str:
        n, m = self._coupling.plan.shape
        metric = "" if self.metric is None else f", metric={self.metric!r}"
        return f"Result({self.solver}, {n} x {m}, value={self.value:.6g}, {self.status}{metric})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_dense"}


def warn_if_early(result: Result, subject: str = "the solver") -> Result:
    if result.status != "converged":
        cure = "raise max_iter" if result.status == "max_iter" else "raise tol"
        if result.status == "stalled" and result.solver == "entropic":
            cure = f"pass tol={3 * result.marginal_error:.0e} to accept that, or raise reg"
        _errors.warn(
            f"{subject} stopped early with status {result.status!r} after {result.iterations} "
            f"iterations, at a marginal error of {result.marginal_error:.2g}; {cure}",
            ConvergenceWarning,
        )
    return result
