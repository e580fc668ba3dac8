"""One seed gives the same choice, plan and intervals in Python and in R."""

import subprocess

import numpy as np
from numpy.testing import assert_array_equal

import reshapeot as rot

SCRIPT = """
library(reshapeot)
read <- function(name) matrix(readBin(name, "double", 1000), ncol = 2, byrow = TRUE)
data <- c(lapply(c("X", "Y", "source", "target"), read), seed = 3)
result <- do.call(transport, data)
writeLines(result$report$summary, "summary")
writeBin(c(
  t(result$plan), t(do.call(tune, data)$rbf_errors),
  do.call(attribution_intervals, c(data, draws = 5))$upper
), "numbers")
"""


def test_python_and_r_choose_alike(tmp_path):
    rng = np.random.default_rng(0)
    before = rng.normal(size=(72, 2))
    after = before @ [[0, 1], [-1, 0]] + rng.normal(scale=0.1, size=before.shape)
    data = before[12:], after[12:], before[:12], after[:12]
    for name, points in zip(("X", "Y", "source", "target"), data, strict=True):
        points.tofile(tmp_path / name)
    (tmp_path / "script.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "--vanilla", "script.R"], cwd=tmp_path, check=True, timeout=300)

    result = rot.transport(*data, seed=3)
    tuning = rot.tune(*data, seed=3)
    intervals = rot.attribution_intervals(*data, draws=5, seed=3)
    expected = np.concatenate([result.plan, tuning.rbf_errors, intervals.upper], axis=None)
    assert_array_equal(np.fromfile(tmp_path / "numbers"), expected)
    assert (tmp_path / "summary").read_text() == result.report.summary + "\n"
