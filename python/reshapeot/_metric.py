"""A fitted metric: its costs, its properties and its file."""

from __future__ import annotations

import ctypes
import math
import os
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _kernel, _options
from ._ffi import abi
from ._ffi.call import Call, Fields, Floats, names_in
from ._ffi.library import Handle
from ._inputs import tables
from ._inputs.categories import Categories
from ._inputs.frames import Names
from ._inputs.tables import Labelled, Table
from ._kernel import Kernel

FilePath = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_FEATURES = "the metric's features"
_USUAL_BYTES = 100_000  # saves most metrics a call that only asks for their size


class Metric:
    """A ground cost learned from tracked points, by `fit_metric` or `transport`, or loaded.

    With the linear kernel, ``c(x, y) = (x - y)' (I + eta Sigma)^-1 (x - y)``. A metric never
    changes: threads may share it, and it survives pickling and forks.

    One from `transport` may move the sources first. It is then not symmetric, and with several
    `kinds` has no `transform`. A large alpha makes the costs that matter far smaller than the
    largest, so an entropic solver may need a smaller ``reg``.
    """

    # The bytes of its file are the metric; the handle and the info are caches.
    _bytes: bytes
    _names: Names | None
    _function: Kernel | None
    # These are for targets that have other features than the sources.
    _two_spaces = False
    _target_names: Names | None = None
    _categories: Categories | None = None
    _target_categories: Categories | None = None
    _handle: Handle | None = None
    _info: Fields | None = None

    def __init__(self) -> None:
        raise TypeError("a Metric comes from fit_metric or load_metric")

    def cost(self, X: ArrayLike, Y: ArrayLike, *, threads: int | None = None) -> Floats:
        """Give the float64 (n, m) matrix of costs, ready for any solver.

        Examples
        --------
        >>> rot.fit_metric([[0]], [[2]], alpha=3).cost([[0]], [[2], [4]])
        array([[1., 4.]])
        """
        x, y = self._clouds(*both_sides(self, X, Y))
        call = Call(threads)
        shape = (len(x.values), len(y.values))
        views = call.matrix(x.values), call.matrix(y.values)
        return call.fill("metric_cost", shape, self._attach(call), *views)

    def transform(
        self,
        X: ArrayLike,
        side: Literal["source", "target"] | None = None,
        *,
        threads: int | None = None,
    ) -> Labelled:
        """Give points whose plain squared distances are the costs (linear kernel only).

        A metric with a `drift` needs `side`, since it moves sources alone. With `tails` the
        cost is that distance where it is small, and grows more slowly beyond.
        """
        if side is None and self.drift != "none":
            raise ValueError('this metric has a drift, so give side="source" or side="target"')
        code = _options.choice("side", "source" if side is None else side, abi.SIDES)
        return self._map("metric_transform", X, threads, code, are_targets=side == "target")

    def predict(self, X: ArrayLike, *, threads: int | None = None) -> Labelled:
        """Give the expected later position of each point (for a metric from `transport`).

        Values may be missing, as is a level that was never seen. A category gets its likeliest.

        Examples
        --------
        >>> before = np.random.default_rng(0).normal(size=(110, 2))
        >>> after = before @ [[0, 1], [-1, 0]]  # a quarter turn
        >>> res = rot.transport(before[10:], after[10:], before[:10], after[:10])
        >>> res.metric.predict([[1, 2]]).round(1)
        array([[-2.,  1.]])
        """
        return self._map("metric_predict", X, threads)

    def save(self, path: FilePath) -> None:
        """Write one .npz at exactly `path`. A failure leaves an older file whole."""
        call = Call()
        call.run("metric_save", self._attach(call), encode_path(path))

    @property
    def kernel(self) -> str:
        """One of "linear", "rbf", "polynomial" and "custom"."""
        return str(self._describe()["kernel"])

    @property
    def drift(self) -> str:
        """How sources move before the cost is taken: "none", "affine" or "kernel"."""
        return str(self._describe()["drift"])

    @property
    def kinds(self) -> int:
        """The number of kinds of move that `predict` mixes; 0 unless from `transport`."""
        return int(self._describe()["kinds"])

    @property
    def scale(self) -> Floats:
        """What each feature is divided by first. `sigma` and the rest are in those units."""
        return np.array(self._describe().get("scale", np.ones(self.n_features)))

    @property
    def tails(self) -> Floats | None:
        """A t for each feature if the cost is ``sum t log(1 + difference^2 / t)``; else None."""
        tails = self._describe().get("tails")
        return None if tails is None else np.array(tails)

    @property
    def target_scale(self) -> Floats:
        """As `scale`, for the targets. It differs only between two feature spaces."""
        return np.array(self._describe().get("target_scale", self.scale))

    @property
    def gamma(self) -> float | None:
        """The scale of an RBF or polynomial kernel."""
        return self._if_used("gamma")

    @property
    def degree(self) -> int | None:
        """The degree of a polynomial kernel."""
        degree = self._if_used("degree")
        return None if degree is None else int(degree)

    @property
    def coef0(self) -> float | None:
        """The constant term of a polynomial kernel."""
        return self._if_used("coef0")

    @property
    def alpha(self) -> float:
        """The strength of the guidance, free of units."""
        return float(self._describe()["alpha"])

    @property
    def eta(self) -> float:
        """The strength in the data's units: ``alpha / tr Sigma``."""
        return float(self._describe()["eta"])

    @property
    def rank(self) -> int:
        """The number of directions in which lengths shrink."""
        return int(self._describe()["rank"])

    @property
    def error_bound(self) -> float:
        """Costs are within a factor ``1 + error_bound`` of those without a low-rank factor."""
        return float(self._describe()["error_bound"])

    @property
    def n_features(self) -> int:
        """The number of columns that points must have."""
        return int(self._describe()["features"])

    @property
    def n_target_features(self) -> int:
        """The same for targets, and for what `predict` and `transform` give."""
        return int(self._describe().get("target_features", self.n_features))

    @property
    def n_pairs(self) -> int:
        """The number of pairs it was fitted on; a refined metric counts the plan's too."""
        return int(self._describe()["pairs"])

    @property
    def feature_names(self) -> list[Any] | None:
        """The column names of the tracked points, if they had any."""
        return None if self._names is None else list(self._names)

    @property
    def target_feature_names(self) -> list[Any] | None:
        """The same for the targets. They differ only between two feature spaces."""
        names = self._target_names if self._two_spaces else self._names
        return None if names is None else list(names)

    @property
    def sigma(self) -> Floats:
        """The second moments of the displacements, d x d (linear kernel only)."""
        call = Call()
        return call.fill("metric_sigma", (self.n_target_features,) * 2, self._attach(call))

    @property
    def directions(self) -> Floats:
        """The eigenvectors of `sigma`, one a row, by falling eigenvalue."""
        return self._spectrum("directions")

    @property
    def eigenvalues(self) -> Floats:
        """The eigenvalue of each of `directions`."""
        return self._spectrum("eigenvalues")

    @property
    def shrinkage(self) -> Floats:
        """The factor on lengths along each of `directions`: ``(1 + eta eigenvalue)^-1/2``."""
        return self._spectrum("shrinkage")

    def __repr__(self) -> str:
        names = ("gamma", "degree", "coef0", "alpha")
        numbers = [f"{n}={value:.6g}" for n in names if (value := getattr(self, n)) is not None]
        if self.drift != "none":
            numbers.append(f"drift={self.drift!r}")
        sizes = f"n_pairs={self.n_pairs}, n_features={self.n_features}"
        if self._two_spaces:
            sizes += f", n_target_features={self.n_target_features}"
        return f"Metric({', '.join([f'kernel={self.kernel!r}', *numbers, sizes])})"

    def __getstate__(self) -> dict[str, Any]:
        caches = ("_handle", "_info")
        return {name: value for name, value in vars(self).items() if name not in caches}

    def _attach(self, call: Call) -> ctypes.c_void_p:
        """Give `call` this metric's kernel, and return a handle that its library knows."""
        if self._function is not None:
            _kernel.attach(call, self._function)
        handle = self._handle
        if handle is None or handle.library is not call.library:
            handle = Handle(call.library)
            call.run("metric_from_bytes", self._bytes, len(self._bytes), handle.pointer)
            self._handle = handle
        return call.keep(handle).pointer

    def _map(
        self,
        function: str,
        X: ArrayLike,
        threads: int | None,
        *options: int,
        are_targets: bool = False,
    ) -> Labelled:
        """Run a function from points to points, and keep their labels and column order."""
        predicts = function == "metric_predict"
        given = self._points("X", X, are_targets, missing=predicts)
        if not predicts:  # these coordinates are no shares of levels
            given = given._replace(categories=None)
        x = self._ordered("X", given, are_targets)
        call = Call(threads)
        shape = len(x.values), self.n_target_features
        values = call.fill(function, shape, self._attach(call), call.matrix(x.values), *options)
        if not self._two_spaces:
            return x._replace(values=values).ordered("X", given.names, _FEATURES).labelled()
        if not are_targets:
            known = self._target_categories if predicts else None
            x = x.in_other_features(self._target_names, known)
        return x.like(values)

    def _points(
        self, name: str, value: Any, are_targets: bool = False, missing: bool = False
    ) -> Table:
        """Convert points, with the levels that the metric was fitted on."""
        names, known = self._names, self._categories
        if are_targets and self._two_spaces:
            names, known = self._target_names, self._target_categories
        return tables.points_like(name, value, names, known, missing)

    def _ordered(self, name: str, points: Table, are_targets: bool = False) -> Table:
        """Put the columns in the order that the metric was fitted in."""
        if are_targets and self._two_spaces:
            return points.ordered(name, self._target_names, "the metric's target features")
        return points.ordered(name, self._names, _FEATURES)

    def _clouds(self, x: Table, y: Table) -> tuple[Table, Table]:
        if not self._two_spaces and self.n_features == 1 and 1 < x.width == self.n_pairs:
            raise ValueError(
                f"X has {x.width} features but the metric was fitted on {x.width} pairs with one "
                "feature; for a single pair keep two dimensions, as in tracked_source[:1]"
            )
        x, y = self._ordered("X", x), self._ordered("Y", y, are_targets=True)
        return (x, y) if self._two_spaces else tables.aligned("X", x, "Y", y)

    def _describe(self) -> Fields:
        if self._info is None:
            call = Call()
            self._info = call.record("metric_info", self._attach(call))
        return self._info

    def _if_used(self, name: str) -> float | None:
        value = float(self._describe()[name])
        return None if math.isnan(value) else value

    def _spectrum(self, name: str) -> Floats:
        call = Call()
        return np.asarray(call.record("metric_spectrum", self._attach(call))[name])


def both_sides(metric: object, X: Any, Y: Any) -> list[Table]:
    """Convert the sources and the targets, with the levels of `metric` if it is a fitted one."""
    if isinstance(metric, Metric):
        return [metric._points("X", X), metric._points("Y", Y, are_targets=True)]
    return tables.snapshots({"X": X, "Y": Y})


def adopt(call: Call, handle: Handle, names: Names | None, kernel: Kernel | None) -> Metric:
    """Wrap a handle that the library has just filled."""
    metric = Metric.__new__(Metric)
    metric._handle, metric._names, metric._function = handle, names, kernel
    # Now and not on demand: a forked child could no longer ask.
    metric._bytes = _serialise(call, handle, _USUAL_BYTES)
    return metric


def _serialise(call: Call, handle: Handle, room: int) -> bytes:
    buffer, length = np.empty(room, np.uint8), ctypes.c_int64()
    try:
        call.run("metric_to_bytes", handle.pointer, buffer.ctypes.data, room, ctypes.byref(length))
    except ValueError:
        if length.value <= room:
            raise
        call.run("check_memory", length.value // 8, 2)  # the buffer and its copy
        return _serialise(call, handle, length.value)
    return buffer[: length.value].tobytes()


def load_metric(path: FilePath, kernel: Kernel | None = None) -> Metric:
    """Read a metric saved from Python, R or C.

    A file holds no code, so a metric with a custom kernel needs that function again as
    `kernel`. A damaged or newer file raises ValueError.

    Examples
    --------
    >>> rot.fit_metric([[0]], [[2]], alpha=3).save("metric.npz")
    >>> rot.load_metric("metric.npz").alpha
    3.0
    """
    if kernel is not None and not callable(kernel):
        raise ValueError(f"kernel must be a function k(A, B), not {kernel!r}")
    call = Call()
    handle = Handle(call.library)
    call.run("metric_load", encode_path(path), handle.pointer)
    metric = adopt(call, handle, None, kernel)
    info = metric._describe()
    metric._names = names_in(info, "feature_name")
    metric._two_spaces = "target_features" in info
    metric._target_names = names_in(info, "target_feature_name")
    if metric.kernel == "custom" and kernel is None:
        raise ValueError(f"{os.fsdecode(path)} was fitted with a custom kernel; pass it as kernel=")
    if metric.kernel != "custom" and kernel is not None:
        raise ValueError(f"kernel was given, but {os.fsdecode(path)} has a {metric.kernel} kernel")
    return metric


def encode_path(path: FilePath) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError(f"path {path!r} holds a null byte")
    return encoded
