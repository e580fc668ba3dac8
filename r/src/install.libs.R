install <- function(files, folder) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(files, folder, overwrite = TRUE))
}

shim <- Sys.glob(c(paste0("*", SHLIB_EXT), "symbols.rds"))
install(shim, paste0(R_PACKAGE_DIR, "/libs", R_ARCH))
# Apart from libs/, whose files R and its tools load on their own.
install(Sys.glob("core/*"), file.path(R_PACKAGE_DIR, "lib"))
