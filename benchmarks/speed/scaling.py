"""Time and memory against n."""

from pathlib import Path

from matplotlib.figure import Figure

from .measure import measure

OUR_SIZES = (300, 1000, 3000, 10_000, 30_000)
POT_SIZES = (300, 1000, 3000, 6000)
LINES = (("ReshapeOT", "ours_job", OUR_SIZES, "o-"), ("NumPy + POT", "pot_job", POT_SIZES, "s--"))


def plot(path: Path, seed: int, shrink: int) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    time_axes, memory_axes = figure.subplots(1, 2)
    for colour, workload in enumerate(("moons_rbf", "clusters")):
        for name, contender, full_sizes, style in LINES:
            sizes = [max(n // shrink, 60) for n in full_sizes]
            runs = [measure(contender, workload, n, seed) for n in sizes]
            look = {"color": f"C{colour}", "label": f"{name}, {workload}"}
            time_axes.loglog(sizes, [run.seconds for run in runs], style, **look)
            memory_axes.loglog(sizes, [run.peak_mib for run in runs], style, **look)
    time_axes.set(xlabel="n", ylabel="seconds", title="Metric + cost + exact solve")
    memory_axes.set(xlabel="n", ylabel="MiB", title="Peak memory of the process")
    time_axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
