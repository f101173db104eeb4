// Changes of limits, odd values and odd texts, and the manual's queries: each in both databases.

#include <cmath>

#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/query/sql_source.hpp"
#include "tests/station/query/query_runs.hpp"

namespace calstation::test::querying {
namespace {

void keep_changing_line(Store& store) {
    double hours = 0;
    const auto add = [&](const char* station, const char* part, const char* version,
                         std::optional<double> limit) {
        // Without a limit, it fails before it comes to the measurement.
        auto record = run_with("changing", "", hours++,
                               {step_with("first", {judged_as("a", limit ? 0.0 : 2.0, {0, 1})})});
        if (limit) record.steps.push_back(step_with("second", {judged_as("b", 1.0, {0, limit})}));
        record.header.station = station;
        record.header.unit.part = part;
        record.header.procedure.version = version;
        keep(store, record);
    };
    for (int round = 0; round < 2; ++round) {  // hours 0 to 5: side by side, and nothing changes
        add("east", "P1", "1", 5);
        add("west", "P1", "0.9", 6);
        add("east", "P2", "3", 7);
    }
    add("north", "P1", "1", 5);
    add("east", "P1", "1", {});
    add("east", "P1", "1", 4);   // hour 8
    add("north", "P1", "1", 4);  // the same change, on another station
    add("west", "P1", "0.9", 6);
    add("east", "P1", "2", 5);  // hour 11: back, with a new version
    add("east", "P2", "3", 7);
}

std::string changes_as_text(Results& results, const RunFilter& filter) {
    std::string text;
    for (const auto& each : results.changes(filter)) {
        text += each.kind == Change::Kind::version
                    ? fmt::format("{} v{}>v{};", each.started.substr(11, 2), each.version_before,
                                  each.version_after)
                    : fmt::format("{} {} {}>{};", each.started.substr(11, 2), each.after.name,
                                  each.before.max.value(), each.after.max.value());
    }
    return text;
}

void check_changes(Results& results) {
    RunFilter filter{.procedure = "changing"};
    BOOST_TEST(changes_as_text(results, filter) == "08 b 5>4;11 v1>v2;11 b 4>5;");
    BOOST_TEST(changes_as_text(results, narrowed(filter, RunField::hour, "2030-01-01T08")) == "08 b 5>4;");
    BOOST_TEST(changes_as_text(results, narrowed(filter, RunField::station, "north")) == "09 b 5>4;");
    BOOST_TEST(changes_as_text(results, narrowed(filter, RunField::part, "P2")) == "");
}

constexpr std::int64_t long_whole = (std::int64_t{1} << 60) + 1;
const std::string odd_serial("a\0b\xff'$1", 7);

/// Random letters, which no compression brings within the limit of an index.
std::string very_long_lot(char last) {
    std::string text;
    for (int i = 0; i < 100; ++i) text += sha256(std::to_string(i));
    return text + last;
}

void keep_odd_runs(Store& store) {
    const Limits range = {0, 10};
    auto again = judged_as("x", 1000.0, range);
    again.replaced = std::exchange(again.verdict, Verdict::recorded);
    Measurement series{.name = "series", .series = std::vector{4.0, 9.5, 5.0}, .limits = range};
    judge(series);
    auto retried = step_with("s", {again, judged_as("x", 2.0, range), series});
    retried.attempts.insert(retried.attempts.begin(),
                            step_with("s", {judged_as("x", 500.0, range)}).attempts[0]);
    auto first = run_with("odd", odd_serial, 0, {retried});
    first.header.unit = {.lot = very_long_lot('1'), .others = {{"week", "07"}}};
    keep(store, first);

    auto second =
        run_with("odd", "B", 1,
                 {step_with("s", {judged_as("x", overload_reading, range),
                                  judged_as("x", std::nan(""), range), judged_as("x", HUGE_VAL, range),
                                  judged_as("x", 4.0, range), judged_as("flag", false, {.equals = true}),
                                  judged_as("reply", odd_serial, {.equals = std::string("ok")}),
                                  judged_as("id", long_whole, {.equals = long_whole})})});
    second.header.unit.lot = very_long_lot('2');
    keep(store, second);

    auto adjusted = run_with("odd", "C", 2,
                             {step_with("found", {judged_as("y", 11.0, range)}),
                              step_with("left", {judged_as("y", 12.0, range)})});
    adjusted.header.condition.emplace();
    adjusted.header.staged_steps = {{0}, {1}, {0}};
    mark_stages(adjusted);
    keep(store, adjusted);

    auto mocked = run_with("odd", "D", 3, {step_with("s", {judged_as("x", 77.0, range)})});
    mocked.header.mock.name = "mock.toml";
    keep(store, mocked);
}

void check_odd_values(Results& results) {
    const RunFilter odd{.procedure = "odd"};
    const auto x = results.summaries(odd, Attempts::all, {.name = "x"}, {}, Results::MovingRange::with).at(0);
    BOOST_TEST(
        (x.count == 2 && x.not_numbers == 3 && x.failed == 3 && x.mean == 3 && x.mean_moving_range == 2));
    BOOST_TEST(results.histogram(odd, Attempts::all, x.population, 2, 1, 2) ==
               (std::vector<std::size_t>{0, 1, 1, 0}));
    BOOST_TEST(results.summaries(odd, Attempts::all, {.name = "series"}).at(0).mean == 9.5);
    BOOST_TEST(results.summaries(odd, Attempts::all, {.name = "flag"}).empty());
    Words failed;
    for (const auto& each : results.failures(odd, Attempts::all))
        failed.push_back(fmt::format("{}/{}/{}", each.step, each.name, each.runs));
    BOOST_TEST(join(failed, " ") == "left/y/1 s/flag/1 s/reply/1 s/x/1");

    std::vector<ResultRow> rows;
    results.for_each_run({.serial = "B"}, Attempts::all, {},
                         [&](const RunRow&, const auto& found) { rows = found; });
    BOOST_TEST_REQUIRE(rows.size() == 7U);
    BOOST_TEST((rows[0].value == Value(overload_reading) && rows[1].value == Value() &&
                rows[3].value == Value(4.0)));
    BOOST_TEST((rows[4].value == Value(false) && rows[4].equals == Value(true)));
    BOOST_TEST(to_text(rows[5].value) == "a\uFFFDb\uFFFD'$1");
    BOOST_TEST((rows[6].value == Value(long_whole) && rows[6].equals == Value(long_whole)));
}

void check_odd_texts(Results& results) {
    const auto run = results.runs({.serial = odd_serial}).at(0);
    BOOST_TEST(run.serial == "a\uFFFDb\uFFFD'$1");
    BOOST_TEST(run.unit.others.at("week") == "07");
    BOOST_TEST(results.runs({.serial = run.serial, .unit = {.lot = run.unit.lot}}).size() == 1U);
    BOOST_TEST(results.runs({.unit = {.lot = very_long_lot('2')}}).at(0).serial == "B");
    BOOST_TEST(results.yields({.procedure = "odd"}, {RunField::lot}).size() == 3U);
    BOOST_TEST(results.runs({.serial = "D"}).at(0).mocked);
}

/// On each of two days, units 0 to 9 alternate between two sockets, and unit i reads 3 + i / 8 V. Above 4 V,
/// unit 9 fails. On the second day units 0 to 2 fail 'idle' too. Retests and simulated runs must not count.
void keep_manuals_line(Store& store) {
    for (int day = 0; day < 2; ++day) {
        for (int i = 0; i < 10; ++i) {
            auto record =
                run_with("board", fmt::format("{}-{}", day, i), 24 * day + i,
                         {step_with("power", {judged_as("rail_3v3", 3 + i / 8.0, {3, 4}),
                                              judged_as("idle", day == 1 && i < 3 ? 2.0 : 0.0, {0, 1})})});
            record.header.station = "east";
            record.header.socket = std::to_string(1 + i % 2);
            keep(store, record);
            if (i != 9) continue;
            for (const bool simulated : {false, true}) {
                record.header.id = new_run_id();
                record.header.simulated = simulated;
                keep(store, record);
            }
        }
    }
}

/// The rows of each block of SQL in the manual, with numbers in their shortest form.
Words answers_to_the_manual(const std::function<std::string(const std::string&)>& ask) {
    const auto page = read_file(SOURCE_FOLDER "/docs/sql.md");
    const std::string opening = "```sql\n";
    Words answers;
    for (auto at = page.find(opening); at != std::string::npos; at = page.find(opening, at)) {
        at += opening.size();
        answers.push_back(Pattern(R"(\.0\b)").replace(ask(page.substr(at, page.find("```", at) - at)), ""));
    }
    return answers;
}

const Words manuals_answers = {
    "2030-01-01|board|10|90\n2030-01-02|board|10|60\n", "power|idle|3|60\npower|rail_3v3|2|100\n",
    "east|1|10|3.5|3|4|V|3|4|board|power|\neast|2|10|3.625|3.125|4.125|V|3|4|board|power|\n"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(hard_questions, Sandbox)

BOOST_AUTO_TEST_CASE(a_change_is_told_once_and_a_change_back_too) {
    Store store(path("store.db"));
    keep_changing_line(store);
    Results results(path("store.db"));
    check_changes(results);
}

BOOST_AUTO_TEST_CASE(any_value_and_any_text_is_summarised) {
    Store store(path("store.db"));
    keep_odd_runs(store);
    Results results(path("store.db"));
    check_odd_values(results);
    check_odd_texts(results);
    BOOST_TEST(ended(calstation({"verify"}), 0));  // so a record gives the same before it is stored and after
}

BOOST_AUTO_TEST_CASE(the_manuals_queries_work_in_a_plain_shell) {
    Store store(path("store.db"));
    keep_manuals_line(store);
    const auto answers = answers_to_the_manual([&](const std::string& sql) {
        return Process({"/usr/bin/sqlite3", "-readonly", path("store.db"), sql}, options()).wait().all();
    });
    BOOST_TEST(answers == manuals_answers, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(the_central_database_gives_the_same) {
    const PostgresServer server;
    Store store(path("store.db"));
    keep_manuals_line(store);
    send_to(server, store);
    const auto answers = answers_to_the_manual([&](const std::string& sql) {
        return Process(
                   {"/usr/bin/psql", "-XqAt", server.url(), "-c", "SET search_path = calstation", "-c", sql},
                   options())
            .wait()
            .all();
    });
    BOOST_TEST(answers == manuals_answers, boost::test_tools::per_element());

    keep_changing_line(store);
    keep_odd_runs(store);
    send_to(server, store);
    Results central(server.url()), own(path("store.db"));
    check_changes(central);
    check_odd_values(central);
    check_odd_texts(central);
    for (const std::string view : {"run_results", "measurement_results", "step_results"}) {
        const auto columns = [&](Results& results, const std::string& sql) {
            Words names;
            results.source().query(sql, {view},
                                   [&](const SqlCells& cells) { names.push_back(cells.text(0)); });
            return names;
        };
        BOOST_TEST(columns(own, "SELECT name FROM pragma_table_info($1)") ==
                       columns(central,
                               "SELECT column_name::text FROM information_schema.columns "
                               "WHERE table_name = $1 ORDER BY ordinal_position"),
                   boost::test_tools::per_element());
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test::querying
