#' Read populations, attributions, tracks and couplings off a time course
#'
#' @inheritParams time_course
#' @param time Any time within the course.
#' @param count How many points to draw; by default as many as there are.
#' @param seed For the draws.
#' @param group For each row of the table, whether it counts as a source, or its weight.
#' @param loadings Takes principal components back to genes: a matrix with a row for each, or `TRUE`
#'   for the `"rotation"` of an experiment's `reducedDim()`.
#' @param keep,most Each row of a plan keeps its heaviest entries, until they hold the share `keep`
#'   of its mass or number `most`. By default a plan has at most 8 million entries, and a row that
#'   needs more than its part of those is sampled without bias, and keeps its sum.
#' @param min_probability Links that are less likely than this are dropped.
#' @param cells The SingleCellExperiment that the course came from, or some of its cells.
#' @param labels Those whose fates to write, if any. A name is that of a column of `cells` if all
#'   cells are there, and otherwise of the course's own.
#' @param key The start of the new names.
#' @return `course_interpolate()`: points of equal weight. Tracked individuals move on straight
#'   lines; a resampled population keeps its spread.
#'
#'   `course_attributions()`: each feature's share of the squared moves, with a row for each step.
#'
#'   `course_tracks()`: the table's rows with their `time`, `track`, `mother` and `predecessor`. A
#'   track ends where it divides, and each daughter's has it as `mother`; `predecessor` is the row
#'   before, which may be some snapshots earlier. Both are `NA` for none. `probability` is that of
#'   the link to it. If ids were given, `id` has that of the row's track.
#'
#'   `course_couplings()`: a sparse matrix for each step, whose attribute `"kept"` is its share of
#'   the mass, and `"sampled"` the share that is in sampled rows.
#'
#'   `course_annotate()`: `cells` with the `reducedDim()` `_predicted`; with `labels`, also `_fates`
#'   and the column `_fate`; and where individuals were linked, `_track` and `_mother`.
#' @family time courses
#' @examples
#' set.seed(1)
#' walkers <- data.frame(frame = rep(1:4, each = 40), who = c(1:3, rep(NA, 37)), y = runif(40))
#' walkers$x <- runif(40) + 0.3 * walkers$frame
#' course <- time_course(walkers, "frame", "who")
#' course_attributions(course)
#' head(course_tracks(course))
#' head(course_interpolate(course, 1.5))
#' @export
course_interpolate <- function(course, time, count = NULL, seed = 0, threads = NULL) {
  args <- list(
    time = time_number(check_course(course)$axis, time, "time"),
    count = as_count(count, "count"), seed = as_seed(seed)
  )
  points <- ask(C_course_interpolate, course, args, threads = threads)$points
  colnames(points) <- colnames(course$points)
  as_columns(points, course$levels)
}

#' @rdname course_interpolate
#' @export
course_attributions <- function(course, group = NULL, loadings = NULL, threads = NULL,
                                progress = FALSE) {
  features <- colnames(check_course(course)$points)
  if (isTRUE(loadings) && is.null(course$loadings)) {
    stop_invalid("this course has no loadings; pass a matrix with a row for each gene")
  }
  loadings <- if (isTRUE(loadings)) course$loadings else if (!isFALSE(loadings)) loadings
  group <- course_group(course, group)
  if (!is.null(loadings)) {
    # Components are often named anew, so only the same names in another order are matched.
    matched <- if (setequal(colnames(loadings), features)) features
    loadings <- as_table(loadings, "loadings", list(features = matched, owner = "the course"))
    features <- rownames(loadings)
  }
  args <- list(group = group, loadings = loadings)
  found <- ask(C_course_attributions, course, args, threads = threads, progress = progress)$values
  dimnames(found) <- list(step_names(course), features)
  t(sum_by_column(t(found), course$levels))
}

course_group <- function(course, group) {
  if (is.null(group)) return(NULL)
  group <- as_members(course_column(course, group, "group"))
  as_numbers(replace(group, is.na(group), FALSE), "group")
}

step_names <- function(course) {
  names <- time_names(course$axis)
  paste(names[-length(names)], "to", names[-1])
}

#' @rdname course_interpolate
#' @export
course_tracks <- function(course, min_probability = NULL) {
  found <- track_columns(course, as_number(min_probability, "min_probability"))
  relay("reshapeot_no_benefit", found$warning)
  links <- data.frame(time = course$times[course$snapshots], found$links)
  points <- as.data.frame(as_columns(course$points, course$levels))
  taken <- names(points) %in% names(links)
  names(points)[taken] <- paste0(names(points)[taken], "_feature")
  cbind(points, links)
}

track_columns <- function(course, least = NULL) {
  operation <- if (is.null(least)) C_course_tracks else C_course_sure_tracks
  found <- ask(operation, course, list(min_probability = least))
  links <- lapply(found[c("track", "mother", "predecessor")], from_one)
  links$probability <- replace(found$probability, is.nan(found$probability), NA)
  links$id <- course[["ids"]][from_one(found$identity)]
  list(links = links, warning = found$warning)
}

#' @rdname course_interpolate
#' @export
course_couplings <- function(course, keep = 0.99, most = NULL, threads = NULL) {
  args <- list(keep = as_number(keep, "keep"), most = as_count(most, "most"))
  rows <- split(seq_along(check_course(course)$snapshots), course$snapshots)
  couplings <- lapply(seq_along(rows[-1]), function(step) {
    found <- ask(C_course_coupling, course, c(args, step = step - 1), threads = threads)
    sides <- unname(rows[step + 0:1])
    plan <- entry_plan(found$from + 1, found$to + 1, found$mass, lengths(sides))
    names <- lapply(sides, function(side) rownames(course$points)[side])
    coupling <- sparse_plan(c(plan, list(dim = lengths(sides), dimnames = names)))
    attr(coupling, "kept") <- found$kept
    attr(coupling, "sampled") <- found$sampled
    coupling
  })
  least <- min(vapply(couplings, attr, 0, "kept"))
  if (least < keep - 1e-9) {
    warn("reshapeot_pruned", "a coupling keeps only %.0f%% of its mass; raise most", 100 * least)
  }
  stats::setNames(couplings, step_names(course))
}

#' @rdname course_interpolate
#' @export
course_annotate <- function(course, cells, labels = NULL, key = "reshapeot") {
  if (!is_experiment(cells)) stop_invalid("cells must be a SingleCellExperiment")
  points <- check_course(course)$points
  rows <- rows_of_cells(cells, points)
  # The cells may have been labelled anew since the course was made.
  if (is_string(labels) && setequal(rows, seq_len(nrow(points)))) {
    labels <- unname(cells[[labels]])[order(rows)] %||% labels
  }
  reduced <- list(predicted = points * NaN)
  for (step in seq_along(course$times[-1])) {
    found <- ask(C_course_step, course, list(step = step - 1))
    reduced$predicted[course$snapshots == step, ] <- found$solution$predicted
  }
  tracks <- track_columns(course)
  columns <- if (!nzchar(tracks$warning)) tracks$links[c("track", "mother")]
  if (!is.null(labels)) {
    reduced$fates <- fates <- course_fates(course, labels)
    columns$fate <- likeliest(fates)
  }
  for (name in names(columns)) cells[[paste0(key, "_", name)]] <- columns[[name]][rows]
  for (name in names(reduced)) {
    values <- reduced[[name]][rows, , drop = FALSE]
    SingleCellExperiment::reducedDim(cells, paste0(key, "_", name)) <- values
  }
  cells
}

rows_of_cells <- function(cells, points) {
  as_they_are <- identical(colnames(cells), rownames(points)) && ncol(cells) == nrow(points)
  if (as_they_are) return(seq_len(nrow(points)))
  rows <- match(colnames(cells), rownames(points))
  if (length(rows) != ncol(cells) || anyNA(rows) || anyDuplicated(rownames(points))) {
    stop_invalid("cells must hold the same cells as the course, or some of them by name")
  }
  rows
}
