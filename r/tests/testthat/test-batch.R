set.seed(4)
X <- random_points(8)
Y <- random_points(6)
metric <- fit_metric(X[1:3, ], Y[1:3, ], kernel = "rbf")
custom <- fit_metric(X[1:3, ], Y[1:3, ], kernel = rbf_kernel(1))

test_that("a batch gives what single calls give", {
  C <- squared_distances(X, Y)
  results <- solve_many(list(
    points = list(X = X, Y = Y, metric = metric), matrix = list(C = C, reg = 0.5),
    custom = list(X = X, Y = Y, metric = custom), partial = list(X = Y, Y = X, mass = 0.5)
  ))
  expect_equal(results, list(
    points = solve_sample(X, Y, metric = metric), matrix = solve_cost(C, reg = 0.5),
    custom = solve_sample(X, Y, metric = custom), partial = solve_sample(Y, X, mass = 0.5)
  ))
  expect_identical(solve_many(list()), list())
})

test_that("bad problems do not lose the good one", {
  failing <- custom
  failing$kernel_function <- function(A, B) stop(errorCondition("no", class = "from_kernel"))
  damaged <- metric
  damaged$bytes <- rev(damaged$bytes)
  problems <- list(
    list(C = matrix(Inf)), list(X = X, Y = Y), list(X = X, Y = "text"), list(C = 1, rge = 1),
    list(X = X, Y = Y, metric = failing), list(C = diag(2), a = c(2, -1)), 7,
    list(X = X, Y = Y, metric = damaged)
  )
  expect_warning(results <- solve_many(problems), "7 of 8", class = "reshapeot_batch_failures")
  expect_equal(results[[2]], solve_sample(X, Y))
  expect_s3_class(results[[1]], "reshapeot_infeasible")
  expect_match(conditionMessage(results[[4]]), "rge")
  expect_s3_class(results[[5]], "from_kernel")
  expect_match(conditionMessage(results[[6]]), "a[2]", fixed = TRUE)
  expect_s3_class(results[[8]], "reshapeot_format")
})

test_that("a batch warns once about problems that stopped early", {
  problem <- list(X = X, Y = Y, reg = 0.01, max_iter = 1)
  expect_warning(solve_many(list(problem, problem)), "2 of 2", class = "reshapeot_not_converged")
})
