set.seed(7)
X <- named_points(6, "s")
Y <- named_points(5, "t") + 1
metric <- fit_metric(X[1:2, ], Y[1:2, ])
results <- list(solve_sample(X, Y, metric = metric), solve_sample(X, Y, metric = metric, reg = 1))
moves <- X[rep(1:6, 5), ] - Y[rep(1:5, each = 6), ]

test_that("relevance follows its formula for any p, q and beta", {
  for (result in results) {
    for (powers in list(c(2, 2, 2), c(1, 2, 2), c(3, 1, 1), c(2, 4, 0.5))) {
      pairs <- result$plan * rowSums(abs(moves)^powers[2])^(powers[1] / powers[2])
      found <- explain(result, p = powers[1], q = powers[2], beta = powers[3])
      expect_equal(found$features, colSums(c(pairs) * proportions(abs(moves)^powers[3], 1)))
      expect_equal(found$sources, rowSums(pairs))
      expect_equal(found$targets, colSums(pairs))
      expect_equal(found$total, sum(pairs))
    }
    expect_equal(explain(result, p = 1, q = Inf), explain(result, p = 1, q = Inf, beta = 3))
  }
})

test_that("plans made elsewhere give the same answers", {
  truth <- X + 1
  for (result in results) {
    mapped <- result$plan %*% Y / rowSums(result$plan)
    for (plan in list(result, result$plan, result$sparse_plan, as.data.frame(result))) {
      expect_equal(attributions(plan, X, Y), colSums(c(result$plan) * moves^2))
      expect_equal(barycentric_map(plan, Y, X), mapped)
      expect_equal(transport_error(plan, Y, truth[, 3:1]), mean(sqrt(rowSums((mapped - truth)^2))))
    }
  }
  symmetric <- Matrix::Matrix(rbind(c(0, 0.5), c(0.5, 0)), sparse = TRUE)
  expect_equal(barycentric_map(symmetric, c(10, 20)), cbind(c(20, 10)))
  expect_equal(barycentric_map(Matrix::Diagonal(2), c(10, 20)), cbind(c(10, 20)))
  expect_invalid(attributions(diag(2)), "give X and Y")
  expect_invalid(attributions(diag(2), X, Y), "2")
  expect_invalid(attributions(data.frame(from = 0, to = 1, mass = 1), X, Y), "from\\[1\\] is 0")
})

test_that("a source without mass stays where it is", {
  result <- solve_sample(X, Y, a = c(0, rep(0.2, 5)))
  expect_equal(barycentric_map(result)[1, ], X[1, ])
  expect_equal(barycentric_map(result, Y[, 3:1])[1, ], X[1, 3:1])
  expect_equal(unname(barycentric_map(result$plan, Y)[1, ]), numeric(3))
})

test_that("groups add up their features, however they are given", {
  features <- attributions(results[[1]])
  expected <- c(level = sum(features[1:2]), height = features[[3]])
  forms <- list(
    c("level", "level", "height"), c(up = "height", east = "level", north = "level"),
    list(level = c("north", "east"), height = 3)
  )
  for (groups in forms) expect_equal(attributions(results[[1]], groups = groups), expected)
  expect_invalid(explain(results[[1]], groups = 1:2), "2 labels for 3 features")
  expect_invalid(explain(results[[1]], groups = list(1:2)), "\"up\" is in 0 groups")
  expect_invalid(explain(results[[1]], groups = list("west")), "west")
})

test_that("directions are those of the plan's second moments", {
  moments <- crossprod(moves, c(results[[2]]$plan) * moves)
  found <- explain(results[[2]], directions = 2)
  expect_equal(found$direction_relevance, eigen(moments)$values[1:2])
  expect_equal(unname(abs(found$directions)), abs(t(eigen(moments)$vectors[, 1:2])))
  expect_length(explain(results[[2]], directions = TRUE)$direction_relevance, 3)

  basis <- rbind(slope = c(0.6, 0.8, 0), rise = c(0, 0, 1))
  expect_equal(
    explain(results[[2]], basis = basis)$direction_relevance, diag(basis %*% moments %*% t(basis))
  )
})

test_that("baselines and the cosine follow their formulas", {
  a <- random_weights(6)
  expect_equal(constant_shift(X, Y), c(east = 1, north = 1, up = 1))
  expect_equal(mean_shift(X, Y[, 3:1], a), (colSums(a * X) - colMeans(Y))^2)
  expect_equal(attribution_cosine(c(a = 3, b = 4), c(b = 0, a = 2)), 0.6)
  expect_equal(attribution_cosine(1:2, c(0, 0)), 0)
})
