set.seed(6)
X <- named_points(6, "s")
Y <- named_points(5, "t")

test_that("every numeric container gives the same result", {
  counts <- matrix(sample(20L, 12), 4)
  expected <- solve_sample(counts + 0, unname(Y))$value
  containers <- list(
    counts, unname(as.data.frame(counts)), Matrix::Matrix(counts), ts(counts, names = NULL)
  )
  for (points in containers) expect_identical(solve_sample(points, unname(Y))$value, expected)
  expect_equal(solve_cost(diag(2) == 1)$value, 0)
  expect_equal(solve_cost(dist(1:3), c(1, 0, 0), c(0, 0, 1))$value, 2)
  expect_equal(solve_sample(1:3, c(4, 2, 3))$value, 1)
  expect_equal(solve_sample(1:2, 0, a = proportions(table(c(1, 1, 1, 2))))$value, 1.75)
})

test_that("double matrices are neither copied nor changed", {
  C <- random_points(1000, 1000)
  wide <- matrix(C, 10, dimnames = list(letters[1:10], NULL))
  before <- C + 0
  matrices_allocated <- function(code) {
    start <- gc(reset = TRUE)["Vcells", "used"]
    force(code)
    (gc()["Vcells", "max used"] - start) / length(C)
  }
  expect_lt(matrices_allocated(solve_cost(C)), 0.5)
  expect_lt(matrices_allocated(solve_sample(wide, wide)), 0.5)
  expect_identical(C, before)

  points <- named_points(1000)
  expect_lt(matrices_allocated(cost(NULL, points, points)), 1.5)
  expect_gt(matrices_allocated(cost(NULL, points, points)), 0.9)
})

test_that("what is not a number is named", {
  frame <- as.data.frame(X)
  expect_invalid(solve_sample(iris, iris), "\"Species\" of X is of class factor")
  expect_invalid(solve_sample(X, transform(frame, up = "high")), "\"up\" of Y.*character")
  expect_invalid(solve_sample(transform(frame, up = 1i), Y), "\"up\" of X.*complex")
  expect_invalid(solve_sample(transform(frame, up = Sys.Date()), Y), "\"up\" of X.*Date")
  frame$north[4] <- NA
  expect_invalid(fit_metric(frame, X), "tracked_source\\[4, \"north\"\\] is NA")
  expect_invalid(solve_sample(c(1L, NA), 1), "X\\[2, 1\\] is NA")
  expect_invalid(solve_sample(factor(1:3), 1), "X.*factor")
  expect_invalid(solve_cost(array(1, c(2, 2, 2))), "3 dimensions")
  expect_invalid(solve_cost(diag(4), a = diag(2)), "a must be a vector")
})

test_that("columns are matched by name", {
  metric <- fit_metric(X[1:5, ], as.data.frame(Y)[3:1], alpha = 5)
  expected <- unname(cost(fit_metric(unname(X[1:5, ]), unname(Y), alpha = 5), X, Y))
  expect_equal(unname(cost(metric, X[, c(2, 3, 1)], Y[, 3:1])), expected)
  expect_equal(unname(cost(metric, unname(X), Y[, 3:1])), expected)
  expect_equal(transform(metric, X[, 3:1]), transform(metric, X))

  straight <- solve_sample(X, Y, metric = metric, reg = 1)
  turned <- solve_sample(X[, 3:1], Y, metric = metric, reg = 1)
  expect_equal(attributions(turned), rev(attributions(straight)))
  expect_equal(predict(turned), predict(straight)[, 3:1])

  colnames(Y)[3] <- "down"
  expect_invalid(solve_sample(X, Y), "Y lacks \"up\" and X lacks \"down\"")
  expect_invalid(cost(metric, Y, Y), "the metric lacks \"down\"")
  expect_invalid(solve_sample(X[, c(1, 1, 2)], X[, c(1, 2, 2)]), "repeats")
})

test_that("weights are matched by name", {
  a <- setNames(random_weights(6), rownames(X))
  expect_equal(rowSums(solve_sample(X, Y, rev(a))$plan), a)
  expect_invalid(solve_sample(X, Y, setNames(a, c("other", rownames(X)[-6]))), "only in part")
  expect_warning(solve_sample(X, Y, setNames(a, 11:16)), "ignored", class = "reshapeot_row_order")
})

test_that("rows in another order go by position, and say so", {
  before <- data.frame(x = c(0, 5, 9), y = c(0, 1, 4))
  after <- before + 1
  result <- solve_sample(as.matrix(before, rownames.force = TRUE), as.matrix(after, TRUE))
  uses <- list(
    function(rows) fit_metric(before, rows)$eta,
    function(rows) transport(before, after, before, rows, refine = FALSE)$value,
    function(rows) fit_metric(before, rows, result)$eta,
    function(rows) transport_error(result, truth = rows),
    function(rows) barycentric_map(result, rows),
    function(rows) attributions(result, rows, after),
    function(rows) predict(result, type = "labels", labels = setNames(rows$x, rownames(rows)))
  )
  shuffled <- after[3:1, ]
  for (use in uses) {
    quietly <- function(rows) suppressWarnings(use(rows), classes = "reshapeot_no_benefit")
    expect_silent(by_position <- quietly(`rownames<-`(shuffled, NULL)))
    expect_warning(found <- quietly(shuffled), "another order", class = "reshapeot_row_order")
    expect_equal(found, by_position)
  }
})

test_that("a check for CRAN gets two cores at most", {
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = "TRUE")
  expect_equal(c(thread_limit(NULL), thread_limit(1), thread_limit(8)), c(2, 1, 2))
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = NA)
  expect_equal(c(thread_limit(NULL), thread_limit(8)), c(0, 8))
})

test_that("names carry through", {
  both <- list(rownames(X), rownames(Y))
  result <- solve_sample(as.data.frame(X), as.data.frame(Y))
  expect_identical(dimnames(result$plan), both)
  expect_identical(dimnames(result$sparse_plan), both)
  expect_identical(dimnames(solve_cost(cost(NULL, X, Y), reg = 1)$plan), both)
  expect_identical(unname(lapply(result$potentials, names)), both)
  expect_identical(dimnames(barycentric_map(result)), dimnames(X))
  expect_identical(dimnames(predict(result, type = "inverse")), dimnames(Y))
  expect_identical(
    unname(lapply(explain(result)[c("sources", "targets", "features")], names)),
    c(both, list(colnames(X)))
  )
})

test_that("common slips get the way round", {
  metric <- fit_metric(X[1:3, ], Y[1:3, ])
  expect_invalid(solve_sample(X, Y, metric), "write metric =")
  expect_invalid(solve_sample(X, Y, metric = solve_sample(X, Y, metric = metric)), "pass its")
  expect_invalid(cost("euclidean", X, Y), "only solve_sample")
  expect_invalid(fit_metric(X[1:3, ], Y[1:3, ], "rbf"), "write kernel =")
  expect_invalid(cost(fit_metric(X[1, ], Y[1, ]), X, Y), "single pair")
})
