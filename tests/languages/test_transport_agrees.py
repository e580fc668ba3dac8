"""One seed gives the same choice, plan and intervals in Python and in R."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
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


def run_r(script, folder):
    (folder / "script.R").write_text(script)
    subprocess.run(["Rscript", "--vanilla", "script.R"], cwd=folder, check=True, timeout=300)


def test_python_and_r_choose_alike(tmp_path):
    rng = np.random.default_rng(0)
    before = rng.normal(size=(72, 2))
    after = before @ [[0, 1], [-1, 0]] + rng.normal(scale=0.1, size=before.shape)
    data = before[12:], after[12:], before[:12], after[:12]
    for name, points in zip(("X", "Y", "source", "target"), data, strict=True):
        points.tofile(tmp_path / name)
    run_r(SCRIPT, tmp_path)

    result = rot.transport(*data, seed=3)
    tuning = rot.tune(*data, seed=3)
    intervals = rot.attribution_intervals(*data, draws=5, seed=3)
    expected = np.concatenate([result.plan, tuning.rbf_errors, intervals.upper], axis=None)
    assert_array_equal(np.fromfile(tmp_path / "numbers"), expected)
    assert (tmp_path / "summary").read_text() == result.report.summary + "\n"


POPULATION_SCRIPT = """
library(reshapeot)
read <- function(name) matrix(readBin(name, "double", 1000), ncol = 2, byrow = TRUE)
tracked <- pairs_from_tracks(read("fixes"), readLines("birds"), rep(1:3, each = 4))
ids <- lapply(c("source_ids", "target_ids"), readLines)
numbers <- NULL
for (population in c("auto", "closed", "resampled")) {
  result <- suppressWarnings(transport(
    read("X"), read("Y"), tracked$source, tracked$target, tracks = tracked$tracks, ids = ids,
    population = population, seed = 3
  ))
  numbers <- c(
    numbers, t(result$plan), replace(result$partners, is.na(result$partners), 0) - 1,
    result$partner_probability, t(predict(result)), t(predict(result, read("Y"))),
    result$report$expected_error
  )
}
writeBin(numbers, "numbers")
save_metric(result$metric, "metric.npz")
"""


@pytest.mark.filterwarnings("ignore::reshapeot.PopulationWarning")
def test_every_population_agrees_also_with_unsorted_ids(tmp_path):
    rng = np.random.default_rng(0)

    def moved(points):
        return points @ [[0, 1], [-1, 0]] + rng.normal(scale=0.05, size=points.shape)

    X, start = rng.normal(size=(60, 2)), rng.normal(size=(4, 2))
    Y, fixes = moved(X)[:50], np.vstack([start, moved(start), moved(moved(start))])
    texts = {
        "birds": ["wren", "auk", "owl", "kite"] * 3,
        "source_ids": list("zayb") + [""] * 56,
        "target_ids": list("zayb") + [""] * 46,
    }
    for name, points in (("X", X), ("Y", Y), ("fixes", fixes)):
        points.tofile(tmp_path / name)
    for name, lines in texts.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    run_r(POPULATION_SCRIPT, tmp_path)

    *tracked, tracks = rot.pairs_from_tracks(fixes, texts["birds"], np.repeat([1, 2, 3], 4))
    guidance = {"tracks": tracks, "ids": (texts["source_ids"], texts["target_ids"])}
    expected = []
    for population in ("auto", "closed", "resampled"):
        res = rot.transport(X, Y, *tracked, **guidance, population=population, seed=3)
        expected += [res.plan, res.partners, res.partner_probability, res.predict(), res.predict(Y)]
        expected.append(res.report.expected_error)
    assert_array_equal(np.fromfile(tmp_path / "numbers"), np.concatenate(expected, axis=None))
    assert_array_equal(rot.load_metric(tmp_path / "metric.npz").predict(Y), res.predict(Y))


RELEASED_SCRIPT = """
library(reshapeot)
saved <- readRDS("version1.rds")
X <- saved$data[[1]]
stopifnot(
  all.equal(lapply(saved$results, as.matrix), saved$plans),
  all.equal(lapply(saved$results, predict, newdata = saved$data[[3]]), saved$moved),
  all.equal(cost(saved$results[[1]]$metric, X, saved$data[[2]]), saved$cost),
  identical(lapply(saved$shown, function(x) capture.output(print(x))), saved$texts),
  abs(predict(saved$results[[1]]$metric, X) - saved$data[[2]][24:1, ]) < 0.05
)
"""


def test_rds_files_of_format_version_1_still_load_whole(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "released" / "version1.rds", tmp_path)
    run_r(RELEASED_SCRIPT, tmp_path)


VERSION2_SCRIPT = """
library(reshapeot)
saved <- readRDS("version2.rds")
result <- saved$result
course <- saved$course
shown <- list(result, result$report, result$metric, course)
stopifnot(
  all.equal(lapply(saved$questions, eval, globalenv()), saved$answers),
  identical(lapply(shown, function(x) capture.output(print(x))), saved$texts),
  result$metric$n_target_features == 2, is.null(result$metric$tails),
  is.nan(course_result(course, 1)$report$expected_error_lower)
)
"""


def test_rds_files_of_format_version_2_still_give_their_values(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "released" / "version2.rds", tmp_path)
    run_r(VERSION2_SCRIPT, tmp_path)


MODELS_SCRIPT = """
library(reshapeot)
saved <- readRDS("version2_models.rds")
model <- saved$model
strangers <- saved$strangers
stopifnot(all.equal(lapply(saved$questions, eval, globalenv()), saved$answers))
"""


def test_released_rds_files_of_models_and_clones_still_give_their_values(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "released" / "version2_models.rds", tmp_path)
    run_r(MODELS_SCRIPT, tmp_path)


TWO_SPACES_SCRIPT = """
library(reshapeot)
read <- function(name, features) {
  values <- readBin(name, "double", 1000)
  matrix(values, ncol = length(features), byrow = TRUE, dimnames = list(NULL, features))
}
X <- read("X", c("a", "b", "c"))
Y <- read("Y", c("u", "v"))
numbers <- NULL
for (population in c("closed", "open", "resampled")) {
  result <- suppressWarnings(transport(
    X[-(1:20), ], Y[-(1:20), ], X[1:20, 3:1], Y[1:20, 2:1],
    population = population, trust_pairs = TRUE, seed = 3
  ))
  numbers <- c(
    numbers, t(result$plan), t(predict(result)), t(predict(result, X)), t(barycentric_map(result)),
    result$report$expected_error_lower, result$report$expected_error_upper
  )
}
save_metric(result$metric, "from_r.npz")
writeBin(c(numbers, t(cost(load_metric("from_python.npz"), X[, 3:1], Y[, 2:1]))), "numbers")
"""


@pytest.mark.filterwarnings("ignore::reshapeot.GuidanceWarning")
def test_two_feature_spaces_agree_and_their_file_crosses_over(tmp_path):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(70, 3)), columns=["a", "b", "c"])
    image = X.to_numpy() @ [[2, 0], [1, -3], [0, 1]] + rng.normal(scale=0.05, size=(70, 2))
    Y = pd.DataFrame(image, columns=["u", "v"])
    X.to_numpy().tofile(tmp_path / "X")
    Y.to_numpy().tofile(tmp_path / "Y")
    expected = []
    for population in ("closed", "open", "resampled"):
        options = {"population": population, "trust_pairs": True, "seed": 3}
        res = rot.transport(X[20:], Y[20:], X[:20], Y[:20], **options)
        expected += [res.plan, res.predict(), res.predict(X), res.barycentric_map()]
        expected += [res.report.expected_error_lower, res.report.expected_error_upper]
    res.metric.save(tmp_path / "from_python.npz")
    run_r(TWO_SPACES_SCRIPT, tmp_path)

    expected.append(res.metric.cost(X, Y))
    assert_array_equal(np.fromfile(tmp_path / "numbers"), np.concatenate(expected, axis=None))
    assert (tmp_path / "from_r.npz").read_bytes() == (tmp_path / "from_python.npz").read_bytes()


COURSE_SCRIPT = """
library(reshapeot)
cells <- read.csv("cells.csv", na.strings = "")
cells$day <- as.Date(cells$day)
course <- time_course(cells, "day", "clone", population = "resampled", use_rep = c("x", "y"))
save_course(course, "from_r.npz")
writeBin(c(
  t(course_fates(course, "side")), t(course_interpolate(course, as.Date("2024-03-03"), seed = 4)),
  t(course_fates(load_course("from_python.npz"), cells$side, end = as.Date("2024-03-02")))
), "numbers")
"""


def test_a_time_course_agrees_and_its_file_crosses_over(tmp_path):
    rng, rows = np.random.default_rng(0), np.arange(150)
    days, left = np.array([3, 0, 1])[rows // 50], rows % 2 == 0
    cells = pd.DataFrame({"day": np.datetime64("2024-03-01") + days, "y": rng.normal(size=150)})
    cells["x"] = np.where(left, -1, 1) * (2 + days) + rng.normal(size=150) / 2
    cells[["x", "y"]] = (cells[["x", "y"]] * 256).round() / 256  # exact in text
    cells["clone"] = np.where(rows % 50 < 12, np.array(list("zyxwvutsrqpo"))[rows % 50 % 12], "")
    cells["side"] = np.where(left, "left", "Right")
    cells.to_csv(tmp_path / "cells.csv", index=False)
    course = rot.time_course(cells, "day", "clone", population="resampled", use_rep=["x", "y"])
    course.save(tmp_path / "from_python.npz")
    run_r(COURSE_SCRIPT, tmp_path)

    early = course.fates("side", end="2024-03-02")
    expected = [course.fates("side"), course.interpolate("2024-03-03", seed=4), early]
    assert_array_equal(np.fromfile(tmp_path / "numbers"), np.concatenate(expected, axis=None))
    loaded = rot.load_course(tmp_path / "from_r.npz")
    assert_array_equal(loaded.fates(cells["side"], end="2024-03-02"), early)


ADAPTATION_SCRIPT = """
library(reshapeot)
read <- function(name) matrix(readBin(name, "double", 1000), ncol = 2, byrow = TRUE)
labels <- read("labels")
model <- reshape_transport(
  read("X"), read("Y"), labels[, 1], read("source"), read("target"), target_labels = labels[, 2],
  population = "auto"
)
found <- changes(model, labels[, 1] == 1, level = 0.9)
writeBin(c(t(predict(model)), t(predict(model, read("source"))), unlist(found[2:7])), "numbers")
"""


def test_python_and_r_adapt_alike_and_find_the_same_changes(tmp_path):
    rng = np.random.default_rng(0)
    before = rng.normal(size=(92, 2))
    after = before * 1.3 + 2 + rng.normal(scale=0.3, size=before.shape)
    X, Y, source, target = before[:40], after[40:80], before[80:], after[80:]
    ys, yt = (X[:, 0] > 0) * 1.0, np.where(np.arange(40) < 8, Y[:, 1] > 2, -1.0)
    files = {"X": X, "Y": Y, "source": source, "target": target, "labels": np.c_[ys, yt]}
    for name, points in files.items():
        points.tofile(tmp_path / name)
    run_r(ADAPTATION_SCRIPT, tmp_path)

    model = rot.ReshapeTransport(population="auto")
    model.fit(X, ys, Y, yt, tracked_source=source, tracked_target=target)
    found = model.result_.changes(ys == 1, level=0.9)
    figures = [
        getattr(found, f"{a}{b}") for a in ("mean", "squared") for b in ("", "_lower", "_upper")
    ]
    expected = np.concatenate([model.transform(X), model.transform(source), *figures], axis=None)
    np.testing.assert_allclose(np.fromfile(tmp_path / "numbers"), expected, rtol=1e-12)
