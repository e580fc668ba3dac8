"""What a solver returns."""

from __future__ import annotations

import warnings
from typing import Any

from numpy.typing import ArrayLike

from . import _explain, _maps, _plan
from ._call import Call, Fields, Floats
from ._errors import ConvergenceWarning
from ._explain import Directions, Explanation, Groups
from ._metric import Metric
from ._plan import Coupling, HasCoupling
from ._reports import Report
from ._tables import Labelled


class Result(HasCoupling):
    """A solved problem. It is plain data: it pickles, and keeps no link to your arrays.

    Attributes
    ----------
    value
        The whole objective.
    value_linear
        ``<P, C>`` alone.
    potentials
        ``(u, v)`` in cost units. Exact: ``u[i] + v[j] <= C[i, j]``, with equality where mass
        moves. Entropic: ``P[i, j] = a[i] b[j] exp((u[i] + v[j] - C[i, j]) / reg)``.
    status
        "converged", "max_iter", or "stalled" when rounding allows no more progress.
    marginal_error
        How far the plan's marginals are from what was asked, as a share of the mass.
    iterations
        Pivots, if the solver is exact.
    solver
        "exact", "entropic" or "laplace".
    cost_scale
        What the cost was divided by; 1 without ``scale_cost``.
    metric
        The metric of the cost, or None.
    report
        How `transport` chose the metric; None from the other functions.
    """

    report: Report | None = None
    _dense: Floats | None = None

    def __init__(self, fields: Fields, coupling: Coupling, metric: Metric | None) -> None:
        self.value: float = fields["value"]
        self.value_linear: float = fields["value_linear"]
        self.potentials: tuple[Floats, Floats] = (fields["u"].copy(), fields["v"].copy())
        self.status: str = fields["status"]
        self.marginal_error: float = fields["marginal_error"]
        self.iterations: int = fields["iterations"]
        self.solver: str = fields["solver"]
        self.cost_scale: float = fields["cost_scale"]
        self.metric = metric
        self._coupling = coupling

    @property
    def plan(self) -> Floats:
        """The plan as a dense (n, m) array, made on first use."""
        if self._dense is None:
            self._dense = _plan.dense(self._coupling.plan, self._coupling.threads)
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
    """Warn in the name of whoever called the public function that calls this."""
    if result.status != "converged":
        cure = "raise max_iter" if result.status == "max_iter" else "raise tol or reg"
        warnings.warn(
            f"{subject} stopped early with status {result.status!r} after {result.iterations} "
            f"iterations, at a marginal error of {result.marginal_error:.2g}; {cure}",
            ConvergenceWarning,
            stacklevel=3,
        )
    return result
