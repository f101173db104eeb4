// What a short command saves by loading no module.

#include <fmt/format.h>

#include <algorithm>

#include "station/core/text.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

/// Has the system's loader load every module before the program begins, as if all were linked to it.
Process::Options with_every_module(Process::Options options) {
    Words files;
    for (const auto& file : std::filesystem::directory_iterator(BUILD_FOLDER "/lib/calstation"))
        files.push_back(file.path());
    options.environment.push_back("LD_PRELOAD=" + join(files, ":"));
    return options;
}

/// The wall seconds of one `runs`, which must list every run.
double time_to_list(const Process::Options& options, std::size_t runs) {
    Ended result;
    const double seconds = timed([&] { result = Process({PROGRAM, "runs"}, options).wait(); });
    // The loader only warns of a module that it cannot preload.
    const auto lines = static_cast<std::size_t>(std::ranges::count(result.out, '\n'));
    if (result.status != 0 || !result.err.empty() || lines != runs + 1)
        throw std::runtime_error("'runs' did not list the runs: " + result.all());
    return seconds;
}

const Benchmark start_up("start-up", [](const Sandbox& sandbox) {
    constexpr std::size_t runs = 10;
    for (std::size_t run = 0; run < runs; ++run)
        succeeded(sandbox.run(R"(step("a", function() measure("x", 1, { max = 2 }) end))"));

    // In turn, so that both meet the same load on the machine.
    constexpr std::size_t tries = 51;
    std::vector<double> late(tries);
    std::vector<double> early(tries);
    const auto preloading = with_every_module(sandbox.options());
    for (std::size_t i = 0; i < tries; ++i) {
        late[i] = time_to_list(sandbox.options(), runs);
        early[i] = time_to_list(preloading, runs);
    }
    std::ranges::sort(late);
    std::ranges::sort(early);
    fmt::print(
        "  'runs' on a store of {} runs, median of {}: {:.1f} ms; with every module loaded first, {:.1f} "
        "ms\n",
        runs, tries, 1000 * late[tries / 2], 1000 * early[tries / 2]);
    fmt::print("  {:.2f} of that time (limit: 0.33)\n", late[tries / 2] / early[tries / 2]);
});

}  // namespace
}  // namespace calstation::test
