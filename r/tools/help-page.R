# Usage: Rscript help-page.R MAN_FOLDER
# Prints the help pages as sections of a Markdown page, for the site.
for (path in list.files(commandArgs(TRUE), "[.]Rd$", full.names = TRUE)) {
  html <- paste(utils::capture.output(tools::Rd2HTML(path)), collapse = "\n")
  body <- sub("(?s).*?</h2>(.*)</div>\\s*</body>.*", "\\1", html, perl = TRUE)
  cat(sprintf("\n## %s\n\n```{raw} html\n%s\n```\n", sub("[.]Rd$", "", basename(path)), body))
}
