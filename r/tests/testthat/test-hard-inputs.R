set.seed(5)
C <- random_points(7, 5)^2
solvers <- list(
  exact = list(), entropic = list(reg = 0.1), partial = list(mass = 0.5),
  entropic_partial = list(mass = 0.5, reg = 0.1), unbalanced = list(reg = 0.1, unbalanced = 1)
)

test_that("totals that differ by single-precision rounding are rebalanced", {
  single <- function(x) readBin(writeBin(x, raw(), size = 4), "double", length(x), size = 4)
  expect_equal(solve_cost(C, single(rep(1 / 7, 7)))$value, solve_cost(C)$value, tolerance = 1e-6)
  softmax <- proportions(exp(-100 * 0:6))
  expect_equal(solve_cost(C, single(softmax))$value, mean(C[1, ]), tolerance = 1e-6)
})

test_that("totals that really differ point to the ways round", {
  expect_invalid(solve_cost(diag(2), c(0.5, 0.5), c(1, 1)), "1.*2.*mass.*unbalanced")
})

test_that("awkward shapes and ties give optimal plans", {
  grid <- as.matrix(expand.grid(1:6, 1:6))
  twice <- random_points(5)[c(1:5, 1:5), ]
  for (costs in list(random_points(311, 3), random_points(7, 953), matrix(2, 9, 6))) {
    expect_certified(solve_cost(costs), costs)
  }
  expect_certified(solve_sample(grid, grid + 1), squared_distances(grid, grid + 1))
  expect_certified(solve_sample(twice, twice), squared_distances(twice, twice))
})

test_that("a single row or column has only one plan", {
  expect_equal(solve_cost(3)$plan, matrix(1))
  expect_equal(solve_cost(t(1:4))$plan, matrix(0.25, 1, 4))
  expect_equal(solve_cost(1:4, reg = 1)$plan, matrix(0.25, 4, 1))
  expect_equal(solve_cost(C[1:2, ], a = c(0, 1))$plan, rbind(0, rep(0.2, 5)))
})

test_that("zero weights give zero rows and no NaN", {
  a <- c(0, 0.5, 0, 0.5, 0, 0, 0)
  expect_certified(solve_cost(C, a), C, a)
  for (options in solvers) {
    result <- do.call(solve_cost, c(list(C, a), options))
    expect_true(all(result$plan[a == 0, ] == 0, is.finite(unlist(result$potentials))))
  }
})

test_that("the size of the costs does not matter", {
  expect_equal(solve_cost(rbind(c(3, 1, 1e30), c(1, 3, 1e30), c(1e30, 1e30, 2)))$value, 4 / 3)
  for (changed in list(C - 100, C * 1e-14, C * 1e14)) {
    expect_equal(solve_cost(changed)$plan, solve_cost(C)$plan)
  }
})

test_that("an infinite cost forbids a pair", {
  expect_equal(solve_cost(rbind(c(Inf, 5), c(5, 0)))$plan, rbind(c(0, 0.5), c(0.5, 0)))
  expect_error(solve_cost(rbind(c(Inf, Inf), c(1, 1))), class = "reshapeot_infeasible")
})

test_that("bad values are named by argument and place, counted from 1", {
  expect_invalid(solve_cost(replace(C, 9, NaN)), "C\\[2, 2\\] is NaN")
  expect_invalid(solve_cost(replace(C, 9, -Inf)), "C\\[2, 2\\] is -Inf")
  expect_invalid(solve_sample(replace(C, 9, Inf), C), "X\\[2, 2\\]")
  expect_invalid(solve_cost(C, b = c(1, 1, -1, 0, 0)), "b\\[3\\]")
  expect_invalid(solve_cost(C, a = c(1:6, NA)), "a\\[7\\] is NA")
  expect_invalid(solve_cost(C, a = 1:3), "3.*7")
  expect_invalid(solve_cost(C, a = numeric()), "length 0")
  expect_invalid(solve_cost(C[0, ]), "C is empty")
  expect_invalid(solve_sample(numeric(), 1), "X is empty")
  expect_invalid(solve_sample(C, t(C)), "7, 5.*5, 7")
})

test_that("a tiny reg is stable in every entropic problem", {
  for (options in solvers[c("entropic", "entropic_partial", "unbalanced")]) {
    options$reg <- 1e-4 * max(C)
    result <- do.call(solve_cost, c(list(C), options))
    expect_identical(result$status, "converged")
    expect_true(all(is.finite(result$plan)))
  }
  expect_equal(colSums(solve_cost(C, reg = 1e-4 * max(C))$plan), rep(0.2, 5))
})

test_that("a partial plan moves exactly its mass", {
  expect_equal(sum(solve_cost(C, mass = 1 + 2e-16)$plan), 1)
  for (costs in list(0 * C, -C)) expect_equal(sum(solve_cost(costs, mass = 0.3)$plan), 0.3)
})

test_that("shapes beyond 2^31 entries work, and dense forms beyond memory are refused", {
  count <- 2e6
  plan <- data.frame(from = c(1, count), to = c(count, 1), mass = 0.5)
  points <- as.double(seq_len(count))
  expect_equal(attributions(plan, points, points), (count - 1)^2)
  expect_error(cost(NULL, points, points), "TiB", class = "reshapeot_memory")
})
