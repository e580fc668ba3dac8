# Usage: Rscript lint.R FOLDER..., from the root of the checkout
options(lintr.linter_file = normalizePath("r/.lintr"))
lints <- lapply(commandArgs(TRUE), lintr::lint_dir, pattern = "[.](R|Rmd)$", relative_path = FALSE)
for (found in lints) print(found)
quit(status = sum(lengths(lints)) > 0)
