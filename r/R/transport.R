#' Learn how a population moved, and link two snapshots of it
#'
#' There is nothing to tune. A model of the moves is learned from the tracked pairs and from the
#' snapshots themselves. A warning of class `reshapeot_no_benefit` says when the guidance shows
#' no benefit, and one of class `reshapeot_not_closed` when the data contradict a closed
#' population.
#'
#' The four tables may have missing values. Data frames may also have factor, logical and text
#' columns, each with one attribution. Levels are matched by name. With factors or text, predictions
#' are data frames with the likeliest levels. A logical column is predicted as the probability of
#' `TRUE`. See [reshapeot-package] for the rest.
#'
#' @inheritParams solve_sample
#' @param ...,p Only for a call that is meant for the transport package; see [reshapeot-package].
#' @param tracked_source,tracked_target Row `k` of one moved to row `k` of the other. Leave these
#'   points out of `X` and `Y`.
#' @param tracks The track of each pair, as from [pairs_from_tracks()]. A track is held out as a
#'   whole.
#' @param refine Whether to learn from the snapshots' own links, in rounds. `NULL` lets the data
#'   decide.
#' @param drift Whether to move the sources as expected before the cost is taken, or `NULL`.
#' @param seed For all that is random. The same seed gives the same answer in R, Python and C;
#'   R's own generator is not used.
#' @param population `"closed"`: the same individuals, with equal total weights. The plan is exact
#'   and balanced; without `ids` it is that of [solve_sample()] with the result's `$metric`.
#'   `"open"`: some arrive, leave or divide, and the plan weighs each link by its probability.
#'   `"resampled"`: different individuals, and the plan is entropic. `"auto"`: the data decide.
#' @param ids `list(source_ids, target_ids)`, with an id for each row of `X` and `Y`. An id on both
#'   sides is a track or a clone, and the plan honours it. `NA`, `""` and -1 stand for unknown;
#'   so do placeholders such as `"None"`, with a warning.
#' @param weights,coupling Of the tracked points, as in [fit_metric()]. Only their ratios matter.
#' @param same_features `FALSE` if `Y` and `tracked_target` have other features than `X` and
#'   `tracked_source`. Another number of columns says so by itself. Either way it needs pairs or
#'   `ids`. Columns are then matched by name on each side, predictions have those of `Y`, and there
#'   are no attributions.
#' @param trust_pairs `TRUE` if the pairs are known to be right. None is then set aside as wrong.
#' @return A [result][reshapeot_result] that also has `$partners` (the row of `Y` that is each
#'   source's likeliest target, or `NA` if it more likely has none), `$partner_probability` (of
#'   that answer), `$predicted` (the expected later positions; see
#'   [predict()][predict.reshapeot_result]) and a [`$report`][reshapeot_report].
#' @family choosing the cost
#' @examples
#' set.seed(1)
#' before <- matrix(rnorm(200), 100)
#' after <- before %*% rbind(c(0, 1), c(-1, 0))
#' tracked <- 1:10
#' result <- transport(
#'   before[11:90, ], after[21:100, ], before[tracked, ], after[tracked, ], population = "auto"
#' )
#' result$report
#' result$partners
#' @export
transport <- function(X, Y, tracked_source = NULL, tracked_target = NULL, a = NULL, b = NULL,
                      tracks = NULL, refine = NULL, drift = NULL, seed = 0, threads = NULL,
                      progress = FALSE, population = "closed", ids = NULL, weights = NULL,
                      coupling = NULL, same_features = TRUE, trust_pairs = FALSE, ..., p) {
  foreign <- missing(Y) || is_foreign_transport(X, Y, tracked_source, ...names())
  theirs <- if (foreign) namesake("transport")
  if (!is.null(theirs)) return(pass_on(theirs))
  if (missing(p)) refuse_dots(...) else refuse_dots(p = p, ...)
  problem <- guided_problem(environment(), untidy_spaces(environment()))
  categories <- lapply(problem$samples[sides], categories_of)
  args <- c(problem$args, list(categories = categories$source))
  if (has_two_spaces(problem$samples)) args$target_categories <- categories$target
  found <- invoke(C_transport, args, problem$kernel, threads, progress)
  # Such calls have always had the barycentric map from predict().
  plain <- missing(population) && is.null(ids) && are_plain_numbers(problem$samples)
  result <- new_outcome(found, problem, if (plain) "map" else "expected")
  warn_of(found$report)
  result
}

# The spaces of the four tables. `given` is the environment of transport().
untidy_spaces <- function(given) {
  if (is_string(given$ids)) {
    stop_invalid(
      "ids is the name %s; give that column of each side in a list, and take it out of X and Y",
      quoted(given$ids)
    )
  }
  tables <- sapply(c("X", "Y", "tracked_source", "tracked_target"), get, given, simplify = FALSE)
  if (as_flag(given$same_features, "same_features") && !implies_two_spaces(given)) {
    check_shared_names(given$X, given$Y)
    return(list(source = untidy_space(tables)))
  }
  source <- untidy_space(tables[c("X", "tracked_source")])
  list(source = source, target = untidy_space(tables[c("Y", "tracked_target")]), two_spaces = TRUE)
}

are_plain_numbers <- function(samples) {
  complete <- !anyNA(samples$X) && !anyNA(samples$Y)
  complete && is.null(samples$source$levels) && !has_two_spaces(samples)
}

# The usual advice, to match by position, would be wrong for features that differ on purpose.
check_shared_names <- function(X, Y) {
  names <- lapply(list(X, Y), feature_names_of)
  if (all(lengths(names) > 0) && !any(names[[1]] %in% names[[2]])) {
    stop_invalid(paste(
      "the features of Y and X differ in every name. If they are other features, give guidance",
      "and same_features = FALSE; if they are the same, use unname() to match them by position"
    ))
  }
}

# `found` has the three outputs of reshapeot_transport.
new_outcome <- function(found, problem, predict_type) {
  problem$metric <- new_metric(found$metric, spaces = problem$samples)
  fields <- found$solution
  if (!is.null(fields$completed_x)) {
    problem$samples$X[] <- fields$completed_x
    problem$samples$Y[] <- fields$completed_y
  }
  problem$geometry <- as_geometry(problem$samples, problem$metric)
  result <- new_result(fields, problem)
  rows <- problem$dimnames[[1]]
  result$partners <- stats::setNames(from_one(fields$partners), rows)
  result$partner_probability <- stats::setNames(fields$partner_probability, rows)
  dimnames(fields$predicted) <- dimnames_or_null(rows, result$target_feature_names)
  result$predicted <- as_columns(fields$predicted, problem$samples$target$levels)
  if (is.data.frame(result$predicted)) result$predicted_shares <- fields$predicted
  result$source_weights <- problem$options$a
  result[c("report", "predict_type")] <- list(new_report(found$report), predict_type)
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
                 progress = FALSE, ids = NULL, weights = NULL, coupling = NULL) {
  refuse_two_spaces(environment(), "there is no distance between them to reshape; use transport()")
  problem <- guided_problem(environment())
  args <- c(problem$args, list(
    kernel = if (!is.null(kernel)) as_choice(kernel, "kernel", c("linear", "rbf")),
    gammas = as_numbers(gammas, "gammas"), alphas = as_numbers(alphas, "alphas")
  ))
  found <- invoke(C_tune, args, problem$kernel, threads, progress)
  metric <- new_metric(found$metric, spaces = problem$samples)
  tuning <- c(list(metric = metric), found$report)
  tuning["gamma"] <- list(tuning$metric$gamma)
  warn_of(tuning)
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
#'   An open population is always drawn with its links.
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
                                  threads = NULL, progress = FALSE, population = "closed",
                                  ids = NULL, weights = NULL, coupling = NULL,
                                  trust_pairs = FALSE) {
  refuse_two_spaces(environment(), "there is no move in any one feature to attribute")
  problem <- guided_problem(environment())
  space <- problem$samples$source
  features <- space$features
  if (!is.null(space$levels)) groups <- groups %||% unique(column_names(features, space$levels))
  groups <- as_groups(groups, space, ncol(problem$samples$X))
  # The library sees the columns in the metric's order, and the caller in that of X.
  seen <- name_order(features, "X", metric$feature_names, "the metric") %||%
    seq_len(ncol(problem$samples$X))
  args <- c(problem$args, list(
    paired = as_flag(paired, "paired"), draws = as_count(draws, "draws"),
    level = as_number(level, "level"), p = as_number(p, "p"), q = as_number(q, "q"),
    beta = as_number(beta, "beta"), groups = if (!is.null(groups)) as.integer(groups)[seen]
  ))
  found <- invoke(C_attribution_intervals, args, problem$kernel, threads, progress)
  if (is.null(groups)) found <- lapply(found, function(column) column[order(seen)])
  name <- levels(groups) %||% features %||% as.character(seq_along(found$estimate))
  structure(data.frame(name, found), class = c("reshapeot_intervals", "data.frame"))
}

warn_of <- function(found) {
  not_closed <- found[["population_warning"]] %||% ""
  classes <- c(
    reshapeot_no_benefit = found$warning != not_closed, reshapeot_not_closed = nzchar(not_closed)
  )
  if (any(classes)) warn(names(which(classes)), "%s", found$warning)
}
