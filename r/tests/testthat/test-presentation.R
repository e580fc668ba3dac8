set.seed(9)
X <- named_points(6, "s")
Y <- named_points(6, "t") + rep(c(0, 9, 0), each = 6)
metric <- fit_metric(X, Y)
result <- solve_sample(X, Y, metric = metric)

test_that("entries count from 1, in the layout of the transport package", {
  expect_identical(
    as.data.frame(solve_sample(c(0, 1), c(3, 2))), data.frame(from = 1:2, to = 2:1, mass = 0.5)
  )
  blurred <- solve_sample(X, Y, reg = 1)
  entries <- as.data.frame(blurred, min_mass = 0.01)
  expect_identical(entries$mass, blurred$plan[cbind(entries$from, entries$to)])
  expect_identical(nrow(entries), sum(blurred$plan > 0.01))
  expect_identical(as.matrix(result), as.matrix(result[["sparse_plan"]]))
})

test_that("objects print what matters", {
  expect_output(print(metric), "linear kernel, alpha = 100\n  6 tracked pairs, 3 features")
  expect_output(print(summary(metric)), "eigenvalue +shrinkage +east")
  expect_output(print(result), "exact plan, 6 sources to 6 targets.*converged.*linear kernel")
  expect_output(print(summary(result)), "share\n +north")
  expect_output(print(summary(solve_cost(diag(2), reg = 1))), "entropic.*linear part")
  expect_output(print(explain(result, groups = 1:3, directions = 1)), "feature.*group.*direction")
  expect_equal(sum(as.data.frame(explain(result))$share), 1)
  expect_true("plan" %in% utils::.DollarNames(result, "^p"))
})

test_that("plots draw the numbers that they stand for", {
  withr::local_pdf(NULL)
  entries <- as.data.frame(result)
  arrows <- expect_silent(plot(result, features = c("up", "east"), main = "Title", xlab = "x"))
  expect_equal(arrows$x0, unname(X[entries$from, "up"]))
  expect_equal(arrows$y1, unname(Y[entries$to, "east"]))

  blurred <- solve_sample(X, Y, reg = 1)
  expect_equal(plot(blurred, max_arrows = 10)$x1, unname(predict(blurred)[, 1]))
  expect_silent(plot_plan(diag(6), X, X))
  expect_silent(plot(solve_sample(1:3, 2:5)))
  expect_silent(plot(solve_cost(diag(3))))
  expect_invalid(plot(result, features = c("up", "west")), "west")
  expect_invalid(plot_plan(diag(2), X, Y), "does not fit")

  field <- expect_silent(plot_cost_field(metric, X[1, ], Y, resolution = 20))
  expect_equal(field$z[3, 7], c(cost(metric, t(X[1, ]), cbind(field$x[3], field$y[7], X[1, 3]))))
  expect_silent(plot(metric, resolution = 20))

  margins <- par("mai")
  expect_named(expect_silent(plot(explain(result), top = 1)), "north")
  expect_identical(par("mai"), margins)
  expect_equal(expect_silent(plot_heatmap(rbind(c(3, NA, 1), 4:6), 1:2, 10^(1:3))), c(1, 3))
})
