"""Matching what users pass to the rows of a course, and labelling its answers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _arrays, _long_table, _tables
from ._call import Fields, Floats, Integers
from ._long_table import Layout
from ._tables import Labelled, Table


class Rows(NamedTuple):
    layout: Layout
    # The number of each row's time.
    snapshots: Integers

    @property
    def index(self) -> Any:
        return self.layout.index

    def at(self, snapshot: int) -> Integers:
        return np.flatnonzero(self.snapshots == snapshot)

    def span(self, start: Any, end: Any) -> tuple[int, int]:
        axis = self.layout.axis
        return axis.snapshot("start", start), axis.snapshot("end", end, len(axis.keys) - 1)

    def read(self, name: str, value: Any, snapshot: int | None) -> Any:
        """Give an entry for each row of the snapshot, or of the table, in their order."""
        value = _long_table.column(name, value, self.layout.columns, None)
        if hasattr(value, "tocoo") or not hasattr(value, "__len__"):
            _arrays.floats(name, value)  # raises for all but a number
            raise ValueError(f"{name} needs an entry for each row, but it is {value!r}")
        total, rows = len(self.snapshots), None if snapshot is None else self.at(snapshot)
        if len(value) != total and (rows is None or len(value) != len(rows)):
            own = "" if rows is None else f", or for each of the {len(rows)} at that time"
            needed = f"an entry for each of the {total} rows{own}"
            raise ValueError(f"{name} has length {len(value)}; it needs {needed}")
        whole = len(value) == total
        labelled = _arrays.is_pandas(value, "Series") or _arrays.is_pandas(value, "DataFrame")
        if labelled and self.index is not None:
            wanted = self.index if whole else self.index[rows]
            if not value.index.equals(wanted):
                what = f"the labels of {name}"
                value = value.iloc[_tables.match(value.index, wanted, what, _long_table.ROWS)]
        if not whole or rows is None:
            return value
        if isinstance(value, list | tuple):
            return [value[row] for row in rows]
        return value.iloc[rows] if labelled else value[rows]

    def codes(self, labels: Any, snapshot: int | None) -> tuple[list[Any], Integers]:
        return _coded(self.read("labels", labels, snapshot))

    def values(self, values: Any, snapshot: int) -> tuple[Sequence[Any] | None, Floats]:
        """Give the columns' names, () for a vector, and a matrix. Labels become indicators."""
        values = self.read("values", values, snapshot)
        if _holds_labels(values):
            classes, codes = _coded(values)
            return classes, (codes[:, None] == np.arange(len(classes))).astype(np.float64)
        table = _tables.points("values", values)
        return (() if np.ndim(values) == 1 else table.names), table.values

    def weights(self, group: Any) -> Floats:
        """NaN is no member, so that the answer of a push will do."""
        return np.nan_to_num(_arrays.vector("group", np.asarray(self.read("group", group, None))))

    def loadings(self, loadings: Any) -> Table | None:
        if loadings is None or loadings is False:
            return None
        if loadings is not True:
            return _tables.points("loadings", loadings)
        if self.layout.loadings is None:
            raise ValueError(
                "this course has no loadings: they come from adata.varm['PCs'] with "
                "use_rep='X_pca'. Pass a matrix with a row for each gene"
            )
        return self.layout.loadings

    def answer(self, values: Floats, columns: Any, snapshot: int | None) -> Labelled:
        """Label a value for each row of the table; keep only the snapshot's if there is one."""
        rows = slice(None) if snapshot is None else self.at(snapshot)
        index = None if self.index is None else self.index[rows]
        table = Table(values[rows], columns, index, self.layout.kind)
        return table.by_row(table.values) if values.ndim == 1 else table.like(table.values)

    def linked(self, points: Floats, links: Fields) -> Labelled:
        keys = self.layout.axis.keys
        if self.index is None:
            columns = {"time": np.array(keys)[self.snapshots], **links}
            return np.rec.fromarrays(columns.values(), [(n, c.dtype) for n, c in columns.items()])
        frame = _tables.frame(points.copy(), self.index, self.layout.names)
        for name, values in {"time": [keys[k] for k in self.snapshots], **links}.items():
            frame = frame.rename(columns={name: f"{name}_feature"}).assign(**{name: values})
        return frame


def step_index(steps: list[tuple[Any, Any]]) -> Any:
    import pandas

    return pandas.MultiIndex.from_tuples(steps, names=["start", "end"])


def _holds_labels(values: Any) -> bool:
    if str(getattr(values, "dtype", "")) == "category":
        return True
    return np.ndim(values) == 1 and any(isinstance(value, str | bytes) for value in values)


def _coded(labels: Any) -> tuple[list[Any], Integers]:
    """Give the labels that occur, in the order of their categories or sorted; -1 is none."""
    values, missing = _arrays.labels_of("labels", labels)
    classes, present = _arrays.codes("labels", values[~missing])
    order = np.arange(len(classes))
    if (categories := getattr(getattr(labels, "dtype", None), "categories", None)) is not None:
        order = np.argsort(categories.get_indexer(classes))
    codes = np.full(len(values), -1, np.int64)
    codes[~missing] = np.argsort(order)[present]
    return classes[order].tolist(), codes
