# Twenty walkers keep their own velocities for eight frames. The third is missed in one.
walkers <- function() {
  set.seed(1)
  film <- expand.grid(who = 1:20, frame = 0:7)
  film$x <- runif(20, 0, 5) + rnorm(20, sd = 0.2) * film$frame + rnorm(160, sd = 0.001)
  film$y <- runif(20, 0, 5) + rnorm(20, sd = 0.2) * film$frame + rnorm(160, sd = 0.001)
  film$name <- ifelse(film$who <= 2 & film$frame < 3, letters[film$who], NA)
  film[film$who != 3 | film$frame != 4, ]
}

film <- walkers()
film_course <- function(film, ...) time_course(film, "frame", "name", use_rep = c("x", "y"), ...)

test_that("a film's tracks pass over a gap, and keep their given ids", {
  course <- film_course(film)
  tracks <- course_tracks(course)
  expect_identical(tracks$track, film$who)
  expect_identical(tracks$id, c("a", "b")[film$who])
  expect_identical(is.na(tracks$probability), film$frame == 0)
  loaded <- load_course(save_course(course, withr::local_tempfile()))
  expect_equal(course_tracks(loaded), tracks)
  expect_identical(max(course_tracks(film_course(film, max_gap = 0))$track), 21L)

  least <- stats::median(tracks$probability, na.rm = TRUE)
  kept <- !is.na(course_tracks(course, least)$predecessor)
  expect_identical(kept, !is.na(tracks$probability) & tracks$probability >= least)
})

test_that("degrees are right across the date line", {
  birds <- transform(film, x = (x + 177.5 + 180) %% 360 - 180)
  course <- film_course(birds, coordinates = "lonlat")
  expect_identical(course_tracks(course)$track, film$who)
  expect_gt(min(abs(course_interpolate(course, 2.5)[, "x"])), 170)
  expect_ambiguous(quietly(film_course(birds)), "lonlat")
})

test_that("bad options of a film are refused with the cause", {
  expect_error(film_course(film, max_gap = -1), "max_gap is -1")
  expect_error(film_course(film, divisions = "often"), "divisions")
  expect_error(film_course(film, divisions = TRUE, population = "closed"), "population is closed")
  expect_error(course_tracks(film_course(film), 2), "min_probability is 2")
})

test_that("the seed and a coupling's limit reach the library", {
  probabilities <- function(seed) course_tracks(film_course(film, seed = seed))$probability
  expect_false(identical(probabilities(1), probabilities(2)))
  course <- suppressWarnings(film_course(film, population = "resampled"))
  expect_warning(cut <- course_couplings(course, most = 1)[[1]], class = "reshapeot_pruned")
  expect_identical(max(Matrix::rowSums(cut > 0)), 1L)
})

test_that("a name for ids, labels for a group and extra columns get the remedy", {
  sides <- split(film[c("x", "y", "name")], film$frame)
  expect_error(transport(sides[[1]], sides[[2]], ids = "name"), "take it out of X and Y")
  course <- film_course(film)
  expect_error(changes(course, group = factor(film$frame)), "group holds labels")
  expect_error(predict(course_result(course, 0), film[c("x", "y", "who")]), "leave those out")
})
