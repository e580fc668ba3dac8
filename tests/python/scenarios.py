"""Ways to mistreat a host process. test_host.py runs each in an interpreter of its own.

Usage: python scenarios.py FUNCTION [ARGUMENT...]
"""

import faulthandler
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import reshapeot as rot

if sys.platform == "linux":
    import resource

rng = np.random.default_rng(0)


def points(n, d=8):
    return rng.normal(size=(n, d))


def kilobytes(key):
    return int(Path("/proc/self/status").read_text().split(key + ":")[1].split()[0])


class Job:
    """Work that allocates enough for Go to collect garbage, and its answer in this process."""

    def __init__(self):
        self.X, self.Y = points(1200), points(1000)
        self.metric = rot.fit_metric(points(30), points(30), kernel="rbf")
        self.blurred = rot.solve_sample(self.X[:200], self.Y[:200], metric=self.metric, reg=0.1)
        self.expected = self.answer()

    def answer(self, threads=None):
        for _ in range(3):
            rot.fit_metric(np.tile(self.X, (1, 8)), np.tile(self.X[::-1], (1, 8)), threads=threads)
        res = rot.solve_sample(self.X, self.Y, metric=self.metric, threads=threads)
        return np.concatenate([res.attributions(), self.blurred.attributions()])

    def check(self, threads=None):
        assert np.array_equal(self.answer(threads), self.expected)
        return True


def in_child(body):
    """Fork. The child leaves by the ordinary way, with finalisers and exit handlers."""
    pid = os.fork()
    if pid == 0:
        signal.alarm(100)
        body()
        sys.exit(0)
    assert os.waitpid(pid, 0)[1] == 0


def fork_generations():
    job = Job()

    def descend(depth):
        job.check()
        if depth:
            in_child(lambda: descend(depth - 1))
            job.check()

    descend(3)
    in_child(lambda: in_child(job.check))  # the child never loads the library


def fork_and_drop_handles():
    metrics = [rot.fit_metric(points(3), points(3)) for _ in range(20)]

    def child():
        del metrics[:10]
        job = Job()  # its handles may have the numbers that the inherited ones had
        metrics.clear()
        gc.collect()
        job.check()

    in_child(lambda: None)
    in_child(child)


def check_inherited(_):
    return inherited.check()


def fork_pool():
    global inherited
    inherited = Job()
    with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
        assert all(pool.map(check_inherited, range(4), chunksize=1))
        assert all(pool.map(Job.check, [inherited] * 2))
        metric = pool.apply(rot.fit_metric, ([[0]], [[1]]), {"alpha": 3})
    assert abs(metric.cost([[0]], [[2]]) - 1) < 1e-12


def fork_while_threads_work():
    job, stop = Job(), threading.Event()

    def work():
        while not stop.is_set():
            job.check()

    thread = threading.Thread(target=work)
    thread.start()
    for _ in range(4):
        in_child(job.check)
    stop.set()
    thread.join()


def fork_after_the_file_is_replaced(folder):
    path = Path(rot.__file__).with_name("libreshapeot.so")
    assert path.is_relative_to(folder)
    job = Job()
    path.unlink()
    path.write_text("another version")

    def child():
        os.closerange(3, 256)  # as daemons do
        job.check()
        in_child(job.check)

    in_child(child)


def fork_without_descriptors():
    job = Job()

    def child():
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (3, limits[1]))
        refused(RuntimeError, "spawn", job.check)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
        job.check()

    in_child(child)


def refused(kind, words, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"{function} did not raise {kind}")


def slow_kernel(A, B):
    time.sleep(0.03)
    return A @ B.T


def long_call(kind):
    """A call that takes many seconds."""
    X, Y = points(100_000, 30), points(100_000, 30)
    if kind == "exact":
        return lambda **options: rot.solve_sample(X, Y, **options)
    if kind == "entropic":
        return lambda: rot.solve_sample(X, Y, reg=0.5)
    if kind == "transport":
        return lambda: rot.transport(X[:20_000], Y[:20_000], X[-500:], Y[-500:])
    if kind == "film":
        places, frames = points(60_000, 2), np.arange(60_000) % 300
        return lambda: rot.time_course(places, frames)
    if kind == "laplace":
        return lambda: rot.solve_sample(X[:3000], Y[:3000], laplace=1e5, tol=1e-14)
    if kind == "matrix":
        C = rng.random((3000, 3000))
        return lambda: rot.solve(C, reg=1e-7, mass=0.9)
    if kind == "batch":
        C = rng.random((1500, 1500))
        return lambda: rot.solve_many([{"C": C}] * 500)
    if kind == "fit":
        return lambda: rot.fit_metric(X, Y, kernel="rbf")
    if kind == "linear fit":
        source, target = points(2500, 2500), points(2500, 2500)
        return lambda: rot.fit_metric(source, target)
    if kind == "kernel":
        metric = rot.fit_metric(X[:5], Y[:5], kernel=slow_kernel)
        return lambda: rot.solve_sample(X[:4000], Y[:4000], metric=metric)
    wide = points(5000, 3000)
    if kind == "cost":
        metric = rot.fit_metric(wide[:5], wide[5:10], kernel="rbf")
        return lambda: metric.cost(wide, wide, threads=1)
    plan = np.ones((1000, 1000))
    return lambda: rot.explain(plan, wide[:1000], wide[1000:2000], p=1.5, q=2.5)


def clocks():
    return np.array([time.monotonic(), time.process_time()])


def interrupt(kind):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a CI runner may ignore it
    call, sent, waits = long_call(kind), [], []

    def press():
        sent.append(clocks())
        os.kill(os.getpid(), signal.SIGINT)

    for attempt in range(20):
        timer = threading.Timer(0.02 + 0.5 * (attempt / 19) ** 6, press)
        try:
            timer.start()
            call()
            timer.cancel()
        except KeyboardInterrupt:
            waits.append(clocks() - sent[-1])
        timer.join()
        assert rot.solve([[0, 2], [1, 1]]).value == 0.5
    assert len(waits) == 20, "the call ended before the signal"
    # On a busy machine the wait counts only as far as this process was running.
    longest = np.min(waits, axis=1).max()
    print(f"longest wait {longest:.3f} s")
    assert longest < 0.5 and max(wall for wall, _ in waits) < 10


def interrupt_at_any_moment():
    """Many signals land in and around short calls with callbacks. None may be lost."""
    X = points(6, 2)
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for delay in rng.uniform(1e-5, 1e-3, 1500):
        try:
            signal.setitimer(signal.ITIMER_REAL, delay)
            for _ in range(10_000):
                rot.solve_sample(X, X, metric=rot.fit_metric(X[:3], X[3:], kernel=np.inner))
        except KeyboardInterrupt:
            continue
        raise AssertionError("an interrupt was lost")


def callback_exceptions():
    solve, X = long_call("exact"), points(20)
    for error in (KeyError("mine"), StopIteration(), SystemExit(3), KeyboardInterrupt()):

        def fail(*arguments, error=error):
            assert rot.solve([[2]]).value == 2  # a callback may use the library
            raise error

        for call in (lambda: solve(progress=fail), lambda: rot.fit_metric(X, -X, kernel=fail)):
            try:
                call()
            except BaseException as caught:
                assert caught is error
            else:
                raise AssertionError("the exception was lost")


def other_threads_run():
    """The solve can end only if this thread runs while the library is at work."""
    solve, reports, stop = long_call("exact"), [], threading.Event()

    def listen(report):
        reports.append((report, ticks, threading.get_ident()))
        if stop.is_set():
            raise InterruptedError

    ticks = 0
    thread = threading.Thread(
        target=refused, args=(InterruptedError, "", solve), kwargs={"progress": listen}
    )
    thread.start()
    while len(reports) < 10:
        ticks += 1
    stop.set()
    thread.join()
    assert reports[-1][1] - reports[0][1] > 10_000
    assert all(isinstance(r, rot.Progress) and ident == thread.ident for r, _, ident in reports)


def shared_metric():
    job = Job()
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(job.check, [None, 1, 2, 3] * 3))


def one_core(way):
    """However slow the machine, one core cannot use more than a second of CPU a second."""
    threads = 1 if way == "argument" else None
    if way == "threadpoolctl":
        threadpool_limits(1)
    X, Y, wide = points(2500), points(2500), points(300, 300)
    for work in (
        lambda: rot.solve_sample(X, Y, threads=threads),
        lambda: rot.solve_sample(X, Y, reg=1, threads=threads),
        lambda: rot.fit_metric(X[:600], Y[:600], kernel="rbf", threads=threads),
        lambda: rot.fit_metric(wide, wide[::-1], threads=threads),
        lambda: rot.solve_many([{"X": X[:500], "Y": Y[:500]}] * 8, threads=threads),
    ):
        wall, cpu = time.monotonic(), time.process_time()
        while time.monotonic() < wall + 0.3:
            work()
        assert time.process_time() - cpu < 1.35 * (time.monotonic() - wall)


def exit_during_a_call():
    solve = long_call("exact")
    for progress in (None, lambda report: None):
        threading.Thread(target=solve, kwargs={"progress": progress}, daemon=True).start()
    time.sleep(0.4)


def memory_cap(limit):
    X, Y = points(12_000, 2), points(12_000, 2)  # their cost matrix has 1.1 GiB
    metric = rot.fit_metric(X[:5], Y[:5], kernel="rbf")
    Job()
    used = kilobytes({"RLIMIT_AS": "VmSize", "RLIMIT_DATA": "VmData"}[limit])
    resource.setrlimit(getattr(resource, limit), (1024 * used + (700 << 20),) * 2)
    refused(MemoryError, "1.1 GiB", metric.cost, X, Y)
    res = rot.solve_sample(X, Y, metric=metric)
    refused(MemoryError, "1.1 GiB", lambda: res.plan)
    assert np.isfinite(res.barycentric_map()).all()
    blurred = rot.solve_sample(X, Y, reg=20, tol=1e-3)
    assert np.isfinite(blurred.barycentric_map()).all() and blurred.attributions().min() > 0
    wide = rot.fit_metric(points(10, 20_000), points(10, 20_000))  # d x d would be 3 GiB
    assert wide.cost(points(5, 20_000), points(5, 20_000)).min() > 0
    assert wide.transform(points(5, 20_000)).shape == (5, 20_000)
    refused(MemoryError, "GiB", lambda: wide.sigma)
    many = points(300_000, 30)
    refused(MemoryError, "GiB", rot.fit_metric, many, many[::-1], kernel="rbf", max_rank=4000)


def flat_memory():
    source, target, X, Y = (points(4, 2) for _ in range(4))
    resident = []
    for round_ in range(100_000):
        metric = rot.fit_metric(source, target, kernel=("linear", "rbf")[round_ % 2], threads=1)
        rot.solve_sample(X, Y, metric=metric, threads=1)
        if round_ % 10_000 == 9_999:
            resident.append(kilobytes("VmRSS"))
    print(resident)
    assert min(resident[-3:]) - max(resident[:2]) < 3000, resident  # 40 bytes a round


def import_order(order):
    def others():
        faulthandler.enable()
        import ot
        import scipy.linalg

        assert ot.emd2([], [], scipy.linalg.inv(np.eye(2))) == 0

    if order == "last":
        others()
    job = Job()
    others()
    job.check()
    faulthandler.disable()
    job.check()


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
    globals()[sys.argv[1]](*sys.argv[2:])
