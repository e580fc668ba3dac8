# The mathematics written out directly, to hold the library to.

random_points <- function(rows, cols = 2) matrix(stats::rnorm(rows * cols), rows, cols)

random_weights <- function(count) proportions(stats::runif(count, 0.1, 1))

named_points <- function(rows, prefix = "p", features = c("east", "north", "up")) {
  points <- random_points(rows, length(features))
  dimnames(points) <- list(paste0(prefix, seq_len(rows)), features)
  points
}

each_pair <- function(X, Y, f) {
  outer(seq_len(nrow(X)), seq_len(nrow(Y)), Vectorize(function(i, j) f(X[i, ], Y[j, ])))
}

squared_distances <- function(X, Y) each_pair(X, Y, function(x, y) sum((x - y)^2))

rbf_kernel <- function(gamma) {
  function(A, B) exp(-gamma * (outer(rowSums(A^2), rowSums(B^2), "+") - 2 * tcrossprod(A, B)))
}

# Uses (I + eta A K)^-1 A, which needs no square root of A.
kernel_cost <- function(X, Y, source, target, kernel, alpha,
                        g = diag(nrow(source)) / nrow(source)) {
  z <- rbind(source, target)
  K <- kernel(z, z)
  A <- rbind(cbind(diag(rowSums(g), nrow(g)), -g), cbind(-t(g), diag(colSums(g), ncol(g))))
  eta <- alpha / sum(A * K)
  shrink <- eta * solve(diag(nrow(z)) + eta * A %*% K, A)
  each_pair(X, Y, function(x, y) {
    both <- rbind(x, y)
    h <- kernel(z, both) %*% c(1, -1)
    sum(kernel(both, both) * c(1, -1, -1, 1)) - drop(crossprod(h, shrink %*% h))
  })
}

divergence <- function(p, q) sum(ifelse(p > 0, p * log(p / q), 0) - p + q)

# A feasible plan and feasible potentials with one value are both optimal.
expect_certified <- function(result, C, a = rep(1 / nrow(C), nrow(C)),
                             b = rep(1 / ncol(C), ncol(C))) {
  plan <- unname(result$plan)
  u <- result$potentials$u
  v <- result$potentials$v
  slack <- 1e-9 * max(abs(C[is.finite(C)]))
  testthat::expect_true(all(
    result$status == "converged", plan >= 0,
    abs(rowSums(plan) - a) < 1e-9, abs(colSums(plan) - b) < 1e-9, outer(u, v, "+") <= C + slack,
    abs(c(sum((plan * C)[plan > 0]), sum(a * u) + sum(b * v)) - result$value) <= slack
  ))
}

expect_invalid <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "reshapeot_invalid")
}
