"""A result as reshapeot_result_pack writes it, which saves a call for each field."""

from __future__ import annotations

import ctypes
import functools
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _abi

USUAL_WORDS = 10_000


class _Layout(NamedTuple):
    scalars: struct.Struct
    scalar_names: list[str]
    text_names: list[str]
    # A name, whether it holds doubles, its words, and its shape if it is a matrix.
    arrays: list[tuple[str, bool, slice, tuple[int, int] | None]]


@functools.lru_cache(maxsize=256)
def _layout(described: bytes) -> _Layout:
    start = 1 + len(described) // 8
    codes, scalar_names, text_names, arrays = f"={8 * start}x", [], [], []
    for field in (_abi.Field * (len(described) // _FIELD)).from_buffer_copy(described):
        name, words, doubles = (
            field.name.decode(),
            field.rows * field.cols,
            field.type == _abi.DOUBLES,
        )
        if field.dimensions:
            shape = (field.rows, field.cols) if field.dimensions == 2 else None
            arrays.append((name, doubles, slice(start, start + words), shape))
            codes += f"{8 * words}x"
        elif field.type in (_abi.TEXT, _abi.BYTES):
            words = (field.rows + 7) // 8
            codes += f"{field.rows}s{-field.rows % 8}x"
            scalar_names.append(name)
            text_names += [name] * (field.type == _abi.TEXT)
        else:
            codes += "d" if doubles else "q"
            scalar_names.append(name)
        start += words
    return _Layout(struct.Struct(codes), scalar_names, text_names, arrays)


_FIELD = ctypes.sizeof(_abi.Field)


def fields(words: NDArray[np.int64]) -> dict[str, Any]:
    """The arrays are views of `words`."""
    layout = _layout(words[1 : 1 + words.item(0) * _FIELD // 8].tobytes())
    found = dict(zip(layout.scalar_names, layout.scalars.unpack(words.data), strict=False))
    for name in layout.text_names:
        found[name] = found[name].decode(errors="replace")
    doubles = words.view(np.float64)
    for name, is_doubles, span, shape in layout.arrays:
        values = (doubles if is_doubles else words)[span]
        found[name] = values if shape is None else values.reshape(shape)
    return found
