# A summary is an object's own heading above a table, if it has one.
new_summary <- function(object, title, table) {
  heading <- utils::capture.output(print(object))
  structure(list(heading = heading, title = title, table = table), class = "reshapeot_summary")
}

#' @export
print.reshapeot_summary <- function(x, ...) {
  writeLines(x$heading)
  if (!is.null(x$table)) {
    cat("\n", x$title, ":\n", sep = "")
    print_corner(x$table)
  }
  invisible(x)
}

print_corner <- function(table, most = 10) {
  print(utils::head(table, c(most, most)), digits = 3, row.names = FALSE)
  hidden <- c("more row" = nrow(table), "more column" = ncol(table)) - most
  for (noun in names(which(hidden > 0))) writeLines(paste("... and", counted(hidden[[noun]], noun)))
}

labels_of <- function(values) names(values) %||% as.character(seq_along(values))

relevance_table <- function(relevance) {
  total <- sum(relevance)
  data.frame(
    name = labels_of(relevance), relevance = unname(relevance),
    share = unname(if (total > 0) relevance / total else relevance)
  )
}

ranked_relevance <- function(relevance) {
  relevance_table(relevance)[order(relevance, decreasing = TRUE), ]
}
