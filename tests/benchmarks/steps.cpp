// The sequencer's own cost for each step.

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {

namespace {

/// The rows that a step leaves, and its commit, with nothing else.
void commit_rows(const std::string& path, int steps) {
    SQLite::Database database(path, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
    database.exec(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
        "CREATE TABLE steps (run, step, kind, name, verdict, PRIMARY KEY (run, step)) WITHOUT ROWID;"
        "CREATE TABLE attempts (run, step, attempt, verdict, message, started, duration, PRIMARY KEY (run, "
        "step, attempt)) WITHOUT ROWID;"
        "CREATE TABLE measurements (run, step, attempt, number, json, PRIMARY KEY (run, step, attempt, "
        "number)) WITHOUT ROWID");
    std::vector<SQLite::Statement> statements;
    for (
        const auto* sql :
        {"BEGIN", "INSERT INTO steps VALUES (1, ?1, 'step', 'step ' || ?1, 'pass')",
         "INSERT INTO attempts VALUES (1, ?, 0, 'pass', '', '2030-01-31T23:59:59.123Z', 1e-5)",
         R"(INSERT INTO measurements VALUES (1, ?, 0, 0, '{"name":"x","value":1.0,"unit":"","min":null,"max":2.0,"verdict":"pass","margin":1.0}'))",
         "COMMIT"})
        statements.emplace_back(database, sql);
    for (int step = 0; step < steps; ++step) {
        for (auto& statement : statements) {
            statement.reset();
            if (statement.getBindParameterCount() > 0) statement.bind(1, step);
            statement.exec();
        }
    }
}

/// The least time and memory that some work has taken.
struct StepsCost {
    double seconds = INFINITY;
    double megabytes = INFINITY;

    Ended measure(const std::function<Ended()>& work) {
        Ended result;
        seconds = std::min(seconds, timed([&] { result = succeeded(work()); }));
        megabytes = std::min(megabytes, static_cast<double>(result.peak_kilobytes) / 1024);
        return result;
    }
};

/// Whether a run writes its usual reports.
enum class StepsReports { none, usual };

/// One run into a new store. Whatever it leaves is checked, and removed so that the next finds a quiet disk.
void run_many_steps(const Sandbox& sandbox, int count, StepsReports reports, StepsCost& cost) {
    sandbox.write("many.lua", fmt::format("procedure {{ name = 'many' }} for i = 1, {} do step('step ' .. i, "
                                          "function() measure('x', i % 2, {{ max = 2 }}) end) end",
                                          count));
    const auto output = reports == StepsReports::none ? Words{"--no-report"} : Words{"--out", "many/out"};
    cost.measure([&] {
        return sandbox.calstation(Words{"run", "many.lua", "--db", "many/store.db"} + output);
    });
    const int stored =
        SQLite::Database(sandbox.path("many/store.db"))
            .execAndGet(R"(SELECT count(*) FROM measurement_results WHERE run_verdict = 'pass')");
    if (stored != count) throw std::runtime_error(fmt::format("{} of {} steps were stored", stored, count));
    if (reports == StepsReports::usual) {
        for (const std::string ending : {".html", ".pdf"}) {
            const auto has_every_row = [&](const std::filesystem::directory_entry& file) {
                return file.path().extension() == ending &&
                       file.file_size() > 10U * static_cast<unsigned>(count);
            };
            if (std::ranges::none_of(std::filesystem::recursive_directory_iterator(sandbox.path("many/out")),
                                     has_every_row))
                throw std::runtime_error("the run left no whole report in " + ending);
        }
    }
    std::filesystem::remove_all(sandbox.path("many"));
}

void run_pytest(const Sandbox& sandbox, StepsCost& cost) {
    const Words pytest = {"/usr/bin/python3", "-m", "pytest", "-q", "--junitxml=theirs.xml", "test_many.py"};
    const auto result = cost.measure([&] { return Process(pytest, sandbox.options()).wait(); });
    if (result.out.find("10000 passed") == std::string::npos) throw std::runtime_error(result.all());
}

const Benchmark steps("steps", [](const Sandbox& sandbox) {
    sandbox.write("test_many.py",
                  "import pytest\n@pytest.mark.parametrize('i', range(10000))\ndef test_limit(i):\n    "
                  "assert i % 2 <= 2\n");
    StepsCost plain;
    StepsCost reported;
    StepsCost theirs;
    double bare = INFINITY;
    for (int round = 0; round < 3; ++round) {  // in turns, so that a slow spell of the machine strikes all
        run_many_steps(sandbox, 10000, StepsReports::none, plain);
        run_many_steps(sandbox, 10000, StepsReports::usual, reported);
        run_pytest(sandbox, theirs);
        bare = std::min(bare, timed([&] { commit_rows(sandbox.path(fmt::format("{}.db", round)), 10000); }));
    }
    StepsCost tenfold;
    run_many_steps(sandbox, 100000, StepsReports::none, tenfold);

    fmt::print("  pytest, with 10,000 checks and its JUnit file: {:.2f} s\n", theirs.seconds);
    const auto print = [&](const char* which, const StepsCost& cost, int limit) {
        fmt::print("  10,000 steps {}: {:.2f} s and {:.0f} MB, {:.1f} times as fast (limit: at least {})\n",
                   which, cost.seconds, cost.megabytes, theirs.seconds / cost.seconds, limit);
    };
    print("with the default reports", reported, 5);
    print("without reports", plain, 8);
    fmt::print(
        "  without reports they take {:.1f} times as long as a bare SQLite loop, and 100,000 steps take "
        "{:.1f} times as long as 10,000\n",
        plain.seconds / bare, tenfold.seconds / plain.seconds);
});

}  // namespace

}  // namespace calstation::test
