# Strangers on two branches that part. The first rows of each day are in clones.
branching <- function(n = 60) {
  set.seed(1)
  cells <- data.frame(
    day = rep(c(0, 1, 3), each = n), clone = c(1:12, rep(NA, n - 12)), side = c("left", "right"),
    y = rnorm(3 * n)
  )
  cells$x <- ifelse(cells$side == "left", -1, 1) * (2 + cells$day) + 0.4 * rnorm(3 * n)
  cells <- cells[sample(3 * n), ]
  `rownames<-`(cells, paste0("cell", seq_len(3 * n)))
}

cells <- branching()
course_of <- function(times = "day", ...) {
  time_course(cells, times, "clone", population = "resampled", use_rep = c("x", "y"), ...)
}
course <- course_of()

test_that("values, fates and transitions are those of the dense plans", {
  paths <- course_result(course, 0)$plan %*% course_result(course, 1)$plan
  first <- cells[cells$day == 0, ]
  last <- cells[cells$day == 3, ]
  later <- cbind(left = last$side == "left", right = last$side == "right")
  expect_equal(course_fates(course, "side", start = 0), paths %*% later / rowSums(paths))
  expect_equal(course_pull(course, "side", start = 0), course_fates(course, last$side, start = 0))
  expect_equal(course_push(course, "y", end = 3), drop(first$y %*% paths) / colSums(paths))
  joint <- rowsum(paths %*% later, first$side)
  expect_equal(course_transitions(course, "side"), joint / rowSums(joint), ignore_attr = TRUE)
  expect_equal(course_attributions(course)["1 to 3", ], attributions(course_result(course, 1)))
  kept <- course_couplings(course, 0.8)[["0 to 1"]]
  expect_equal(attr(kept, "kept"), sum(kept) / sum(course_result(course, 0)$plan))
  expect_gte(attr(kept, "kept"), 0.8)
  expect_identical(attr(kept, "sampled"), 0)
})

test_that("times may be dates, durations or ordered factors", {
  stages <- c("egg", "larva", "pupa", "adult")
  start <- as.POSIXct("2024-03-01", tz = "Asia/Tokyo")
  forms <- list(
    function(day) as.Date("2024-03-01") + day, function(day) start + 86400 * day,
    function(day) as.difftime(24 * day, units = "hours"),
    function(day) factor(stages[day + 1], stages, ordered = TRUE)
  )
  path <- withr::local_tempfile()
  for (form in forms) {
    other <- course_of(form(cells$day))
    expect_equal(course_interpolate(other, form(2)), course_interpolate(course, 2))
    loaded <- load_course(save_course(other, path))
    expect_equal(course_result(loaded, form(1))$plan, course_result(course, 1)$plan)
  }
})

test_that("a course survives saveRDS and is the same from a cluster", {
  path <- withr::local_tempfile()
  saveRDS(course, path)
  expect_identical(course_fates(readRDS(path), "side"), course_fates(course, "side"))
  cluster <- parallel::makeCluster(1)
  withr::defer(parallel::stopCluster(cluster))
  expect_identical(course_of(cluster = cluster), course)
})

test_that("tracks link the same individuals, and the pictures show the answers", {
  set.seed(2)
  walkers <- data.frame(frame = rep(1:3, each = 40), who = c(1:4, rep(NA, 36)), y = runif(40))
  walkers$x <- runif(40) + 0.3 * walkers$frame
  walking <- time_course(walkers, "frame", "who")
  tracks <- course_tracks(walking)
  expect_identical(tracks$track, rep(1:40, 3))
  expect_identical(tracks$predecessor, c(rep(NA, 40), 1:80))
  withr::local_pdf(NULL)
  expect_identical(plot_tracks(walking)$track, tracks$track)
  bands <- plot_flow(course, "side", least = 0.1)
  expect_identical(bands$from, bands$to)
  expect_equal(bands$leaving, rep(0.5, 4), tolerance = 0.05)
  fates <- plot_fates(course, "side")
  expect_identical(fates, course_fates(course, "side")[cells$day < 3, colnames(fates)])
})

test_that("a SingleCellExperiment goes in and gets the answers back", {
  skip_if_not_installed("SingleCellExperiment")
  points <- as.matrix(cells[c("x", "y")])
  rotation <- rbind(a = c(0.6, 0), b = c(0.8, 0), c = c(0, 1))
  experiment <- SingleCellExperiment::SingleCellExperiment(
    list(counts = rotation %*% t(points)), colData = cells[c("day", "clone", "side")]
  )
  expect_error(time_course(experiment, "day"), "Reduce counts")
  SingleCellExperiment::reducedDim(experiment, "PCA") <- structure(points, rotation = rotation)
  clones <- Matrix::Matrix(outer(replace(cells$clone, is.na(cells$clone), 0), 1:12, `==`))
  own <- time_course(experiment, "day", clones, population = "resampled")
  expect_identical(course_fates(own, "side"), course_fates(course, "side"))
  by_feature <- course_attributions(course)
  expect_equal(course_attributions(own, loadings = TRUE), by_feature %*% t(rotation^2))
  annotated <- course_annotate(own, experiment[, rev(rownames(cells))], "side")[, rownames(cells)]
  expect_identical(as.character(annotated$reshapeot_fate), cells$side)
  fates <- SingleCellExperiment::reducedDim(annotated, "reshapeot_fates")
  expect_identical(fates, course_fates(course, "side"))

  some <- course_annotate(own, experiment[, 9:5], "side")
  expect_identical(some$reshapeot_fate, annotated$reshapeot_fate[9:5])
  experiment$side <- toupper(experiment$side)
  anew <- course_annotate(own, experiment[, 180:1], "side")
  expect_identical(as.character(anew$reshapeot_fate), anew$side)
  SingleCellExperiment::reducedDimNames(experiment) <- "X_pca"
  expect_invalid(time_course(experiment, "day"), 'use_rep.*"X_pca"')
})

test_that("bad input is refused with the cause", {
  expect_warning(time_course(cells, "day", use_rep = "x"), class = "reshapeot_no_benefit")
  expect_invalid(time_course(cbind(cells, on = Sys.Date()), "day", "clone"), 'column "on"')
  expect_error(course_of("days"), "none of the columns")
  expect_error(course_of(letters[1 + cells$day]), "have no order")
  expect_error(course_of(replace(cells$day, 5, NA)), "times\\[5\\] is NA")
  expect_error(course_of(growth = replace(rep(1, 180), cells$day == 0, -1)), "1 is no change")
  expect_error(course_fates(course, "side", start = 2), 'the times are "0", "1", "3"')
  expect_error(course_result(course, 3), "the steps run from 1 to 2")
  expect_error(course_pull(course, 1:7), "each of the 180 rows")
  expect_error(course_tracks(cells), "must come from time_course")
})
