set.seed(1)
source <- random_points(6, 3)
target <- source + random_points(6, 3) / 4 + 1
X <- random_points(5, 3)
Y <- random_points(4, 3)

test_that("the linear metric follows its formula", {
  metric <- fit_metric(source, target, alpha = 30)
  sigma <- crossprod(source - target) / 6
  eta <- 30 / sum(diag(sigma))
  inverse <- solve(diag(3) + eta * sigma)
  expected <- each_pair(X, Y, function(x, y) drop((x - y) %*% inverse %*% (x - y)))

  expect_equal(cost(metric, X, Y), expected)
  expect_equal(cost(fit_metric(source, target, eta = eta), X, Y), expected)
  expect_equal(squared_distances(transform(metric, X), transform(metric, Y, "target")), expected)
  expect_equal(metric$sigma, sigma)
  expect_equal(metric[["eigenvalues"]], eigen(sigma)$values)
  expect_equal(abs(metric$directions), abs(t(eigen(sigma)$vectors)))
  expect_equal(metric$shrinkage, 1 / sqrt(1 + eta * eigen(sigma)$values))
  expect_equal(
    metric[c("kernel", "gamma", "alpha", "eta", "n_features", "n_pairs")],
    list(kernel = "linear", gamma = NULL, alpha = 30, eta = eta, n_features = 3, n_pairs = 6)
  )
})

test_that("kernel metrics follow their formula", {
  rbf <- rbf_kernel(0.3)
  cubic <- function(A, B) (0.5 * tcrossprod(A, B) + 2)^3
  fitted_cost <- function(...) cost(fit_metric(source, target, ...), X, Y)
  expected <- kernel_cost(X, Y, source, target, rbf, 100)

  expect_equal(fitted_cost(kernel = "rbf", gamma = 0.3), expected)
  expect_equal(fitted_cost(kernel = rbf), expected)
  expect_equal(
    fitted_cost(kernel = "polynomial", gamma = 0.5, degree = 3, coef0 = 2),
    kernel_cost(X, Y, source, target, cubic, 100)
  )
  expect_equal(
    fit_metric(source, target, kernel = "rbf")$gamma, 1 / median(dist(rbind(source, target))^2),
    tolerance = 0.05
  )
})

test_that("weights and every form of coupling guide the metric", {
  rbf <- rbf_kernel(0.3)
  fitted_cost <- function(...) cost(fit_metric(source, target, ..., kernel = rbf), X, Y)
  weights <- random_weights(6)
  expect_equal(
    fitted_cost(weights = weights), kernel_cost(X, Y, source, target, rbf, 100, diag(weights))
  )
  other_kernel <- fit_metric(source, target, kernel = rbf_kernel(2))
  for (reg in list(NULL, 0.5)) {
    result <- solve_sample(source, target, weights, metric = other_kernel, reg = reg)
    expected <- kernel_cost(X, Y, source, target, rbf, 100, result$plan)
    for (coupling in list(result, result$plan, result$sparse_plan, as.data.frame(result))) {
      expect_equal(fitted_cost(coupling = coupling), expected)
    }
  }
})

test_that("a low-rank metric keeps its error bound", {
  many <- random_points(80)
  fit <- function(...) fit_metric(many, many + 0.3, kernel = "rbf", gamma = 0.2, ...)
  low <- fit(max_rank = 20)
  ratio <- cost(low, X[, 1:2], Y[, 1:2]) / cost(fit(), X[, 1:2], Y[, 1:2])
  expect_lte(low$rank, 20)
  expect_lte(max(ratio, 1 / ratio), 1 + low$error_bound + 1e-9)
})

test_that("degenerate guidance gives a valid metric", {
  plain <- squared_distances(X, Y)
  expect_equal(cost(NULL, X, Y), plain)
  expect_equal(cost(fit_metric(source, target, alpha = 0), X, Y), plain)
  expect_equal(cost(fit_metric(source, source), X, Y), plain)
  expect_equal(cost(fit_metric(source[0, ], target[0, ]), X, Y), plain)
  expect_equal(
    cost(fit_metric(source[c(1, 1), ], target[c(1, 1), ]), X, Y),
    cost(fit_metric(t(source[1, ]), t(target[1, ])), X, Y)
  )
  expect_equal(
    cost(fit_metric(cbind(source, 7), cbind(target, 7)), cbind(X, 7), cbind(Y, 7)),
    cost(fit_metric(source, target), X, Y)
  )
})

test_that("costs stay accurate far from the origin and between close points", {
  far <- lapply(list(source, target, X, Y), `+`, 1e9)
  near <- lapply(far, `-`, 1e9)
  for (kernel in c("linear", "rbf")) {
    costs <- function(at) cost(fit_metric(at[[1]], at[[2]], kernel = kernel), at[[3]], at[[4]])
    expect_equal(costs(far), costs(near))
    expect_gte(min(cost(fit_metric(source, target, kernel = kernel), X, X + 1e-13)), 0)
  }
})

test_that("bad settings are refused by name", {
  expect_invalid(fit_metric(source, target, alpha = 1, eta = 1), "alpha.*eta")
  expect_invalid(fit_metric(source, target, kernel = "gaussian"), "kernel must be one of")
  expect_invalid(fit_metric(source, target, gamma = 1), "gamma")
  expect_invalid(fit_metric(source, target, alpha = NaN), "alpha")
  expect_invalid(fit_metric(source, target[-1, ]), "6, 3.*5, 3")
  expect_invalid(fit_metric(source, target, kernel = function(A, B) -tcrossprod(A, B)), "definite")
  expect_invalid(fit_metric(source, target, kernel = function(A, B) diag(50)), "must return a")
  expect_invalid(fit_metric(source, target, kernel = function(A, B) "x"), "kernel's value")
  expect_invalid(transform(fit_metric(source, target, kernel = "rbf"), X), "linear")
  expect_invalid(transform(fit_metric(source, target), X, sdie = "target"), "sdie")
  expect_invalid(cost(list(), X, Y), "metric must come from")
})

test_that("tracks become steps between consecutive times", {
  fixes <- data.frame(
    bird = c("b", "a", "b", "a", "a", "c"), day = as.Date("2020-01-01") + c(9, 2, 1, 0, 5, 3),
    east = c(6, 2, 5, 1, 4, 9), north = c(1, 0, 0, 0, 3, 9)
  )
  pairs <- pairs_from_tracks(fixes, "bird", "day")
  expect_setequal(
    paste(pairs$tracks, pairs$source[, "east"], pairs$target[, "east"]),
    c("a 1 2", "a 2 4", "b 5 6")
  )
  metric <- fit_metric_from_tracks(fixes[3:4], factor(fixes$bird), as.POSIXct(fixes$day), eta = 2)
  expect_equal(metric$sigma, crossprod(cbind(east = c(1, 2, 1), north = c(0, 3, 1))) / 3)
  expect_invalid(pairs_from_tracks(fixes, "owl", "day"), "owl.*names no column")
  expect_invalid(pairs_from_tracks(1:3, c(1, NA, 1), 1:3), "ids\\[2\\] is NA")
})
