/* The operations that choose a cost from the data. */
#ifndef RESHAPEOT_R_TUNE_H
#define RESHAPEOT_R_TUNE_H

#include "scope.h"

/* list(metric, report, solution) */
SEXP transport(scope *s, SEXP args);
/* list(metric, report) */
SEXP tune(scope *s, SEXP args);
SEXP attribution_intervals(scope *s, SEXP args);

#endif
