#include <fmt/format.h>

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
    const double own = best_of(5, [&] {
        ours = succeeded(sandbox.calstation(Words{"score", "--json", "--reference"} + files)).json();
    });
    const double other = best_of(5, [&] {
        theirs =
            succeeded(Process(Words{"/usr/bin/python3", SOURCE_FOLDER "/tests/benchmarks/score.py"} + files,
                              sandbox.options())
                          .wait())
                .json();
    });
    for (const auto& [name, figures] : ours["channels"].items()) {
        if (std::abs(figures["e_ref"].get<double>() / theirs[name]["e_ref"].get<double>() - 1) > 0.01)
            throw std::runtime_error("the two disagree: " + figures.dump() + theirs[name].dump());
    }
    fmt::print(
        "  {:.2f} s for the whole process: {:.1f} times as fast as NumPy and SciPy, or {:.1f} times without "
        "their imports\n",
        own, other / own, theirs["seconds"].get<double>() / own);
});

}  // namespace

}  // namespace calstation::test
