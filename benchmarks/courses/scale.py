"""Time and memory from the call to the fates, for three times of 30,000 cells, beside moscot."""

import json
import os
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import anndata
import numpy as np
import pandas as pd

from accuracy.support import show, verdict
from speed.measure import THROTTLES
from speed.populations import lineages

CELLS = 30_000
# More than a process needs for its imports and its data.
START_SECONDS = 30


def cells(known_clones: int) -> Any:
    points, day, clone, kind = lineages(CELLS, 0)
    obs = pd.DataFrame({"day": day, "type": kind.astype(str)}, dtype="category")
    obs["clone"] = np.where(clone < known_clones, clone, -1)
    components = points.astype(np.float32)
    return anndata.AnnData(components, obs.rename(index=str), obsm={"X_pca": components})


def ours() -> Callable[[Any], Any]:
    import reshapeot as rot

    return lambda adata: rot.time_course(adata, "day", "clone").fates("type", start=0)


def moscot() -> Callable[[Any], Any]:
    """Its default epsilon is far slower. Without a batch size it stores each cost matrix."""
    from moscot.problems.time import TemporalProblem

    def fates(adata: Any) -> Any:
        problem = TemporalProblem(adata).prepare("day", joint_attr="X_pca")
        problem = problem.solve(epsilon=0.1, batch_size=1024)
        later = pd.get_dummies(adata.obs["type"][adata.obs["day"] == 2]).to_numpy(np.float32)
        return problem.pull(0, 2, data=later, key_added=None, normalize=False)

    return fates


CONTENDERS = {
    "time_course, no ids": (ours, 0),
    "time_course, 300 clones": (ours, 300),
    "time_course, all ids": (ours, CELLS),
    "moscot": (moscot, 0),
}


def run_here(name: str) -> dict[str, float]:
    warnings.simplefilter("ignore")
    prepare, known_clones = CONTENDERS[name]
    adata, find_fates = cells(known_clones), prepare()
    start = time.perf_counter()
    fates = np.asarray(find_fates(adata))
    return {
        "seconds": time.perf_counter() - start,
        "MiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "likeliest fate right": np.mean(
            fates.argmax(axis=1) == adata.obs["type"].cat.codes[:CELLS]
        ),
    }


def run_apart(name: str, patience: float | None = None) -> Any:
    environment = {key: value for key, value in os.environ.items() if not THROTTLES.fullmatch(key)}
    command = [sys.executable, "-m", __name__, name]
    child = subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, check=True, timeout=patience
    )
    return json.loads(child.stdout.splitlines()[-1])


def measure(seeds: int) -> bool:
    """moscot may take very long, so it is stopped after 25 s for each seed that was asked for."""
    table = pd.DataFrame({name: run_apart(name) for name in CONTENDERS if name != "moscot"}).T
    show(f"Three times of {CELLS:,} cells in 30 dimensions", table)
    try:
        theirs = run_apart("moscot", 25 * seeds + START_SECONDS)
        print("moscot:", theirs)
    except subprocess.TimeoutExpired:
        theirs = {"seconds": 25 * seeds}
        print(f"moscot was stopped after more than {theirs['seconds']} s")
    fits = verdict("MiB", table["MiB"].max(), most=2048)
    ratio = table["seconds"].max() / theirs["seconds"]
    return verdict("time over moscot's", ratio, most=1) and fits


if __name__ == "__main__":
    print(json.dumps(run_here(sys.argv[1])))
