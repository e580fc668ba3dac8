#' Match two samples with a cost chosen from the data
#'
#' There is nothing to tune. Classical OT, the metric of [fit_metric()], a drift and refinement
#' are compared on held-out tracked pairs, and the problem is solved exactly with the winner.
#' A warning of class `reshapeot_no_benefit` says when the tracked pairs show no benefit.
#'
#' The transport package has a function of the same name; with both attached, write
#' `reshapeot::transport()`.
#'
#' @inheritParams solve_sample
#' @param tracked_source,tracked_target Row `k` of one moved to row `k` of the other. Leave these
#'   points out of `X` and `Y`.
#' @param tracks The track of each pair, as from [pairs_from_tracks()]. A track is held out as a
#'   whole.
#' @param refine Whether to learn the cost again from the plan, in rounds. `NULL` lets the data
#'   decide.
#' @param drift Whether to move the sources as expected before the cost is taken, or `NULL`.
#' @param seed For all that is random. The same seed gives the same answer in R, Python and C;
#'   R's own generator is not used.
#' @return A [result][reshapeot_result], as from [solve_sample()] with its `$metric`, that also
#'   has a [`$report`][reshapeot_report].
#' @family choosing the cost
#' @examples
#' set.seed(1)
#' before <- matrix(rnorm(200), 100)
#' after <- before %*% rbind(c(0, 1), c(-1, 0))
#' tracked <- 1:10
#' result <- transport(before[-tracked, ], after[-tracked, ], before[tracked, ], after[tracked, ])
#' result$report
#' transport_error(result, truth = after[-tracked, ])
#' @export
transport <- function(X, Y, tracked_source = NULL, tracked_target = NULL, a = NULL, b = NULL,
                      tracks = NULL, refine = NULL, drift = NULL, seed = 0, threads = NULL,
                      progress = FALSE) {
  problem <- guided_problem(environment())
  found <- invoke(C_transport, problem$args, NULL, threads, progress)
  problem$metric <- new_metric(found$metric)
  result <- new_result(found$solution, problem)
  result$report <- new_report(found$report)
  warn_if_no_benefit(found$report)
  result
}

#' Choose the kernel, gamma and alpha by cross-validation
#'
#' The linear kernel at `alpha = 100` is kept unless another setting beats it clearly.
#'
#' @inheritParams transport
#' @param kernel `"linear"`, `"rbf"`, or `NULL` for both.
#' @param gammas,alphas The values to try; by default six from the data, and five from 1 to 10,000.
#' @param x What `tune()` returned.
#' @param ... Passed to [plot_heatmap()].
#' @return A list of class `reshapeot_tuning`: the `metric` of [fit_metric()] at the chosen
#'   `kernel`, `gamma` and `alpha`; the held-out `error` and `classical_error`; `linear_errors`
#'   for each of `alphas` and `rbf_errors` with a row for each of `gammas`; `folds`; `warning`.
#' @family choosing the cost
#' @examples
#' set.seed(1)
#' before <- matrix(rnorm(200), 100)
#' after <- before %*% rbind(c(0, 1), c(-1, 0))
#' tuning <- tune(before[-(1:20), ], after[-(1:20), ], before[1:20, ], after[1:20, ])
#' tuning
#' plot(tuning)
#' @export
tune <- function(X, Y, tracked_source, tracked_target, a = NULL, b = NULL, tracks = NULL,
                 kernel = NULL, gammas = NULL, alphas = NULL, seed = 0, threads = NULL,
                 progress = FALSE) {
  args <- c(guided_problem(environment())$args, list(
    kernel = if (!is.null(kernel)) as_choice(kernel, "kernel", c("linear", "rbf")),
    gammas = as_numbers(gammas, "gammas"), alphas = as_numbers(alphas, "alphas")
  ))
  found <- invoke(C_tune, args, NULL, threads, progress)
  tuning <- c(list(metric = new_metric(found$metric)), found$report)
  tuning["gamma"] <- list(tuning$metric$gamma)
  warn_if_no_benefit(tuning)
  structure(tuning, class = "reshapeot_tuning")
}

#' Bootstrap intervals for attributions
#'
#' Each draw resamples the points and the tracked pairs, then fits and solves again with the
#' choices of [transport()].
#'
#' @inheritParams transport
#' @inheritParams explain
#' @param metric A fixed metric, in place of the tracked pairs.
#' @param paired Whether `X` and `Y` hold the same individuals; if not, they are resampled apart.
#' @param draws,level The number of resamples, and the coverage to aim for.
#' @param x What `attribution_intervals()` returned.
#' @param top How many of the largest to draw.
#' @param ... Passed to [graphics::barplot()].
#' @return A data frame with a row for each feature or group: `name`, `estimate`, `lower`, `upper`
#'   and `standard_error`.
#' @family choosing the cost
#' @examples
#' intervals <- attribution_intervals(iris[1:50, 1:4], iris[101:150, 1:4])
#' intervals
#' plot(intervals)
#' @export
attribution_intervals <- function(X, Y, tracked_source = NULL, tracked_target = NULL, a = NULL,
                                  b = NULL, metric = NULL, paired = FALSE, draws = 200,
                                  level = 0.95, p = 2, q = 2, beta = NULL, groups = NULL,
                                  tracks = NULL, refine = NULL, drift = NULL, seed = 0,
                                  threads = NULL, progress = FALSE) {
  problem <- guided_problem(environment())
  features <- problem$samples$features
  groups <- as_groups(groups, features, ncol(problem$samples$X))
  # The library sees the columns in the metric's order, and the caller in that of X.
  seen <- name_order(features, "X", metric$feature_names, "the metric") %||%
    seq_len(ncol(problem$samples$X))
  args <- c(problem$args, list(
    paired = as_flag(paired, "paired"), draws = as_count(draws, "draws"),
    level = as_number(level, "level"), p = as_number(p, "p"), q = as_number(q, "q"),
    beta = as_number(beta, "beta"), groups = if (!is.null(groups)) as.integer(groups)[seen]
  ))
  found <- invoke(C_attribution_intervals, args, metric$kernel_function, threads, progress)
  if (is.null(groups)) found <- lapply(found, function(column) column[order(seen)])
  name <- levels(groups) %||% features %||% as.character(seq_along(found$estimate))
  structure(data.frame(name, found), class = c("reshapeot_intervals", "data.frame"))
}

# A sample_problem() with the `args` that the three operations share. `given` is the
# environment of one of the functions above.
guided_problem <- function(given) {
  problem <- sample_problem(given$X, given$Y, given[["metric"]], list(a = given$a, b = given$b))
  tracked <- tracked_like(problem$samples, given$tracked_source, given$tracked_target)
  problem$samples["features"] <- list(tracked$feature_names)
  if (!is.null(tracks <- given$tracks)) {
    check_one_a_row(tracks, "tracks", nrow(tracked$source))
    refuse_missing(tracks, "tracks")
    tracked$tracks <- match(tracks, unique(tracks))
  }
  problem$args <- list(
    problem = c(problem$geometry, problem$options), guidance = tracked, seed = as_seed(given$seed),
    refine = as_switch(given[["refine"]], "refine"), drift = as_switch(given[["drift"]], "drift")
  )
  problem
}

# Guidance with its columns in the order of the samples'.
tracked_like <- function(samples, source, target) {
  if (is.null(source) != is.null(target)) {
    stop_invalid("give both tracked_source and tracked_target, or neither")
  }
  none <- samples$X[0, , drop = FALSE]
  guidance <- as_guidance(
    as_points(source %||% none, "tracked_source", samples$features, "X"),
    as_points(target %||% none, "tracked_target", samples$features, "X")
  )
  if (ncol(guidance$source) == ncol(samples$X)) {
    guidance$feature_names <- samples$features %||% guidance$feature_names
  }
  guidance
}

# RESHAPEOT_AUTO, RESHAPEOT_ON or RESHAPEOT_OFF.
as_switch <- function(x, name) if (is.null(x)) 0 else 2 - as_flag(x, name)

as_seed <- function(seed) {
  seed <- as_number(seed, "seed")
  if (is.null(seed) || seed < 0 || seed > 2^53 || seed != floor(seed)) {
    stop_invalid("seed must be a whole number from 0 to 2^53")
  }
  seed
}

warn_if_no_benefit <- function(found) {
  if (nzchar(found$warning)) warn("reshapeot_no_benefit", "%s", found$warning)
}
