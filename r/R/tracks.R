#' Use whole tracks as guidance
#'
#' Each step from one observation of an individual to its next becomes a tracked pair.
#'
#' @param points Observations, one a row, in any order.
#' @param ids The track of each row, as values of any type; or the name of the column of
#'   `points` that holds them, which is then not a feature.
#' @param times The time of each row, as numbers, dates or date-times; or a column name.
#' @param ... Passed to [fit_metric()].
#' @return `pairs_from_tracks()`: a list with the matrices `source` and `target`, and
#'   `tracks`, the id of each pair. `fit_metric_from_tracks()`: a metric.
#' @examples
#' fixes <- data.frame(
#'   bird = c("a", "a", "a", "b", "b"),
#'   day = as.Date("2020-09-01") + c(0, 7, 14, 7, 0),
#'   east = c(0, 1, 2, 5, 4), north = c(9, 7, 4, 6, 8)
#' )
#' pairs_from_tracks(fixes, "bird", "day")
#' fit_metric_from_tracks(fixes, "bird", "day", kernel = "rbf")
#' @export
pairs_from_tracks <- function(points, ids, times) {
  is_column <- function(x) is_string(x) && x %in% colnames(points)
  column <- function(x) if (is_column(x)) as.data.frame(points)[[x]] else x
  used <- unlist(Filter(is_column, list(ids, times)))
  ids <- column(ids)
  times <- column(times)
  if (length(used) > 0) points <- points[, !colnames(points) %in% used, drop = FALSE]
  if (inherits(times, c("Date", "POSIXt", "difftime"))) times <- as.double(times)
  check_one_a_row(ids, "ids", NROW(points))
  check_one_a_row(times, "times", NROW(points))
  refuse_missing(ids, "ids")
  check_row_order(names(ids), "ids", row_names_of(points), "points")
  check_row_order(names(times), "times", row_names_of(points), "points")
  points <- as_table(points, "points")

  args <- list(ids = match(ids, unique(ids)), times = as_numbers(times, "times"))
  steps <- invoke(C_track_steps, args)
  list(
    source = points[steps$from + 1, , drop = FALSE],
    target = points[steps$to + 1, , drop = FALSE],
    tracks = ids[steps$from + 1]
  )
}

check_one_a_row <- function(x, name, rows) {
  if (is_string(x) && rows != 1) stop_invalid("%s is %s, which names no column", name, quoted(x))
  if (!is.atomic(x)) stop_invalid("%s must be a vector, not %s", name, kind_of(x))
  if (length(x) != rows) stop_invalid("%s has length %d for %d rows", name, length(x), rows)
}

#' @rdname pairs_from_tracks
#' @export
fit_metric_from_tracks <- function(points, ids, times, ...) {
  pairs <- pairs_from_tracks(points, ids, times)
  fit_metric(pairs$source, pairs$target, ...)
}
