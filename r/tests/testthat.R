library(testthat)
library(reshapeot)

test_check("reshapeot")
