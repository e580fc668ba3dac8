install <- function(files, folder) {
  folder <- file.path(R_PACKAGE_DIR, folder)
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(files, folder, overwrite = TRUE))
}

install(Sys.glob(c(paste0("*", SHLIB_EXT), "symbols.rds")), paste0("libs", R_ARCH))
# Apart from libs/, whose files R and its tools load on their own.
install("core/libreshapeot.so", "lib")
