// Learns a metric from tracked pairs, matches two point sets with it, and writes
// mapped.npy, attributions.npy and metric.npz into the current folder.
//
//   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
//   build/match x.npy y.npy tracked_source.npy tracked_target.npy
#include <iomanip>
#include <iostream>
#include <reshapeot.hpp>

namespace rot = reshapeot;

int main(int argc, char **argv) try {
    if (argc != 5) {
        std::cerr << "usage: match x.npy y.npy tracked_source.npy tracked_target.npy\n";
        return 2;
    }
    const rot::Matrix x = rot::read_npy(argv[1]), y = rot::read_npy(argv[2]);
    const rot::Metric metric = rot::fit_metric(rot::read_npy(argv[3]), rot::read_npy(argv[4]));

    rot::Problem problem;
    problem.x = x;
    problem.y = y;
    problem.metric = metric.get();
    const rot::Result solution = rot::solve(problem);
    std::cout << "value " << std::fixed << std::setprecision(6) << solution.number("value") << '\n';

    const rot::Plan plan = rot::plan_of(solution, problem);
    rot::write_npy("mapped.npy", rot::barycentric_map(plan, x, y));
    rot::write_npy("attributions.npy", rot::explain(plan, x, y).numbers("features"));
    metric.save("metric.npz");
    return 0;
} catch (const rot::Error &error) {
    std::cerr << "match: " << error.what() << '\n';
    return 1;
}
