"""A metric fitted in any of C, Python and R gives the same answers in all three.

Run by `make test-languages`, which builds the C driver and installs the R package.
"""

import csv
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reshapeot as rot

HERE = Path(__file__).resolve().parent
C_DRIVER = HERE.parents[1] / "build" / "c" / "driver"
FEATURES = 3
LANGUAGES = ("c", "python", "r")
ANSWERS = ("cost", "plan", "mapped", "attributions", "value")
METRICS = {
    "linear": {"kernel": "linear", "alpha": 50.0},
    "rbf": {"kernel": "rbf", "gamma": 0.3, "eta": 200.0},
    "polynomial": {"kernel": "polynomial", "gamma": 0.1, "degree": 2, "coef0": 1.5},
}
SOLVERS = {
    "exact": {},
    "entropic": {"reg": 0.02, "scale_cost": 1},
    "partial": {"mass": 0.6},
    "entropic_partial": {"mass": 0.6, "reg": 0.1},
    "unbalanced": {"reg": 0.1, "unbalanced": 2.0},
    "laplace": {"laplace": 0.5},
}


def run_c(*arguments, **options):
    settings = [f"{name}={value}" for name, value in options.items()]
    subprocess.run([C_DRIVER, *arguments, *settings], check=True, timeout=120)


def run_r(command, folder):
    arguments = ["Rscript", "--vanilla", HERE / "driver.R", command, folder, str(FEATURES)]
    subprocess.run(arguments, check=True, timeout=300)


def write_settings(path, settings):
    columns = sorted({name for options in settings.values() for name in options})
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["name", *columns], restval="NA")
        writer.writeheader()
        writer.writerows({"name": name, **options} for name, options in settings.items())


@pytest.fixture(scope="module")
def inputs():
    rng = np.random.default_rng(0)
    source = rng.normal(size=(7, FEATURES))
    return {
        "source": source,
        "target": source + rng.normal(1, 0.3, size=source.shape),
        "X": rng.normal(size=(23, FEATURES)),
        "Y": rng.normal(1, size=(17, FEATURES)),
        "a": rng.dirichlet(np.full(23, 5)),
        "b": rng.dirichlet(np.full(17, 5)),
    }


@pytest.fixture(scope="module")
def folder(inputs, tmp_path_factory):
    """Holds the inputs, each language's metrics, and all of R's answers."""
    folder = tmp_path_factory.mktemp("languages")
    for name, array in inputs.items():
        np.save(folder / f"{name}.npy", array)
        array.T.tofile(folder / name)
    write_settings(folder / "metrics.csv", METRICS)
    write_settings(folder / "solvers.csv", SOLVERS)
    for name, options in METRICS.items():
        metric = rot.fit_metric(inputs["source"], inputs["target"], **options)
        metric.save(folder / f"python-{name}.npz")
        tracked = folder / "source.npy", folder / "target.npy"
        run_c("fit", *tracked, folder / f"c-{name}.npz", **options)
    run_r("fit", folder)
    run_r("solve", folder)
    return folder


def python_answers(metric, inputs, solver):
    options = {**SOLVERS[solver], "scale_cost": "scale_cost" in SOLVERS[solver]}
    X, Y, a, b = (inputs[name] for name in "XYab")
    result = rot.solve_sample(X, Y, a, b, metric, **options)
    assert result.status == "converged"
    return {
        "cost": metric.cost(X, Y),
        "plan": result.plan,
        "mapped": result.barycentric_map(),
        "attributions": result.attributions(),
        "value": np.array([result.value, result.value_linear]),
    }


def c_answers(path, solver, out):
    X, Y, a, b = (path.with_name(f"{name}.npy") for name in "XYab")
    run_c("solve", path, X, Y, out, a=a, b=b, **SOLVERS[solver])
    return {name: np.load(out / f"{name}.npy") for name in ANSWERS}


def r_answers(path, solver, like):
    files = {name: path.with_name(f"{path.stem}-{solver}.{name}") for name in ANSWERS}
    return {name: np.fromfile(files[name]).reshape(like[name].shape, order="F") for name in ANSWERS}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kernel", METRICS)
@pytest.mark.parametrize("fitted_in", LANGUAGES)
def test_all_languages_agree(fitted_in, kernel, solver, inputs, folder, tmp_path):
    never_saved = rot.fit_metric(inputs["source"], inputs["target"], **METRICS[kernel])
    expected = python_answers(never_saved, inputs, solver)
    path = folder / f"{fitted_in}-{kernel}.npz"
    found = {
        "c": c_answers(path, solver, tmp_path),
        "python": python_answers(rot.load_metric(path), inputs, solver),
        "r": r_answers(path, solver, expected),
    }
    for language in LANGUAGES:
        for name in ANSWERS:
            np.testing.assert_array_equal(
                found[language][name], expected[name], err_msg=f"{name} in {language}"
            )


def test_feature_names_and_a_kernel_function_go_to_r_and_back(inputs, tmp_path):
    def kernel(A, B):
        return (A @ B.T + 1) ** 2

    names = ["öst", "north, true", "up"]
    source, target = (pd.DataFrame(inputs[name], columns=names) for name in ("source", "target"))
    metric = rot.fit_metric(source, target, kernel=kernel)
    metric.save(tmp_path / "python.npz")
    script = r"""
        metric <- reshapeot::load_metric("python.npz", function(A, B) (tcrossprod(A, B) + 1)^2)
        points <- diag(3)[, 3:1]
        colnames(points) <- c("up", "north, true", "\u00f6st")
        writeBin(c(reshapeot::cost(metric, points, 2 * points)), "cost")
        reshapeot::save_metric(reshapeot::fit_metric(points, 2 * points), "r.npz")
    """
    subprocess.run(["Rscript", "-"], input=script, text=True, cwd=tmp_path, check=True, timeout=120)
    found = np.fromfile(tmp_path / "cost").reshape(3, 3, order="F")
    np.testing.assert_allclose(found, metric.cost(np.eye(3), 2 * np.eye(3)), rtol=1e-9)
    assert list(rot.load_metric(tmp_path / "r.npz").feature_names) == names[::-1]
