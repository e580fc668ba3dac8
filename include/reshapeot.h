/* ReshapeOT: optimal transport with a ground cost learned from tracked pairs.
 *
 * This header is the C reference manual. It is valid C99 and C++.
 *
 * Rules for every function
 *  - The last argument is a reshapeot_call, or NULL. It carries settings in and
 *    the error message out.
 *  - Inputs are borrowed until the function returns and are never changed. A
 *    matrix or vector that is all zero bytes is "not given", and so is a double
 *    option that holds NaN.
 *  - A struct that begins with `size` grows in later releases. Prepare it with
 *    its init function, passing sizeof the struct, then set what you need.
 *  - A handle that comes back through a ** argument is yours to free. After a
 *    failure it is NULL. Handles never change, so threads may share them.
 *  - Any number of threads may call at once, each with its own reshapeot_call.
 *  - Indices start at 0.
 */
#ifndef RESHAPEOT_H
#define RESHAPEOT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Version and status ------------------------------------------------- */

#define RESHAPEOT_VERSION "0.2.0"

/* The version of the loaded library. The string is static. */
const char *reshapeot_version(void);

typedef int32_t reshapeot_status;
enum {
    RESHAPEOT_OK = 0,
    RESHAPEOT_INVALID = 1,      /* a bad argument; the message names it */
    RESHAPEOT_INFEASIBLE = 2,   /* no plan avoids the forbidden pairs */
    RESHAPEOT_NO_MEMORY = 3,    /* refused: the message gives the size needed */
    RESHAPEOT_CANCELLED = 4,    /* by reshapeot_cancel or by a callback */
    RESHAPEOT_IO = 5,           /* a file could not be opened, read or written */
    RESHAPEOT_FORMAT = 6,       /* a file is damaged, foreign or too new */
    RESHAPEOT_BAD_HANDLE = 7,   /* null, freed, or of another kind */
    RESHAPEOT_SHORT_BUFFER = 8, /* an output has the wrong shape or is too small */
    RESHAPEOT_FORKED = 9,       /* in a child forked after the library was first used */
    RESHAPEOT_INTERNAL = 10     /* a bug in the library; the process is unharmed */
};

/* A short static description of a status. */
const char *reshapeot_status_name(reshapeot_status status);

/* ---- Views of the caller's memory (these structs never grow) ------------- */

enum { RESHAPEOT_ROW_MAJOR = 0, RESHAPEOT_COL_MAJOR = 1 };

/* rows * cols contiguous doubles. A matrix of points has one point a row. */
typedef struct reshapeot_matrix {
    const double *data;
    int64_t rows, cols;
    int32_t layout;
} reshapeot_matrix;

/* A matrix that the library fills. Its shape must be that of the answer. */
typedef struct reshapeot_buffer {
    double *data;
    int64_t rows, cols;
    int32_t layout;
} reshapeot_buffer;

typedef struct reshapeot_vector {
    const double *data;
    int64_t length;
} reshapeot_vector;

typedef struct reshapeot_indices {
    const int64_t *data;
    int64_t length;
} reshapeot_indices;

typedef struct reshapeot_texts {
    const char *const *data; /* each in UTF-8, ended by a zero */
    int64_t length;
} reshapeot_texts;

typedef struct reshapeot_bytes {
    const void *data;
    int64_t length;
} reshapeot_bytes;

/* ---- One call: threads, progress, cancelling, the error message ---------- */

typedef struct reshapeot_progress {
    const char *stage; /* such as "exact"; valid during the callback */
    int64_t iteration;
    double fraction; /* an estimate from 0 to 1, or NaN */
} reshapeot_progress;

/* Callbacks run on the calling thread and may call the library. They must
 * return (no longjmp, no exception). Returning nonzero cancels the call, and no
 * callback runs after that. */

/* Runs about every 50 ms, so never in a call that is over sooner. */
typedef int (*reshapeot_progress_fn)(const reshapeot_progress *progress, void *data);

/* A block of a Gram matrix. All three matrices are row-major. */
typedef struct reshapeot_gram {
    reshapeot_matrix left, right;
    double *out; /* left.rows x right.rows: out[i][j] = k(left[i], right[j]) */
} reshapeot_gram;

typedef int (*reshapeot_kernel_fn)(const reshapeot_gram *block, void *data);

#define RESHAPEOT_MESSAGE_SIZE 512

typedef struct reshapeot_call {
    size_t size;
    /* Most cores to use. 0: RESHAPEOT_NUM_THREADS, else OMP_NUM_THREADS, else all allowed. */
    int32_t threads;
    /* Added to the indices that messages quote: 0, or 1 for hosts like R. */
    int32_t index_base;
    reshapeot_progress_fn progress;
    void *progress_data;
    /* Needed by each call that fits or applies a RESHAPEOT_KERNEL_CUSTOM metric. */
    reshapeot_kernel_fn kernel;
    void *kernel_data;
    /* Set by reshapeot_cancel. It stays set until you store 0 here. */
    int32_t cancelled;
    /* The cause of a failure; empty after a success. */
    char message[RESHAPEOT_MESSAGE_SIZE];
} reshapeot_call;

void reshapeot_call_init(reshapeot_call *call, size_t size);

/* Makes the function that is using `call` return RESHAPEOT_CANCELLED soon. Safe
 * from any thread and from a signal handler. */
void reshapeot_cancel(reshapeot_call *call);

/* RESHAPEOT_NO_MEMORY if a rows x cols matrix of doubles does not fit in what the
 * machine, the cgroup and the resource limits leave. Ask before allocating one:
 * Linux grants such memory and kills the process when it is first written. */
reshapeot_status reshapeot_check_memory(int64_t rows, int64_t cols, reshapeot_call *call);

/* ---- Results: read-only records of named fields --------------------------
 * Each function that returns a result lists its fields. Later releases may add
 * fields; they do not remove or change them. */

typedef struct reshapeot_result reshapeot_result;

enum { RESHAPEOT_DOUBLES = 0, RESHAPEOT_INTEGERS = 1, RESHAPEOT_TEXT = 2, RESHAPEOT_BYTES = 3 };

typedef struct reshapeot_field {
    char name[48];
    int32_t type;
    int32_t dimensions; /* 0: one number or a text; 1: a vector; 2: a matrix */
    int64_t rows, cols; /* cols is 1 below two dimensions; a text has `rows` bytes */
} reshapeot_field;

/* Describes up to `capacity` fields and stores how many there are in *count. */
reshapeot_status reshapeot_result_fields(const reshapeot_result *result, reshapeot_field *fields,
                                         int64_t capacity, int64_t *count, reshapeot_call *call);

/* Describes one field. RESHAPEOT_INVALID if there is none of that name. */
reshapeot_status reshapeot_result_field(const reshapeot_result *result, const char *name,
                                        reshapeot_field *field, reshapeot_call *call);

/* Copy a field into `out`, which has room for `capacity` elements. Matrices come
 * row-major. A text needs one more byte for its terminating zero. Bytes are read
 * as a text is, and may hold zeros. */
reshapeot_status reshapeot_result_doubles(const reshapeot_result *result, const char *name,
                                          double *out, int64_t capacity, reshapeot_call *call);
reshapeot_status reshapeot_result_integers(const reshapeot_result *result, const char *name,
                                           int64_t *out, int64_t capacity, reshapeot_call *call);
reshapeot_status reshapeot_result_text(const reshapeot_result *result, const char *name, char *out,
                                       int64_t capacity, reshapeot_call *call);

/* All of a result in one call, for bindings where calls are dear. Stores in *length how
 * many 8-byte words it takes. Only if `capacity` is as large, it writes them, frees the
 * result and sets *result to NULL. These parts follow each other, each padded to whole words:
 *   the number of bytes of the next part;
 *   a text with a line for each field: its type and its dimensions, a digit each, and its name;
 *   two words for each field: its rows and its columns; or, for a single number, that and 0;
 *   the values of each of the other fields. */
reshapeot_status reshapeot_result_take(reshapeot_result **result, int64_t *out, int64_t capacity,
                                       int64_t *length, reshapeot_call *call);

/* Freeing NULL is harmless; freeing twice gives RESHAPEOT_BAD_HANDLE. */
reshapeot_status reshapeot_result_free(reshapeot_result *result);

/* ---- Solving -------------------------------------------------------------- */

typedef struct reshapeot_metric reshapeot_metric;

enum { RESHAPEOT_LAPLACE_POSITION = 0, RESHAPEOT_LAPLACE_DISPLACEMENT = 1 };

enum {
    RESHAPEOT_COST_SQEUCLIDEAN = 0,
    RESHAPEOT_COST_EUCLIDEAN = 1,
    RESHAPEOT_COST_CITYBLOCK = 2,
    RESHAPEOT_COST_COSINE = 3,   /* 1 - the cosine of the angle between the points */
    RESHAPEOT_COST_HAVERSINE = 4 /* the angle on a sphere, from latitude and then longitude, all in radians */
};

/* Minimise <P, C> over plans P >= 0 with row sums a and column sums b, with the
 * changes that the options below make. KL(p | q) = sum p log(p/q) - p + q. */
typedef struct reshapeot_problem {
    size_t size;

    /* The cost: an n x m matrix, in which +inf forbids a pair; or points x (n x d)
     * and y (m x d) with a metric, NULL for `ground_cost`; or the sparse cost below. */
    reshapeot_matrix cost;
    reshapeot_matrix x, y;
    const reshapeot_metric *metric;
    /* Weights. Not given: 1/n and 1/m. */
    reshapeot_vector a, b;

    /* Entropic: adds reg * KL(P | a b'). Not given, or 0: exact. */
    double reg;
    /* Partial: moves exactly this mass, with row sums <= a and column sums <= b. */
    double mass;
    /* Unbalanced, with reg: the marginals are free, at a price of
     * unbalanced_a * KL(P1 | a) + unbalanced_b * KL(P'1 | b). Give both; +inf
     * holds that side to its weights. */
    double unbalanced_a, unbalanced_b;

    /* Laplacian: adds laplace times a penalty for sending neighbours apart. It
     * needs x and y, also beside `cost`. Not with reg, mass or unbalanced. */
    double laplace;
    double laplace_alpha;      /* share of the source graph; default 0.5 */
    int64_t laplace_neighbors; /* per point; default 3 */
    int32_t laplace_mode;      /* default RESHAPEOT_LAPLACE_POSITION */

    /* Nonzero: divide the cost by its largest finite magnitude first. The other
     * options, the values and the potentials are then in those units. */
    int32_t scale_cost;

    /* Warm start: the potentials of an earlier, similar problem. */
    reshapeot_vector start_u, start_v;
    /* Stop after this many iterations (pivots, if exact). 0: no limit. */
    int64_t max_iter;
    /* Entropic: the marginal error to reach, as a share of the mass (1e-9).
     * Laplacian: the duality gap, as a share of the value (1e-6, and 1e-4 after
     * 300 iterations). */
    double tol;

    /* Partial, at a price: row sums <= a and column sums <= b, and each unit of mass
     * that stays behind, on either side, adds this. Exact, or with reg. */
    double unmatched;

    /* A sparse cost: the entries of a cost_rows x cost_cols matrix, in any order. An
     * absent pair is forbidden, a stored zero is free, and repeats add up. */
    int64_t cost_rows, cost_cols;
    reshapeot_indices cost_from, cost_to;
    reshapeot_vector cost_values;

    /* The cost between x and y without a metric; default RESHAPEOT_COST_SQEUCLIDEAN. */
    int32_t ground_cost;
    /* Nonzero: the result has the gradients of its value. Not with laplace, scale_cost
     * or a custom kernel. */
    int32_t gradients;
} reshapeot_problem;

void reshapeot_problem_init(reshapeot_problem *problem, size_t size);

/* A solver that stops early returns RESHAPEOT_OK and says so in "status". An exact plan is
 * "converged" only if its potentials prove it optimal; without that proof the call fails.
 *
 *   "status"          text     "converged", "max_iter", or "stalled" when the solver
 *                              stopped gaining; a tol above "marginal_error" is then met
 *   "solver"          text     "exact", "entropic" or "laplace"
 *   "method"          text     the route that gave the answer, such as "simplex from a
 *                              coarser problem". It is for people, and may be reworded
 *   "value"           double   the whole objective
 *   "value_linear"    double   <P, C>
 *   "u", "v"          doubles  potentials in cost units. Exact: u[i] + v[j] <= C[i][j],
 *                              with equality where mass moves. Entropic:
 *                              P[i][j] = a[i] b[j] exp((u[i] + v[j] - C[i][j]) / reg).
 *                              Laplacian: as exact, for the gradient in place of C
 *   "marginal_error"  double   how far the plan's marginals are from what the
 *                              problem asks, as a share of the mass
 *   "iterations"      integer
 *   "cost_scale"      double   what the cost was divided by
 *   "duality_gap"     double   exact and Laplacian: the value less the lower bound that the
 *                              potentials give. NaN for an exact plan that was cut short
 *   "gradient_a", "gradient_b", and from points "gradient_x", "gradient_y" (doubles), if
 *                              asked for. The gradient in the cost matrix is the plan
 * and the plan, in one of the forms of reshapeot_plan:
 *   "from", "to" (integers), "mass" (doubles)           exact, Laplacian, or any sparse cost
 *   "row_scale", "col_scale" (doubles), "reg" (double)  otherwise
 */
reshapeot_status reshapeot_solve(const reshapeot_problem *problem, reshapeot_result **result,
                                 reshapeot_call *call);

/* Solves `count` problems across the cores and stores a result for each. That of
 * a problem that failed has only "error_status" (integer) and "error_message"
 * (text); the call as a whole still succeeds. */
reshapeot_status reshapeot_solve_many(const reshapeot_problem *const *problems, int64_t count,
                                      reshapeot_result **results, reshapeot_call *call);

/* Writes the n x m costs of a problem, of which only cost, x, y, metric and ground_cost
 * are read. Given a class for each source and each target, negative where it is unknown,
 * a pair from different classes costs ten times the largest cost. */
reshapeot_status reshapeot_cost_matrix(const reshapeot_problem *problem,
                                       reshapeot_indices source_labels, reshapeot_indices target_labels,
                                       reshapeot_buffer out, reshapeot_call *call);

/* ---- Plans, and what is read off them ------------------------------------ */

/* A plan from this library or from elsewhere. Fill in exactly one form, or else
 * 4 with 3, 5 or both, which add up. */
typedef struct reshapeot_plan {
    size_t size;

    /* 1. A result of reshapeot_solve. An entropic one also needs `problem`. */
    const reshapeot_result *result;
    /* Where an entropic plan finds its cost; only cost, x, y, metric and ground_cost are read. */
    const reshapeot_problem *problem;

    /* 2. A dense matrix. */
    reshapeot_matrix dense;

    /* 3. Entries of a rows x cols matrix, in any order; repeats add up. */
    int64_t rows, cols;
    reshapeot_indices from, to;
    reshapeot_vector mass;

    /* 4. The fields of an entropic result, with `problem`: P[i][j] =
     * row_scale[i] col_scale[j] exp((u[i] + v[j] - C[i][j] / cost_scale) / reg). */
    reshapeot_vector u, v, row_scale, col_scale;
    double reg, cost_scale;

    /* 5. A plan of low rank, left * right', with a row for each source and each target. */
    reshapeot_matrix left, right;
} reshapeot_plan;

void reshapeot_plan_init(reshapeot_plan *plan, size_t size);

/* Writes the plan as an n x m matrix. */
reshapeot_status reshapeot_plan_dense(const reshapeot_plan *plan, reshapeot_buffer out,
                                      reshapeot_call *call);

enum { RESHAPEOT_SOURCE = 0, RESHAPEOT_TARGET = 1 };

/* For each point of `side`, the mean of the rows of `values` that it is coupled
 * with. RESHAPEOT_SOURCE with the targets as values is the barycentric map;
 * RESHAPEOT_TARGET with the sources is its inverse. A point without mass gets its
 * row of `unmoved`, or zeros if that is not given. */
reshapeot_status reshapeot_barycentric_map(const reshapeot_plan *plan, int32_t side,
                                           reshapeot_matrix values, reshapeot_matrix unmoved,
                                           reshapeot_buffer out, reshapeot_call *call);

/* For each point of `side`, the share of its mass that it exchanges with each class of the
 * other side. `labels` numbers those from 0, and is negative where the class is unknown.
 * `out` has a column for each class. */
reshapeot_status reshapeot_transfer_labels(const reshapeot_plan *plan, int32_t side,
                                           reshapeot_indices labels, reshapeot_buffer out,
                                           reshapeot_call *call);

/* Extends the map known[i] -> mapped[i]: each of `points` moves as its nearest
 * known point did. */
reshapeot_status reshapeot_extend_map(reshapeot_matrix known, reshapeot_matrix mapped,
                                      reshapeot_matrix points, reshapeot_buffer out,
                                      reshapeot_call *call);

/* Pair (i, j) has relevance P[i][j] |x[i] - y[j]|_q^p, which its features share in
 * proportion to |x[i][k] - y[j][k]|^beta. */
typedef struct reshapeot_explain_options {
    size_t size;
    double p, q; /* default 2 and 2; q may be +inf */
    double beta; /* not given: min(p + 2, q) */
    /* A group number, from 0, for each feature. */
    reshapeot_indices groups;
    /* For p = q = 2: orthonormal directions to score, one a row; or else how many
     * main directions of the shift to find, -1 for all. */
    reshapeot_matrix basis;
    int64_t directions;
} reshapeot_explain_options;

void reshapeot_explain_options_init(reshapeot_explain_options *options, size_t size);

/* `options` may be NULL. Fields, all doubles:
 *   "total"                             the sum of all relevance
 *   "features", "sources", "targets"    its split by feature and by sample
 *   "groups"                            if groups were given
 *   "directions", "direction_relevance" if asked for; one direction a row
 * A plan given as a result between two feature spaces is refused. */
reshapeot_status reshapeot_explain(const reshapeot_plan *plan, reshapeot_matrix x,
                                   reshapeot_matrix y, const reshapeot_explain_options *options,
                                   reshapeot_result **result, reshapeot_call *call);

/* The mean Euclidean distance between mapped[i] and truth[i]. */
reshapeot_status reshapeot_transport_error(reshapeot_matrix mapped, reshapeot_matrix truth,
                                           double *error, reshapeot_call *call);

/* The cosine between two attributions; 0 if either is all zero. */
reshapeot_status reshapeot_attribution_cosine(reshapeot_vector first, reshapeot_vector second,
                                              double *cosine, reshapeot_call *call);

/* Attributions that need no plan; a and b are optional. Fields: "constant_shift"
 * (ones) and "mean_shift" (squared differences of the means). */
reshapeot_status reshapeot_baselines(reshapeot_matrix x, reshapeot_matrix y, reshapeot_vector a,
                                     reshapeot_vector b, reshapeot_result **result,
                                     reshapeot_call *call);

/* ---- Metrics -------------------------------------------------------------- */

/* Tracked points. Row i of source moved to row i of target, unless a coupling
 * links them otherwise. No rows at all give the kernel's plain distance. */
typedef struct reshapeot_guidance {
    size_t size;
    reshapeot_matrix source, target;
    /* One a pair. Not given: 1/N. Weights and couplings are used as they are. */
    reshapeot_vector weights;
    const reshapeot_plan *coupling;
    /* The track of each pair. Cross-validation keeps a track's pairs together. */
    reshapeot_indices tracks;
    /* A UTF-8 name for each feature, or NULL and 0. The metric only keeps them,
     * also in its file, so that columns can be matched by name later. */
    const char *const *feature_names;
    int64_t feature_name_count;
    /* Guidance inside the snapshots, so not for reshapeot_fit_metric: an id for each
     * row of x and of y, negative where it is unknown. Points that share an id across
     * the two are a track or a clone, and the plan keeps their mass among them. */
    reshapeot_indices source_ids, target_ids;
    /* As feature_names, for targets that have other features than the sources. */
    const char *const *target_feature_names;
    int64_t target_feature_name_count;
} reshapeot_guidance;

void reshapeot_guidance_init(reshapeot_guidance *guidance, size_t size);

/* Turns observations, each with a track id and a time, into steps between
 * consecutive times. Integer fields: "from" and "to" (row numbers), "tracks". */
reshapeot_status reshapeot_track_steps(reshapeot_indices ids, reshapeot_vector times,
                                       reshapeot_result **result, reshapeot_call *call);

enum {
    RESHAPEOT_KERNEL_LINEAR = 0,
    RESHAPEOT_KERNEL_RBF = 1,        /* exp(-gamma |x - y|^2) */
    RESHAPEOT_KERNEL_POLYNOMIAL = 2, /* (gamma <x, y> + coef0)^degree */
    RESHAPEOT_KERNEL_CUSTOM = 3      /* the kernel of the reshapeot_call */
};

/* An option that the kernel does not use is refused. */
typedef struct reshapeot_metric_options {
    size_t size;
    int32_t kernel;
    /* Not given: for RBF, 1 / the median squared distance between distinct
     * tracked points; for the polynomial kernel, 1 / features. */
    double gamma;
    /* Strength, as one of the two: eta = alpha / tr Sigma. Neither: alpha = 100. */
    double alpha, eta;
    double degree, coef0; /* not given: 3 and 1 */
    /* Kernel metrics with more pairs than this get a low-rank factor. 0: 1024. */
    int64_t max_rank;
} reshapeot_metric_options;

void reshapeot_metric_options_init(reshapeot_metric_options *options, size_t size);

/* `options` may be NULL. The metric keeps no pointer to its inputs. */
reshapeot_status reshapeot_fit_metric(const reshapeot_guidance *guidance,
                                      const reshapeot_metric_options *options,
                                      reshapeot_metric **metric, reshapeot_call *call);

/* Freeing NULL is harmless; freeing twice gives RESHAPEOT_BAD_HANDLE. Calls that
 * are using the metric finish unharmed. */
reshapeot_status reshapeot_metric_free(reshapeot_metric *metric);

/* Fields: "kernel" (text: "linear", "rbf", "polynomial", "custom"); "features",
 * "pairs", "rank" (integers); "gamma", "degree", "coef0" (NaN where unused),
 * "alpha", "eta", and "error_bound": costs are within a factor 1 + error_bound of
 * those without a low-rank factor. If the features have names: "feature_names"
 * (text: all of them, back to back) and "feature_name_bytes" (integers: the
 * length of each). "drift" (text) is "none", "affine" or "kernel". "kinds" (integer)
 * counts the kinds of move in the metric's model, and is 0 without one. If there is a
 * field "scale", each feature is first divided by it, and all else is in those units.
 * If there is a field "tails", with a t for each feature, the cost is the sum of
 * t log(1 + difference^2 / t). A metric between two feature spaces has "target_features"
 * (integer), "target_scale" and, if they have names, "target_feature_names" and
 * "target_feature_name_bytes". Its transforms, predictions and Sigma have those features. */
reshapeot_status reshapeot_metric_info(const reshapeot_metric *metric, reshapeot_result **result,
                                       reshapeot_call *call);

/* Writes the n x m costs. A NULL metric is the squared Euclidean distance. */
reshapeot_status reshapeot_metric_cost(const reshapeot_metric *metric, reshapeot_matrix x,
                                       reshapeot_matrix y, reshapeot_buffer out,
                                       reshapeot_call *call);

/* Linear kernel only: points whose plain squared distances are the costs. `side`
 * matters only for a metric with a drift, which moves sources alone. A cost that
 * mixes several kinds of move has no such points. One with "tails" is their squared
 * distance where that is small, and grows more slowly beyond. A change of category is
 * as far as such changes cost on average. */
reshapeot_status reshapeot_metric_transform(const reshapeot_metric *metric, reshapeot_matrix points,
                                            int32_t side, reshapeot_buffer out,
                                            reshapeot_call *call);

/* For a metric from reshapeot_transport: where each point is expected later. NaN is a
 * missing value, and is taken to be the sources' mean. */
reshapeot_status reshapeot_metric_predict(const reshapeot_metric *metric, reshapeot_matrix points,
                                          reshapeot_buffer out, reshapeot_call *call);

/* Linear kernel only: writes Sigma, features x features. */
reshapeot_status reshapeot_metric_sigma(const reshapeot_metric *metric, reshapeot_buffer out,
                                        reshapeot_call *call);

/* Linear kernel only. Fields, by falling eigenvalue: "directions" (one a row),
 * "eigenvalues", and "shrinkage", the factor on lengths along each direction. */
reshapeot_status reshapeot_metric_spectrum(const reshapeot_metric *metric,
                                           reshapeot_result **result, reshapeot_call *call);

/* ---- Choosing the cost from the data --------------------------------------
 * These take x, y, a and b from `problem` and refuse its other options. Guidance may
 * have any form; only the ratios of its weights matter. `options` may be NULL. The
 * same seed gives the same answer, whatever the order of the pairs and the values of
 * the ids. A held-out error is the mean distance from where a tracked source, hidden
 * among the other points, is sent to its true partner. */

enum { RESHAPEOT_AUTO = 0, RESHAPEOT_ON = 1, RESHAPEOT_OFF = 2 };

enum {
    /* The same individuals, with equal total weights. The plan is exact and balanced:
     * without ids, that of reshapeot_solve with the chosen metric. */
    RESHAPEOT_POPULATION_CLOSED = 0,
    /* Some arrive, leave or divide. An entry of the plan is the link's probability
     * times the lesser weight of its ends; no point gets more than its weight. */
    RESHAPEOT_POPULATION_OPEN = 1,
    /* Different individuals. The plan is entropic, with b scaled to the total of a.
     * Where clones are known, part of each row goes where those nearby went. */
    RESHAPEOT_POPULATION_RESAMPLED = 2,
    /* The data decide. */
    RESHAPEOT_POPULATION_AUTO = 3
};

typedef struct reshapeot_transport_options {
    size_t size;
    int32_t refine; /* learn from the snapshots' own links, in rounds */
    int32_t drift;  /* move the sources as expected before the cost is taken */
    uint64_t seed;
    int32_t population; /* default RESHAPEOT_POPULATION_CLOSED */
    /* Default 1. With 0, y and the tracked targets have other features than x and the
     * tracked sources; another number of columns says so by itself. That needs guidance. */
    int64_t same_features;
    int64_t trust_pairs; /* nonzero: no pair is ever set aside as wrong */
    /* Optional. A categorical variable takes a column for each of its levels, with 1 in that
     * of a row's level and 0 in the others, or NaN in all. A truth value takes one column of 1
     * and 0. For each column of x, this is the number of its variable, from 0, or -1 if it
     * holds plain numbers. */
    reshapeot_indices categories;
    reshapeot_indices target_categories; /* the same for y, if it has other features */
} reshapeot_transport_options;

void reshapeot_transport_options_init(reshapeot_transport_options *options, size_t size);

/* Learns how the population moved, and links the snapshots. `guidance`, `metric` and
 * `report` may be NULL. `result` has the fields of reshapeot_solve, and for each source:
 *
 *   "partners"          integers  its likeliest target, or -1 if it more likely has none
 *   "partner_probability"         of that answer
 *   "predicted"         n rows    its later position, seen in y or not, in y's features;
 *                                 a category's likeliest level has the largest entry
 *
 * NaN in x, y or the tracked points is a missing value. Then there are also "completed_x" and
 * "completed_y", with those values filled in: use them to read and explain the plan. A row
 * with no known value has no mass and no partner.
 *
 * An open plan has "solver" "association". Its "u" and "v" are no duals, but each point's
 * log probability of having no partner; its "status" is that of EM. With ids, the potentials
 * are those of the mass outside the known links, and an entropic plan also has entries,
 * and may have "left" and "right".
 * To read an entropic plan, put `metric` in the problem of its reshapeot_plan.
 *
 * The report's fields:
 *
 *   "summary"           text      all of it, ready to print
 *   "warning"           text      empty, or why the guidance shows no benefit, followed by
 *   "population_warning" text     empty, or how the data contradict a closed population
 *   "population"        text      "closed", "open" or "resampled"
 *   "overlap"                     the estimated share of sources with a partner in y
 *   "expected_error", "expected_standard_error"   of "predicted"; NaN without guidance
 *   "expected_error_lower", "expected_error_upper"   a 95% interval for it
 *   "unguided_error"              the same, had the snapshots been the only teacher
 *   "family"            text      of the motion model: "drift", "regression", "reshaped",
 *                                 "gain", "columns" or "rotation"; more may come
 *   "converged"         integer   0 if EM ran out of rounds
 *   "missing_values"    integer   in x, y and the tracked points; a category counts once a row
 *   "empty_rows"        integer   of x and y, with no known value
 *   "method"            text      "classical", "reshaped", "drift" or "refined"
 *   "kernel" (text), "gamma", "alpha"   those of the metric
 *   "drift"             text      "none", "affine" or "kernel"
 *   "reg"                         of an entropic plan, else NaN
 *   "clone_share"                 of a resampled plan's other rows, which follows the clones
 *   "kinds"             integer   of move
 *   "rounds", "folds"   integers  of EM and of cross-validation
 *   "error_M", "standard_error_M"       held out in exact plans, for M each method and
 *                                       "shuffled"; NaN if it was not tried
 *   "pair_errors", "classical_pair_errors"   for each pair; NaN if never hidden
 *   "outlier_probability"         for each pair, of being wrong
 *   "outliers"          integers  the pairs for which that is above a half
 *   "pair_scatter"                what reshapeot_changes needs of the pairs; it may have no rows
 *
 * The pairs are the rows of guidance->source, then the rows of x with a shared id. */
reshapeot_status reshapeot_transport(const reshapeot_problem *problem,
                                     const reshapeot_guidance *guidance,
                                     const reshapeot_transport_options *options,
                                     reshapeot_result **result, reshapeot_metric **metric,
                                     reshapeot_result **report, reshapeot_call *call);

enum { RESHAPEOT_KERNEL_AUTO = -1 };

typedef struct reshapeot_tune_options {
    size_t size;
    int32_t kernel; /* linear, RBF, or the default RESHAPEOT_KERNEL_AUTO for both */
    /* The values to try. Not given: six gammas from the data, alphas from 1 to 1e4. */
    reshapeot_vector gammas, alphas;
    uint64_t seed;
} reshapeot_tune_options;

void reshapeot_tune_options_init(reshapeot_tune_options *options, size_t size);

/* Chooses the kernel, gamma and alpha for reshapeot_fit_metric, and fits. `report`
 * may be NULL. Its fields: "kernel", "gamma", "alpha", "warning" and "folds" as
 * above; "gammas", "alphas"; and the held-out "error", "classical_error",
 * "linear_errors" (one an alpha) and "rbf_errors" (gammas x alphas). */
reshapeot_status reshapeot_tune(const reshapeot_problem *problem,
                                const reshapeot_guidance *guidance,
                                const reshapeot_tune_options *options, reshapeot_metric **metric,
                                reshapeot_result **report, reshapeot_call *call);

typedef struct reshapeot_interval_options {
    size_t size;
    int32_t refine, drift; /* as for reshapeot_transport */
    uint64_t seed;
    int64_t draws; /* default 200 */
    double level;  /* default 0.95 */
    /* Nonzero if x and y hold the same individuals; 0 for independent samples. */
    int32_t paired;
    /* p, q, beta and groups; may be NULL. */
    const reshapeot_explain_options *explain;
    /* As for reshapeot_transport. An open one is drawn with its links, whatever `paired`. */
    int32_t population;
    int64_t trust_pairs; /* as for reshapeot_transport */
} reshapeot_interval_options;

void reshapeot_interval_options_init(reshapeot_interval_options *options, size_t size);

/* Bootstrap intervals for the attributions of reshapeot_transport or, with a NULL
 * `guidance`, of problem->metric. Fields, one entry a feature or group: "estimate",
 * "lower", "upper", "standard_error". */
reshapeot_status reshapeot_attribution_intervals(const reshapeot_problem *problem,
                                                 const reshapeot_guidance *guidance,
                                                 const reshapeot_interval_options *options,
                                                 reshapeot_result **result, reshapeot_call *call);

/* ---- What changed, and adapting a model to it ------------------------------ */

/* What reshapeot_transport was given and has found, in one feature space. */
typedef struct reshapeot_moves {
    size_t size;
    const reshapeot_plan *plan;
    reshapeot_matrix x, y; /* completed, if values were missing */
    const reshapeot_metric *metric;
    /* The fields of these names in the result and in the report. */
    reshapeot_indices partners;
    reshapeot_vector partner_probability;
    reshapeot_matrix pair_scatter;
    /* Of the sources: their a, with zeros outside a group. Not given: all alike. */
    reshapeot_vector weights;
    double level; /* of the intervals; not given: 0.95 */
} reshapeot_moves;

void reshapeot_moves_init(reshapeot_moves *moves, size_t size);

/* How each feature moved. A source goes to its partner as far as that is sure, and else as the
 * model expects, so the differences between strangers are no moves. With an entry for each feature:
 *
 *   "mean", "mean_lower", "mean_upper"            the expected signed move, and its interval
 *   "squared", "squared_lower", "squared_upper"   the same for its square
 *
 * The integer "lower_bound" is 1 if neither pairs nor sure links show any single move. "squared"
 * is then the least that the change of mean and spread calls for. */
reshapeot_status reshapeot_changes(const reshapeot_moves *moves, reshapeot_result **result,
                                   reshapeot_call *call);

/* Two domains, in which a few targets have labels. */
typedef struct reshapeot_domains {
    size_t size;
    /* Completed, if values were missing. Leave x out between two feature spaces. */
    reshapeot_matrix x, y;
    reshapeot_matrix predicted; /* the field of reshapeot_transport */
    /* A row for each point and a column for each output. A row with a NaN is unknown. */
    reshapeot_matrix source_labels, target_labels;
    int64_t quantities; /* nonzero if the labels are such, and not the numbers of classes */
} reshapeot_domains;

void reshapeot_domains_init(reshapeot_domains *domains, size_t size);

/* Leads the sources towards the labelled targets. Train on the field "moved", which has a row for
 * each source, together with those targets. "route" (text) says how they moved. It is for people. */
reshapeot_status reshapeot_follow_labels(const reshapeot_domains *domains, reshapeot_result **result,
                                         reshapeot_call *call);

/* Compares what two models predict for held-out targets, with a column for each output. Fields:
 * "unadapted" and "adapted", the shares of wrong classes or the root mean squared errors; "gain",
 * the first less the second, and its "standard_error"; "count" (integer); and the texts "summary"
 * and "warning". That is empty unless adapting lost by more than the standard error. */
reshapeot_status reshapeot_adaptation_gain(reshapeot_matrix truth, reshapeot_matrix unadapted,
                                           reshapeot_matrix adapted, int32_t quantities,
                                           reshapeot_result **result, reshapeot_call *call);

/* ---- Reading the columns of a table ----------------------------------------
 * These turn columns as users have them into the numbers that the other functions take.
 * What is ambiguous gives a "warning" (text, else empty) or RESHAPEOT_INVALID, and either
 * names the column, the value and the remedy. */

enum {
    RESHAPEOT_LEVELS_NONE = 0,   /* plain values */
    RESHAPEOT_LEVELS_LISTED = 1, /* categories, in the order in which to show them */
    RESHAPEOT_LEVELS_RANKED = 2  /* categories, from the first to the last */
};

typedef struct reshapeot_column {
    size_t size;
    const char *name; /* for messages; may be NULL */
    /* The values, in one of the three. NaN and blank text are missing. */
    reshapeot_vector numbers;
    reshapeot_indices integers;
    reshapeot_texts texts;
    /* Optional: for each row the position of its value, negative if it is missing.
     * Without it there is a value for each row. */
    reshapeot_indices codes;
    /* Optional: the snapshot of each row. Ids and features are judged within snapshots,
     * so put those of x and y in one column, and give 0 and 1 here. */
    reshapeot_indices snapshots;
    int32_t levels; /* default RESHAPEOT_LEVELS_NONE */
} reshapeot_column;

void reshapeot_column_init(reshapeot_column *column, size_t size);

enum {
    /* In the order of their first rows. -1 is unknown. So are, with a warning, words like
     * "None" and "unassigned", and a number like 0 or -999 that is a crowd among tracks.
     * Any other id that dwarfs the rest is kept, with a warning. */
    RESHAPEOT_AS_IDS = 0,
    /* Categories in their own order, numbers by size, and text by its bytes. */
    RESHAPEOT_AS_LABELS = 1,
    /* As labels, but -1 is unknown, unless the only other class is 1. */
    RESHAPEOT_AS_CLASSES = 2,
    /* The levels of a categorical variable: categories in their own order, and text with
     * "a2" before "a10". Refused if nearly every row has a new value, or if plain text
     * spells fractions; many whole numbers as text get a warning. Plain numbers get no codes,
     * and a warning if they only number the rows. */
    RESHAPEOT_AS_FEATURE = 3,
    /* The snapshots, rising. Text is the number in it, as in "2.5" or "day10"; other text must
     * be ranked, and is then one unit apart. Unranked numbers that differ by rounding or jitter
     * are one snapshot. A missing time is refused. There are two more fields of doubles:
     * "times", of the snapshots, and "places", the time of each of the column's values, or NaN. */
    RESHAPEOT_AS_TIMES = 4
};

/* Numbers the distinct values that occur, from 0, as `role` says. Fields: "warning"; "codes"
 * (integers), the number of each row or -1; and "values" (integers), for each number the
 * position of its value among those of the column. */
reshapeot_status reshapeot_read_column(const reshapeot_column *column, int32_t role,
                                       reshapeot_result **result, reshapeot_call *call);

/* Ids from the places of the nonzero entries of a matrix with `rows` cells and a column for
 * each clone. Fields: "warning", and "codes": a cell's clone, or -1 if it has none or several. */
reshapeot_status reshapeot_clone_ids(int64_t rows, reshapeot_indices cells, reshapeot_indices clones,
                                     reshapeot_result **result, reshapeot_call *call);

/* Pairs for reshapeot_fit_metric: each source with each target of its id. Negative ids are
 * unknown. Fields: "from" and "to" (row numbers), and "weights", by which each id counts alike. */
reshapeot_status reshapeot_id_links(reshapeot_indices source_ids, reshapeot_indices target_ids,
                                    reshapeot_result **result, reshapeot_call *call);

/* ---- Time courses ----------------------------------------------------------
 * The distinct times of a table, rising, are its snapshots, numbered from 0. Step k
 * links snapshot k to k + 1. Within a snapshot, points keep the order of the table.
 * Nearly equal times are one snapshot, as in RESHAPEOT_AS_TIMES, unless `time_names` has a
 * name for each of them. */

typedef struct reshapeot_course reshapeot_course;

/* One row for each observation, in any order. */
typedef struct reshapeot_table {
    size_t size;
    reshapeot_matrix points;
    reshapeot_vector times;
    /* Optional: each row's track or clone, negative where it is unknown. */
    reshapeot_indices ids;
    /* Optional: each row's number of descendants after one unit of time. It makes the
     * population resampled. Without it, resampled growth is learned. */
    reshapeot_vector growth;
    /* Optional, and only kept: a name for each feature, row and snapshot, and a word for
     * what the times were. Python and R write "date" or "datetime" for days since 1970,
     * "duration" for days, and "category" where the names are the times. */
    reshapeot_texts feature_names, row_names, time_names;
    const char *time_kind;
    /* Optional: as in reshapeot_transport_options. NaN in the points is a missing value. */
    reshapeot_indices categories;
    /* Optional, and only kept: a name for each categorical variable. */
    reshapeot_texts category_names;
    /* Optional, and only kept: each row's id as the user wrote it, or "" where it is unknown. */
    reshapeot_texts id_names;
} reshapeot_table;

void reshapeot_table_init(reshapeot_table *table, size_t size);

enum {
    RESHAPEOT_COORDINATES_PLAIN = 0,
    /* Two columns are degrees on the globe: those whose names say so, or else the first two,
     * longitude first. Errors are then in km, and a course's attributions in square km. */
    RESHAPEOT_COORDINATES_LONLAT = 1
};

typedef struct reshapeot_course_options {
    size_t size;
    int32_t population; /* of each step; default RESHAPEOT_POPULATION_AUTO */
    uint64_t seed;
    /* Steps that reshapeot_course_part has solved already, in any order. */
    const reshapeot_bytes *parts;
    int64_t part_count;
    /* In a film, the snapshots in a row that an individual may go unseen. Default 2. */
    int64_t max_gap;
    int32_t divisions; /* in a film: the default RESHAPEOT_AUTO, RESHAPEOT_ON or RESHAPEOT_OFF */
    int32_t coordinates;
} reshapeot_course_options;

void reshapeot_course_options_init(reshapeot_course_options *options, size_t size);

/* Links the snapshots. A film, which sees the same individuals again in a few features, gets one
 * model for all its times. Otherwise each step has the model of reshapeot_transport, guided by the
 * ids of all steps. `options` may be NULL. The course keeps its own copy of the table. */
reshapeot_status reshapeot_time_course(const reshapeot_table *table,
                                       const reshapeot_course_options *options,
                                       reshapeot_course **course, reshapeot_call *call);

/* Solves one step of it, for instance on another machine, into the field "bytes". For a
 * table that may be a film, the bytes only leave the step to reshapeot_time_course. */
reshapeot_status reshapeot_course_part(const reshapeot_table *table,
                                       const reshapeot_course_options *options, int64_t step,
                                       reshapeot_result **result, reshapeot_call *call);

reshapeot_status reshapeot_course_free(reshapeot_course *course);

/* Fields: "times" (of the snapshots), "snapshots" (integers: that of each row), "points";
 * "summary", "warning", "population_warning" and "time_kind" (texts); "time_warning" (text, not
 * saved), on nearly equal times; "coordinates" (text: "plain" or "lonlat") and "coordinates_warning"
 * (text), on longitudes that were taken for plain numbers; and where they were given, "categories"
 * (integers), and "feature_names", "row_names", "time_names", "category_names" and "id_names", as in
 * reshapeot_metric_info. */
reshapeot_status reshapeot_course_info(const reshapeot_course *course, reshapeot_result **result,
                                       reshapeot_call *call);

/* The outputs of reshapeot_transport for one step. Its tracked pairs are those borrowed
 * from other steps. A source weighs 1 / n, times its growth. `metric` and `report` may be NULL. */
reshapeot_status reshapeot_course_step(const reshapeot_course *course, int64_t step,
                                       reshapeot_result **result, reshapeot_metric **metric,
                                       reshapeot_result **report, reshapeot_call *call);

/* The arguments of the functions below. Each reads only those that it names. */
typedef struct reshapeot_query {
    size_t size;
    int64_t start, end; /* snapshots; default 0, and -1 for the last */
    /* A row for each row of the table, or for each point of the snapshot that is read. */
    reshapeot_matrix values;
    reshapeot_indices labels; /* numbered from 0; negative for none */
    /* A weight for each row of the table, such as 1 for the members and else 0. */
    reshapeot_vector group;
    /* A row for each original variable, such as a gene, and a column for each feature. */
    reshapeot_matrix loadings;
    double time;
    int64_t count; /* 0: as many as there are */
    uint64_t seed;
    int64_t step;
    double keep;  /* default 0.99 */
    int64_t most; /* entries a row. 0: 2^23 in all, but at least 64 a row */
    double min_probability; /* default 0 */
    double level;           /* of intervals; default 0.95 */
} reshapeot_query;

void reshapeot_query_init(reshapeot_query *query, size_t size);

/* start, end, values. The field "values" has, for each row of the table, the mean of the
 * values of its ancestors at `start` (push), or of its descendants at `end` (pull). It
 * is NaN outside those times, and for a point that arrived or left in between. */
reshapeot_status reshapeot_course_push(const reshapeot_course *course, const reshapeot_query *query,
                                       reshapeot_result **result, reshapeot_call *call);
reshapeot_status reshapeot_course_pull(const reshapeot_course *course, const reshapeot_query *query,
                                       reshapeot_result **result, reshapeot_call *call);

/* start, end, labels. "values" has each row's probability of each label at `end`, up to
 * the largest there. What a row lacks of 1 is that of leaving, or of ending unlabelled. */
reshapeot_status reshapeot_course_fates(const reshapeot_course *course, const reshapeot_query *query,
                                        reshapeot_result **result, reshapeot_call *call);

/* start, end, labels (for the whole table). Three tables with a row for each label at
 * `start` and a column for each at `end`: "joint" sums to 1, the rows of "forward" do,
 * and the columns of "backward". */
reshapeot_status reshapeot_course_transitions(const reshapeot_course *course,
                                              const reshapeot_query *query,
                                              reshapeot_result **result, reshapeot_call *call);

/* time, count, seed. Draws the population at that time: "points", and the two rows of
 * the table between which each lies, "from" and "to". */
reshapeot_status reshapeot_course_interpolate(const reshapeot_course *course,
                                              const reshapeot_query *query,
                                              reshapeot_result **result, reshapeot_call *call);

/* group, loadings; both optional. "values" has a row for each step: the "features" of
 * reshapeot_explain, from the group's sources alone, and by original variable. */
reshapeot_status reshapeot_course_attributions(const reshapeot_course *course,
                                               const reshapeot_query *query,
                                               reshapeot_result **result, reshapeot_call *call);

/* group, level. The fields of reshapeot_changes, each with a row or an entry for each step, in
 * the table's own units. They are NaN for a step in which the group has no source. */
reshapeot_status reshapeot_course_changes(const reshapeot_course *course, const reshapeot_query *query,
                                          reshapeot_result **result, reshapeot_call *call);

/* step, keep, most. The heaviest entries of each row of that plan, until they hold the
 * share `keep` of its mass or number `most`: "from", "to", "mass", and the share "kept".
 * If `most` is 0, a row that needs more entries is sampled without bias and keeps its sum;
 * "sampled" is the share of the mass in such rows. */
reshapeot_status reshapeot_course_coupling(const reshapeot_course *course,
                                           const reshapeot_query *query, reshapeot_result **result,
                                           reshapeot_call *call);

/* Integers for each row: "track"; "mother", the track that it came from by division;
 * "predecessor", the row before it, which may be some snapshots earlier; and "identity", the
 * first row of the table with the id that its track was given. The last three are -1 for none.
 * "probability" is that of the link to the predecessor, or NaN. Also a text, "warning". */
reshapeot_status reshapeot_course_tracks(const reshapeot_course *course, reshapeot_result **result,
                                         reshapeot_call *call);

/* min_probability. The same, without the links that are less likely than that. */
reshapeot_status reshapeot_course_sure_tracks(const reshapeot_course *course,
                                              const reshapeot_query *query,
                                              reshapeot_result **result, reshapeot_call *call);

/* ---- Files ---------------------------------------------------------------- */

/* A metric as one .npz. Saving is atomic: a failure leaves an old file whole. */
reshapeot_status reshapeot_metric_save(const reshapeot_metric *metric, const char *path,
                                       reshapeot_call *call);
reshapeot_status reshapeot_metric_load(const char *path, reshapeot_metric **metric,
                                       reshapeot_call *call);

/* The same bytes in memory. *length always receives the size needed; a NULL `out`
 * with capacity 0 only asks for it. */
reshapeot_status reshapeot_metric_to_bytes(const reshapeot_metric *metric, void *out,
                                           int64_t capacity, int64_t *length, reshapeot_call *call);
reshapeot_status reshapeot_metric_from_bytes(const void *bytes, int64_t length,
                                             reshapeot_metric **metric, reshapeot_call *call);

/* A course as one .npz, on disk or in the field "bytes". */
reshapeot_status reshapeot_course_save(const reshapeot_course *course, const char *path,
                                       reshapeot_call *call);
reshapeot_status reshapeot_course_load(const char *path, reshapeot_course **course,
                                       reshapeot_call *call);
reshapeot_status reshapeot_course_to_bytes(const reshapeot_course *course,
                                           reshapeot_result **result, reshapeot_call *call);
reshapeot_status reshapeot_course_from_bytes(reshapeot_bytes bytes, reshapeot_course **course,
                                             reshapeot_call *call);

/* Reads a real .npy of up to two dimensions into the doubles field "array". */
reshapeot_status reshapeot_npy_read(const char *path, reshapeot_result **result,
                                    reshapeot_call *call);

/* Writes a float64 .npy atomically. `dimensions` is 2, or 1 to write a single row
 * or column as a vector. */
reshapeot_status reshapeot_npy_write(const char *path, reshapeot_matrix array, int32_t dimensions,
                                     reshapeot_call *call);

#ifdef __cplusplus
}
#endif

#endif
