"""How each feature moved, with a sign."""

from __future__ import annotations

import ctypes
import dataclasses
import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _options
from ._ffi.call import Call, Fields, Floats
from ._inputs import arrays
from ._inputs.tables import Labelled
from ._metric import Metric
from ._plan import Coupling
from ._reports import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = ("mean", "mean_lower", "mean_upper", "squared", "squared_lower", "squared_upper")
_MOST_PRINTED = 20


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Changes:
    """How each feature moved, in its own units. Print it, or call `plot`.

    The figures have an entry for each of `names`; those of a course have a row of them for each
    of its `steps`. A category has an entry for each level: the change of that level's share.

    Attributes
    ----------
    mean, mean_lower, mean_upper
        The expected signed move, and its interval at `level`.
    squared, squared_lower, squared_upper
        The same for its square, which also counts the moves that cancel out.
    lower_bound
        True where neither pairs nor sure links show any single move. `squared` is then the least
        that the change of mean and spread calls for.
    """

    mean: Labelled
    mean_lower: Labelled
    mean_upper: Labelled
    squared: Labelled
    squared_lower: Labelled
    squared_upper: Labelled
    lower_bound: Any
    level: float
    names: list[Any]
    steps: list[tuple[Any, Any]] | None = None

    def plot(self, ax: Axes | None = None, top: int = 10) -> Axes:
        """Draw the mean moves of the `top` features by `squared`. Needs matplotlib."""
        drawn: Axes = importlib.import_module(".plot._changes", __package__).draw(self, ax, top)
        return drawn

    def _rows(self, figure: str) -> Floats:
        return np.atleast_2d(np.asarray(getattr(self, figure), np.float64))

    def _largest(self, count: int) -> list[int]:
        order = np.argsort(-np.nansum(self._rows("squared"), axis=0), kind="stable")
        return list(order[:count].tolist())

    def _cells(self, step: int, feature: int) -> list[str]:
        mean, *ends, squared, lower, upper = (self._rows(f)[step, feature] for f in _FIGURES)
        when = "{} to {}: ".format(*self.steps[step]) if self.steps else ""
        signed = [f"{mean:+.3g}", "[{:.3g}, {:.3g}]".format(*ends)]
        return [
            f"{when}{self.names[feature]}",
            *signed,
            f"{squared:.3g}",
            f"[{lower:.3g}, {upper:.3g}]",
        ]

    def __repr__(self) -> str:
        steps = len(self._rows("mean"))
        features = self._largest(max(_MOST_PRINTED // steps, 1))
        shown = [
            self._cells(step, k) for step in range(min(steps, _MOST_PRINTED)) for k in features
        ]
        table = [["", "mean", "", "squared", ""], *shown]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [f"Changes with {100 * self.level:g}% intervals"]
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        if hidden := steps * len(self.names) - len(shown):
            lines.append(f"  and {hidden} more")
        if np.any(self.lower_bound):
            lines.append("Where no single move is known, as here, the squares are lower bounds.")
        return "\n".join(lines)


def labelled(found: Fields, label: Callable[[Floats], Labelled], **others: Any) -> Changes:
    figures = {figure: label(found[figure]) for figure in _FIGURES}
    return Changes(**figures, lower_bound=found["lower_bound"] > 0, **others)


def of_plan(
    coupling: Coupling, report: Report, metric: Metric, answers: Any, weights: Any, level: float
) -> Changes:
    """`answers` are those of `transport`, and `weights` its sources'."""
    x, y = coupling.sides(None, None)
    call = Call(coupling.threads)
    moves = call.new("moves")
    moves.plan = ctypes.pointer(coupling.plan.view(call))
    moves.metric = metric._attach(call)
    moves.x, moves.y = call.matrix(x.values), call.matrix(y.values)
    moves.partners = call.vector(answers.partners)
    moves.partner_probability = call.vector(answers.partner_probability)
    moves.pair_scatter = call.matrix(report.pair_scatter)
    moves.weights = call.vector(weights)
    moves.level = _options.number("level", level)
    names = list(x.names or range(x.width))
    found = call.record("changes", moves)
    return labelled(found, lambda values: x.by_feature(values, names), level=level, names=names)


def in_group(masses: Floats | None, group: Any, index: Any, count: int) -> Floats | None:
    """Multiply the sources' weights, of which None are equal, by the group's."""
    if group is None:
        return masses
    if any(isinstance(member, str) for member in np.asarray(group, object).flat[:1]):
        raise ValueError("group holds labels, but picks the sources; compare it with one by ==")
    members = arrays.vector("group", group, index, "the index of X")
    if len(members) != count:
        raise ValueError(
            f"group has length {len(members)} but there are {count} sources; "
            "give a truth value or a weight for each"
        )
    if not (np.isfinite(members).all() and members.min() >= 0 and members.any()):
        raise ValueError("group must have some members, and no weight that is negative or missing")
    return members if masses is None else members * masses
