"""Times each contender in a fresh process, so that its peak memory is its own."""

import json
import os
import re
import select
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from . import models, specialists  # noqa: F401 (they register their contenders)
from .contenders import CONTENDERS

# Quick calls are repeated for this long, in turns.
REPEAT_SECONDS, TURN_SECONDS = 2.0, 0.1
# The threads of BLAS spin for a while after their work.
SETTLE_SECONDS = 0.03
# These would hold BLAS, or us, below full speed.
THROTTLES = re.compile(r"(OPENBLAS|OMP|MKL)_.*|RESHAPEOT_(NUM_THREADS|CPU)")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mib: float
    value: float


@dataclass(frozen=True)
class Entrant:
    contender: str
    # With a checkout, ours is the package that was built there.
    checkout: Path | None = None
    # The seconds after which the process is stopped, if a turn has not ended.
    patience: float | None = None


class _Process:
    def __init__(self, entrant: Entrant, child: subprocess.Popen[bytes]) -> None:
        self._child, self._patience = child, entrant.patience
        self.times: list[float] = []

    def take_turn(self) -> None:
        assert self._child.stdin is not None and self._child.stdout is not None
        self._child.stdin.write(b"\n")
        if not select.select([self._child.stdout], [], [], self._patience)[0]:
            raise subprocess.TimeoutExpired(self._child.args, self._patience or 0)
        if not (line := self._child.stdout.readline()):
            raise subprocess.CalledProcessError(self._child.wait(), self._child.args)
        times, self._peak_mib, self._value = json.loads(line)
        self.times += times
        time.sleep(SETTLE_SECONDS)

    def measurement(self) -> Measurement:
        # A shared core has a fast and a slow state, and a median would jump between them.
        times, quarter = sorted(self.times), (len(self.times) + 1) // 4
        middle = times[quarter : len(times) - quarter]
        return Measurement(statistics.fmean(middle), self._peak_mib, self._value)


def measure(entrants: Sequence[Entrant], workload: str, n: int, seed: int) -> list[Measurement]:
    """The entrants take turns, so that a slow spell of the machine does not fall on one alone."""
    environment = {key: value for key, value in os.environ.items() if not THROTTLES.fullmatch(key)}
    processes = []
    with ExitStack() as stack:
        for entrant in entrants:
            paths = [environment["PYTHONPATH"]]
            if entrant.checkout is not None:
                paths.append(str(entrant.checkout / "python"))
            child = subprocess.Popen(
                [sys.executable, "-m", __name__, entrant.contender, workload, str(n), str(seed)],
                env=environment | {"PYTHONPATH": os.pathsep.join(paths)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
            )
            stack.enter_context(child)
            stack.callback(child.kill)
            processes.append(_Process(entrant, child))
            processes[-1].take_turn()
        while waiting := [p for p in processes if sum(p.times) < REPEAT_SECONDS]:
            for process in waiting:
                process.take_turn()
    return [process.measurement() for process in processes]


def _serve(contender: str, workload: str, n: int, seed: int) -> None:
    """Takes a turn for each line of the input."""
    answers, sys.stdout = sys.stdout, sys.stderr
    call = CONTENDERS[contender](workload, n, seed)
    for _ in sys.stdin:
        times: list[float] = []
        while sum(times) < TURN_SECONDS:
            start = time.perf_counter()
            value = call()
            times.append(time.perf_counter() - start)
        peak_kib = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        print(json.dumps([times, int(peak_kib) / 1024, value]), file=answers, flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
