"""One visit to the library: its arguments' lifetimes, callbacks, errors and results."""

from __future__ import annotations

import ctypes
import io
import threading
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _abi, _errors, _options, _packed, _progress, _threads
from ._library import library

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Fields = dict[str, Any]

_Kept = TypeVar("_Kept")
_Struct = TypeVar("_Struct", bound=_abi.Growing)
_DEFAULTS: dict[type, bytes] = {}


class _Failure:
    error: BaseException | None = None


def _relay(function: Callable[[int], None], failure: _Failure) -> Generator[int, int, None]:
    """Call `function` for each value sent, and answer 1 if it raised.

    ctypes drops what a callback raises, and a KeyboardInterrupt can strike as a plain
    function is entered, before its `try`. This generator resumes inside one.
    """
    try:
        while True:
            function((yield 0))
    except GeneratorExit:
        return
    except BaseException as error:
        failure.error = error
    while True:
        yield 1


def _ignore(address: int) -> None:
    """Running any Python code lets the signal handlers run."""


class Call:
    """A reshapeot_call. Views made through it stay valid for as long as it lives."""

    def __init__(
        self, threads: int | None = None, progress: _progress.ProgressOption = None
    ) -> None:
        self.library = library()
        self._kept: list[object] = []
        self._failure = _Failure()
        self._listener = _progress.listener(progress)
        self._call = self.new(_abi.Call)
        if (threads := _threads.limit if threads is None else threads) is not None:
            self._call.threads = _options.count("threads", threads, most=2**31 - 1)
        if (listener := self._listener) is not None:
            self._call.progress = self._callback(lambda at: listener(_read_progress(at)))
        elif threading.current_thread() is threading.main_thread():  # no other gets Ctrl-C
            self._call.progress = self._callback(_ignore)

    def __enter__(self) -> Call:
        return self

    def __exit__(self, *exception: object) -> None:
        _progress.finish(self._listener)

    def keep(self, value: _Kept) -> _Kept:
        self._kept.append(value)
        return value

    def new(self, kind: type[_Struct]) -> _Struct:
        if kind not in _DEFAULTS:
            defaults = kind()
            self.library[kind.init](ctypes.byref(defaults), ctypes.sizeof(defaults))
            _DEFAULTS[kind] = bytes(defaults)
        struct = kind.from_buffer_copy(_DEFAULTS[kind])
        self._kept.append(struct)
        return struct

    def _address(self, values: NDArray[Any]) -> int:
        self._kept.append(values)
        try:  # a third of the time of NumPy's own way
            return ctypes.addressof(ctypes.c_char.from_buffer(values.data))
        except (TypeError, ValueError):  # read-only, by column, or empty
            return values.ctypes.data

    def matrix(self, values: Floats | None) -> _abi.Matrix:
        """View a contiguous float64 matrix, in either order."""
        if values is None:
            return _abi.Matrix()
        layout = _abi.ROW_MAJOR if values.flags.c_contiguous else _abi.COL_MAJOR
        return _abi.Matrix(self._address(values), *values.shape, layout)

    def vector(self, values: Floats | Integers | None) -> _abi.Vector:
        if values is None:
            return _abi.Vector()
        return _abi.Vector(self._address(values), len(values))

    def texts(self, names: Iterable[object] | None) -> _abi.Vector:
        """View names, spelt as text, as a reshapeot_texts."""
        encoded = [] if names is None else [str(n).encode(errors="replace") for n in names]
        pointers = self.keep((ctypes.c_char_p * len(encoded))(*encoded))
        return _abi.Vector(ctypes.addressof(pointers), len(encoded))

    def use_kernel(self, fill_block: Callable[[int], None]) -> None:
        self._call.kernel = self._callback(fill_block)

    def report(self, progress: _progress.Progress) -> None:
        if self._listener is not None:
            self._listener(progress)

    def run(self, name: str, *arguments: object) -> None:
        """Call reshapeot_<name>, and raise what it or a callback reported."""
        status = self.library[name](*arguments, self._call)
        if self._failure.error is not None:
            try:
                raise self._failure.error
            finally:
                self._failure.error = None  # the traceback refers to this call
        if status:
            raise _errors.exception(status, self._call.message.decode(errors="replace"))

    def fill(self, name: str, shape: tuple[int, ...], *arguments: object) -> Floats:
        """Run a function that ends in a buffer, once it is known that the buffer fits."""
        self.run("check_memory", *shape)
        out = np.empty(shape)
        self.run(name, *arguments, self.matrix(out))
        return out

    def number(self, name: str, *arguments: object) -> float:
        """Run a function that ends in a pointer to a double."""
        out = ctypes.c_double()
        self.run(name, *arguments, out)
        return out.value

    def record(self, name: str, *arguments: object) -> Fields:
        """Run a function that ends in a result, and copy out its fields."""
        result = ctypes.c_void_p()
        try:
            self.run(name, *arguments, result)
            return self.fields(result)
        finally:
            self.library["result_free"](result)

    def records(self, name: str, count: int, *arguments: object) -> list[Fields]:
        results = (ctypes.c_void_p * count)()
        try:
            self.run(name, *arguments, results)
            return [self.fields(result) for result in results]
        finally:
            for result in results:
                self.library["result_free"](result)

    def fields(self, result: object) -> Fields:
        room = _packed.USUAL_WORDS
        while True:
            words = np.empty(1 + room, np.int64)
            start = ctypes.addressof(ctypes.c_char.from_buffer(words.data))
            self.run("result_pack", result, start + 8, room, start)
            if (length := words.item(0)) <= room:
                return _packed.fields(words[1:] if length == room else words[1 : 1 + length].copy())
            self.run("check_memory", length, 1)
            room = length

    def _callback(self, function: Callable[[int], Any]) -> Any:
        relay = _relay(function, self._failure)
        next(relay)
        if self._failure.error is not None:  # Ctrl-C came just now
            raise self._failure.error
        return _abi.Callback(relay.send)


def _read_progress(address: int) -> _progress.Progress:
    report = _abi.Progress.from_address(address)
    return _progress.Progress((report.stage or b"").decode(), report.iteration, report.fraction)


def names_in(fields: Fields, singular: str) -> tuple[str, ...] | None:
    """Split a field of names that come back to back."""
    if f"{singular}s" not in fields:
        return None
    text = io.BytesIO(fields[f"{singular}s"].encode())
    return tuple(text.read(size).decode(errors="replace") for size in fields[f"{singular}_bytes"])
