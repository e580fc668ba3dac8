# Usage: Rscript run-page.R PAGE.md
# Runs the R blocks of a page in order, in a scratch folder. A warning is a failure.
lines <- readLines(commandArgs(TRUE))
fences <- which(startsWith(lines, "```"))
starts <- which(lines[fences] == "```r")
stopifnot(length(starts) > 0)
code <- unlist(lapply(starts, function(k) lines[(fences[k] + 1):(fences[k + 1] - 1)]))

setwd(tempdir())
options(warn = 2)
invisible(capture.output(source(exprs = parse(text = code), local = new.env(), print.eval = TRUE)))
