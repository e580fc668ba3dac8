# Conversions of what users pass. The library checks the values themselves.

is_numbers <- function(x) is.numeric(x) || is.logical(x)

kind_of <- function(x) if (is.object(x)) class(x)[1] else typeof(x)

# A double matrix without missing values: `x` itself, if it is one already.
as_table <- function(x, name) {
  if (is.data.frame(x)) {
    x <- frame_as_matrix(x, name)
  } else if (isS4(x) && inherits(x, "Matrix")) {
    need_memory(nrow(x), ncol(x))
    x <- as.matrix(x)
  } else if (inherits(x, "dist")) {
    need_memory(attr(x, "Size"), attr(x, "Size"))
    x <- as.matrix(x)
  }
  if (!is_numbers(x)) {
    stop_invalid("%s must be a numeric matrix, data frame or vector, not %s", name, kind_of(x))
  }
  if (length(dim(x)) > 2) stop_invalid("%s has %d dimensions; it needs 2", name, length(dim(x)))
  if (!is.matrix(x)) {
    x <- matrix(as.double(x), ncol = 1, dimnames = if (!is.null(names(x))) list(names(x), NULL))
  } else if (!is.double(x) || is.object(x)) {
    need_memory(nrow(x), ncol(x))
    x <- structure(as.double(x), dim = dim(x), dimnames = dimnames(x))
  }
  if (anyNA(x)) stop_missing_entry(x, name)
  x
}

frame_as_matrix <- function(frame, name) {
  frame <- as.data.frame(frame)
  for (k in seq_along(frame)) {
    column <- frame[[k]]
    if (!is_numbers(column)) {
      stop_invalid(
        "column %s of %s is of class %s; convert it to numbers or drop it",
        quoted(names(frame)[k]), name, class(column)[1]
      )
    }
    # The storage of a classed column, such as integer64, need not be its value.
    if (is.object(column) && !is.matrix(column)) frame[[k]] <- as.double(column)
  }
  need_memory(nrow(frame), ncol(frame))
  as.matrix(frame)
}

stop_missing_entry <- function(x, name) {
  for (j in seq_len(ncol(x))) {
    i <- which(is.na(x[, j]))[1]
    if (is.na(i)) next
    column <- if (is.null(colnames(x))) j else quoted(colnames(x)[j])
    stop_invalid("%s[%d, %s] is %s; remove or fill in missing values", name, i, column, x[i, j])
  }
}

# A double vector with its names, or NULL.
as_numbers <- function(x, name) {
  if (is.null(x)) return(NULL)
  if (is.data.frame(x)) x <- frame_as_matrix(x, name)
  if (!is_numbers(x)) stop_invalid("%s must be a numeric vector, not %s", name, kind_of(x))
  if (sum(dim(x) > 1) > 1) {
    stop_invalid("%s must be a vector, but it is %s", name, paste(dim(x), collapse = " x "))
  }
  refuse_missing(x, name)
  if (is.double(x) && is.vector(x)) x else stats::setNames(as.double(x), names(drop(x)))
}

refuse_missing <- function(x, name) {
  if (anyNA(x)) {
    i <- which(is.na(x))[1]
    stop_invalid("%s[%d] is %s; remove or fill in missing values", name, i, format(x[i]))
  }
}

# The library reads NaN as "not given", so it must not get that far.
as_number <- function(x, name) {
  if (is.null(x)) return(NULL)
  if (!is.numeric(x) || length(x) != 1 || is.na(x)) stop_invalid("%s must be one number", name)
  as.double(x)
}

as_count <- function(x, name) {
  x <- as_number(x, name)
  if (!is.null(x) && (x < 1 || x != floor(x))) {
    stop_invalid("%s is %s; it must be a whole number of at least 1", name, format(x))
  }
  x
}

as_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) stop_invalid("%s must be TRUE or FALSE", name)
  x
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# The position of a choice, counted from 0 like the constants of the C header.
as_choice <- function(x, name, choices) {
  if (!is_string(x) || !x %in% choices) stop_invalid("%s must be one of %s", name, quoted(choices))
  match(x, choices) - 1
}

as_path <- function(path) {
  if (!is_string(path)) stop_invalid("path must be one file name")
  path.expand(path)
}
