# Starts `code` in a new R process. `shell` runs first, to set limits.
start_r <- function(code, args = character(), shell = ":", variables = character()) {
  script <- tempfile(fileext = ".R")
  helpers <- deparse(normalizePath(testthat::test_path("helper-formulas.R")))
  writeLines(
    c("library(reshapeot)", sprintf("source(%s)", helpers), "set.seed(1)", deparse(code)), script
  )
  rscript <- file.path(R.home("bin"), "Rscript")
  processx::process$new(
    "sh", c("-c", paste(shell, '&& exec "$@"'), "sh", rscript, "--vanilla", script, args),
    env = c("current", R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = ":"), variables),
    stdout = "|", stderr = tempfile(), cleanup_tree = TRUE
  )
}

expect_clean_exit <- function(process, seconds = 300) {
  process$wait(1000 * seconds)
  status <- if (process$is_alive()) "a hang" else process$get_exit_status()
  process$kill_tree()
  errors <- paste(readLines(process$get_error_file()), collapse = "\n")
  testthat::expect(identical(status, 0L), sprintf("R ended with %s:\n%s", status, errors))
}

# The code checks for itself, with stopifnot().
expect_runs <- function(code, ...) expect_clean_exit(start_r(substitute(code), ...))

next_line <- function(process, seconds = 120) {
  deadline <- Sys.time() + seconds
  while (Sys.time() < deadline && process$is_incomplete_output()) {
    line <- process$read_output_lines(1)
    if (length(line) == 1) return(line)
    process$poll_io(100)
  }
  process$kill_tree()
  stop("R fell silent:\n", paste(readLines(process$get_error_file()), collapse = "\n"))
}
