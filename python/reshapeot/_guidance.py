"""The guidance of `transport`, `tune` and `attribution_intervals`, in all its forms."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _fit
from ._ffi import abi
from ._ffi.call import Call, Integers
from ._inputs import columns, tables
from ._inputs.frames import Frame
from ._inputs.tables import Table
from ._plan import PlanLike
from ._problem import Problem

Ids = tuple[ArrayLike, ArrayLike]


class Guidance(NamedTuple):
    """The user's arguments, as given."""

    tracked_source: ArrayLike | None
    tracked_target: ArrayLike | None
    tracks: ArrayLike | None
    weights: ArrayLike | None
    coupling: PlanLike | None
    ids: Ids | None

    def implies_two_spaces(self, x: Frame | Table, y: Frame | Table) -> bool:
        """With guidance, another width means other features. Without, it is a mistake."""
        return (self.tracked_source is not None or self.ids is not None) and x.width != y.width

    def untidy(self, X: Any, Y: Any, same_features: bool) -> tuple[Guidance, Table, Table, bool]:
        """Convert the points and the pairs with the same levels. Tell if there are two spaces."""
        if isinstance(self.ids, str):
            raise ValueError(
                f"ids is the name {self.ids!r}; give that column of each side, as "
                f"(X[{self.ids!r}], Y[{self.ids!r}]), and take it out of X and Y"
            )
        given = {"X": X, "Y": Y}
        if self.has_pairs():
            given |= {"tracked_source": self.tracked_source, "tracked_target": self.tracked_target}
        opened = {name: tables.opened(name, value, missing=True) for name, value in given.items()}
        x, y = opened["X"], opened["Y"]
        two_spaces = not same_features or self.implies_two_spaces(x, y)
        if not two_spaces and x.names and y.names and set(x.names).isdisjoint(y.names):
            raise ValueError(
                "the columns of Y differ from those of X in every name. If they are other "
                "features, give guidance and same_features=False; if they are the same, pass "
                "arrays, which go by position"
            )
        sides = list(opened.items())
        read: dict[str, Any] = {}
        for space in (sides[::2], sides[1::2]) if two_spaces else (sides,):
            read |= tables.untidy(dict(space))
        x, y = read.pop("X"), read.pop("Y")
        tables.screen({"X": x, "Y": y})
        return self._replace(**read), x, y, two_spaces

    def has_pairs(self) -> bool:
        if (self.tracked_source is None) != (self.tracked_target is None):
            raise ValueError("tracked_source and tracked_target go together; give both or neither")
        return self.tracked_source is not None

    def view(self, call: Call, problem: Problem) -> tuple[abi.Struct, Table, Table]:
        """View it in the column order of X and Y. Also give those, with any names that it lends."""
        x, y = problem.source, problem.target
        source, target = Table(x.values[:0]), Table(y.values[:0])
        if self.has_pairs():
            source = tables.points("tracked_source", self.tracked_source)
            target = tables.points("tracked_target", self.tracked_target)
        if not problem.two_spaces:
            source, target = tables.aligned("tracked_source", source, "tracked_target", target)
        source = source.ordered("tracked_source", x.names, "those of X")
        owner = "those of Y" if problem.two_spaces else "those of X"
        target = target.ordered("tracked_target", y.names, owner)
        links = _fit.paired(source, target, self.coupling)
        view = _fit.guidance(call, source, target, self.weights, links, self.tracks)
        if problem.two_spaces:
            names = _fit.saved_names(call, target)
            view.target_feature_names, view.target_feature_name_count = names
        if self.ids is not None:
            view.source_ids, view.target_ids = map(call.vector, _both_sides(self.ids, x, y))
        x = x.ordered("X", source.names, "those of tracked_source")
        return view, x, y.ordered("Y", target.names, "those of tracked_target")


def pairs_of(ids: Any, x: Table, y: Table) -> dict[str, Any]:
    """Give the arguments of `fit_metric` that link all points with one id. Each id counts alike."""
    call = Call()
    links = call.record("id_links", *map(call.vector, _both_sides(ids, x, y)))
    source, target = Table(x.values[links["from"]], x.names), Table(y.values[links["to"]], y.names)
    return {"tracked_source": source, "tracked_target": target, "weights": links["weights"]}


def _both_sides(ids: Any, x: Table, y: Table) -> tuple[Integers, Integers]:
    """Number the ids of both sides alike, with -1 for an unknown one."""
    if not isinstance(ids, tuple | list) or len(ids) != 2:
        raise ValueError("ids must be a pair (source_ids, target_ids), with an id for each point")
    both = x.column("ids[0]", ids[0], "X"), y.column("ids[1]", ids[1], "Y")
    column, sides = columns.joined("ids", both)
    codes = column.read_as("ids", sides)["codes"]
    return codes[sides == 0], codes[sides == 1]
