"""The structs, constants and signatures of reshapeot.h, read from the header itself."""

import ctypes
import functools
import keyword
import re
from pathlib import Path
from typing import Any

Struct = ctypes.Structure
# The trailing `data` pointer is left out, so that a generator's send can be the callback.
Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)

# A wheel has the header beside this file, and a checkout has it in include/.
_FOLDER = Path(__file__).parent
HEADER = _FOLDER / "reshapeot.h"
if not HEADER.exists():
    HEADER = _FOLDER.parents[2] / "include" / "reshapeot.h"
_CODE = " ".join(re.sub(r"/\*.*?\*/", "", HEADER.read_text("utf-8"), flags=re.DOTALL).split())

_TYPES: dict[str, Any] = {
    "char": ctypes.c_char,
    "double": ctypes.c_double,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
    "size_t": ctypes.c_size_t,
    "reshapeot_status": ctypes.c_int32,
    "reshapeot_progress_fn": Callback,
    "reshapeot_kernel_fn": Callback,
    "const char *": ctypes.c_char_p,
    "const void *": ctypes.c_char_p,
    "reshapeot_call *": ctypes.c_void_p,
    "void": None,
}
# These have the layout of another struct, and share its class.
_ALIKE = {"buffer": "matrix", "indices": "vector", "texts": "vector"}


def constants(prefix: str) -> dict[str, int]:
    """Give the constants RESHAPEOT_<prefix><NAME> by their names in lower case."""
    found = re.findall(rf"RESHAPEOT_{prefix}(\w+) (?:= )?(\d+)", _CODE)
    return {name.lower(): int(value) for name, value in found}


def _ctype(spelling: str) -> Any:
    spelling = spelling.strip()
    if spelling in _TYPES:
        return _TYPES[spelling]
    if spelling.endswith("**"):  # a place for a handle
        return ctypes.POINTER(ctypes.c_void_p)
    name, _, stars = spelling.removeprefix("const ").removeprefix("reshapeot_").partition(" ")
    if not stars:
        return struct(name)
    is_open = stars == "*" and f"struct reshapeot_{name} {{" in _CODE
    return ctypes.POINTER(struct(name)) if is_open else ctypes.c_void_p


@functools.cache
def struct(name: str) -> Any:
    """Give the class of reshapeot_<name>. A member named like a keyword ends in an underscore."""
    if name in _ALIKE:
        return struct(_ALIKE[name])
    (body,) = re.findall(rf"struct reshapeot_{name} {{ (.*?)}}", _CODE)
    fields = []
    for spelling, members, length in re.findall(r"(.*?[ *])(\w+(?:, \w+)*)(?:\[(\w+)])?; ", body):
        kind = _ctype(spelling)
        if length:
            kind *= CONSTANTS[length.removeprefix("RESHAPEOT_").lower()]
        fields += [
            (member + "_" * keyword.iskeyword(member), kind) for member in members.split(", ")
        ]
    return type(name, (Struct,), {"_fields_": fields})


def signature(name: str) -> tuple[Any, list[Any]]:
    """Give the result type and the argument types of reshapeot_<name>."""
    ((result, arguments),) = re.findall(rf"(\w+) reshapeot_{name}\((.*?)\);", _CODE)
    return _ctype(result), [_ctype(re.sub(r"\w+$", "", each)) for each in arguments.split(",")]


VERSION: str = re.findall(r'RESHAPEOT_VERSION "(.+?)"', _CODE)[0]
CONSTANTS = constants("")
ROW_MAJOR, COL_MAJOR = CONSTANTS["row_major"], CONSTANTS["col_major"]
SIDES = {side: CONSTANTS[side] for side in ("source", "target")}
GROUND_COSTS = constants("COST_")
KERNELS = constants("KERNEL_")
CUSTOM_KERNEL = KERNELS.pop("custom")
LAPLACE_MODES = constants("LAPLACE_")
POPULATIONS = constants("POPULATION_")
Matrix = struct("matrix")
Vector = struct("vector")
