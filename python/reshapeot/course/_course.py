"""A solved time course, and what is read off it."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from .. import _changes, _errors, _metric, _options, _tune
from .._ffi import abi
from .._ffi.call import Call, Fields, Floats, Integers
from .._ffi.library import Handle
from .._inputs import frames
from .._inputs.long_table import Layout
from .._inputs.tables import Labelled, Table
from .._metric import FilePath
from .._problem import Problem
from .._result import Result
from . import _annotate
from ._rows import Rows


class Couplings(dict[tuple[Any, Any], Any]):
    """A ``scipy.sparse.csr_matrix`` for each pair of times.

    `kept` has its share of the mass, and `sampled` the share that is in sampled rows.
    """

    kept: dict[tuple[Any, Any], float]
    # Older pickles lack it, and have no sampled rows.
    sampled: Mapping[tuple[Any, Any], float] = MappingProxyType({})


class Course:
    """A time course, from `time_course` or `load_course`. It pickles, and never changes.

    Values and labels have an entry for each row of the table, or name one of its columns.
    Those that are read at one time may also be given for that time's rows alone. Answers are
    pandas objects if the table had an index, and otherwise arrays with the labels in sorted order.
    """

    # The bytes of its file are the course; the handle is a cache.
    _bytes: bytes
    _rows: Rows
    _points: Floats
    _summary: str
    _threads: int | None
    _handle: Handle | None = None
    _results: Mapping[tuple[Any, Any], Result] | None = None

    def __init__(self) -> None:
        raise TypeError("a Course comes from time_course or load_course")

    @property
    def times(self) -> list[Any]:
        """The distinct times, rising."""
        return list(self._rows.layout.axis.keys)

    @property
    def results(self) -> Mapping[tuple[Any, Any], Result]:
        """``results[t0, t1]`` is a step's `Result`, with rows and columns in the table's order."""
        if self._results is None:
            self._results = _Results(self)
        return self._results

    def push(self, values: Any, start: Any = None, end: Any = None) -> Labelled:
        """Give each later point the mean of the values of its ancestors at `start`.

        `start` is the first time by default. Text and categories are labels, and become
        probabilities. The answer is for the rows at `end` or, by default, for the whole table:
        NaN before `start`, and for a point that has arrived since.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.push([10, 20], end=1)
        array([10., 20.])
        """
        first, last = self._rows.span(start, end)
        return self._carry("push", values, first, last, first, None if end is None else last)

    def pull(self, values: Any, start: Any = None, end: Any = None) -> Labelled:
        """Give each earlier point the mean of the values of its descendants at `end`.

        It mirrors `push`: `end` is the last time by default, and `start` picks rows.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.pull([10, 20], start=0)
        array([10., 20.])
        """
        first, last = self._rows.span(start, end)
        return self._carry("pull", values, first, last, last, None if start is None else first)

    def fates(self, labels: Any, start: Any = None, end: Any = None) -> Labelled:
        """Give each point's probability of each label at `end`, the last time by default.

        The answer is for the rows at `start` or, by default, for the whole table, with NaN after
        `end`. What a row lacks of 1 is the probability of leaving, or of ending without a label.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.fates(["stem", "stem", "skin", "blood"], start=0)
        array([[0., 1.],
               [1., 0.]])
        """
        first, last = self._rows.span(start, end)
        classes, codes = self._rows.codes(labels, last)
        found = self._ask("fates", start=first, end=last, labels=codes)["values"]
        return self._rows.answer(found, classes, None if start is None else first)

    def transitions(
        self,
        labels: Any,
        start: Any = None,
        end: Any = None,
        normalize: Literal["forward", "backward", "joint"] = "forward",
    ) -> Labelled:
        """Give the table from the labels at `start` (rows) to those at `end` (columns).

        With "forward" each row sums to 1, with "backward" each column, and with "joint" all.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.transitions(["stem", "stem", "skin", "blood"])
        array([[0.5, 0.5]])
        """
        earlier, later, table = self._transitions(labels, *self._rows.span(start, end), normalize)
        return table if self._rows.index is None else frames.build(None, table, earlier, later)

    def interpolate(self, time: Any, count: int | None = None, seed: int = 0) -> Labelled:
        """Draw the population at any time within the course, as points of equal weight.

        Tracked individuals move on straight lines; a resampled population keeps its spread.
        `count` is by default as many as there are.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.interpolate(0.5)
        array([[0.5],
               [6. ]])
        """
        moment = self._rows.layout.axis.number("time", time)
        settings = {"count": _options.count("count", count), "seed": _options.seed(seed)}
        points = self._ask("interpolate", time=moment, **settings)["points"]
        return self._rows.layout.table(points).like_new(points)

    def attributions(self, group: Any = None, loadings: Any = None) -> Labelled:
        """Give each feature's share of the squared moves, with a row for each step.

        `group` is true for the sources that count, or weighs them. `loadings` takes principal
        components back to genes: a matrix with a row for each, or True for an AnnData's own.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.attributions()
        array([[2.5]])
        """
        genes = self._rows.loadings(loadings)
        weights = None if group is None else self._rows.weights(group)
        matrix = None if genes is None else genes.values
        found = self._ask("attributions", group=weights, loadings=matrix)["values"]
        if genes is None:
            names, owners = self._rows.layout.table(self._points).variables()
            found = np.array([np.bincount(owners, step) for step in found])
        return self._by_step(found, names if genes is None else genes.index)

    def changes(self, group: Any = None, level: float = 0.95) -> _changes.Changes:
        """Give each feature's expected signed move and its square, with a row for each step.

        `group` is as in `attributions`; a step without any of its members gets NaN.

        Examples
        --------
        >>> course = rot.time_course([0, 5, -1, 3], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.changes().mean
        array([[-1.5]])
        """
        weights = None if group is None else self._rows.weights(group)
        found = self._ask("changes", group=weights, level=_options.number("level", level))
        table = self._rows.layout.table(self._points)
        names = list(table.names or range(table.width))
        described = {"level": level, "names": names, "steps": list(self.results)}
        return _changes.labelled(found, lambda values: self._by_step(values, names), **described)

    def _by_step(self, values: Floats, columns: Any) -> Labelled:
        if self._rows.index is None:
            return values
        import pandas

        steps = pandas.MultiIndex.from_tuples(list(self.results), names=["start", "end"])
        return frames.build(None, values, steps, columns)

    def tracks(self, min_probability: float | None = None) -> Labelled:
        """Give the table's rows with their ``time``, ``track``, ``mother`` and ``predecessor``.

        A track ends where it divides, and each daughter's has it as `mother`. `predecessor` is the
        position of the row before, which may be some snapshots earlier. Both are -1 for none.
        ``probability`` is that of the link to it, and links under `min_probability` are dropped.
        If ids were given, ``id`` has that of the row's track, or None. Without pandas it is a
        record array.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.tracks()["track"].tolist()
        [0, 1, 0, 1]
        """
        found = self._tracks(min_probability)
        _errors.warn(found.pop("warning"), _errors.GuidanceWarning)
        first_rows = found.pop("identity")
        if (ids := self._rows.layout.ids) is not None:
            found["id"] = np.where(first_rows < 0, np.array(None), ids[first_rows])
        return self._rows.linked(self._points, found)

    @property
    def couplings(self) -> Couplings:
        """`sparse_couplings` with its defaults, as CellRank's ``RealTimeKernel`` takes them."""
        if all(isinstance(time, str) for time in self.times) and self.times != sorted(self.times):
            _errors.warn(
                f"CellRank sorts times as text, and so would put {self.times} out of order. "
                "Give it, and time_course, a column of numbers",
                _errors.InputWarning,
            )
        return self.sparse_couplings()

    def sparse_couplings(self, keep: float = 0.99, most: int | None = None) -> Couplings:
        """Give the heaviest entries of each row of each plan, holding the share `keep` of its mass.

        By default a plan has at most 8 million entries. A row that needs more than its part of
        those is sampled without bias, and keeps its sum. If `most` is given, each row is cut off at
        so many entries instead, and a warning says when that loses more mass.

        Examples
        --------
        >>> course = rot.time_course([0, 5, 1, 7], times=[0, 0, 1, 1], ids=list("abab"))
        >>> course.sparse_couplings(0.9)[0, 1].toarray()
        array([[0.5, 0. ],
               [0. , 0.5]])
        """
        try:
            from scipy.sparse import csr_matrix
        except ImportError as error:
            raise ImportError("couplings needs SciPy: pip install scipy") from error
        share, sizes = _options.number("keep", keep), np.bincount(self._rows.snapshots)
        couplings = Couplings()
        couplings.kept, sampled = {}, {}
        for step, key in enumerate(self.results):
            found = self._ask("coupling", step=step, keep=share, most=_options.count("most", most))
            entries = found["mass"], (found["from"], found["to"])
            couplings[key] = csr_matrix(entries, shape=sizes[step : step + 2])
            couplings.kept[key], sampled[key] = found["kept"], found["sampled"]
        couplings.sampled = sampled
        if (least := min(couplings.kept.values())) < share - 1e-9:
            message = f"a coupling keeps only {least:.0%} of its mass; raise most, or leave it out"
            _errors.warn(message, RuntimeWarning)
        return couplings

    def annotate(self, adata: Any, labels: Any = None, key: str = "reshapeot") -> None:
        """Write answers into an AnnData of all or some of the cells, under names that begin `key`.

        ``obsm`` gets ``_predicted``, each point's expected position at the next time. With `labels`
        it gets ``_fates``, and ``obs`` the likeliest ``_fate``. Where individuals were linked,
        ``obs`` gets ``_track`` and ``_mother``.

        Examples
        --------
        >>> import anndata
        >>> adata = anndata.AnnData(np.c_[[0.0, 5, 1, 7]])
        >>> course = rot.time_course(adata, [0, 0, 1, 1], list("abab"), use_rep="X")
        >>> course.annotate(adata)
        >>> list(adata.obs)
        ['reshapeot_track', 'reshapeot_mother']
        """
        order = _annotate.row_order(adata, self._rows)
        predicted = np.full(self._points.shape, np.nan)
        for step, result in enumerate(self.results.values()):
            predicted[self._rows.at(step)] = result._answered("predict").predicted
        fates = None
        if labels is not None:
            labels = _annotate.current(adata, labels, order, self._rows)
            classes, codes = self._rows.codes(labels, len(self.times) - 1)
            fates = Table(self._ask("fates", labels=codes)["values"], tuple(classes))
        tracks = self._tracks()
        _annotate.write(adata, key, order, predicted, fates, None if tracks["warning"] else tracks)

    def save(self, path: FilePath) -> None:
        """Write one .npz at exactly `path`. A failure leaves an older file whole."""
        call = Call()
        call.run("course_save", self._attach(call), _metric.encode_path(path))

    def __repr__(self) -> str:
        return self._summary

    def __getstate__(self) -> dict[str, Any]:
        return {k: value for k, value in vars(self).items() if k not in ("_handle", "_results")}

    def _attach(self, call: Call) -> ctypes.c_void_p:
        handle = self._handle
        if handle is None or handle.library is not call.library:
            handle = Handle(call.library, "course")
            saved = abi.struct("bytes")(self._bytes, len(self._bytes))
            call.run("course_from_bytes", saved, handle.pointer)
            self._handle = handle
        return call.keep(handle).pointer

    def _ask(self, function: str, **members: Any) -> Fields:
        """Run reshapeot_course_<function> with these members of a reshapeot_query."""
        call = Call(self._threads)
        query = call.new("query")
        for name, value in members.items():
            if isinstance(value, np.ndarray):
                value = call.matrix(value) if value.ndim == 2 else call.vector(value)
            if value is not None:
                setattr(query, name, value)
        return call.record(f"course_{function}", self._attach(call), query)

    def _carry(
        self, function: str, values: Any, first: int, last: int, read: int, shown: int | None
    ) -> Labelled:
        columns, matrix = self._rows.values(values, read)
        found = self._ask(function, start=first, end=last, values=matrix)["values"]
        return self._rows.answer(found if columns != () else found[:, 0], columns, shown)

    def _transitions(
        self, labels: Any, first: int, last: int, normalize: str
    ) -> tuple[list[Any], list[Any], Floats]:
        _options.choice("normalize", normalize, dict.fromkeys(("forward", "backward", "joint"), 0))
        classes, codes = self._rows.codes(labels, None)
        table = self._ask("transitions", start=first, end=last, labels=codes)[normalize]
        rows, cols = (np.setdiff1d(codes[self._rows.at(k)], -1) for k in (first, last))
        return [classes[k] for k in rows], [classes[k] for k in cols], table[rows][:, cols]

    def _tracks(self, min_probability: float | None = None) -> Fields:
        if min_probability is not None:
            least = _options.number("min_probability", min_probability)
            return self._ask("sure_tracks", min_probability=least)
        call = Call(self._threads)
        return call.record("course_tracks", self._attach(call))

    def _result(self, step: int) -> Result:
        table = self._rows.layout.table(self._points)
        sides = [table.pick(self._rows.at(k)) for k in (step, step + 1)]
        call = Call(self._threads)
        problem = Problem(dict(zip("XY", sides, strict=True)))
        arguments = self._attach(call), step
        return _tune.outcome(call, "course_step", arguments, problem, sides[0].names, self._threads)


class _Results(Mapping[tuple[Any, Any], Result]):
    """Each is made on first use. A time may be spelt in any type that equals it."""

    def __init__(self, course: Course) -> None:
        self._course, self._made = course, dict[int, Result]()

    def __getitem__(self, key: tuple[Any, Any]) -> Result:
        axis = self._course._rows.layout.axis
        try:
            step, end = (axis.snapshot("a time", time, -2) for time in key)
        except (TypeError, ValueError):
            step = end = 0
        if end != step + 1 or step < 0:
            raise KeyError(f"{key!r} is no pair of consecutive times among {axis.listed()}")
        if step not in self._made:
            self._made[step] = self._course._result(step)
        return self._made[step]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        times = self._course.times
        return zip(times, times[1:], strict=False)

    def __len__(self) -> int:
        return len(self._course.times) - 1

    def __repr__(self) -> str:
        return f"Results of the steps {list(self)}"


def adopt(call: Call, handle: Handle, info: Fields, layout: Layout, threads: int | None) -> Course:
    """Wrap a handle that the library has just filled."""
    course = Course.__new__(Course)
    snapshots: Integers = info["snapshots"]
    course._handle, course._rows, course._threads = handle, Rows(layout, snapshots), threads
    course._points, course._summary = info["points"], info["summary"]
    # Now and not on demand: a forked child could no longer ask.
    course._bytes = call.record("course_to_bytes", handle.pointer)["bytes"]
    return course
