"""The library as a guest: fork, Ctrl-C, threads and memory."""

import os
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import reshapeot as rot
from reshapeot._ffi import abi
from support import clouds, run_python, simplex, tracked

LONG_CALLS = [
    "exact",
    "entropic",
    "film",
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
    if sys.platform != "linux" and scenario[0] not in ("shared_metric", "callback_exceptions"):
        pytest.skip("it needs forks, signals or /proc as Linux has them")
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
    shutil.copy(abi.HEADER, tmp_path / "reshapeot" / "_ffi")
    play("fork_after_the_file_is_replaced", tmp_path, PYTHONPATH=str(tmp_path))


@pytest.mark.parametrize("kind", LONG_CALLS)
def test_ctrl_c_twenty_times(kind):
    play("interrupt", kind)


@pytest.mark.alone
def test_threads_bound_the_cores():
    play("one_core", "argument")
    play("one_core", "environment", RESHAPEOT_NUM_THREADS="1")
    play("one_core", "environment", RESHAPEOT_NUM_THREADS="", OMP_NUM_THREADS="1,4")
    play("one_core", "threadpoolctl")


def test_a_malformed_gomemlimit_harms_nothing():
    script = """
import os, subprocess, sys
import reshapeot as rot
assert rot.solve([[2.0]]).value == 2
inherited = "import os; assert os.environ['GOMEMLIMIT'] == '2G'"
subprocess.run([sys.executable, "-c", inherited], check=True)
"""
    run_python("-c", script, env={**os.environ, "GOMEMLIMIT": "2G"})


def test_the_instruction_set_can_be_chosen_from_python():
    script = """
import os, sys
import numpy as np, reshapeot as rot
os.environ.update(dict(zip(["RESHAPEOT_CPU"], sys.argv[1:])))
X = np.sin(np.arange(2000.0)).reshape(100, 20)
try:
    print(rot.fit_metric(X[:0], X[:0], kernel="rbf", gamma=0.1).cost(X, X).tobytes().hex())
except ValueError as error:
    print(error)
"""
    from_the_start = run_python("-c", script, env={**os.environ, "RESHAPEOT_CPU": "plain"})
    assert run_python("-c", script, "plain") == from_the_start
    assert "RESHAPEOT_CPU was" in run_python("-c", script, "avx3")


def test_threadpoolctl_lists_us_and_restores_the_limit():
    def ours():
        return [pool for pool in threadpool_info() if pool["user_api"] == "reshapeot"][0]

    before = ours()["num_threads"]
    with threadpool_limits(before + 1, "reshapeot"):
        assert ours()["num_threads"] == before + 1
    assert ours()["num_threads"] == before and ours()["version"] == rot.__version__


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
