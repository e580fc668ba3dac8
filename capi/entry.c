/* The public functions that enter Go, in the order of the header. */
#include "_cgo_export.h"

EXPORTED
reshapeot_status reshapeot_check_memory(int64_t rows, int64_t cols, reshapeot_call *call) {
    RETURN_FROM_GO(call, goCheckMemory, rows, cols);
}

EXPORTED
reshapeot_status reshapeot_result_fields(const reshapeot_result *result, reshapeot_field *fields,
                                         int64_t capacity, int64_t *count, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultFields, (uintptr_t)result, borrow(fields), capacity, count);
}

EXPORTED
reshapeot_status reshapeot_result_field(const reshapeot_result *result, const char *name,
                                        reshapeot_field *field, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultField, (uintptr_t)result, borrow(name), field);
}

EXPORTED
reshapeot_status reshapeot_result_doubles(const reshapeot_result *result, const char *name,
                                          double *out, int64_t capacity, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultDoubles, (uintptr_t)result, borrow(name), borrow(out), capacity);
}

EXPORTED
reshapeot_status reshapeot_result_integers(const reshapeot_result *result, const char *name,
                                           int64_t *out, int64_t capacity, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultIntegers, (uintptr_t)result, borrow(name), borrow(out), capacity);
}

EXPORTED
reshapeot_status reshapeot_result_text(const reshapeot_result *result, const char *name, char *out,
                                       int64_t capacity, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultText, (uintptr_t)result, borrow(name), borrow(out), capacity);
}

EXPORTED
reshapeot_status reshapeot_result_take(reshapeot_result **result, int64_t *out, int64_t capacity,
                                       int64_t *length, reshapeot_call *call) {
    RETURN_FROM_GO(call, goResultTake, borrow(result), borrow(out), capacity, length);
}

EXPORTED
reshapeot_status reshapeot_result_free(reshapeot_result *result) {
    if (!result)
        return RESHAPEOT_OK;
    RETURN_FROM_GO(NULL, goResultFree, (uintptr_t)result);
}

EXPORTED
reshapeot_status reshapeot_solve(const reshapeot_problem *problem, reshapeot_result **result,
                                 reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goSolve, borrow(problem), result);
}

EXPORTED
reshapeot_status reshapeot_solve_many(const reshapeot_problem *const *problems, int64_t count,
                                      reshapeot_result **results, reshapeot_call *call) {
    for (int64_t k = 0; results && count <= BRIDGE_MOST_PROBLEMS && k < count; k++)
        results[k] = NULL;
    RETURN_FROM_GO(call, goSolveMany, borrow(problems), count, borrow(results));
}

EXPORTED
reshapeot_status reshapeot_cost_matrix(const reshapeot_problem *problem,
                                       reshapeot_indices source_labels, reshapeot_indices target_labels,
                                       reshapeot_buffer out, reshapeot_call *call) {
    RETURN_FROM_GO(call, goCostMatrix, borrow(problem), &source_labels, &target_labels, &out);
}

EXPORTED
reshapeot_status reshapeot_plan_dense(const reshapeot_plan *plan, reshapeot_buffer out,
                                      reshapeot_call *call) {
    RETURN_FROM_GO(call, goPlanDense, borrow(plan), &out);
}

EXPORTED
reshapeot_status reshapeot_barycentric_map(const reshapeot_plan *plan, int32_t side,
                                           reshapeot_matrix values, reshapeot_matrix unmoved,
                                           reshapeot_buffer out, reshapeot_call *call) {
    RETURN_FROM_GO(call, goBarycentricMap, borrow(plan), side, &values, &unmoved, &out);
}

EXPORTED
reshapeot_status reshapeot_transfer_labels(const reshapeot_plan *plan, int32_t side,
                                           reshapeot_indices labels, reshapeot_buffer out,
                                           reshapeot_call *call) {
    RETURN_FROM_GO(call, goTransferLabels, borrow(plan), side, &labels, &out);
}

EXPORTED
reshapeot_status reshapeot_extend_map(reshapeot_matrix known, reshapeot_matrix mapped,
                                      reshapeot_matrix points, reshapeot_buffer out,
                                      reshapeot_call *call) {
    RETURN_FROM_GO(call, goExtendMap, &known, &mapped, &points, &out);
}

EXPORTED
reshapeot_status reshapeot_explain(const reshapeot_plan *plan, reshapeot_matrix x,
                                   reshapeot_matrix y, const reshapeot_explain_options *options,
                                   reshapeot_result **result, reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goExplain, borrow(plan), &x, &y, borrow(options), result);
}

EXPORTED
reshapeot_status reshapeot_transport_error(reshapeot_matrix mapped, reshapeot_matrix truth,
                                           double *error, reshapeot_call *call) {
    RETURN_FROM_GO(call, goTransportError, &mapped, &truth, error);
}

EXPORTED
reshapeot_status reshapeot_attribution_cosine(reshapeot_vector first, reshapeot_vector second,
                                              double *cosine, reshapeot_call *call) {
    RETURN_FROM_GO(call, goAttributionCosine, &first, &second, cosine);
}

EXPORTED
reshapeot_status reshapeot_baselines(reshapeot_matrix x, reshapeot_matrix y, reshapeot_vector a,
                                     reshapeot_vector b, reshapeot_result **result,
                                     reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goBaselines, &x, &y, &a, &b, result);
}

EXPORTED
reshapeot_status reshapeot_track_steps(reshapeot_indices ids, reshapeot_vector times,
                                       reshapeot_result **result, reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goTrackSteps, &ids, &times, result);
}

EXPORTED
reshapeot_status reshapeot_fit_metric(const reshapeot_guidance *guidance,
                                      const reshapeot_metric_options *options,
                                      reshapeot_metric **metric, reshapeot_call *call) {
    CLEAR(metric);
    RETURN_FROM_GO(call, goFitMetric, borrow(guidance), borrow(options), metric);
}

EXPORTED
reshapeot_status reshapeot_metric_free(reshapeot_metric *metric) {
    if (!metric)
        return RESHAPEOT_OK;
    RETURN_FROM_GO(NULL, goMetricFree, (uintptr_t)metric);
}

EXPORTED
reshapeot_status reshapeot_metric_info(const reshapeot_metric *metric, reshapeot_result **result,
                                       reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goMetricInfo, (uintptr_t)metric, result);
}

EXPORTED
reshapeot_status reshapeot_metric_cost(const reshapeot_metric *metric, reshapeot_matrix x,
                                       reshapeot_matrix y, reshapeot_buffer out,
                                       reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricCost, (uintptr_t)metric, &x, &y, &out);
}

EXPORTED
reshapeot_status reshapeot_metric_transform(const reshapeot_metric *metric, reshapeot_matrix points,
                                            int32_t side, reshapeot_buffer out,
                                            reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricTransform, (uintptr_t)metric, &points, side, &out);
}

EXPORTED
reshapeot_status reshapeot_metric_predict(const reshapeot_metric *metric, reshapeot_matrix points,
                                          reshapeot_buffer out, reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricPredict, (uintptr_t)metric, &points, &out);
}

EXPORTED
reshapeot_status reshapeot_metric_sigma(const reshapeot_metric *metric, reshapeot_buffer out,
                                        reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricSigma, (uintptr_t)metric, &out);
}

EXPORTED
reshapeot_status reshapeot_metric_spectrum(const reshapeot_metric *metric,
                                           reshapeot_result **result, reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goMetricSpectrum, (uintptr_t)metric, result);
}

EXPORTED
reshapeot_status reshapeot_metric_save(const reshapeot_metric *metric, const char *path,
                                       reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricSave, (uintptr_t)metric, borrow(path));
}

EXPORTED
reshapeot_status reshapeot_metric_load(const char *path, reshapeot_metric **metric,
                                       reshapeot_call *call) {
    CLEAR(metric);
    RETURN_FROM_GO(call, goMetricLoad, borrow(path), metric);
}

EXPORTED
reshapeot_status reshapeot_metric_to_bytes(const reshapeot_metric *metric, void *out,
                                           int64_t capacity, int64_t *length, reshapeot_call *call) {
    RETURN_FROM_GO(call, goMetricToBytes, (uintptr_t)metric, borrow(out), capacity, length);
}

EXPORTED
reshapeot_status reshapeot_metric_from_bytes(const void *bytes, int64_t length,
                                             reshapeot_metric **metric, reshapeot_call *call) {
    CLEAR(metric);
    RETURN_FROM_GO(call, goMetricFromBytes, borrow(bytes), length, metric);
}

EXPORTED
reshapeot_status reshapeot_npy_read(const char *path, reshapeot_result **result,
                                    reshapeot_call *call) {
    CLEAR(result);
    RETURN_FROM_GO(call, goNpyRead, borrow(path), result);
}

EXPORTED
reshapeot_status reshapeot_npy_write(const char *path, reshapeot_matrix array, int32_t dimensions,
                                     reshapeot_call *call) {
    RETURN_FROM_GO(call, goNpyWrite, borrow(path), &array, dimensions);
}
