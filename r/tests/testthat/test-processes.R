skip_if_not(Sys.info()[["sysname"]] == "Linux", "these need the forks and /proc of Linux")

# This is the longest, so it runs beside the others.
many_rounds <- start_r(quote({
  X <- random_points(4)
  Y <- random_points(4)
  resident_after <- function(rounds) {
    for (round in seq_len(rounds)) {
      solve_sample(X, Y, metric = fit_metric(X, Y))
      if (round %% 100 == 0) try(solve_cost(matrix(Inf)), silent = TRUE)
    }
    gc()
    as.numeric(gsub("\\D", "", grep("^VmRSS", readLines("/proc/self/status"), value = TRUE)))
  }
  settled <- resident_after(10000)
  grown_kib <- resident_after(90000) - settled
  if (grown_kib > 8000) stop("resident memory grew by ", grown_kib, " KiB")
}))

test_that("objects survive saveRDS in a new process", {
  set.seed(11)
  X <- named_points(9)
  Y <- named_points(8)
  kernel <- function(A, B) (tcrossprod(A, B) + 1)^2
  environment(kernel) <- baseenv()
  path <- withr::local_tempfile()
  saveRDS(file = path, lapply(list("linear", "rbf", kernel), function(kernel) {
    metric <- fit_metric(X[1:4, ], Y[1:4, ], kernel = kernel)
    result <- solve_sample(X, Y, metric = metric, reg = 0.1)
    list(result = result, cost = cost(metric, X, Y), plan = result$plan, map = predict(result))
  }))
  expect_runs(args = path, {
    for (saved in readRDS(commandArgs(TRUE))) {
      result <- saved$result
      stopifnot(
        identical(cost(result$metric, result$X, result$Y), saved$cost),
        identical(result$plan, saved$plan), identical(predict(result), saved$map)
      )
    }
  })
})

test_that("objects travel to a PSOCK cluster and back", {
  expect_runs({
    X <- random_points(30)
    metric <- fit_metric(X[1:5, ], X[1:5, ] + 1, kernel = "rbf")
    problems <- lapply(1:5, function(shift) list(X = X, Y = X + shift, metric = metric, reg = 0.1))
    expected <- solve_many(problems)
    cluster <- parallel::makePSOCKcluster(2, master = "localhost")
    remote <- parallel::parLapply(cluster, problems, do.call, what = solve_sample)
    batch <- suppressWarnings(solve_many(c(problems, list(list(C = Inf))), cluster = cluster))
    plans <- parallel::parLapply(cluster, expected, as.matrix)
    parallel::stopCluster(cluster)
    stopifnot(
      identical(remote, expected), identical(batch[1:5], expected),
      inherits(batch[[6]], "reshapeot_infeasible"), identical(plans, lapply(expected, as.matrix))
    )
  })
})

test_that("forked children and their children get right answers", {
  expect_runs({
    X <- random_points(600, 400)
    Y <- random_points(500, 400)
    metric <- fit_metric(X[1:30, ], Y[1:30, ], kernel = "rbf")
    # Enough allocation for Go to collect garbage, which hangs in an inherited runtime.
    work <- function(...) {
      lapply(1:3, function(round) attributions(solve_sample(X, Y, metric = metric)))
    }
    expected <- work()
    descend <- function(depth) {
      stopifnot(identical(work(), expected))
      if (depth == 0) return(TRUE)
      answers <- parallel::mclapply(rep(depth - 1, 2), descend, mc.cores = 2)
      identical(answers, list(TRUE, TRUE)) && identical(work(), expected)
    }
    idle_child <- parallel::mcparallel({
      gc()
      parallel::mclapply(1:2, work, mc.cores = 2)
    })
    stopifnot(identical(parallel::mccollect(idle_child)[[1]], list(expected, expected)), descend(2))
  })
})

test_that("children can be the first to use the library", {
  expect_runs({
    values <- parallel::mclapply(1:2, function(k) solve_sample(0, k)$value, mc.cores = 2)
    stopifnot(identical(values, list(1, 4)), solve_sample(0, 3)$value == 9)
  })
})

test_that("Ctrl-C stops long calls twenty times in a row", {
  process <- start_r(quote({
    X <- random_points(60000, 10)
    Y <- random_points(60000, 10)
    endless_kernel <- function(A, B) repeat tcrossprod(A, B)
    calls <- expression(
      solve_sample(X, Y), solve_sample(X, Y, reg = 0.01), fit_metric(X, Y, kernel = "rbf"),
      fit_metric(1:2, 3:4, kernel = endless_kernel), solve_many(rep(list(list(X = X, Y = Y)), 3))
    )
    # A broken pipe makes R jump out of a signal handler, which must not disarm Ctrl-C.
    try(tools::pskill(Sys.getpid(), 13), silent = TRUE)
    for (call in rep(calls, 4)) {
      cat("started\n")
      flush(stdout())
      tryCatch(eval(call), interrupt = function(condition) cat("stopped\n"))
      flush(stdout())
      stopifnot(solve_sample(1:2, 3:4)$value == 4)
    }
  }))
  withr::defer(process$kill_tree())
  delays <- vapply(1:20, function(round) {
    expect_identical(next_line(process), "started")
    Sys.sleep(0.2 + round / 100)
    process$interrupt()
    system.time(expect_identical(next_line(process), "stopped"), gcFirst = FALSE)[["elapsed"]]
  }, 0)
  expect_clean_exit(process)
  # A busy machine can hold up any one round, so each call is judged by its best of four.
  expect_lt(max(apply(matrix(delays, ncol = 4), 1, min)), 0.5, label = toString(round(delays, 2)))
})

test_that("Rprof samples calls without harming them", {
  expect_runs({
    X <- random_points(1500, 5)
    expected <- solve_sample(X, X + 1)$value
    samples <- tempfile()
    Rprof(samples, interval = 0.002)
    for (round in 1:1500) solve_sample(X[1:4, ], X[5:8, ], metric = fit_metric(X[1:4, ], X[5:8, ]))
    value <- solve_sample(X, X + 1)$value
    Rprof(NULL)
    stopifnot(value == expected, any(grepl("solve_sample", readLines(samples))))
  })
})

test_that("under a memory cap, dense outputs are refused and the rest works", {
  expect_runs(shell = "ulimit -v 4000000", variables = c(OPENBLAS_NUM_THREADS = "1"), {
    X <- as.double(1:25000)
    refusal <- tryCatch(cost(NULL, X, X), reshapeot_memory = conditionMessage)
    stopifnot(grepl("4.7 GiB", refusal))
    plan <- Matrix::Diagonal(25000, 1 / 25000)
    stopifnot(
      tryCatch(solve_cost(plan)$plan, reshapeot_memory = function(error) TRUE),
      all.equal(attributions(plan, X, X + 2), 4), solve_sample(1:2, 3:4)$value == 4
    )
  })
})

test_that("100,000 small rounds leave resident memory flat", {
  expect_clean_exit(many_rounds, seconds = 900)
})
