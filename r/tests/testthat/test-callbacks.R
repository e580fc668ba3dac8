set.seed(10)
X <- random_points(8)
Y <- random_points(8)
mine <- errorCondition("from the user", class = "my_error", payload = 1:3)

# Sleeping makes any call long enough to be reported on.
slow <- fit_metric(X, Y, kernel = tcrossprod)
slow$kernel_function <- function(A, B) {
  Sys.sleep(0.06)
  tcrossprod(A, B)
}
large <- random_points(30000, 5)
long_solve <- function(progress) solve_sample(large, large[, 5:1], reg = 0.01, progress = progress)

test_that("conditions from a kernel arrive intact", {
  failing <- function(A, B) stop(mine)
  expect_identical(tryCatch(fit_metric(X, Y, kernel = failing), error = identity), mine)

  noisy <- function(A, B) {
    warning("careful")
    tcrossprod(A, B)
  }
  expect_setequal(capture_warnings(metric <- fit_metric(X, Y, kernel = noisy)), "careful")
  expect_equal(suppressWarnings(cost(metric, X, Y)), cost(fit_metric(X, Y), X, Y))
  expect_identical(callCC(function(leave) fit_metric(X, Y, kernel = function(A, B) leave(7))), 7)
})

test_that("a kernel may call the library, and outlasts garbage collection", {
  nested <- function(A, B) {
    try(solve_cost(matrix(Inf)), silent = TRUE)
    gc(full = FALSE)
    exp(-cost(NULL, A, B))
  }
  expect_equal(
    cost(fit_metric(X, Y, kernel = nested), X, Y),
    cost(fit_metric(X, Y, kernel = "rbf", gamma = 1), X, Y)
  )
})

test_that("a progress function gets reports, and its error stops the call", {
  reports <- list()
  stop_at_third <- function(stage, iteration, fraction) {
    reports[[length(reports) + 1]] <<- list(stage, iteration, fraction)
    if (length(reports) == 3) stop(mine)
  }
  expect_identical(tryCatch(long_solve(stop_at_third), error = identity), mine)
  expect_length(reports, 3)
  expect_identical(vapply(reports[[3]], typeof, ""), c("character", "double", "double"))

  batch <- list(list(X = X, Y = Y, metric = slow))
  expect_error(solve_many(batch, progress = function(...) stop(mine)), class = "my_error")
})

test_that("a time limit stops a call", {
  withr::defer(setTimeLimit())
  expect_error(regexp = "time limit", {
    setTimeLimit(elapsed = 0.2, transient = TRUE)
    long_solve(FALSE)
  })
})

test_that("the bar is drawn and then erased", {
  shown <- capture.output(invisible(cost(slow, X, Y, progress = TRUE)), type = "message")
  expect_match(paste(shown, collapse = ""), "(%|iteration [0-9]+) *\r +\r?$")
})
