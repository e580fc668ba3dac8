"""Points with the labels they came with: matching columns by name, and labelling answers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._ffi.call import Floats, Integers
from . import arrays, categories, columns, frames, labels
from .categories import Categories
from .frames import Frame, Kind, Names, is_a

# A NumPy array, or a table or labelled vector of the kind that the input was.
Labelled = Any
# A tie among this many rows spares the library a look at a whole column of counts.
_GLANCE = 100


class Table(NamedTuple):
    """Points, one a row. `index` is a pandas Index or None; `kind` is None for NumPy and pandas."""

    values: Floats
    names: Names | None = None
    index: Any = None
    kind: Kind | None = None
    # The user's columns that are indicators in `values` and `names`.
    categories: Categories | None = None
    booleans: Names = ()

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def column(self, name: str, value: Any, owner: str, by_label: bool = True) -> columns.Column:
        """Read an entry for each row. Unless it goes `by_label`, another order gets a warning."""
        column = columns.read(
            name, value, self.index if by_label else None, f"the index of {owner}"
        )
        labels.check_order(name, column.index, owner, self.index)
        return column.counted(len(self.values), owner)

    def variables(self) -> tuple[Names | None, Integers]:
        """Give the user's own columns, and the number of the one that each feature is from."""
        if self.categories and self.names:
            return categories.variables(self.names, self.categories)
        return self.names, np.arange(self.width, dtype=np.int64)

    def marks(self) -> tuple[Names, Integers | None]:
        """Give the names of the categorical variables, and the `categories` of the header."""
        categorical = {*(self.categories or ()), *self.booleans}
        if not categorical:
            return (), None
        own, owners = self.variables()
        # In the order of the columns, as in R, so that sums round alike.
        marked = tuple(label for label in dict.fromkeys(own or ()) if label in categorical)
        numbers = [marked.index(label) if label in marked else -1 for label in own or ()]
        return marked, np.array(numbers, np.int64)[owners]

    def ordered(self, name: str, names: Names | None, owner: str) -> Table:
        """Put the columns in the order of `names`, which a table without names is taken to have."""
        if names is None or self.names == names:
            return self
        if self.names is None:
            return self._replace(names=names) if len(names) == self.width else self
        order = labels.match(self.names, names, f"the columns of {name}", owner)
        return self._replace(values=arrays.floats(name, self.values[:, order]), names=names)

    def copy(self) -> Table:
        return Table(arrays.copy(self.values), *self[1:])

    def pick(self, rows: Any) -> Table:
        index = None if self.index is None else self.index[rows]
        return self._replace(values=arrays.floats("the rows", self.values[rows]), index=index)

    def like(self, values: Floats) -> Labelled:
        """Label other points as these are. A category gets its likeliest level."""
        if self.kind is None and self.index is None:
            return values
        if not self.categories or self.names is None:
            return frames.build(self.kind, values, self.index, self.names)
        decoded = categories.decode(values, self.names, self.categories)
        return frames.assemble(self.kind, decoded, self.index, self.categories)

    def like_new(self, values: Floats) -> Labelled:
        """As `like`, for rows that are not these."""
        return self.relabelled(None, len(values)).like(values)

    def labelled(self) -> Labelled:
        return self.like(self.values)

    def by_row(self, values: Any) -> Labelled:
        """Label a value for each point."""
        plain = self.kind is None and self.index is None
        return values if plain else frames.build(self.kind, values, self.index)

    def by_feature(self, values: Any, names: Any) -> Labelled:
        """Label a value for each feature, or for each group of them."""
        kind = self.kind and self.kind._replace(dims=self.kind.dims[1:])
        return values if kind is None and self.index is None else frames.build(kind, values, names)

    def relabelled(self, index: Any, count: int) -> Table:
        """Give the same kind of table with other rows, which pandas numbers if need be."""
        numbered = index is None and self.kind is None and self.index is not None
        return self._replace(index=range(count) if numbered else index)

    def in_other_features(self, names: Names | None, known: Categories | None = None) -> Table:
        """Give the same kind of table, for labelling answers that have other columns."""
        kind = self.kind
        if kind is not None and kind.dims:  # xarray's name for our columns does not fit those
            kind = kind._replace(dims=(kind.dims[0], "feature"))
        return self._replace(names=names, kind=kind, categories=known)

    def or_like(self, other: Table) -> Table:
        """Of two tables with the same columns, give one that labels its answers."""
        return other if self.index is None and self.kind is None else self


def opened(name: str, value: Any, missing: bool = False) -> Frame | Table:
    """Look at points once. The columns of a data frame are left as they are."""
    if isinstance(value, Table):
        return value
    if type(value) is not np.ndarray and (frame := frames.read(name, value)) is not None:
        return frame
    if hasattr(value, "tocoo"):
        raise ValueError(
            f"{name} is a sparse matrix. Reduce counts to some 30 components first, as with "
            "scanpy.pp.normalize_total, log1p and pca, and pass those (use_rep='X_pca'); "
            f"with few columns, pass {name}.toarray()"
        )
    values = arrays.floats(name, value, missing)
    if values.ndim == 1:
        values = values.reshape(len(values), min(len(values), 1))
    if values.ndim != 2:
        raise ValueError(f"{name} must have one point a row, but its shape is {values.shape}")
    if type(value) is np.ndarray:
        return Table(values)
    if is_a(value, "xarray", "DataArray"):
        rows, features = (*value.dims, "feature")[:2]
        names = tuple(value.indexes[features]) if features in value.indexes else None
        return Table(values, names, labels.of_rows(value), Kind("xarray", (rows, features)))
    return Table(values, None, labels.of_rows(value))


def points(name: str, value: Any, known: Categories | None = None, missing: bool = False) -> Table:
    """Convert points. A vector has one feature, and only `known` categories are taken."""
    frame = opened(name, value, missing)
    if isinstance(frame, Table):
        return frame
    if known := {label: c for label, c in (known or {}).items() if label in frame.names}:
        return Table(
            *categories.encode(name, frame, known, missing), frame.index, frame.kind, known
        )
    return Table(arrays.floats(name, frame, missing), frame.names, frame.index, frame.kind)


def points_like(
    name: str, value: Any, names: Names | None, known: Categories | None, missing: bool = False
) -> Table:
    """Convert points with features that were seen before. A file keeps only their `names`."""
    given = opened(name, value, missing)
    if isinstance(given, Frame):
        known = known or categories.restored(names, (given.names[k] for k in given.not_numeric()))
    return points(name, given, known, missing)


def untidy(given: Mapping[str, Frame | Table], snapshots: Integers | None = None) -> dict[str, Any]:
    """Convert tables with the same features, which may have missing values and categories."""
    known, booleans = categories.find(given, snapshots)
    return {
        name: points(name, value, known, missing=True)._replace(booleans=booleans)
        for name, value in given.items()
    }


def snapshot(name: str, value: Any) -> Table:
    """Convert points whose every column counts as a feature."""
    return snapshots({name: value})[0]


def snapshots(given: Mapping[str, Any]) -> list[Table]:
    """Convert several. A Table has been screened already."""
    read = {name: points(name, value) for name, value in given.items()}
    screen({name: table for name, table in read.items() if table is not given[name]})
    return list(read.values())


def screen(given: Mapping[str, Table], snapshots: Integers | None = None) -> None:
    """Warn once of each named column that only numbers the rows, unless it is the only feature."""
    rows = slice(_GLANCE) if snapshots is None else np.flatnonzero(snapshots == 0)[:_GLANCE]
    told = set()
    for name, table in given.items():
        if table.names is None or table.width < 2 or not len(table.values):
            continue
        head = np.sort(table.values[rows], axis=0)
        for k in np.flatnonzero((head == head.round()).all(0) & (head[1:] > head[:-1]).all(0)):
            label = table.names[k]
            column = columns.read(f"column {label!r} of {name}", table.values[:, k])
            if label not in told and column.read_as("feature", snapshots)["warning"]:
                told.add(label)


def aligned(x_name: str, x: Table, y_name: str, y: Table) -> tuple[Table, Table]:
    """Put the columns of both in the order of the first."""
    y = y.ordered(y_name, x.names, f"those of {x_name}")
    return x.ordered(x_name, y.names, f"those of {y_name}"), y


def same_points(given: Table | None, own: Table | None) -> bool:
    """Tell whether two tables hold the same points, whatever the order of their named columns."""
    if given is None or own is None:
        return False
    if given.names and own.names and set(given.names) == set(own.names):
        given = given.ordered("the points", own.names, "those of the result")
    return given is own or np.array_equal(given.values, own.values)
