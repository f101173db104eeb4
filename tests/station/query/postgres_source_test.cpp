// The server summarises records in SQL, and a store in C++. Every answer must be the same from both.

#include <fmt/format.h>
#include <algorithm>
#include <boost/test/unit_test.hpp>

#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/query/due_dates.hpp"
#include "station/query/results.hpp"
#include "station/query/sql_source.hpp"
#include "station/store/central.hpp"
#include "tests/support/awkward_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// The answers of one database, a line for each row.
class AnswerSheet {
public:
    explicit AnswerSheet(const std::string& address) : results_(address) {
        std::vector<RunFilter> filters = {{},
                                          {.simulated = true},
                                          {.since = "2030-02-03", .until = "2030-03-13"},
                                          {.serial = std::string(5000, 'L')},
                                          {.station = "west"}};
        for (const auto& text : awkward_texts())
            filters.push_back({.serial = text.stored, .unit = {.lot = text.stored}, .station = text.stored});
        for (const auto& filter : filters) {
            ask_about_runs(filter);
            for (const auto attempts : {Attempts::first, Attempts::last, Attempts::all}) {
                if (filter.serial.empty() || attempts == Attempts::all) ask_about_values(filter, attempts);
            }
        }
        for (const auto& each : run_fields()) {
            for (const auto& y : results_.yields({}, {each.field}))
                add("yield", y.keys.at(0), y.runs, y.not_judged, y.units, y.passed_first, y.passed_last);
        }
        for (const long limit : {-1, 1, 3}) {
            for (const auto& run : results_.runs({.limit = limit}, {.text = "U"})) add("found", run.id);
        }
        for (const auto& run : results_.runs({}))
            add("record", dump(record_json(results_.load(run.id), false)));
        for (const auto& due : calibrations_due(results_, false, "2031-01-01", {}))
            add("due", due.serial, due.name, due.due, due.run, due.failed_since);
        ask_whole("summary_instruments", "simulated, fixture, role, time, serial, identity, standard, due",
                  8);
        ask_whole("measurement_results", "id, place, step, name, text, equals_text, run_verdict, note", 8);
        ask_whole("step_results", "id, place, step, kind, tries, verdict, message", 7);
    }

    Words lines;

private:
    template <typename... Cells>
    void add(const char* question, const Cells&... cells) {
        lines.push_back((std::string(question) + ... + fmt::format(" | {}", cells)));
    }

    /// Sums are taken in another order, so their last digits may differ.
    static std::string rounded(double number) { return fmt::format("{:.11g}", number); }
    static std::string exactly(const Value& value) { return dump(value_json(value)); }
    static std::string exactly(std::optional<double> number) {
        return number ? fmt::format("{}", *number) : "-";
    }

    void ask_about_runs(const RunFilter& filter) {
        for (const auto& r : results_.runs(filter)) {
            add("run", r.id, r.started, r.procedure, r.version, r.serial, json(r.unit.by_name()).dump(),
                r.station, r.socket, r.fixture, r.operator_name, r.simulated, to_string(r.verdict), r.attempt,
                r.duration, r.message, r.debugging, r.mocked);
        }
        for (const auto& time : results_.step_times(filter))
            add("step", time.procedure, time.step, time.runs, rounded(time.mean), time.longest);
        for (const auto& c : results_.changes(filter))
            add("change", c.started, c.procedure, c.version_before, c.version_after, c.before.key,
                c.after.key);
    }

    void ask_about_values(const RunFilter& filter, Attempts attempts) {
        for (const auto& failure : results_.failures(filter, attempts, {RunField::station}))
            add("failure", failure.keys.at(0), failure.procedure, failure.step, failure.name, failure.runs);
        auto summaries = results_.summaries(filter, attempts, {}, {}, Results::MovingRange::with);
        std::ranges::sort(summaries, {}, [](const ValueSummary& each) { return each.population.key; });
        for (const auto& s : summaries) {
            const auto& of = s.population;
            add("summary", of.key, of.name, of.unit, exactly(of.min), exactly(of.max), s.count, s.failed,
                rounded(s.mean), rounded(s.deviation), rounded(s.mean_moving_range), s.least, s.greatest);
            if (of.name != "x") continue;
            add("histogram", json(results_.histogram(filter, attempts, of, 0, 2.5, 4)).dump());
            for (const auto& value : results_.values(filter, attempts, of, {RunField::week}))
                add("value", value.time, value.value, value.has_failed, value.run, value.keys.at(0));
        }
        results_.for_each_run(
            filter, attempts, {}, [&](const RunRow& run, const std::vector<ResultRow>& rows) {
                for (const auto& r : rows) {
                    add("result", run.id, r.step, r.name, exactly(r.value), exactly(r.min), exactly(r.max),
                        exactly(r.equals), exactly(r.expanded_uncertainty), to_string(r.verdict), r.note);
                }
            });
    }

    void ask_whole(const char* table, const char* columns, int count) {
        const auto sql = fmt::format("SELECT {1} FROM {0} ORDER BY {1}", table, columns);
        results_.source().query(sql, {}, [&](const SqlCells& cells) {
            Words texts;
            texts.reserve(static_cast<std::size_t>(count));
            for (int column = 0; column < count; ++column) texts.push_back(cells.text(column));
            add(table, join(texts, " | "));
        });
    }

    Results results_;
};

/// Units go back and forth between two stations, whose limit and version change on the way.
void keep_runs_of_two_stations(Store& east, Store& west) {
    for (int day = 1; day <= 20; ++day) {
        const bool is_west = day % 3 != 0;
        auto record = made_up_run(day % 7 == 0 ? "" : fmt::format("U{}", day % 4),
                                  fmt::format("2030-02-{:02}", day), day * 7 % 13 + 0.1);
        record.header.station = is_west ? "west" : "east";
        record.header.procedure.version = day > 15 ? "2" : "1";
        record.header.instruments = {{.role = day < 10 ? "old" : "meter", .serial = std::to_string(day)}};
        if (day > 10) record.steps[0].attempts[0].measurements[0].limits.min = 0.05;
        keep(is_west ? west : east, record);
    }
    for (int day = 10; const auto& text : awkward_texts())
        keep(east, run_full_of(text.stored, fmt::format("2030-04-{}", day++)));
    keep(east, run_full_of(std::string(5000, 'L'), "2030-05-01"));
    keep(east, run_full_of(std::string(967, 'L') + "😀" + std::string(100, 'M'), "2030-05-02"));
    keep(west, run_of_awkward_numbers("2030-05-03"));
    auto undated = made_up_run("undated", "", 1);
    undated.header.started = "some day";
    west.remark(keep(west, undated), "QA", "it has a note");
    for (std::size_t i = 0; const auto& record : runs_of_awkward_endings())
        keep(++i % 2 == 0 ? east : west, record);
}

std::string column_names(Results& results, const std::string& sql) {
    std::string names;
    results.source().query(sql, {}, [&](const SqlCells& cells) { names.append(cells.text(0)).append(" "); });
    return names;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(central_answers, Sandbox)

BOOST_AUTO_TEST_CASE(the_server_answers_as_a_store_with_the_same_records_does) {
    PostgresServer server;
    Store east(path("east.db"));
    Store west(path("west.db"));
    keep_runs_of_two_stations(east, west);
    CentralDatabase central(server.url(), true);
    for (auto* store : {&west, &east}) {
        SyncProgress progress;
        central.send_missing(*store, progress);
    }
    BOOST_TEST(ended(calstation({"verify", "--db", server.url()}), 0));

    const auto compare = [&](std::size_t runs) {
        const auto expected = AnswerSheet(central.mirror(path("copy"))).lines;
        const auto found = AnswerSheet(server.url()).lines;
        const auto is_record = [](const std::string& line) { return line.starts_with("record"); };
        BOOST_TEST(static_cast<std::size_t>(std::ranges::count_if(found, is_record)) == runs);
        BOOST_TEST(found.size() == expected.size());
        const auto [one, other] = std::ranges::mismatch(found, expected);
        if (one != found.end() && other != expected.end()) BOOST_TEST(*one == *other);
    };
    compare(43);
    // First, latest and middle attempts go, and the runs that were the last to have an instrument.
    central.server().script(R"(
        DELETE FROM calstation.links WHERE id IN (
            SELECT id FROM calstation.runs WHERE left(started, 10) IN
                ('2030-02-01', '2030-02-09', '2030-02-11', '2030-02-20', '2030-03-10', '2030-04-10')))");
    compare(37);

    Results there(server.url());
    Results here(path("east.db"));
    for (const auto* view : {"run_results", "measurement_results", "step_results"}) {
        const auto names = column_names(here, fmt::format("SELECT name FROM pragma_table_info('{}')", view));
        BOOST_TEST(has(names, "serial"));
        BOOST_TEST(names ==
                   column_names(there, fmt::format("SELECT attname FROM pg_attribute WHERE attrelid = "
                                                   "'{}'::regclass ORDER BY attnum",
                                                   view)));
    }

    // Its session only reads, has a time limit, and outlives a restart of the server.
    BOOST_TEST(refuses([&] { column_names(there, "DELETE FROM summary_runs"); }, "read-only"));
    there.limit_time(0.05);
    BOOST_TEST(refuses([&] { column_names(there, "SELECT pg_sleep(600)"); }, "did not answer within 0.05 s"));
    there.limit_time(600);
    server.crash();
    server.start();
    BOOST_TEST(there.runs({}).size() == 37U);
    BOOST_TEST(column_names(there, "SHOW statement_timeout") == "10min ");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
