set.seed(2)
X <- named_points(5, features = c("\u00f6st", "north"))
Y <- X + 1:10

test_that("a saved metric loads with its settings and names", {
  path <- withr::local_tempfile(fileext = ".npz")
  for (kernel in list("linear", "rbf", "polynomial", rbf_kernel(1))) {
    metric <- fit_metric(X, Y, kernel = kernel)
    save_metric(metric, path)
    loaded <- load_metric(path, if (is.function(kernel)) kernel)
    expect_identical(loaded, metric)
    expect_identical(loaded$feature_names, colnames(X))
  }
  expect_invalid(load_metric(path), "pass it again as kernel")
  expect_invalid(load_metric(save_metric(fit_metric(X, Y), path), tcrossprod), "leave kernel out")
})

test_that("files that are missing or damaged give classed errors", {
  path <- withr::local_tempfile()
  metric <- fit_metric(X, Y)
  expect_error(load_metric(path), basename(path), class = "reshapeot_io")
  expect_error(save_metric(metric, file.path(path, "metric.npz")), class = "reshapeot_io")
  writeBin(utils::head(metric$bytes, -30), path)
  expect_error(load_metric(path), class = "reshapeot_format")
})

test_that("damaged objects give errors", {
  metric <- fit_metric(X, Y)
  metric$bytes <- raw()
  expect_error(cost(metric, X, Y), class = "reshapeot_format")
  result <- solve_sample(X, Y)
  result$stored_plan$from[1] <- 99L
  expect_invalid(result$plan, "99")
  result$stored_plan$from <- "text"
  expect_error(result$plan, "damaged")
})
