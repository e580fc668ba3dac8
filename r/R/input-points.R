# Tables of points, as the double matrices that the library takes.
#
# A space is what the tables of one side share: their `features`, and the `owner` that gave those
# names; the `levels` of each categorical column; the `units` that columns carry; and whether
# `gaps` may stay. Any of these may be NULL. Spaces are list(source, target, two_spaces), and
# samples are spaces with their `X` and `Y`.

is_numbers <- function(x) is.numeric(x) || is.logical(x)

kind_of <- function(x) if (is.object(x)) class(x)[1] else typeof(x)

# A double matrix with the columns of `space`: `x` itself, if it is one already.
as_table <- function(x, name, space = NULL) {
  check_units(units_of(x), name, space$units, space$owner)
  x <- as_matrix(with_indicators(x, name, space), name)
  if (is.null(space$gaps) && anyNA(x)) stop_missing_entry(x, name)
  in_order(x, feature_names_of(x), name, space$features, space$owner)
}

# The columns of `points` as name_order() wants them. Another number is the library's to refuse.
in_order <- function(points, ...) {
  order <- name_order(...)
  if (is.null(order) || ncol(points) != length(order)) points else points[, order, drop = FALSE]
}

as_matrix <- function(x, name) {
  if (is.data.frame(x)) x <- frame_as_matrix(as.data.frame(x), name)
  if (inherits(x, c("Matrix", "dist"))) {
    need_memory(attr(x, "Size") %||% nrow(x), width_of(x))
    x <- as.matrix(x)
  }
  if (!is_numbers(x)) {
    stop_invalid("%s must be a numeric matrix, data frame or vector, not %s", name, kind_of(x))
  }
  if (length(dim(x)) > 2) stop_invalid("%s has %d dimensions; it needs 2", name, length(dim(x)))
  if (is.matrix(x) && is.double(x) && !is.object(x)) return(x)
  need_memory(NROW(x), NCOL(x))
  labels <- if (is.matrix(x)) dimnames(x) else dimnames_or_null(names(x), NULL)
  structure(as.double(with_methods(x)), dim = c(NROW(x), NCOL(x)), dimnames = labels)
}

frame_as_matrix <- function(frame, name) {
  for (k in seq_along(frame)) {
    column <- frame[[k]]
    # A column without a value is missing, whatever its type.
    if (is_text(column) && !has_values(column)) frame[[k]] <- column <- rep(NA, nrow(frame))
    if (!is_numbers(column)) {
      stop_invalid(
        "column %s of %s is of class %s; convert it to numbers or drop it",
        quoted(labels_of(frame)[k]), name, class(column)[1]
      )
    }
    # The storage of a classed column, such as integer64, need not be its value.
    if (is.object(column)) frame[[k]] <- as_matrix(column, name)
  }
  need_memory(nrow(frame), ncol(frame))
  as.matrix(frame)
}

# A data frame can hold matrices.
width_of <- function(x) {
  if (inherits(x, "dist")) return(attr(x, "Size"))
  if (is.data.frame(x)) sum(vapply(x, NCOL, 0)) else NCOL(x)
}

stop_missing_entry <- function(x, name) {
  for (j in seq_len(ncol(x))) {
    i <- which(is.na(x[, j]))[1]
    if (is.na(i)) next
    column <- if (is.null(colnames(x))) j else quoted(colnames(x)[j])
    stop_invalid("%s[%d, %s] is %s; remove or fill in missing values", name, i, column, x[i, j])
  }
}

# As the units package writes them: one for a vector or matrix, or named ones for a data frame.
units_of <- function(x) {
  if (is.data.frame(x)) return(unlist(lapply(x, units_of)))
  if (!inherits(x, "units")) return(NULL)
  parts <- lapply(unclass(attr(x, "units")), paste, collapse = "*")
  sub("/$", "", paste(parts, collapse = "/"))
}

# Plain numbers are taken to be in the units that are wanted.
check_units <- function(given, name, wanted, owner) {
  if (is.null(given) || is.null(wanted)) return()
  by_column <- !is.null(names(given)) && !is.null(names(wanted))
  both <- cbind(given, if (by_column) wanted[names(given)] else wanted)
  k <- which(both[, 1] != both[, 2])[1]
  if (is.na(k)) return()
  column <- if (is.null(rownames(both))) "" else sprintf("column %s of ", quoted(rownames(both)[k]))
  stop_invalid(
    "%s%s has the units %s, but %s has %s; convert one with units::set_units()",
    column, name, both[k, 1], owner, both[k, 2]
  )
}

# cbind(x, 1) names only some columns; those are then matched by position.
feature_names_of <- function(points) {
  names <- colnames(points)
  if (!anyNA(names) && all(nzchar(names))) names
}

# The positions in `given` of the names `wanted`; NULL if there is nothing to reorder.
name_order <- function(given, name, wanted, owner) {
  if (is.null(given) || is.null(wanted) || identical(given, wanted)) return(NULL)
  lacking <- setdiff(wanted, given)
  extra <- setdiff(given, wanted)
  if (length(lacking) + length(extra) > 0) {
    causes <- c(
      if (length(lacking) > 0) paste(name, "lacks", quoted(lacking)),
      if (length(extra) > 0) paste(owner, "lacks", quoted(extra))
    )
    stop_invalid(
      "the features of %s and %s differ: %s; %s", name, owner, paste(causes, collapse = " and "),
      if (length(lacking) > 0) "use unname() to match them by position" else "leave those out"
    )
  }
  repeated <- c(given[duplicated(given)], wanted[duplicated(wanted)])
  if (length(repeated) > 0) {
    stop_invalid("%s cannot be matched to %s: %s repeats", name, owner, quoted(repeated[1]))
  }
  match(wanted, given)
}

# Where the number of features is known, a vector with a value for each column is one point.
as_new_points <- function(x, name, count, space) {
  width <- count - sum(lengths(space$levels) - 1)
  if (is_numbers(x) && is.null(dim(x)) && length(x) %in% c(width, count) && width > 1) x <- t(x)
  x <- as_table(x, name, space)
  if (ncol(x) != count) {
    stop_invalid("%s has %s but %s has %d", name, counted(ncol(x), "feature"), space$owner, count)
  }
  x
}

# What the spaces leave open is settled by the first table that tells.
as_samples <- function(X, Y, spaces = NULL, names = c("X", "Y")) {
  settle <- function(space, x, name) {
    points <- as_table(x, name, space)
    if (is.null(space$features)) space$owner <- name
    space$features <- space$features %||% feature_names_of(points)
    space$units <- space$units %||% units_of(x)
    list(points = points, space = space)
  }
  two_spaces <- has_two_spaces(spaces)
  first <- settle(as.list(spaces$source), X, names[1])
  second <- settle(if (two_spaces) as.list(spaces$target) else first$space, Y, names[2])
  list(
    X = first$points, Y = second$points, two_spaces = two_spaces,
    source = if (two_spaces) first$space else second$space, target = second$space
  )
}

# Those of a metric or a result, for reading the tables X and Y.
spaces_of <- function(x, X = NULL, Y = NULL) {
  two_spaces <- has_two_spaces(x)
  owner <- if (is_metric(x)) "the metric" else "X"
  space <- function(side, features, table) {
    types <- x[["column_types"]][[side]]
    levels <- types$levels %||% levels_named(features, colnames(table))
    list(features = features, owner = owner, levels = levels, units = types$units)
  }
  target_features <- if (two_spaces) x$target_feature_names else x$feature_names
  list(
    source = space("source", x$feature_names, X), target = space("target", target_features, Y),
    two_spaces = two_spaces
  )
}

# What a metric or a result must keep for spaces_of(), beside the names of its features.
column_types <- function(spaces) {
  types <- lapply(spaces[sides], function(space) list(levels = space$levels, units = space$units))
  if (length(unlist(types)) > 0) types
}

# Samples for a metric or a result. Named tables keep their own order, so that answers come in it.
samples_for <- function(x, X, Y) {
  spaces <- if (!is.null(x)) spaces_of(x, X, Y)
  if (!is.null(feature_names_of(X))) spaces$source$features <- NULL
  if (!is.null(feature_names_of(Y))) spaces$target$features <- NULL
  as_samples(X, Y, spaces)
}

# Of spaces, a metric or a result. Those that earlier releases saved lack the element.
has_two_spaces <- function(x) isTRUE(x[["two_spaces"]])

stop_two_spaces <- function(consequence) {
  stop_invalid("X and Y have different features, so %s", consequence)
}
