/* Learns a metric from tracked pairs, matches two point sets with it, and writes
 * mapped.npy, attributions.npy and metric.npz into the current folder.
 *
 *   cc match.c $(pkg-config --cflags --libs reshapeot) -Wl,-rpath,PREFIX/lib -o match
 *   ./match x.npy y.npy tracked_source.npy tracked_target.npy
 */
#include <reshapeot.h>
#include <stdio.h>
#include <stdlib.h>

static reshapeot_call call;

static void check(reshapeot_status status) {
    if (status != RESHAPEOT_OK) {
        fprintf(stderr, "match: %s: %s\n", reshapeot_status_name(status), call.message);
        exit(1);
    }
}

static reshapeot_buffer allocate(int64_t rows, int64_t cols) {
    check(reshapeot_check_memory(rows, cols, &call));
    reshapeot_buffer buffer = {malloc((size_t)(rows * cols) * sizeof(double)), rows, cols, RESHAPEOT_ROW_MAJOR};
    return buffer; /* the library refuses a NULL here, like any other */
}

static reshapeot_matrix view(reshapeot_buffer buffer) {
    reshapeot_matrix matrix = {buffer.data, buffer.rows, buffer.cols, buffer.layout};
    return matrix;
}

static reshapeot_buffer copy_field(const reshapeot_result *result, const char *name) {
    reshapeot_field field;
    check(reshapeot_result_field(result, name, &field, &call));
    reshapeot_buffer copy = allocate(field.rows, field.cols);
    check(reshapeot_result_doubles(result, name, copy.data, field.rows * field.cols, &call));
    return copy;
}

static reshapeot_buffer read_points(const char *path) {
    reshapeot_result *file;
    check(reshapeot_npy_read(path, &file, &call));
    reshapeot_buffer points = copy_field(file, "array");
    reshapeot_result_free(file);
    return points;
}

int main(int argc, char **argv) {
    if (argc != 5) {
        fprintf(stderr, "usage: match x.npy y.npy tracked_source.npy tracked_target.npy\n");
        return 2;
    }
    reshapeot_call_init(&call, sizeof call);
    reshapeot_buffer x = read_points(argv[1]), y = read_points(argv[2]);
    reshapeot_buffer source = read_points(argv[3]), target = read_points(argv[4]);

    reshapeot_guidance guidance;
    reshapeot_guidance_init(&guidance, sizeof guidance);
    guidance.source = view(source);
    guidance.target = view(target);
    reshapeot_metric *metric;
    check(reshapeot_fit_metric(&guidance, NULL, &metric, &call));

    reshapeot_problem problem;
    reshapeot_problem_init(&problem, sizeof problem);
    problem.x = view(x);
    problem.y = view(y);
    problem.metric = metric;
    reshapeot_result *solution;
    check(reshapeot_solve(&problem, &solution, &call));
    double value;
    check(reshapeot_result_doubles(solution, "value", &value, 1, &call));
    printf("value %.6f\n", value);

    reshapeot_plan plan;
    reshapeot_plan_init(&plan, sizeof plan);
    plan.result = solution;
    reshapeot_buffer mapped = allocate(x.rows, y.cols);
    check(reshapeot_barycentric_map(&plan, RESHAPEOT_SOURCE, problem.y, problem.x, mapped, &call));
    reshapeot_result *explanation;
    check(reshapeot_explain(&plan, problem.x, problem.y, NULL, &explanation, &call));
    reshapeot_buffer attributions = copy_field(explanation, "features");

    check(reshapeot_npy_write("mapped.npy", view(mapped), 2, &call));
    check(reshapeot_npy_write("attributions.npy", view(attributions), 1, &call));
    check(reshapeot_metric_save(metric, "metric.npz", &call));

    reshapeot_result_free(explanation);
    reshapeot_result_free(solution);
    reshapeot_metric_free(metric);
    free(attributions.data);
    free(mapped.data);
    free(target.data);
    free(source.data);
    free(y.data);
    free(x.data);
    return 0;
}
