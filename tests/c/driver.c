/* The C side of the test that the languages agree.
 *
 *   driver fit SOURCE.npy TARGET.npy METRIC.npz [kernel= gamma= alpha= eta= degree= coef0=]
 *   driver solve METRIC.npz X.npy Y.npy FOLDER [reg= mass= unbalanced= laplace= scale_cost= a=FILE b=FILE]
 *
 * solve writes cost, plan, mapped, attributions and value (with value_linear) as .npy.
 */
#include "support.h"

static char **options;

static const char *text_option(const char *name) {
    size_t length = strlen(name);
    for (char **option = options; *option; option++)
        if (strncmp(*option, name, length) == 0 && (*option)[length] == '=')
            return *option + length + 1;
    return NULL;
}

static double option(const char *name) { return text_option(name) ? atof(text_option(name)) : NAN; }

static reshapeot_matrix read_array(const char *path) {
    reshapeot_result *file;
    OK(reshapeot_npy_read(path, &file, &call));
    reshapeot_matrix array = view(numbers(file, "array"));
    OK(reshapeot_result_free(file));
    return array;
}

static reshapeot_vector weights_option(const char *name) {
    reshapeot_matrix column = text_option(name) ? read_array(text_option(name)) : not_given;
    return (reshapeot_vector){column.data, column.rows};
}

static void write_array(const char *folder, const char *name, reshapeot_buffer array, int32_t dimensions) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.npy", folder, name);
    OK(reshapeot_npy_write(path, view(array), dimensions, &call));
}

static int32_t kernel_option(void) {
    static const char *const kernels[] = {"linear", "rbf", "polynomial"};
    for (int32_t k = 0; k < COUNT(kernels); k++)
        if (!text_option("kernel") || strcmp(text_option("kernel"), kernels[k]) == 0)
            return k;
    return -1;
}

static void fit_command(char **paths) {
    reshapeot_guidance guidance = pairs(read_array(paths[0]), read_array(paths[1]));
    reshapeot_metric_options settings;
    reshapeot_metric_options_init(&settings, sizeof settings);
    settings.kernel = kernel_option();
    settings.gamma = option("gamma");
    settings.alpha = option("alpha");
    settings.eta = option("eta");
    settings.degree = option("degree");
    settings.coef0 = option("coef0");
    reshapeot_metric *metric;
    OK(reshapeot_fit_metric(&guidance, &settings, &metric, &call));
    OK(reshapeot_metric_save(metric, paths[2], &call));
}

static void solve_command(char **paths) {
    reshapeot_metric *metric;
    OK(reshapeot_metric_load(paths[0], &metric, &call));
    reshapeot_matrix x = read_array(paths[1]), y = read_array(paths[2]);
    reshapeot_problem problem = point_problem(x, y, metric);
    problem.a = weights_option("a");
    problem.b = weights_option("b");
    problem.reg = option("reg");
    problem.mass = option("mass");
    problem.unbalanced_a = problem.unbalanced_b = option("unbalanced");
    problem.laplace = option("laplace");
    problem.scale_cost = option("scale_cost") > 0;
    reshapeot_result *result, *explanation;
    OK(reshapeot_solve(&problem, &result, &call));

    reshapeot_plan plan = plan_of(result, &problem);
    reshapeot_buffer table = new_buffer(x.rows, y.rows), mapped = new_buffer(x.rows, y.cols), value = new_buffer(2, 1);
    OK(reshapeot_metric_cost(metric, x, y, table, &call));
    write_array(paths[3], "cost", table, 2);
    OK(reshapeot_plan_dense(&plan, table, &call));
    write_array(paths[3], "plan", table, 2);
    OK(reshapeot_barycentric_map(&plan, RESHAPEOT_SOURCE, y, x, mapped, &call));
    write_array(paths[3], "mapped", mapped, 2);
    OK(reshapeot_explain(&plan, x, y, NULL, &explanation, &call));
    write_array(paths[3], "attributions", numbers(explanation, "features"), 1);
    value.data[0] = number(result, "value");
    value.data[1] = number(result, "value_linear");
    write_array(paths[3], "value", value, 1);
}

int main(int argc, char **argv) {
    reshapeot_call_init(&call, sizeof call);
    if (argc >= 5 && strcmp(argv[1], "fit") == 0) {
        options = argv + 5;
        fit_command(argv + 2);
    } else if (argc >= 6 && strcmp(argv[1], "solve") == 0) {
        options = argv + 6;
        solve_command(argv + 2);
    } else {
        FAIL("usage: driver fit SOURCE TARGET METRIC [option=...], or driver solve METRIC X Y FOLDER [option=...]");
    }
    return 0;
}
