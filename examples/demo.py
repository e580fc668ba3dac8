"""Match two moons to a turned copy of themselves, with and without guidance.

Usage: python examples/demo.py [PICTURE]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import reshapeot as rot

DEGREES = 60
TRACKED = 40


def moons(each: int, rng: np.random.Generator) -> NDArray[np.float64]:
    angles = np.linspace(0, np.pi, each)
    arc = np.column_stack([np.cos(angles), np.sin(angles)])
    points = np.vstack([arc, (1, 0.5) - arc]) - (0.5, 0)
    return rng.permutation(points + rng.normal(0, 0.05, points.shape))


def main(picture: Path) -> None:
    rng = np.random.default_rng(0)
    before = moons(150, rng)
    cos, sin = np.cos(np.radians(DEGREES)), np.sin(np.radians(DEGREES))
    after = before @ np.array([[cos, sin], [-sin, cos]])

    # The first points are tracked. The others are to be matched, in no particular order.
    metric = rot.fit_metric(before[:TRACKED], after[:TRACKED], kernel="rbf", gamma=2, alpha=1e4)
    X, truth = before[TRACKED:], after[TRACKED:]
    Y = rng.permutation(truth)
    results = {
        "without guidance": rot.solve_sample(X, Y),
        "with guidance": rot.solve_sample(X, Y, metric=metric),
    }

    print(f"Two moons turned by {DEGREES} degrees: {len(X)} points, {TRACKED} tracked pairs\n")
    print(f"{'':18}{'transport error':>16}   attributions (x, y)")
    figure, axes = plt.subplots(1, 3, figsize=(15, 4.6), layout="constrained")
    for (name, result), ax in zip(results.items(), axes, strict=False):
        error = result.transport_error(truth)
        print(f"{name:18}{error:16.3f}   {result.attributions().round(3)}")
        rot.plot.plan(result, ax=ax).set_title(f"{name}: error {error:.2f}")
    print(f"{'true partners':18}{0:16.3f}   {((X - truth) ** 2).mean(axis=0).round(3)}")

    field = rot.plot.cost_field(metric, X[0], np.vstack([X, Y]), ax=axes[2])
    field.set_title("learned cost of moving from the star")
    for ax in axes:
        ax.set(xlabel="x", ylabel="y", aspect="equal")
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=110)
    print(f"\nSaved {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo.png"))
