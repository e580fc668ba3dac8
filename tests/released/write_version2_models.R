# Saves adapted models and a plan that follows clones, with the installed version's answers.
library(reshapeot)
clones <- 0:47 %/% 4
before <- sin(outer(clones, c(1, 2.3))) + 0.05 * matrix(sin((0:95)^2), 48, byrow = TRUE)
after <- 1 - before[48:1, 2:1]
ids <- lapply(list(clones, rev(clones)), function(own) replace(own, own >= 8, NA))
tracked <- seq(1, 48, 4)
model <- reshape_transport(before, after, clones %% 2, before[tracked, ], 1 - before[tracked, 2:1])
strangers <- transport(before, after, ids = ids, population = "resampled")
stopifnot(strangers$report$clone_share > 0)
questions <- expression(
  predict(model, strangers$X + 0.01), predict(model, strangers$Y, type = "inverse"),
  predict(model, type = "probabilities"), capture.output(print(model)),
  strangers$plan, barycentric_map(strangers), predict(strangers$metric, strangers$X + 0.01)
)
saveRDS(list(
  model = model, strangers = strangers,
  questions = as.list(questions), answers = lapply(questions, eval, globalenv())
), commandArgs(TRUE))
