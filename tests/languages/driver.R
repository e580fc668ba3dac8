# The R side of test_agreement.py. In the folder that it is given:
#   fit:   fits each row of metrics.csv and saves it as r-<name>.npz
#   solve: solves each row of solvers.csv under each *.npz, into <metric>-<solver>.<answer>
# Numbers travel as raw doubles in column order, so that no digit is lost.
library(reshapeot)

arguments <- commandArgs(TRUE)
setwd(arguments[2])

read_numbers <- function(name) readBin(name, "double", file.size(name) / 8)
read_points <- function(name) matrix(read_numbers(name), ncol = as.integer(arguments[3]))

read_settings <- function(name) {
  table <- read.csv(name, row.names = 1)
  lapply(split(table, rownames(table)), function(row) Filter(Negate(is.na), as.list(row)))
}

if (arguments[1] == "fit") {
  metrics <- read_settings("metrics.csv")
  tracked <- list(read_points("source"), read_points("target"))
  for (name in names(metrics)) {
    save_metric(do.call(fit_metric, c(tracked, metrics[[name]])), sprintf("r-%s.npz", name))
  }
} else {
  solvers <- read_settings("solvers.csv")
  X <- read_points("X")
  Y <- read_points("Y")
  for (path in Sys.glob("*.npz")) {
    metric <- load_metric(path)
    for (name in names(solvers)) {
      options <- solvers[[name]]
      options$scale_cost <- isTRUE(options$scale_cost == 1)
      problem <- list(X, Y, read_numbers("a"), read_numbers("b"), metric)
      result <- do.call(solve_sample, c(problem, options))
      answers <- list(
        cost = cost(metric, X, Y), plan = result$plan, mapped = barycentric_map(result),
        attributions = attributions(result), value = c(result$value, result$value_linear)
      )
      files <- paste0(tools::file_path_sans_ext(path), "-", name, ".", names(answers))
      Map(writeBin, lapply(answers, as.vector), files)
    }
  }
}
