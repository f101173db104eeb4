#include <fmt/format.h>

#include "tests/bench/benchmarks.hpp"

namespace calstation::test {
namespace {

void against_bench_time(const Sandbox& sandbox, const std::string& procedure) {
    Ended result;
    const double wall = timed([&] {
        result = succeeded(sandbox.calstation({"run", procedure, "--fixture", "virtual", "--json"}));
    });
    const double bench = result.json()["duration"];
    fmt::print(
        "  {:.0f} s of bench time in {:.1f} s, with the store and the report: {:.0f} times real time\n",
        bench, wall, bench / wall);
}

const Benchmark ten_run("ten-run", [](const Sandbox& sandbox) { against_bench_time(sandbox, "ten-run"); });
const Benchmark suite("ten-run-suite",
                      [](const Sandbox& sandbox) { against_bench_time(sandbox, "ten-run-suite"); });

}  // namespace
}  // namespace calstation::test
