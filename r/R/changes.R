#' How each feature moved, with a sign
#'
#' Gives each feature's expected move and its expected square, in its own units, with intervals.
#' A source goes to its partner as far as that is sure, and else as the model expects. So unlike
#' [attributions()], these do not count the differences between strangers as moves.
#'
#' @param x A result of [transport()], or a course from [time_course()]. For `plot()`, the changes.
#' @param group `TRUE` for the sources that count, or a weight for each. For a course it has an
#'   entry for each row of the table, or names a column.
#' @param level Of the intervals.
#' @param top How many features to draw, by their squared move.
#' @param ... Passed to [graphics::plot()].
#' @inheritParams long_calls
#' @return A data frame of class `reshapeot_changes`, with a row for each `feature`, and for a
#'   course for each `step` too. A factor has a row for each level: the change of its share.
#'   `mean` and `squared` have the intervals `mean_lower` to `mean_upper`, and `squared_lower` to
#'   `squared_upper`. `lower_bound` is `TRUE` where neither pairs nor sure links show any single
#'   move; `squared` is then the least that the change of mean and spread calls for.
#' @examples
#' set.seed(1)
#' before <- matrix(rnorm(220), 110, dimnames = list(NULL, c("shifted", "flipped")))
#' after <- cbind(shifted = before[, 1] - 3, flipped = -before[, 2])
#' found <- changes(transport(before[-(1:10), ], after[-(1:10), ], before[1:10, ], after[1:10, ]))
#' found
#' plot(found)
#' @export
changes <- function(x, group = NULL, level = 0.95, threads = NULL) {
  level <- as_number(level, "level")
  find <- if (inherits(x, "reshapeot_course")) course_changes else result_changes
  found <- find(x, group, level, threads)
  structure(found, class = c("reshapeot_changes", class(found)))
}

change_figures <- paste0(rep(c("mean", "squared"), each = 3), c("", "_lower", "_upper"))

result_changes <- function(result, group, level, threads) {
  if (!is_result(result) || is.null(result$report)) {
    stop_invalid("changes() needs the model that transport() or time_course() learns")
  }
  if (has_two_spaces(result)) stop_two_spaces("there is no move in any one feature; use predict()")
  weights <- result$source_weights
  if (!is.null(group)) {
    group <- as_weights(as_members(group) + 0, "group", rownames(result$X))
    if (length(group) != nrow(result$X)) {
      stop_invalid("group has length %d but there are %d sources", length(group), nrow(result$X))
    }
    if (!all(is.finite(group) & group >= 0) || !any(group > 0)) {
      stop_invalid("group must have some members, and no weight that is negative or missing")
    }
    weights <- group * (weights %||% 1)
  }
  args <- list(
    plan = result$stored_plan, x = result$X, y = result$Y, metric = result$metric$bytes,
    partners = result$partners, partner_probability = result$partner_probability,
    pair_scatter = result$report$pair_scatter, weights = weights, level = level
  )
  found <- invoke(C_changes, args, threads = threads)
  features <- result$feature_names %||% seq_len(ncol(result$X))
  data.frame(feature = features, found[change_figures], lower_bound = found$lower_bound > 0)
}

course_changes <- function(course, group, level, threads) {
  args <- list(group = course_group(course, group), level = level)
  found <- ask(C_course_changes, course, args, threads = threads)
  features <- colnames(course$points) %||% seq_len(ncol(course$points))
  steps <- step_names(course)
  data.frame(
    step = factor(rep(steps, each = length(features)), steps), feature = features,
    lapply(found[change_figures], function(by_step) c(t(by_step))),
    lower_bound = rep(found$lower_bound > 0, each = length(features))
  )
}

#' @rdname changes
#' @export
plot.reshapeot_changes <- function(x, top = 10, ...) {
  sizes <- sort(tapply(x$squared, x$feature, sum, na.rm = TRUE), decreasing = TRUE)
  features <- utils::head(names(sizes), as_count(top, "top"))
  shown <- x[x$feature %in% features, ]
  draw <- if (is.null(x$step)) draw_changes else draw_changes_by_step
  draw(shown, match(shown$feature, features), features, ...)
  invisible(shown)
}

# Behind each mean stands the root mean square, which shows the moves that cancel out.
draw_changes <- function(shown, ranks, features, ...) {
  margins <- graphics::par("mai")
  needed <- max(graphics::strwidth(features, "inches")) + 0.35
  margins[2] <- max(margins[2], min(needed, graphics::par("fin")[1] / 2))
  previous <- graphics::par(mai = margins)
  on.exit(graphics::par(previous))
  typical <- sqrt(shown$squared)
  reach <- range(typical, -typical, shown$mean_lower, shown$mean_upper, finite = TRUE)
  draw_with(graphics::plot, list(
    x = reach, y = c(-length(features) - 0.5, -0.5), type = "n", yaxt = "n", ylab = "",
    xlab = "mean move; in grey, the root mean square"
  ), ...)
  graphics::axis(2, -seq_along(features), features, las = 1)
  graphics::rect(-typical, -ranks - 0.4, typical, -ranks + 0.4, col = "grey90", border = NA)
  graphics::rect(0, -ranks - 0.25, shown$mean, -ranks + 0.25, col = source_colour, border = NA)
  graphics::segments(shown$mean_lower, -ranks, shown$mean_upper)
  graphics::abline(v = 0)
}

draw_changes_by_step <- function(shown, ranks, features, ...) {
  steps <- as.integer(shown$step)
  colours <- grDevices::hcl.colors(length(features), "Dark 3")
  draw_with(graphics::plot, list(
    x = steps, y = shown$mean, col = colours[ranks], pch = 16, xaxt = "n", xlab = "step",
    ylim = range(0, shown$mean, shown$mean_lower, shown$mean_upper, finite = TRUE),
    ylab = "mean move"
  ), ...)
  graphics::axis(1, seq_len(nlevels(shown$step)), levels(shown$step))
  graphics::segments(steps, shown$mean_lower, y1 = shown$mean_upper, col = colours[ranks])
  for (k in seq_along(features)) {
    graphics::lines(steps[ranks == k], shown$mean[ranks == k], col = colours[k])
  }
  graphics::abline(h = 0)
  graphics::legend("topright", features, col = colours, lty = 1, bty = "n")
}

as_members <- function(group) {
  group <- as_vector(group, "group")
  if (is.factor(group) || is.character(group)) {
    stop_invalid("group holds labels, but picks the sources; compare it with one of them by ==")
  }
  group
}
