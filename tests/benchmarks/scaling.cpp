// How reading and the store scale with size.

#include <SQLiteCpp/SQLiteCpp.h>

#include <cmath>
#include "station/formats/signal_file.hpp"
#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/made_up_runs.hpp"

namespace calstation::test {

namespace {

const Benchmark reading("reading", [](const Sandbox& sandbox) {
    for (const auto& [format, name] : {std::pair{"csv", "r.csv"},
                                       {"ncca", "r.txt"},
                                       {"edf", "r.edf"},
                                       {"wfdb", "r.hea"},
                                       {"wav", "r.wav"}}) {
        std::vector<std::pair<double, double>> costs;
        for (const int minutes : {30, 300}) {
            {
                SignalFile file;
                for (int channel = 0; channel < 8; ++channel) {
                    std::vector<double> values(3600L * minutes);
                    for (int i = 0; double& value : values) value = 1000 + i++ % 8000;
                    file.tracks.push_back({fmt::format("c{}", channel), "", 60, std::move(values)});
                }
                write_signals(std::move(file), format, sandbox.path(name), [](const std::string&) {});
            }
            Ended result;
            const double seconds = timed([&, name = name] {
                result = succeeded(sandbox.calstation({"inspect", name}));
            });
            costs.emplace_back(seconds, static_cast<double>(result.peak_kilobytes) / 1024);
        }
        fmt::print(
            "  {}: ten times the length takes {:.1f} times the time ({:.2f} s) and {:.1f} times the memory "
            "({:.0f} MB)\n",
            format, costs[1].first / costs[0].first, costs[1].first, costs[1].second / costs[0].second,
            costs[1].second);
    }
});

/// The summary is made from each header, so that gets the copy's id, serial number and start too.
constexpr const char* copy_first_run = R"(
    BEGIN;
    WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 100000),
         copies (i, own_id, own_serial, own_start) AS (
             SELECT i, printf('%08x', i), 'U' || (i % 5000),
                    strftime('%Y-%m-%dT%H:%M:%fZ', '2030-01-01', (i / 50) || ' days') FROM n)
    INSERT INTO runs (run, id, procedure, serial, operator, fixture, simulated, started, header)
    SELECT i, own_id, procedure, own_serial, operator, fixture, 0, own_start,
           json_set(header, '$.id', own_id, '$.serial', own_serial, '$.started', own_start) || printf('%3000s', '')
    FROM copies, runs;
    INSERT INTO steps SELECT runs.run, step, kind, name, steps.verdict FROM runs, steps WHERE runs.run > 1;
    INSERT INTO attempts SELECT runs.run, step, attempt, 'pass', '', '', 0 FROM runs, attempts WHERE runs.run > 1;
    INSERT INTO measurements SELECT runs.run, step, attempt, number, json FROM runs, measurements
    WHERE runs.run > 1;
    INSERT INTO chain (run, note, id, hash, digest) SELECT runs.run, 0, runs.id, hash, digest FROM runs, chain
    WHERE runs.run > 1;
    UPDATE runs SET verdict = 'pass' WHERE run > 1;
    COMMIT)";

const Benchmark large_store("large-store", [](const Sandbox& sandbox) {
    {
        // Copies of one run, made in SQL: writing each for itself would only measure the disk.
        Store store(sandbox.path("large.db"));
        keep(store, made_up_run("U0", "2030-01-01", 5));
        SQLite::Database(sandbox.path("large.db"), SQLite::OPEN_READWRITE).exec(copy_first_run);
    }
    // This also fills the summary.
    if (succeeded(sandbox.calstation({"runs", "--serial", "U7", "--json", "--db", "large.db"}))
            .json()
            .size() != 20)
        throw std::runtime_error("the unit's 20 runs were not found");
    const auto best = [&](const Words& words) {
        return 1000 * best_of(15, [&] { succeeded(sandbox.calstation(words)); });
    };
    const auto run = sandbox.procedure("step('s', function() measure('x', 1, { max = 2 }) end)");
    const double empty = best(run);
    fmt::print(
        "  with 100,000 runs, whole process: a unit's runs {:.0f} ms, its drift {:.0f} ms; a run takes "
        "{:.2f} times as long as on an empty store\n",
        best({"runs", "--serial", "U7", "--db", "large.db"}), best({"drift", "U7", "--db", "large.db"}),
        best(run + Words{"--db", "large.db"}) / empty);
});

}  // namespace

}  // namespace calstation::test
