"""Time and memory against n."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from .measure import Entrant, measure

SMALL = (300, 1000, 3000)
LARGE = (*SMALL, 10_000, 30_000, 100_000, 1_000_000)
LINES = (
    ("ours_job", "moons_linear", LARGE),
    ("ours_job", "cloud", LARGE),
    ("ours_job", "moons_rbf", LARGE),
    ("ours_job", "clusters", LARGE[:-1]),
    ("pot_job", "moons_linear", SMALL),
    ("pot_job", "clusters", SMALL),
)


def rows(path: Path, seed: int, shrink: int) -> Iterator[str]:
    """Gives a table of seconds and MiB, and then draws it."""
    yield "| solver | case | " + " | ".join(f"{n // shrink:,}" for n in LARGE) + " |"
    yield "| --- " * (2 + len(LARGE)) + "|"
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    time_axes, memory_axes = figure.subplots(1, 2)
    colours = list(dict.fromkeys(workload for _, workload, _ in LINES))
    for contender, workload, full_sizes in LINES:
        sizes = [max(n // shrink, 60) for n in full_sizes]
        runs = [measure([Entrant(contender)], workload, n, seed)[0] for n in sizes]
        name, style = ("ReshapeOT", "o-") if contender == "ours_job" else ("NumPy + POT", "s--")
        cells = [f"{run.seconds:.3g} s, {run.peak_mib:.0f} MiB" for run in runs]
        yield "| " + " | ".join([name, workload, *cells, *[""] * (len(LARGE) - len(runs))]) + " |"
        look = {"color": f"C{colours.index(workload)}", "label": f"{name}, {workload}"}
        time_axes.loglog(sizes, [run.seconds for run in runs], style, **look)
        memory_axes.loglog(sizes, [run.peak_mib for run in runs], style, **look)
    time_axes.set(xlabel="n", ylabel="seconds", title="Metric + cost + exact solve")
    memory_axes.set(xlabel="n", ylabel="MiB", title="Peak memory of the process")
    time_axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
