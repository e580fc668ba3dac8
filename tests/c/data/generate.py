"""Writes the examples' inputs, in assorted types and layouts, and the right outputs."""

from pathlib import Path

import numpy as np


def main() -> None:
    # Points one apart in height swap sides; the tracked pair shows that sideways is cheap.
    x = np.array([[0, 0], [3, 1], [0, 2], [3, 3]])
    partners = np.array([[3, 0], [0, 1], [3, 2], [0, 3]])
    arrays = {
        "x": x,
        "y": np.asfortranarray(partners[::-1], dtype="f4"),
        "tracked_source": np.array([[0.0, 0.0]]),
        "tracked_target": np.array([[2.0, 0.0]], dtype=">f8"),
        "mapped": partners.astype(float),
        "attributions": np.array([9.0, 0.0]),
    }
    for name, array in arrays.items():
        np.save(Path(__file__).with_name(f"{name}.npy"), array)


if __name__ == "__main__":
    main()
