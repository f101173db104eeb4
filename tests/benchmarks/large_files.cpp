// A day of eight channels, a long gap, and a table of ten million rows beside pandas.

#include <cmath>

#include "station/core/file_draft.hpp"
#include "station/formats/signal_file.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {

namespace {

/// The seconds and the megabytes of one command.
struct Cost {
    double seconds = 0;
    double megabytes = 0;
};

Cost cost_of(const Sandbox& sandbox, const Words& words) {
    Ended result;
    const double seconds = timed([&] { result = succeeded(sandbox.calstation(words)); });
    return {seconds, static_cast<double>(result.peak_kilobytes) / 1024};
}

void write_eight_channels(const std::string& path, std::size_t seconds) {
    SignalFile file;
    for (int channel = 0; channel < 8; ++channel) {
        const auto saw = [channel](std::size_t first, std::span<double> into) {
            for (double& value : into) value = static_cast<double>(first++ % (300 + channel));
        };
        file.tracks.push_back({fmt::format("c{}", channel), "mV", 360, {360 * seconds, saw}});
    }
    write_signals(std::move(file), "edf", path, [](const std::string&) {});
}

const Benchmark day_long("day-long", [](const Sandbox& sandbox) {
    write_eight_channels(sandbox.path("tenth.edf"), 8640);
    write_eight_channels(sandbox.path("day.edf"), 86400);
    for (const auto& rest : std::vector<Words>{{"inspect"},
                                               {"inspect", "--from", "4000", "--to", "4010"},
                                               {"convert", "out.hea"},
                                               {"convert", "out.edf", "--resample", "250"},
                                               {"convert", "/dev/null", "--format", "csv"}}) {
        const auto cost = [&](const char* name) {
            return cost_of(sandbox, Words{rest[0], name} + Words(rest.begin() + 1, rest.end()));
        };
        const auto tenth = cost("tenth.edf");
        const auto day = cost("day.edf");
        fmt::print(
            "  {}: a day takes {:.1f} times as long as a tenth of it ({:.2f} s), and {:.2f} times the memory "
            "({:.0f} MB)\n",
            fmt::join(rest, " "), day.seconds / tenth.seconds, day.seconds, day.megabytes / tenth.megabytes,
            day.megabytes);
    }
    sandbox.write("no-gap.csv", "time,v\n0,1\n0.001,2\n0.002,3\n0.003,4\n");
    sandbox.write("gap.csv", "time,v\n0,1\n0.001,2\n0.002,3\n200000,4\n");
    const auto gap = cost_of(sandbox, {"inspect", "gap.csv"});
    fmt::print("  a gap of 200 million samples takes {:.2f} times the memory of none ({:.0f} MB, {:.2f} s)\n",
               gap.megabytes / cost_of(sandbox, {"inspect", "no-gap.csv"}).megabytes, gap.megabytes,
               gap.seconds);
});

const Benchmark ten_million_rows("ten-million-rows", [](const Sandbox& sandbox) {
    {
        FileDraft draft(sandbox.path("rows.csv"));
        draft.append("time (s),a (V),b (V)\n");
        for (int row = 0; row < 10'000'000; ++row)
            draft.append(fmt::format("{:.3f},{:.5f},{:.5f}\n", row / 1000.0, std::sin(row / 70.0),
                                     5 * std::cos(row / 31.0)));
        draft.commit();
    }
    // pandas times read_csv alone, without its own start.
    const Words pandas = {"/usr/bin/python3", "-c",
                          "import pandas, time; start = time.perf_counter(); pandas.read_csv('rows.csv'); "
                          "print(time.perf_counter() - start)"};
    Cost ours{INFINITY};
    double theirs = INFINITY;
    for (int round = 0; round < 3; ++round) {
        ours = std::ranges::min({ours, cost_of(sandbox, {"inspect", "rows.csv"})}, {}, &Cost::seconds);
        theirs = std::min(theirs, succeeded(Process(pandas, sandbox.options()).wait()).json().get<double>());
    }
    fmt::print(
        "  inspect, as a whole process, is {:.2f} times as fast as pandas.read_csv ({:.2f} s and {:.2f} s), "
        "in {:.0f} MB\n",
        theirs / ours.seconds, ours.seconds, theirs, ours.megabytes);
});

}  // namespace

}  // namespace calstation::test
