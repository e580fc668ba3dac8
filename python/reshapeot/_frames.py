"""Tables of other libraries than pandas: Polars and Arrow through narwhals, and xarray."""

from __future__ import annotations

import importlib
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Kind(NamedTuple):
    """Whose table it was. `dims` are those of a DataArray."""

    library: str
    dims: tuple[Any, ...] = ()


def is_xarray(value: object, kind: str = "DataArray") -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, getattr(xarray, kind, ()))


def columnar(name: str, value: Any) -> Any:
    """Give a narwhals DataFrame for a table that is not pandas's, and None for anything else."""
    pandas = sys.modules.get("pandas")
    if not any(hasattr(type(value), a) for a in ("columns", "schema")) or (
        pandas is not None and isinstance(value, pandas.DataFrame)
    ):
        return None
    import narwhals.stable.v1 as narwhals

    frame: Any = narwhals.from_native(value, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        raise ValueError(f"{name} is a lazy table; pass {name}.collect()")
    if type(frame) is not narwhals.DataFrame or narwhals.get_level(frame) != "full":
        if not hasattr(value, "__arrow_c_stream__"):
            return None
        frame = narwhals.from_native(importlib.import_module("pyarrow").table(value))
    return frame


def kind_of(frame: Any) -> Kind:
    return Kind(frame.implementation.to_native_namespace().__name__)


def numbers(name: str, frame: Any) -> NDArray[np.float64]:
    """Convert a narwhals DataFrame, or name the column that is in the way."""
    import narwhals.stable.v1 as narwhals

    values = np.empty(frame.shape, order="F")
    for k, (label, dtype) in enumerate(frame.schema.items()):
        column, where = frame.get_column(label), f"column {label!r} of {name}"
        if not dtype.is_numeric() and dtype != narwhals.Boolean:
            raise ValueError(f"{where} holds {dtype} values; it must hold real numbers")
        if not column.null_count():
            values[:, k] = column.to_numpy()
        if (missing := column.is_null().to_numpy() | np.isnan(values[:, k])).any():
            row = (column.is_null().to_numpy() if column.null_count() else missing).argmax()
            raise ValueError(f"{where} has a missing value in row {row}")
    return values


def build(kind: Kind, values: NDArray[Any], index: Any, names: Any) -> Any:
    """Give a matrix back as that kind of table. Only xarray has labelled vectors."""
    library = importlib.import_module(kind.library)
    if kind.library == "xarray":
        labels = zip(kind.dims, (index, names), strict=False)
        coords = {dim: list(k) if isinstance(k, tuple) else k for dim, k in labels if k is not None}
        coords = {dim: np.asarray(k) for dim, k in coords.items()}
        return library.DataArray(values, coords, kind.dims[: values.ndim])
    if values.ndim == 1 or names is None:
        return values
    import narwhals.stable.v1 as narwhals

    columns = {str(name): values[:, k].copy() for k, name in enumerate(names)}
    return narwhals.from_dict(columns, backend=library).to_native()
