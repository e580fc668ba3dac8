"""The long table of `time_course`: arrays, a data frame or an AnnData."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _abi, _arrays, _errors, _frames, _guidance, _tables, _times
from ._call import Call, Floats, Integers
from ._errors import GuidanceWarning
from ._tables import Names, Table

ROWS = "the rows of the table"


class Layout(NamedTuple):
    """What a course keeps of the user's table beside its numbers."""

    axis: _times.Axis
    names: Names | None = None
    index: Any = None
    # The frame whose columns may be named: the table itself, or an AnnData's obs.
    columns: Any = None
    loadings: Table | None = None
    kind: _frames.Kind | None = None


class Observations(NamedTuple):
    """The members of a reshapeot_table. It travels to a cluster's workers."""

    points: Floats
    times: Floats
    ids: Integers | None
    growth: Floats | None
    names: dict[str, Sequence[Any] | None]
    time_kind: str

    def view(self, call: Call) -> _abi.Table:
        table = call.new(_abi.Table)
        table.points, table.times = call.matrix(self.points), call.vector(self.times)
        table.ids, table.growth = call.vector(self.ids), call.vector(self.growth)
        for member, names in self.names.items():
            setattr(table, member, call.texts(names))
        table.time_kind = self.time_kind.encode()
        return table


def read(
    points: Any, times: Any, ids: Any, growth: Any, use_rep: Any
) -> tuple[Observations, Layout]:
    if _frames.is_xarray(points, "Dataset"):
        points = points.to_dataframe()
    given = {"times": times, "ids": ids, "growth": growth}
    columns = loadings = None
    if _arrays.is_anndata(points):
        if isinstance(ids, str) and ids not in points.obs and ids in points.obsm:
            given["ids"] = points.obsm[ids]
        columns, (table, loadings) = points.obs, _representation(points, use_rep)
    elif _arrays.is_pandas(points, "DataFrame") or _frames.columnar("points", points) is not None:
        columns, keys = points, [value for value in given.values() if isinstance(value, str)]
        features = use_rep
        if use_rep is None:
            features = [c for c in _readable(points).columns if c not in keys]
        for name, value in given.items():
            column(name, value, columns, None)  # a misspelt name would pass for a bad feature
        table = _tables.points("points", _select(_readable(points), features))
    elif use_rep is not None:
        raise ValueError("use_rep names part of an AnnData or a data frame, and points is neither")
    else:
        table = _tables.points("points", points)
    times, ids, growth = (column(name, v, columns, table.index) for name, v in given.items())

    axis, moments = _times.read(times)
    names = {"feature_names": table.names, "row_names": table.index, "time_names": axis.names()}
    rates = None if growth is None else _arrays.vector("growth", np.asarray(growth))
    codes = None if ids is None else _id_codes(ids)
    for name, values in (("ids", codes), ("growth", rates)):
        if values is not None and not len(values):
            raise ValueError(f"{name} is empty; it needs an entry for each row")
    observations = Observations(table.values, moments, codes, rates, names, axis.kind)
    return observations, Layout(axis, table.names, table.index, columns, loadings, table.kind)


def column(name: str, value: Any, columns: Any, index: Any) -> Any:
    """Look up a column that is given by its name, and put a Series in the order of `index`."""
    if isinstance(value, str):
        if columns is None:
            raise ValueError(
                f"{name} is {value!r}, but there are no columns to name; pass the values"
            )
        columns = _readable(columns)
        if value not in columns.columns:
            known = ", ".join(map(repr, list(columns.columns)[:20]))
            raise ValueError(f"{name} is {value!r}, which is none of the columns {known}")
        value = columns[value]
        value = value.to_numpy() if hasattr(value, "to_native") else value
    return _tables.by_label(name, value, index, ROWS)


def _readable(frame: Any) -> Any:
    """Give a frame that lists its names in `columns`, and is indexed by them."""
    columnar = _frames.columnar("points", frame)
    return frame if columnar is None else columnar


def _select(frame: Any, features: Any) -> Any:
    wanted = [features] if isinstance(features, str) else list(features)
    if absent := [name for name in wanted if name not in frame.columns]:
        raise ValueError(f"use_rep names {absent[0]!r}, which is no column of the table")
    return frame[wanted].to_native() if hasattr(frame, "to_native") else frame[wanted]


def _representation(adata: Any, key: Any) -> tuple[Table, Table | None]:
    """Give an AnnData's points, and the loadings of its principal components if it has them."""
    if key is None:
        key = "X_pca" if "X_pca" in adata.obsm else "X"
    if key == "X":
        values = _tables.points("adata.X", adata.X).values
        return Table(values, tuple(adata.var_names), adata.obs_names), None
    if not isinstance(key, str) or key not in adata.obsm:
        raise ValueError(f"use_rep is {key!r}, which is neither 'X' nor among {list(adata.obsm)}")
    table = _tables.points(f"adata.obsm[{key!r}]", adata.obsm[key])
    count, loadings = table.values.shape[1], None
    if key == "X_pca" and "PCs" in adata.varm and adata.varm["PCs"].shape[1] >= count:
        stored = _arrays.matrix("adata.varm['PCs']", adata.varm["PCs"])
        loadings = Table(_arrays.copy(stored[:, :count]), None, adata.var_names)
    names = table.names or tuple(f"{key}_{k + 1}" for k in range(count))
    return Table(table.values, names, adata.obs_names), loadings


def _id_codes(ids: Any) -> Integers:
    if len(getattr(ids, "shape", ())) != 2:
        return _guidance.id_codes("ids", ids, {})
    if ids.shape[1] == 1 and not hasattr(ids, "tocoo"):
        raise ValueError("ids has one column; pass it as a vector, or a cell-by-clone matrix")
    # CoSpar's matrix has a row for each cell and a column for each clone.
    cells, clones = (ids if hasattr(ids, "tocoo") else _arrays.matrix("ids", ids)).nonzero()
    codes = np.full(ids.shape[0], -1, np.int64)
    codes[cells] = clones
    if (several := np.bincount(cells, minlength=len(codes)) > 1).any():
        codes[several] = -1
        message = f"{several.sum()} cells are in several clones, and are taken to have none"
        _errors.warn(message, GuidanceWarning)
    return codes
