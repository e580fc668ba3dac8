#include "support.h"

#include <time.h>
#ifndef _WIN32
#include <sys/wait.h>
#endif

__thread reshapeot_call call;
const reshapeot_matrix not_given;

reshapeot_buffer new_buffer(int64_t rows, int64_t cols) {
    reshapeot_buffer buffer = {calloc((size_t)(rows * cols + 1), sizeof(double)), rows, cols, RESHAPEOT_ROW_MAJOR};
    CHECK(buffer.data);
    return buffer;
}

reshapeot_matrix view(reshapeot_buffer buffer) {
    return (reshapeot_matrix){buffer.data, buffer.rows, buffer.cols, buffer.layout};
}

reshapeot_matrix random_points(int64_t rows, int64_t cols, uint64_t seed) {
    reshapeot_buffer points = new_buffer(rows, cols);
    uint64_t state = seed * 0x9e3779b97f4a7c15u;
    for (int64_t k = 0; k < rows * cols; k++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        points.data[k] = (double)(state >> 11) * 0x1p-53;
    }
    return view(points);
}

void free_matrix(reshapeot_matrix matrix) { free((void *)matrix.data); }

reshapeot_guidance pairs(reshapeot_matrix source, reshapeot_matrix target) {
    reshapeot_guidance guidance;
    reshapeot_guidance_init(&guidance, sizeof guidance);
    guidance.source = source;
    guidance.target = target;
    return guidance;
}

reshapeot_metric *fit(reshapeot_matrix source, reshapeot_matrix target, int32_t kernel) {
    reshapeot_guidance guidance = pairs(source, target);
    reshapeot_metric_options options;
    reshapeot_metric_options_init(&options, sizeof options);
    options.kernel = kernel;
    if (kernel == RESHAPEOT_KERNEL_RBF)
        options.gamma = 1;
    reshapeot_metric *metric;
    OK(reshapeot_fit_metric(&guidance, &options, &metric, &call));
    return metric;
}

reshapeot_problem point_problem(reshapeot_matrix x, reshapeot_matrix y, const reshapeot_metric *metric) {
    reshapeot_problem problem;
    reshapeot_problem_init(&problem, sizeof problem);
    problem.x = x;
    problem.y = y;
    problem.metric = metric;
    return problem;
}

reshapeot_plan plan_of(const reshapeot_result *result, const reshapeot_problem *problem) {
    reshapeot_plan plan;
    reshapeot_plan_init(&plan, sizeof plan);
    plan.result = result;
    plan.problem = problem;
    return plan;
}

reshapeot_problem endless_problem(void) {
    return point_problem(random_points(150000, 20, 1), random_points(150001, 20, 2), NULL);
}

double number(const reshapeot_result *result, const char *name) {
    double value;
    OK(reshapeot_result_doubles(result, name, &value, 1, &call));
    return value;
}

reshapeot_buffer numbers(const reshapeot_result *result, const char *name) {
    reshapeot_field field;
    OK(reshapeot_result_field(result, name, &field, &call));
    reshapeot_buffer copy = new_buffer(field.rows, field.cols);
    OK(reshapeot_result_doubles(result, name, copy.data, field.rows * field.cols, &call));
    return copy;
}

double solved_value(const reshapeot_problem *problem) {
    reshapeot_result *result;
    OK(reshapeot_solve(problem, &result, &call));
    double value = number(result, "value");
    OK(reshapeot_result_free(result));
    return value;
}

int gaussian_kernel(const reshapeot_gram *block, void *data) {
    (void)data;
    int64_t features = block->left.cols;
    for (int64_t i = 0; i < block->left.rows; i++)
        for (int64_t j = 0; j < block->right.rows; j++) {
            double squared = 0;
            for (int64_t k = 0; k < features; k++)
                squared += pow(block->left.data[i * features + k] - block->right.data[j * features + k], 2);
            block->out[i * block->right.rows + j] = exp(-squared);
        }
    return 0;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

unsigned long long status_number(const char *path, const char *key, int base) {
    FILE *file = fopen(path, "r");
    char line[256];
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0) {
            fclose(file);
            return strtoull(line + strlen(key), NULL, base);
        }
    FAIL("%s has no %s", path, key);
    return 0;
}

#ifndef _WIN32
void await_success(int child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
}
#endif
