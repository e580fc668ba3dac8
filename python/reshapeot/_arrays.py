"""Turning what users pass into contiguous float64, or saying what is in the way."""

from __future__ import annotations

import decimal
import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._call import Call, Floats, Integers

_REAL_KINDS = "biuf"
_DOUBLE = np.dtype(np.float64)
_LARGE = 1 << 20  # elements; a smaller copy is not worth a memory check


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind, ()))


def is_anndata(value: object) -> bool:
    anndata = sys.modules.get("anndata")
    return anndata is not None and isinstance(value, anndata.AnnData)


def floats(name: str, value: Any) -> Floats:
    """Convert to float64 in row- or column-major order, copying only if need be."""
    if type(value) is np.ndarray and value.dtype is _DOUBLE and value.flags.carray:
        return value
    if type(value) is not np.ndarray:
        value = _array(name, value)
    # bfloat16 and its kin have the kind of raw bytes, but convert safely.
    if value.dtype.kind not in _REAL_KINDS and not np.can_cast(value.dtype, np.float64):
        value = _only_reals(name, value)
    flags = value.flags
    if value.dtype == np.float64 and flags.aligned and (flags.c_contiguous or flags.f_contiguous):
        return np.asarray(value)
    return copy(value)


def copy(values: NDArray[Any]) -> Floats:
    """Copy to contiguous float64. A large array goes in pieces, so that Ctrl-C is heard."""
    if values.size <= _LARGE:
        return np.array(values, np.float64, order="A")
    if values.flags.f_contiguous and not values.flags.c_contiguous:
        return copy(values.T).T
    _check_copy(values)
    out, rows = np.empty(values.shape), 1 + len(values) * _LARGE // values.size
    for start in range(0, len(values), rows):
        out[start : start + rows] = values[start : start + rows]
    return out


def _check_copy(values: Any) -> None:
    """Raise MemoryError unless a float64 copy of an array or a frame fits."""
    if values.size > _LARGE:
        Call().run("check_memory", len(values), int(values.size) // len(values))


def vector(name: str, value: Any) -> Floats:
    values = floats(name, value)
    if values.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but its shape is {values.shape}")
    return values


def matrix(name: str, value: Any) -> Floats:
    values = floats(name, value)
    if values.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, but its shape is {values.shape}")
    return values


def codes(name: str, labels: Any) -> tuple[NDArray[Any], Integers]:
    """Give the distinct labels in sorted order, and each entry's number among them."""
    _refuse_masked(name, labels)
    values, missing = labels_of(name, labels)
    if np.any(missing):
        raise ValueError(f"{name}[{np.argmax(missing)}] is missing")
    try:
        distinct, positions = np.unique(values, return_inverse=True)
    except TypeError as error:
        raise ValueError(f"{name} mixes labels of different types ({error})") from None
    if distinct.dtype == object and all(np.isscalar(label) for label in distinct):
        distinct = np.array(distinct.tolist())
    return distinct, positions.astype(np.int64)


def labels_of(name: str, labels: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Give a vector of labels, and where they are missing."""
    # As objects, so that NumPy turns neither a NaN among strings into "nan", nor large
    # integers beside a missing value into floats.
    loose = isinstance(labels, list | tuple) or (is_pandas(labels, "Series") and labels.hasnans)
    if getattr(labels, "null_count", 0) and hasattr(labels, "to_pylist"):
        labels, loose = labels.to_pylist(), True
    elif hasattr(labels, "has_nulls") and labels.has_nulls():
        labels, loose = labels.to_list(), True
    values = np.asarray(labels, dtype=object if loose else None)
    if values.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but its shape is {values.shape}")
    missing = [_is_missing(v) for v in values] if values.dtype == object else values != values
    return values, np.asarray(missing, bool)


def _is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA has no truth value
        return True


def _array(name: str, value: Any) -> NDArray[Any]:
    if value is None:
        raise ValueError(f"{name} is None; it must be an array")
    if is_pandas(value, "DataFrame"):
        return _frame(name, value)
    if is_pandas(value, "Series"):
        return _column(name, value)
    if (columnar := _frames.columnar(name, value)) is not None:
        Call().run("check_memory", *columnar.shape)
        return _frames.numbers(name, columnar)
    if _frames.is_xarray(value, "Dataset"):
        return _frame(name, value.to_dataframe()[list(value.data_vars)])
    if str(getattr(value, "dtype", "")) == "torch.bfloat16":  # NumPy has no such type
        value = value.float()
    if is_anndata(value):
        raise ValueError(f"{name} is an AnnData; pass {name}.obsm['X_pca'], or call time_course")
    if hasattr(value, "tocoo"):
        raise ValueError(f"{name} is a sparse matrix; pass {name}.toarray()")
    _refuse_masked(name, value)
    try:
        values = np.asarray(value)
        # NumPy makes text of every entry if one is text, which would hide the culprit.
        return np.asarray(value, dtype=object) if values.dtype.kind in "SU" else values
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a rectangular array of numbers ({error})") from None


def _refuse_masked(name: str, value: Any) -> None:
    masked = sys.modules.get("numpy.ma")
    if masked is None:
        return
    if isinstance(value, list | tuple) and any(isinstance(v, masked.MaskedArray) for v in value):
        value = masked.array(value)
    if isinstance(value, masked.MaskedArray) and masked.is_masked(value):
        raise ValueError(f"{_entry(name, np.argwhere(value.mask)[0])} is masked")


def _only_reals(name: str, values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind == "c" and values.size:
        place = np.unravel_index(np.argmax(values.imag != 0), values.shape)
        raise ValueError(f"{_entry(name, place)} is complex, {values[place]}; it must be real")
    for place, value in np.ndenumerate(values):
        if not _is_real(value):
            raise ValueError(f"{_entry(name, place)} is {value!r}; it must be a real number")
    try:
        return np.array(values.tolist(), np.float64).reshape(values.shape)
    except OverflowError as error:
        raise ValueError(f"{name} does not fit in float64 ({error})") from None


def _is_real(value: object) -> bool:
    real = isinstance(value, numbers.Real | decimal.Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)


def _entry(name: str, place: Any) -> str:
    return f"{name}[{', '.join(map(str, place))}]" if len(place) else name


def _frame(name: str, frame: Any) -> NDArray[Any]:
    dtypes = list(frame.dtypes)
    if any(dtype != np.float64 for dtype in dtypes):
        _check_copy(frame)
    if all(isinstance(dtype, np.dtype) and dtype.kind in _REAL_KINDS for dtype in dtypes):
        values: Floats = frame.to_numpy(np.float64)
        if not (values.size and np.isnan(values.min())):
            return values
    values = np.empty(frame.shape, order="F")
    for k, (label, column) in enumerate(frame.items()):
        values[:, k] = _column(f"column {label!r} of {name}", column)
    return values


def _column(name: str, column: Any) -> Floats:
    missing = column.isna().to_numpy()
    if missing.any():
        row = missing.argmax()
        raise ValueError(f"{name} has a missing value (NaN) in row {row} ({column.index[row]})")
    if column.dtype == object:
        return _only_reals(name, column.to_numpy())
    if column.dtype.kind not in _REAL_KINDS:
        raise ValueError(f"{name} holds {column.dtype} values; it must hold real numbers")
    return np.asarray(column.to_numpy(np.float64))
