set.seed(8)
X <- cbind(east = c(0, 1, 2, 3), north = 0)
Y <- cbind(east = c(3, 2, 1, 0), north = 5)
labels <- c("left", "left", "right", "right")

test_that("points move both ways, new ones as their nearest neighbour", {
  model <- reshape_transport(X, Y, labels)
  expect_equal(predict(model), Y[4:1, ])
  expect_equal(predict(model, type = "inverse"), X[4:1, ])
  expect_equal(predict(model, data.frame(north = 0.2, east = 1.1)), cbind(east = 1.1, north = 5.2))
  expect_equal(predict(model, c(1.1, 5), type = "inverse"), cbind(east = 1.1, north = 0))
})

test_that("labels travel with the mass", {
  model <- reshape_transport(X, Y, labels, reg = 1)
  shares <- proportions(t(rowsum(model$plan, labels)), 1)
  expect_equal(unname(predict(model, type = "probabilities")), unname(shares))
  expect_identical(predict(model, type = "labels"), factor(rev(labels)))
  expect_identical(predict(model, type = "inverse_labels", labels = labels), factor(rev(labels)))

  model <- reshape_transport(X, Y, c(NA, labels[-1]))
  expect_identical(predict(model, type = "labels"), factor(c("right", "right", "left", NA)))
})

test_that("known target labels keep classes apart", {
  model <- reshape_transport(X, Y, labels, target_labels = c("left", NA, NA, NA))
  expect_identical(as.character(predict(model, type = "labels")[1]), "left")
  expect_equal(sum(model$plan[3:4, 1]), 0)
})

test_that("guidance recovers a rotation that plain transport misses", {
  X <- random_points(120)
  Y <- X %*% rbind(c(0, 1), c(-1, 0))
  free <- 41:120
  guided <- reshape_transport(
    X[free, ], Y[free, ], NULL, X[-free, ], Y[-free, ], kernel = "rbf", gamma = 1, alpha = 1e4
  )
  metric <- fit_metric(X[-free, ], Y[-free, ], kernel = "rbf", gamma = 1, alpha = 1e4)
  expect_identical(guided$plan, solve_sample(X[free, ], Y[free, ], metric = metric)$plan)
  error <- function(model) transport_error(model, truth = Y[free, ])
  expect_lt(error(guided), error(reshape_transport(X[free, ], Y[free, ])) / 2)
})

test_that("arguments that would have no effect are refused", {
  model <- reshape_transport(X, Y)
  expect_invalid(reshape_transport(X, Y, kernel = "rbf"), "kernel needs tracked_source")
  expect_invalid(reshape_transport(X, Y, rge = 1), "rge")
  expect_invalid(reshape_transport(X, Y, labels[-1]), "labels has length 3")
  expect_invalid(predict(model, type = "labels"), "labels is missing")
  expect_invalid(predict(model, 1:3), "newdata has 1 feature but X has 2")
  expect_invalid(predict(model, new_data = X), "new_data")
  expect_invalid(predict(solve_cost(diag(2))), "does not know its points")
})

test_that("every way to write an unknown label gives Python's answer", {
  unknown <- list(c(0, 1, -1), c(0, 1, NA), c("a", "b", ""), factor(c("a", "b", NA)), c(-1, 1, NA))
  for (labels in unknown) {
    model <- reshape_transport(0:2, 0:2, labels, target_labels = labels[c(2, 1, 3)], reg = 9)
    expected <- solve_cost(rbind(c(40, 1, 4), c(1, 40, 1), c(4, 1, 0)), reg = 9)
    expect_equal(model$plan, expected$plan)
    shares <- proportions(t(expected$plan), 1)[, 1:2]
    expect_equal(unname(predict(model, type = "probabilities")), shares)
  }
})
