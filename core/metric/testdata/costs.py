"""Computes each saved metric's costs with NumPy alone, as docs/file-format.md defines them."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

Arrays = Mapping[str, np.ndarray]


def rbf(gamma: np.ndarray, points: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.exp(-gamma * ((points - x) ** 2).sum(axis=-1))


def kernel(saved: Arrays, points: np.ndarray, x: np.ndarray) -> np.ndarray:
    if saved["kernel"] == "rbf":
        return rbf(saved["gamma"], points, x)
    return (saved["gamma"] * points @ x + saved["coef0"]) ** saved["degree"]


def cost(saved: Arrays, x: np.ndarray, y: np.ndarray) -> float:
    if saved["has_drift"]:
        affine = saved["drift_outputs"].T @ saved["drift_inputs"] @ (x - saved["drift_center"])
        local = saved["drift_weights"].T @ rbf(saved["drift_gamma"], saved["drift_anchors"], x)
        x = x + saved["drift_offset"] + affine + local
    if saved["kernel"] == "linear":
        sigma = saved["directions"].T * saved["eigenvalues"] @ saved["directions"]
        return float((x - y) @ np.linalg.solve(np.eye(len(x)) + saved["eta"] * sigma, x - y))
    fx, fy = (
        saved["projection"]
        @ (kernel(saved, saved["step_from"], z) - kernel(saved, saved["step_to"], z))
        for z in (x, y)
    )
    distance = kernel(saved, x, x) - 2 * kernel(saved, x, y) + kernel(saved, y, y)
    return float(distance - (fx - fy) @ (fx - fy))


def main() -> None:
    points = np.sin(np.arange(15.0) ** 2).reshape(5, 3)
    for path in Path(__file__).parent.glob("*.npz"):
        with np.load(path, allow_pickle=False) as saved:
            costs = [[cost(saved, x, y) for y in points[2:]] for x in points[:2]]
        np.save(path.with_name(f"{path.stem}_costs.npy"), costs)


if __name__ == "__main__":
    main()
