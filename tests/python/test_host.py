"""The library as a guest: fork, Ctrl-C, threads and memory."""

import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

import reshapeot as rot
from support import clouds, run_python, simplex, tracked

LONG_CALLS = [
    "exact",
    "entropic",
    "laplace",
    "matrix",
    "batch",
    "fit",
    "linear fit",
    "kernel",
    "cost",
    "explain",
    "transport",
]


def play(*scenario, **environment):
    script = Path(__file__).with_name("scenarios.py")
    run_python(script, *scenario, env={**os.environ, "OMP_NUM_THREADS": "1", **environment})


@pytest.mark.parametrize(
    "scenario",
    [
        "fork_generations",
        "fork_and_drop_handles",
        "fork_pool",
        "fork_while_threads_work",
        "fork_without_descriptors",
        "interrupt_at_any_moment",
        "callback_exceptions",
        "other_threads_run",
        "shared_metric",
        "exit_during_a_call",
        "flat_memory",
        "memory_cap RLIMIT_AS",
        "memory_cap RLIMIT_DATA",
        "import_order first",
        "import_order last",
    ],
)
def test_scenario(scenario):
    play(*scenario.split())


def test_fork_after_the_file_is_replaced(tmp_path):
    shutil.copytree(Path(rot.__file__).parent, tmp_path / "reshapeot")
    play("fork_after_the_file_is_replaced", tmp_path, PYTHONPATH=str(tmp_path))


@pytest.mark.parametrize("kind", LONG_CALLS)
def test_ctrl_c_twenty_times(kind):
    play("interrupt", kind)


@pytest.mark.alone
def test_threads_bound_the_cores():
    play("one_core", "argument")
    play("one_core", "environment", RESHAPEOT_NUM_THREADS="1")


@pytest.mark.parametrize(
    "options",
    [{}, {"mass": 0.5}, {"reg": 0.1}, {"reg": 0.1, "unbalanced": 1}, {"laplace": 1}],
    ids=str,
)
def test_the_plan_does_not_depend_on_the_thread_count(rng, options):
    n = 200 if "laplace" in options else 1500
    X, Y = (points.round(1) for points in clouds(rng, n, n - 77, 2))  # with ties
    a, pairs = simplex(rng, n), tracked(rng, 150, 2)

    def answers(threads):
        metric = rot.fit_metric(*pairs, kernel="rbf", threads=threads)
        res = rot.solve_sample(X, Y, a, metric=metric, threads=threads, **options)
        return res.plan, res.value, *res.potentials, res.attributions(), res.barycentric_map()

    assert all(map(np.array_equal, answers(1), answers(2)))


def test_the_progress_bar(rng, capsys):
    def slow(A, B):
        time.sleep(0.06)
        return A @ B.T

    metric = rot.fit_metric(*tracked(rng), kernel=slow)
    rot.solve_sample(*clouds(rng), metric=metric)
    assert capsys.readouterr().err == ""
    rot.solve_sample(*clouds(rng), metric=metric, progress=True)
    drawn = capsys.readouterr().err
    assert drawn.startswith("\r") and "step" in drawn and drawn.endswith("\n")
