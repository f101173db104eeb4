#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fixtures/virtual/world/random.hpp"
#include "station/formats/signal_file.hpp"
#include "station/polygraph/chart.hpp"
#include "station/polygraph/generators.hpp"
#include "station/signal/resample.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {

namespace {

const Benchmark scoring("scoring", [](const Sandbox& sandbox) {
    sim::Random random(1, "scoring");
    Words files;
    for (int run = 0; run <= 10; ++run) {
        SignalFile file;
        for (const auto channel : chart::channels) {
            auto values = generate({"physiological"}, channel).values;
            if (run > 0)
                values = Spline({values, 60}).on_grid(-0.5 - 0.137 * run, 1 / 30.0 / 1.002, 278 * 30);
            for (double& value : values)
                value = std::round(run == 0 ? value : 0.9 * value + random.normal(20));
            file.tracks.push_back({std::string(channel), "", run == 0 ? 60.0 : 30.0, values});
        }
        write_signals(std::move(file), "csv", sandbox.path(files.emplace_back(fmt::format("{}.csv", run))),
                      [](const std::string&) {});
    }
    json ours;
    json theirs;
    const Words script = {"/usr/bin/python3", SOURCE_FOLDER "/tests/benchmarks/score.py"};
    double own = INFINITY;
    double other = INFINITY;
    for (int round = 0; round < 5; ++round) {  // in turns, so that a slow spell of the machine strikes both
        own = std::min(
            own, timed([&] {
                ours = succeeded(sandbox.calstation(Words{"score", "--json", "--reference"} + files)).json();
            }));
        other = std::min(other, timed([&] {
                             theirs = succeeded(Process(script + files, sandbox.options()).wait()).json();
                         }));
    }
    if (ours["channels"].size() != chart::channels.size())
        throw std::runtime_error("a channel was not scored");
    for (const auto& [name, figures] : ours["channels"].items()) {
        if (std::abs(figures["e_ref"].get<double>() / theirs[name]["e_ref"].get<double>() - 1) > 0.01)
            throw std::runtime_error("the two disagree: " + figures.dump() + theirs[name].dump());
    }
    fmt::print(
        "  {:.2f} s for the whole process: {:.1f} times as fast as NumPy and SciPy (limit: at least 5), or "
        "{:.1f} times without their imports\n",
        own, other / own, theirs["seconds"].get<double>() / own);
});

}  // namespace

}  // namespace calstation::test
