"""Writes the sample files with NumPy, which the tests treat as the authority."""

from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
TABLE = np.array([[1, -2, 3], [40, 0, -6]])


def main() -> None:
    for dtype in ["<f8", ">f8", "<f4", ">f4", "<f2", "i1", ">i2", "<i4", "<i8"]:
        name = dtype.replace("<", "").replace(">", "big_")
        np.save(HERE / f"table_{name}.npy", TABLE.astype(dtype))
    np.save(HERE / "table_fortran.npy", np.asfortranarray(TABLE, dtype="f4"))
    for major in (2, 3):
        with open(HERE / f"table_version{major}.npy", "wb") as file:
            np.lib.format.write_array(file, TABLE, version=(major, 0))

    np.save(HERE / "bool.npy", np.array([True, False]))
    np.save(HERE / "unsigned.npy", np.array([2**63, 255], dtype="u8"))
    np.save(HERE / "half.npy", np.array([2.0**-24, -65504, -np.inf], dtype="f2"))
    np.save(HERE / "scalar.npy", np.float64(2.5))
    np.save(HERE / "empty.npy", np.zeros((0, 4)))

    np.save(HERE / "pickled.npy", np.array([{}], dtype=object))
    np.save(HERE / "complex.npy", np.array([1j]))
    np.save(HERE / "text.npy", np.array(["a"]))
    np.save(HERE / "dates.npy", np.array(["2020-01-01"], dtype="M8[D]"))
    np.save(HERE / "fields.npy", np.zeros(1, dtype=[("a", "f8")]))
    np.save(HERE / "cube.npy", np.zeros((1, 1, 1)))

    table, names = np.asfortranarray(TABLE), np.array(["größe", "", "温度"])
    np.savez(HERE / "plain.npz", table=table, count=7, word="rbf", names=names)
    np.savez_compressed(HERE / "compressed.npz", table=table, count=7, word="rbf", names=names)


if __name__ == "__main__":
    main()
