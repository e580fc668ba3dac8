/* Sparse costs, prices, named costs and gradients; and a result in one piece. */
#include <stddef.h>

#include "support.h"

static reshapeot_problem sparse_problem(void) {
    static const int64_t from[] = {1, 0, 1}, to[] = {1, 0, 0};
    static const double values[] = {3, 1, 2};
    reshapeot_problem problem;
    reshapeot_problem_init(&problem, sizeof problem);
    problem.cost_rows = problem.cost_cols = 2;
    problem.cost_from = (reshapeot_indices){from, 3};
    problem.cost_to = (reshapeot_indices){to, 3};
    problem.cost_values = (reshapeot_vector){values, 3};
    return problem;
}

static void a_sparse_cost_and_a_price(void) {
    reshapeot_problem problem = sparse_problem();
    reshapeot_result *result;
    NEAR(solved_value(&problem), 2, 1e-12);
    problem.unmatched = 1;
    NEAR(solved_value(&problem), 1.5, 1e-12);
    problem.cost_cols = 1;
    GIVES(reshapeot_solve(&problem, &result, &call), RESHAPEOT_INVALID, "outside its shape");
    problem.cost_rows = problem.cost_cols = INT64_MAX;
    GIVES(reshapeot_solve(&problem, &result, &call), RESHAPEOT_NO_MEMORY, "sparse cost");
}

static void a_named_cost_and_its_gradients(void) {
    const double x[] = {0, 0}, y[] = {3, 4};
    reshapeot_problem problem = point_problem((reshapeot_matrix){x, 1, 2, 0}, (reshapeot_matrix){y, 1, 2, 0}, NULL);
    problem.ground_cost = RESHAPEOT_COST_EUCLIDEAN;
    problem.gradients = 1;
    reshapeot_result *result;
    double slope[2];
    OK(reshapeot_solve(&problem, &result, &call));
    OK(reshapeot_result_doubles(result, "gradient_y", slope, 2, &call));
    NEAR(number(result, "value"), 5, 1e-12);
    NEAR(number(result, "duality_gap"), 0, 1e-12);
    NEAR(slope[1], 0.8, 1e-12);
    reshapeot_result_free(result);
    problem.ground_cost = 9;
    GIVES(reshapeot_solve(&problem, &result, &call), RESHAPEOT_INVALID, "ground_cost");
    /* A program from before these members were added. */
    problem.size = offsetof(reshapeot_problem, unmatched);
    NEAR(solved_value(&problem), 25, 1e-12);
}

static void a_taken_result_holds_every_field(void) {
    reshapeot_problem problem = sparse_problem();
    reshapeot_result *result, *stale;
    int64_t words[400] = {-1}, length, found = 0;
    OK(reshapeot_solve(&problem, &result, &call));
    OK(reshapeot_result_take(&result, words, 1, &length, &call));
    CHECK(words[0] == -1 && length <= COUNT(words) && result);
    stale = result;
    OK(reshapeot_result_take(&result, words, length, &length, &call));
    CHECK(!result && reshapeot_result_free(stale) == RESHAPEOT_BAD_HANDLE);
    const char *line = (char *)&words[1], *end = line + words[0];
    const int64_t *head = &words[1 + (words[0] + 7) / 8], *values = head;
    for (const char *c = line; c < end; c++)
        values += 2 * (*c == '\n');
    for (; line < end; line = strchr(line, '\n') + 1, head += 2) {
        double number;
        memcpy(&number, head, sizeof number);
        found += !strncmp(line, "00value\n", 8) && number == solved_value(&problem);
        found += !strncmp(line, "20solver\n", 9) && !strcmp((const char *)values, "exact");
        found += !strncmp(line, "11to\n", 5) && values[0] == 0 && values[1] == 1;
        values += line[0] == '2' ? (head[0] + 7) / 8 : line[1] == '0' ? 0 : head[0] * head[1];
    }
    CHECK(found == 3 && values == words + length);
    GIVES(reshapeot_result_take(&result, words, length, &length, &call), RESHAPEOT_BAD_HANDLE, "NULL");
    GIVES(reshapeot_result_take(NULL, words, length, &length, &call), RESHAPEOT_INVALID, "NULL");
}

static void labels_keep_classes_apart_and_travel(void) {
    const double points[] = {0, 1, 2}, penalised[] = {0, 40, 4, 40, 0, 1, 4, 1, 0};
    const int64_t classes[] = {0, 1, -1};
    reshapeot_matrix x = {points, 3, 1, 0};
    reshapeot_indices labels = {classes, 3}, none = {NULL, 0};
    reshapeot_problem problem = point_problem(x, x, NULL);
    reshapeot_buffer costs = new_buffer(3, 3), shares = new_buffer(3, 2);
    OK(reshapeot_cost_matrix(&problem, labels, labels, costs, &call));
    CHECK(memcmp(costs.data, penalised, sizeof penalised) == 0);
    GIVES(reshapeot_cost_matrix(&problem, labels, none, costs, &call), RESHAPEOT_INVALID, "3 and 0 labels");
    reshapeot_plan plan = plan_of(NULL, NULL);
    plan.dense = view(costs);
    OK(reshapeot_transfer_labels(&plan, RESHAPEOT_TARGET, labels, shares, &call));
    NEAR(shares.data[1], 40.0 / 44, 1e-15);
    NEAR(shares.data[4], 0.8, 1e-15);
    shares.cols = 1;
    GIVES(reshapeot_transfer_labels(&plan, RESHAPEOT_TARGET, labels, shares, &call), RESHAPEOT_SHORT_BUFFER, "1 columns");
}

int main(void) {
    RUN(labels_keep_classes_apart_and_travel);
    RUN(a_sparse_cost_and_a_price);
    RUN(a_named_cost_and_its_gradients);
    RUN(a_taken_result_holds_every_field);
}
