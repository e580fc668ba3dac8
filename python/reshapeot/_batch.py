"""Many problems at once: on the library's threads, or on an executor."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from . import _abi, _errors, _options, _progress
from ._call import Call
from ._problem import ARGUMENTS, Problem
from ._progress import Progress, ProgressOption
from ._result import Result, warn_if_early

Outcome = Result | Exception

_POLL_SECONDS = 0.05


def solve_many(
    problems: Iterable[Mapping[str, Any]],
    threads: int | None = None,
    progress: ProgressOption = None,
    executor: Any = None,
) -> list[Outcome]:
    """Solve a batch on all cores, or on a cluster.

    Parameters
    ----------
    problems
        For each, a dict of the arguments of `solve` (with "C") or of `solve_sample`.
    threads
        The most cores for the batch; with an executor, for each problem (1 by default).
    progress
        As in `solve`.
    executor
        A ``concurrent.futures`` executor or a Dask client. It is left running.

    Returns
    -------
    A list in the order of `problems`. One that failed has its exception in place of a Result,
    and a RuntimeWarning says so.

    Examples
    --------
    >>> results = solve_many({"X": X, "Y": Y, "metric": metric} for X, Y in snapshots)
    """
    if isinstance(problems, Mapping):
        raise ValueError("problems must be a list of dicts, not one dict")
    _options.count("threads", threads)
    if executor is None:
        outcomes = _in_library(list(problems), threads, progress)
    else:
        outcomes = _on_executor(list(problems), threads or 1, progress, executor)
    for k, outcome in enumerate(outcomes):
        if isinstance(outcome, Result):
            warn_if_early(outcome, f"problem {k}")
    failed = [k for k, outcome in enumerate(outcomes) if isinstance(outcome, Exception)]
    if failed:
        warnings.warn(
            f"{len(failed)} of {len(outcomes)} problems failed and have an exception in place of "
            f"a result; the first is problem {failed[0]}: {outcomes[failed[0]]!r}",
            RuntimeWarning,
            stacklevel=2,
        )
    return outcomes


def _convert(arguments: Any) -> Problem:
    if not isinstance(arguments, Mapping):
        raise ValueError(f"a problem must be a dict of arguments, not {type(arguments).__name__}")
    if unknown := arguments.keys() - ARGUMENTS:
        raise ValueError(f"a problem takes no argument {', '.join(sorted(map(repr, unknown)))}")
    return Problem(arguments)


def _solve_one(arguments: Any, threads: int | None) -> Result:
    return _convert(arguments).solve(threads, None)


def _in_library(batch: list[Any], threads: int | None, progress: ProgressOption) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    together: dict[int, Problem] = {}
    apart: list[int] = []
    views = []
    with Call(threads, progress) as call:
        for k, arguments in enumerate(batch):
            try:
                problem = _convert(arguments)
            except Exception as error:
                outcomes[k] = error
                continue
            try:
                # A call carries one kernel function, and an exception in it ends the call.
                if problem.cost.has_custom_kernel:
                    apart.append(k)
                else:
                    views.append(ctypes.pointer(problem.view(call)))
                    together[k] = problem
            except (ValueError, MemoryError) as error:
                outcomes[k] = error
        count = len(views)
        pointers = (ctypes.POINTER(_abi.Problem) * count)(*views)
        records = call.records("solve_many", count, pointers, count) if count else []
        for (k, problem), fields in zip(together.items(), records, strict=True):
            if "error_status" in fields:
                outcomes[k] = _errors.exception(fields["error_status"], fields["error_message"])
                continue
            try:
                outcomes[k] = problem.result(fields, threads)
            except MemoryError as error:
                outcomes[k] = error
        for k in apart:
            call.report(Progress("batch", len(outcomes), len(outcomes) / len(batch)))
            try:
                outcomes[k] = _solve_one(batch[k], threads)
            except Exception as error:
                outcomes[k] = error
    return [outcomes[k] for k in range(len(batch))]


def _on_executor(
    batch: list[Any], threads: int, progress: ProgressOption, executor: Any
) -> list[Outcome]:
    from concurrent import futures

    if hasattr(executor, "get_executor"):  # a Dask client; pure=False spares hashing the data
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise ValueError(f"executor must be an Executor or a Dask client, not {executor!r}")
    listener = _progress.listener(progress)
    tasks: list[futures.Future[Result]] = []
    try:
        for arguments in batch:
            try:
                tasks.append(executor.submit(_solve_one, arguments, threads))
            except Exception as error:  # a broken pool, or arguments that cannot travel
                tasks.append(futures.Future())
                tasks[-1].set_exception(error)
        pending = set(tasks)
        # wait() overlooks tasks that a shutdown has cancelled; done() does not.
        while pending := {t for t in futures.wait(pending, _POLL_SECONDS).not_done if not t.done()}:
            if listener is not None:
                done = len(tasks) - len(pending)
                listener(Progress("batch", done, done / len(tasks)))
    finally:
        for task in tasks:
            task.cancel()
        _progress.finish(listener)
    return [_outcome(task) for task in tasks]


def _outcome(task: Any) -> Outcome:
    try:
        result: Result = task.result()
    except Exception as error:
        return error
    return result
