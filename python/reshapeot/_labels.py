"""Class labels: their numbers, the cost that keeps classes apart, and their transfer."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _arrays
from ._call import Call, Floats, Integers
from ._plan import Cost, Coupling


def read(**sides: Any) -> tuple[list[Any], list[Integers]]:
    """Give the sorted classes of all sides, and each side's numbers, with -1 for unknown.

    None, NaN, NA, empty text and -1 are unknown; but -1 is a class if the only other is 1.
    """
    values, unknown = zip(*(_with_unknown(name, v) for name, v in sides.items()), strict=True)
    known = np.concatenate([v[~u].astype(object) for v, u in zip(values, unknown, strict=True)])
    classes, codes = _arrays.codes(" and ".join(sides), known)
    labels = classes.tolist()
    if -1 in labels and labels != [-1, 1]:
        place = labels.index(-1)
        labels, codes = labels[:place] + labels[place + 1 :], codes - (codes > place)
        codes[known == -1] = -1
    numbered = np.full(sum(map(len, values)), -1, np.int64)
    numbered[~np.concatenate(unknown)] = codes
    return labels, np.split(numbered, np.cumsum([len(v) for v in values])[:-1])


def _with_unknown(name: str, labels: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    values, unknown = _arrays.labels_of(name, labels)
    unknown = unknown | np.ma.getmaskarray(labels) if np.ma.isMaskedArray(labels) else unknown
    if values.dtype.kind in "OSU":
        text = any(isinstance(value, str | bytes) for value in values)
        blanks = ("", b"", -1) if text else ()
        unknown = np.array([u or v in blanks for v, u in zip(values, unknown, strict=True)], bool)
    return values, unknown


def cost_matrix(cost: Cost, codes: list[Integers] | None, threads: int | None) -> Floats:
    """Give the costs between points. Pairs whose classes differ cost ten times the largest."""
    assert cost.x is not None and cost.y is not None
    call = Call(threads)
    labels = map(call.vector, codes or (None, None))
    return call.fill("cost_matrix", (len(cost.x), len(cost.y)), cost.view(call), *labels)


def transfer(coupling: Coupling, side: str, codes: Integers, classes: int) -> Floats:
    """For each point of `side`, give the share of its mass in each class of the other."""
    call, code = Call(coupling.threads), _abi.SIDES[side]
    shape = (coupling.plan.shape[code], classes)
    return call.fill("transfer_labels", shape, coupling.plan.view(call), code, call.vector(codes))
