#include <fmt/format.h>

#include "tests/benchmarks/benchmarks.hpp"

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
const Benchmark sockets("sockets", [](const Sandbox& sandbox) {
    const auto longest = [&](const Words& more) {
        const auto runs = succeeded(sandbox.calstation(Words{"run", "thermistor", "--fixture", "virtual-line",
                                                             "--json", "--no-report"} +
                                                       more))
                              .json()["sockets"];
        double seconds = 0;
        for (const auto& run : runs) seconds = std::max(seconds, run["duration"].get<double>());
        return seconds;
    };
    const double one = longest({"--socket", "1"});
    fmt::print("  eight thermistors take {:.2f} times the {:.0f} s of bench time of one\n", longest({}) / one,
               one);
});

const Benchmark suite("ten-run-suite",
                      [](const Sandbox& sandbox) { against_bench_time(sandbox, "ten-run-suite"); });

}  // namespace
}  // namespace calstation::test
