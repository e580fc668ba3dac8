"""Each solver option has an effect in Python and R, and each result field reaches them."""

import inspect
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import reshapeot as rot
from reshapeot._ffi import abi

ROOT = Path(__file__).parents[2]
HEADER = (ROOT / "include" / "reshapeot.h").read_text()


def fields_before(function):
    """The names that are quoted at the start of the lines of a function's comment."""
    comment = HEADER[: HEADER.index(f"reshapeot_status {function}(")].rsplit("/*", 1)[1]
    lines = re.findall(r'^ \*   ((?:"\w+"(?: \(\w+\))?(?:, )?)+)', comment, re.MULTILINE)
    return re.findall(r'"(\w+)"', "".join(lines))


X, Y = np.sin(np.arange(24.0) ** 2).reshape(2, 12).T, np.cos(np.arange(24.0) ** 2).reshape(2, 12).T
R_DATA = "X <- matrix(sin((0:23)^2), 12); Y <- matrix(cos((0:23)^2), 12); w <- (1:12) / 78"
W, BAND = np.arange(1, 13) / 78, np.abs(X[:, :1] - Y[:, 0]) * (1 - np.eye(12))
SOFT, SMOOTH = ({"reg": 0.1}, "reg = 0.1"), ({"laplace": 5.0}, "laplace = 5")
PLAIN, BRIEF = ({}, ""), ({"reg": 0.1, "max_iter": 2}, "reg = 0.1, max_iter = 2")
# For each member of reshapeot_problem: a problem without it, and how Python and R set it.
EFFECTS = {
    "cost": (PLAIN, {"C": BAND}, "C = abs(outer(X[, 1], Y[, 1], '-')) * (1 - diag(12))"),
    "x": (PLAIN, {"X": 2 * X}, "X = 2 * X"),
    "y": (PLAIN, {"Y": 2 * Y}, "Y = 2 * Y"),
    "metric": (PLAIN, {"metric": rot.fit_metric(X, Y)}, "metric = fit_metric(X, Y)"),
    "a": (PLAIN, {"a": W}, "a = w"),
    "b": (PLAIN, {"b": W}, "b = w"),
    "reg": (PLAIN, *SOFT),
    "mass": (PLAIN, {"mass": 0.5}, "mass = 0.5"),
    "unbalanced_a": (SOFT, {"unbalanced": (1, np.inf)}, "unbalanced = c(1, Inf)"),
    "unbalanced_b": (SOFT, {"unbalanced": (np.inf, 1)}, "unbalanced = c(Inf, 1)"),
    "laplace": (PLAIN, *SMOOTH),
    "laplace_alpha": (SMOOTH, {"laplace_alpha": 0.9}, "laplace_alpha = 0.9"),
    "laplace_neighbors": (SMOOTH, {"laplace_neighbors": 5}, "laplace_neighbors = 5"),
    "laplace_mode": (SMOOTH, {"laplace_mode": "displacement"}, "laplace_mode = 'displacement'"),
    "scale_cost": (PLAIN, {"scale_cost": True}, "scale_cost = TRUE"),
    "start_v": (BRIEF, {"potentials_init": (W, W / 9)}, "potentials_init = list(w, w / 9)"),
    "max_iter": (SOFT, {"max_iter": 2}, "max_iter = 2"),
    "tol": (SOFT, {"tol": 0.1}, "tol = 0.1"),
    "unmatched": (PLAIN, {"unmatched": 0.05}, "unmatched = 0.05"),
    "cost_values": (
        PLAIN,
        {"C": sparse.coo_array(BAND)},
        "C = Matrix::Matrix(abs(outer(X[, 1], Y[, 1], '-')) * (1 - diag(12)), sparse = TRUE)",
    ),
    "ground_cost": (PLAIN, {"metric": "cityblock"}, "metric = 'cityblock'"),
    "gradients": (PLAIN, {"gradients": True}, "gradients = TRUE"),
}
# The library refuses each of these without its fellows above.
TOGETHER = {"start_u", "cost_rows", "cost_cols", "cost_from", "cost_to"}


def outcome(options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rot.ConvergenceWarning)
        (res,) = rot.solve_many([options if "C" in options else {"X": X, "Y": Y} | options])
    return res.value + (0 if res.gradients is None else np.abs(res.gradients.a).sum())


def run_r(script):
    command = ["Rscript", "--vanilla", "-"]
    return subprocess.check_output(command, input=script, text=True, timeout=120).split()


def test_each_solver_option_has_the_same_effect_in_python_and_r():
    members = {member for member, _ in abi.struct("problem")._fields_} - {"size"}
    assert members == EFFECTS.keys() | TOGETHER
    lists = [", ".join(filter(None, [base[1], code])) for base, _, code in EFFECTS.values()]
    in_r = run_r(f"""
        library(reshapeot); {R_DATA}
        for (given in list({", ".join(f"list({code})" for code in lists)})) {{
          if (is.null(given$C)) given <- modifyList(list(X = X, Y = Y), given)
          res <- suppressWarnings(solve_many(list(given)))[[1]]
          cat(sprintf("%.17g ", res$value + sum(abs(c(0, res$gradients$a)))))
        }}""")
    for (member, (base, option, _)), found in zip(EFFECTS.items(), in_r, strict=True):
        changed = outcome(base[0] | option)
        assert abs(changed - outcome(base[0])) > 1e-7, f"Python ignores {member}"
        assert float(found) == pytest.approx(changed, rel=1e-9), f"R differs in {member}"


def test_the_estimator_has_every_option_that_is_not_data():
    data = {"X", "Y", "a", "b", "potentials_init", "gradients", "progress"}
    options = inspect.signature(rot.solve_sample).parameters.keys() - data
    assert options <= rot.ReshapeTransport().get_params().keys()


# Where the bindings gather fields under one name.
GATHERED = {
    "potentials": ("u", "v"),
    "gradients": ("gradient_a", "gradient_b"),
    "plan": ("from", "to", "mass", "row_scale", "col_scale"),
    "errors": ("error_M",),
    "standard_errors": ("standard_error_M",),
}


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
def test_each_result_field_is_in_python_and_r():
    wanted = set(fields_before("reshapeot_solve") + fields_before("reshapeot_transport"))
    assert len(wanted) > 35
    for name, parts in GATHERED.items():
        wanted = wanted - set(parts) | {name}
    res = rot.transport(X, Y, X + 3, Y + 3)
    assert wanted - {*dir(res), *dir(res.report), "predicted"} == set()
    in_r = run_r(f"""
        library(reshapeot); {R_DATA}
        res <- suppressWarnings(transport(X, Y, X + 3, Y + 3))
        cat(utils::.DollarNames(res, ""), names(res$report),
            names(solve_sample(X, Y, gradients = TRUE)))
        """)
    assert wanted - set(in_r) == set()
