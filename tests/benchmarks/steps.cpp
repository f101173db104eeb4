// The sequencer's own cost for each step.

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/format.h>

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

const Benchmark steps("steps", [](const Sandbox& sandbox) {
    double megabytes = 0;
    int stores = 0;
    const auto ours = [&](int count) {
        sandbox.write("many.lua", fmt::format("procedure {{ name = 'many' }} for i = 1, {} do step('step ' "
                                              ".. i, function() measure('x', i % 2, {{ max = 2 }}) end) end",
                                              count));
        return best_of(3, [&] {
            megabytes =
                static_cast<double>(succeeded(sandbox.calstation({"run", "many.lua", "--no-report", "--db",
                                                                  fmt::format("{}.db", ++stores)}))
                                        .peak_kilobytes) /
                1024;
        });
    };
    const double hundred_thousand = ours(100000);
    const double own = ours(10000);
    const double junit = best_of(3, [&] {
        succeeded(sandbox.calstation({"report", "last", "--format", "junit", "--output", "ours.xml", "--db",
                                      fmt::format("{}.db", stores)}));
    });
    sandbox.write("test_many.py",
                  "import pytest\n@pytest.mark.parametrize('i', range(10000))\ndef test_limit(i):\n    "
                  "assert i % 2 <= 2\n");
    const double theirs = best_of(3, [&] {
        succeeded(Process({"/usr/bin/python3", "-m", "pytest", "-q", "--junitxml=theirs.xml", "test_many.py"},
                          sandbox.options())
                      .wait());
    });
    const double bare = best_of(3, [&] { commit_rows(sandbox.path(fmt::format("{}.db", ++stores)), 10000); });
    fmt::print(
        "  10,000 steps take {:.2f} s and {:.0f} MB, and the JUnit file {:.2f} s: {:.1f} times as fast as "
        "pytest\n"
        "  the run takes {:.1f} times as long as a bare SQLite loop; 100,000 steps take {:.1f} times as long "
        "as 10,000\n",
        own, megabytes, junit, theirs / (own + junit), own / bare, hundred_thousand / own);
});

}  // namespace

}  // namespace calstation::test
