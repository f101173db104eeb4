#include <filesystem>
#include <map>

#include "station/core/text.hpp"
#include "tests/support/exported_table.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"

namespace calstation::test {
namespace {

Measurement judged_for_export(const std::string& name, const Value& value, const std::string& unit = "",
                              const Limits& limits = {}) {
    Measurement measurement{.name = name, .value = value, .unit = unit, .limits = limits};
    judge(measurement);
    return measurement;
}

Step step_for_export(const std::string& name, const std::vector<Measurement>& measurements) {
    return {name, StepKind::step, Verdict::pass, {{.verdict = Verdict::pass, .measurements = measurements}}};
}

/// A store to fill, and the command that exports it.
struct Exporting : Sandbox {
    Store store{path("store.db")};

    void keep_run(const std::string& serial, int day, const std::vector<Step>& steps) {
        auto record = made_up_run(serial, fmt::format("2030-01-{:02}", day), 5);
        record.steps = steps;
        keep(store, record);
    }
    /// A fails and then passes. B passes. C has an error before it measures anything.
    void keep_a_retest() {
        auto first = made_up_run("A", "2030-01-01", 12);
        first.header.unit = {"CB-100", "B", "L1", "W7", {{"week", "12"}}};
        first.header.operator_name = "operator-1";
        first.header.started = "2030-01-01T13:14:15.678Z";
        keep(store, first);
        keep(store, made_up_run("B", "2030-01-02", 3));
        auto retest = made_up_run("A", "2030-01-03", 7);
        retest.header.unit.part = "CB-100";
        keep(store, retest);
        auto broken = made_up_run("C", "2030-01-04", 5);
        broken.steps.clear();
        broken.outcome = {Verdict::error, "no meter", broken.header.started};
        keep(store, broken);
    }
    json sheets(const std::string& name, const Words& more = {}) const {
        BOOST_REQUIRE(ended(calstation(Words{"export", "--output", name} + more), 0, "Wrote " + name));
        return exported_sheets(path(name));
    }
    json table(const std::string& name, const Words& more = {}) const { return sheets(name, more)[0]; }
    json serials(const Words& more) const { return exported_column(table("some.csv", more), "serial"); }
    /// Those after the run's own.
    static json measurement_headings(const json& sheet) {
        const auto& all = sheet["rows"][0];
        return json::array_t(std::find(all.begin(), all.end(), json("failed")) + 1, all.end());
    }
    void keep_many(int runs, int measurements) {
        std::vector<Measurement> all;
        all.reserve(measurements);
        for (int i = 0; i < measurements; ++i)
            all.push_back(judged_for_export(fmt::format("m{}", i), i / 7.0));
        for (int i = 0; i < runs; ++i) keep_run(new_run_id(), 1, {step_for_export("s", all)});
    }
    bool has_a_draft() const {
        return std::ranges::any_of(std::filesystem::directory_iterator(path("")),
                                   [](const auto& entry) { return entry.path().extension() == ".part"; });
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(exports_of_runs, Exporting)

BOOST_AUTO_TEST_CASE(a_long_export_has_every_run_with_its_attempt) {
    keep_a_retest();
    const auto printed = calstation({"export"});
    BOOST_REQUIRE(ended(printed, 0));
    BOOST_TEST(printed.out.starts_with("\xEF\xBB\xBFrun,started,"));
    BOOST_TEST(printed.err == "");
    const auto all = table("all.csv");
    BOOST_TEST(read_file(path("all.csv")) == printed.out);
    BOOST_TEST(exported_column(all, "serial") == json({"A", "B", "A", "C"}));
    BOOST_TEST(exported_column(all, "attempt") == json({"1", "1", "2", ""}));
    BOOST_TEST(exported_column(all, "run_verdict") == json({"fail", "pass", "pass", "error"}));
    BOOST_TEST(exported_column(all, "value") == json({"12", "3", "7", ""}));
    BOOST_TEST(exported_column(all, "message")[3] == "no meter");
    const std::map<std::string, std::string> of_first = {{"started", "2030-01-01T13:14:15.678Z"},
                                                         {"simulated", ""},
                                                         {"debugging", ""},
                                                         {"procedure", "gap"},
                                                         {"part", "CB-100"},
                                                         {"revision", "B"},
                                                         {"lot", "L1"},
                                                         {"work_order", "W7"},
                                                         {"other_fields", "week=12"},
                                                         {"operator", "operator-1"},
                                                         {"step", "s"},
                                                         {"name", "x"},
                                                         {"unit", "mm"},
                                                         {"min", "0"},
                                                         {"max", "10"},
                                                         {"verdict", "fail"}};
    for (const auto& [heading, text] : of_first) BOOST_TEST(exported_column(all, heading)[0] == text);
}

BOOST_AUTO_TEST_CASE(the_options_choose_the_runs) {
    keep_a_retest();
    BOOST_TEST(serials({"--lot", "L1"}) == json({"A"}));
    BOOST_TEST(serials({"--verdict", "error"}) == json({"C"}));
    BOOST_TEST(serials({"--since", "2030-01-02", "--until", "2030-01-03"}) == json({"B", "A"}));
    BOOST_TEST(serials({"--attempts", "first"}) == json({"A", "B"}));
    BOOST_TEST(serials({"--attempts", "last"}) == json({"B", "A"}));
    BOOST_TEST(serials({"--measurement", "x", "--step", "s"}) == json({"A", "B", "A"}));
    BOOST_TEST(ended(calstation({"export", "--measurement", "y"}), 0, "Left out: 4 runs without"));
    BOOST_TEST(ended(calstation({"export", "--lot", "L9"}), 0, "No run matches"));
    BOOST_TEST(table("none.xlsx", {"--lot", "L9", "--wide"})["rows"].size() == 1);
    const auto told = calstation({"export", "--wide", "--output", "units.csv", "--json"}).json();
    BOOST_TEST(told["runs"] == 2);
    BOOST_TEST(has(told["warnings"][0], "first attempt"));
}

BOOST_AUTO_TEST_CASE(a_wide_export_has_a_row_for_each_unit) {
    keep_a_retest();
    const auto units = table("units.csv", {"--wide"});
    BOOST_TEST(measurement_headings(units) == json({"x (mm) [0 to 10]"}));
    BOOST_TEST(exported_column(units, "x (mm) [0 to 10]") == json({"12", "3"}));
    BOOST_TEST(exported_column(units, "failed") == json({"x", ""}));
    const auto runs = table("runs.csv", {"--wide", "--attempts", "all"});
    BOOST_TEST(exported_column(runs, "x (mm) [0 to 10]") == json({"12", "3", "7", ""}));
}

BOOST_AUTO_TEST_CASE(wide_columns_keep_steps_repeats_units_and_limits_apart) {
    const auto m = judged_for_export;
    keep_run("A", 1,
             {step_for_export("cold", {m("v", 1.0, "V", {}), m("i", 2.0, "A", {{}, 5}), m("r", 3.0, "", {}),
                                       m("r", 4.0, "", {})}),
              step_for_export("hot", {m("v", 5.0, "V", {1}), m("lot", 6.0, "", {}), m("t", 7.0, "s", {}),
                                      m("i max", 8.0, "A", {})})});
    keep_run("B", 2,
             {step_for_export("cold", {m("v", 11.0, "V", {}), m("new", true, "", {.equals = true}),
                                       m("i", 12.0, "A", {{}, 50})}),
              step_for_export("hot", {m("v", 15.0, "V", {1}), m("t", 17.0, "ms", {})})});
    const auto units = table("units.xlsx", {"--wide"});
    const std::vector<std::pair<std::string, json>> expected = {{"cold: v (V)", {1, 11}},
                                                                {"new [= true]", {nullptr, true}},
                                                                {"i (A)", {2, 12}},
                                                                {"i max (A)", {5, 50}},
                                                                {"r #1", {3, nullptr}},
                                                                {"r #2", {4, nullptr}},
                                                                {"hot: v (V) [≥ 1]", {5, 15}},
                                                                {"t (ms)", {nullptr, 17}},
                                                                {"hot: lot", {6, nullptr}},
                                                                {"t (s)", {7, nullptr}},
                                                                {"i max (A) ~2", {8, nullptr}}};
    BOOST_TEST(measurement_headings(units) == json(names_of(expected)));
    for (const auto& [heading, cells] : expected) BOOST_TEST(exported_column(units, heading) == cells);
}

BOOST_AUTO_TEST_CASE(stats_reads_a_wide_export_by_the_names_of_its_measurements) {
    const auto m = judged_for_export;
    // The unit that fails has "gap" in its cell under `failed`, which must not be taken for the heading.
    for (int day = 1; const double gap : {3, 12, 4, 5}) {
        keep_run(fmt::format("U{}", day), day,
                 {step_for_export("s", {m("gap", gap, "mm", {0, 10}), m("ripple", 2 * gap, "mV", {{}, 40}),
                                        m("gain", 3 * gap, "", {1})})});
        ++day;
    }
    keep_run("U5", 5, {step_for_export("s", {m("gain", 18.0, "", {1})})});
    for (const auto* file : {"units.csv", "units.xlsx"}) {
        BOOST_REQUIRE(ended(calstation({"export", "--wide", "--output", file}), 0));
        for (const auto* name : {"gap", "ripple", "gain"}) {
            const auto of_file = calstation({"stats", file, "--measurement", name, "--json"}).json();
            const auto of_store = calstation({"stats", "--measurement", name, "--json"}).json();
            BOOST_TEST(of_file.at("cpk").get<double>() == of_store.at("cpk").get<double>(),
                       boost::test_tools::tolerance(1e-12));
        }
        for (const auto* name : {"gap", "gap (mm)", "gap (mm) [0 to 10]"}) {
            const auto told = calstation({"stats", file, "--measurement", name, "--json"}).json();
            BOOST_TEST((told["mean"] == 6 && told["unit"] == "mm" && told["max"] == 10), told);
            BOOST_TEST(has(told["warnings"].dump(), "Left out: 1 row without this measurement"));
        }
    }
}

BOOST_AUTO_TEST_CASE(stats_says_what_it_cannot_take_from_an_export) {
    const auto m = judged_for_export;
    for (int day = 1; const double v : {3.0, 9.9e37, 4.0, 8.0}) {
        keep_run(day == 4 ? "U1" : fmt::format("U{}", day), day,
                 {step_for_export("s", {m("v", v, "V", {0, 10}), m("v", 1.0, "mV", {0, 10}),
                                        m("w", 1.0 * day, "V", {0, 10.0 + day})})});
        ++day;
    }
    for (const std::string file : {"wide.csv", "wide.xlsx"}) {
        BOOST_REQUIRE(ended(calstation({"export", "--wide", "--attempts", "all", "--output", file}), 0));
        const auto told = calstation({"stats", file, "--measurement", "v (V)", "--since", "2031-01-01",
                                      "--part", "P", "--json"})
                              .json();
        BOOST_TEST(told.at("mean") == 5);
        for (const auto* words :
             {"1 row with no number", "1 retest", "--since was ignored", "--part was ignored"})
            BOOST_TEST(has(told.at("warnings").dump(), words));
        BOOST_TEST(exported_column(table("long-" + file), "value").at(3) == "overload (9.9e+37)");
        BOOST_TEST(ended(calstation({"stats", "long-" + file, "--measurement", "w"}), 2, "--wide"));
    }
    BOOST_TEST(ended(calstation({"stats", "wide.csv", "--measurement", "v"}), 2, "v (mV)"));
    BOOST_TEST(ended(calstation({"stats", "wide.csv", "--measurement", "w"}), 0, "limits differ"));
    BOOST_TEST(ended(calstation({"stats", "wide.csv", "--lot", "L1"}), 2, "export with --lot"));
    BOOST_TEST(ended(calstation({"stats", "store.db"}), 2, "is a store"));
    keep_a_retest();
    BOOST_REQUIRE(ended(calstation({"export", "--wide", "--output", "parts.csv"}), 0));
    BOOST_TEST(ended(calstation({"stats", "parts.csv", "--measurement", "x"}), 2, "several parts"));
}

BOOST_AUTO_TEST_CASE(a_workbook_has_typed_cells_with_16_digits_and_csv_has_all) {
    const double needs_17_digits = 1.2345678901234567;
    const auto m = judged_for_export;
    keep_run("007", 1,
             {step_for_export("s", {m("a", needs_17_digits, "µA", {}), m("b", -1.5e-12, "°C", {}),
                                    m("c", std::int64_t{9007199254740993}, "", {}), m("d", false, "", {}),
                                    m("e", std::string(" 1E5 "), "", {})})});
    auto later = made_up_run("1E5", "2030-01-02", 5);
    later.header.started = "2030-01-02T13:14:15.678Z";
    keep(store, later);
    const auto book = sheets("all.xlsx", {"--since", "2030-01-01"});
    const auto& all = book[0];
    BOOST_TEST(exported_column(all, "value") ==
               json({1.234567890123457, -1.5e-12, "9007199254740993", false, " 1E5 ", 5}));
    BOOST_TEST(exported_column(all, "serial") == json({"007", "007", "007", "007", "007", "1E5"}));
    BOOST_TEST(exported_column(all, "unit")[0] == "µA");
    BOOST_TEST(exported_column(all, "started")[5] == json({{"time", "2030-01-02T13:14:15.678"}}));
    BOOST_TEST(all["frozen_at"] == "A2");
    BOOST_TEST(all["filter"] == "A1:AD7");
    BOOST_TEST(all["has_bold_headings"] == true);
    BOOST_TEST(all["widths"][0].get<double>() > 36);  // a run's id
    BOOST_TEST(book[1]["name"] == "Selection");
    BOOST_TEST(has(book[1]["rows"].dump(), R"(["since","2030-01-01"],["runs",2],["rows",6])"));
    BOOST_TEST(!has(book.dump(), "SIMULATED"));

    BOOST_TEST(exported_column(table("all.csv"), "value") ==
               json({"1.2345678901234567", "-1.5e-12", "9007199254740993", "false", " 1E5 ", "5"}));
    BOOST_REQUIRE(ended(calstation({"export", "--decimal-comma", "--output", "comma.csv"}), 0));
    const auto with_commas = exported_sheets(path("comma.csv"), {";"})[0];
    BOOST_TEST(exported_column(with_commas, "value")[1] == "-1,5e-12");
    BOOST_TEST(exported_column(with_commas, "unit")[1] == "°C");
    BOOST_TEST(exported_column(with_commas, "started")[5] == "2030-01-02T13:14:15.678Z");
}

BOOST_AUTO_TEST_CASE(formulas_and_markup_stay_text) {
    const std::string markup = "<r>a&b;\"c\",\r\n=d</r>";
    auto record = made_up_run("=1+1", "2030-01-01", 5);
    auto measurement = judged_for_export("+SUM(A1)", std::string("-2+3"), "@u");
    measurement.note = "=NOW()";
    record.steps = {step_for_export("s", {measurement})};
    record.outcome.message = markup;
    keep(store, record);
    const auto book = table("all.xlsx");
    const auto text = table("all.csv");
    const std::map<std::string, std::string> formulas = {
        {"serial", "=1+1"}, {"name", "+SUM(A1)"}, {"value", "-2+3"}, {"unit", "@u"}, {"note", "=NOW()"}};
    for (const auto& [heading, formula] : formulas) {
        BOOST_TEST(exported_column(book, heading)[0] == formula);
        BOOST_TEST(exported_column(text, heading)[0] == "'" + formula);
    }
    BOOST_TEST(exported_column(book, "message")[0] == markup);
    BOOST_TEST(exported_column(text, "message")[0] == markup);
    BOOST_TEST(measurement_headings(table("units.xlsx", {"--wide"})) == json({"+SUM(A1) (@u)"}));
    BOOST_TEST(measurement_headings(table("units.csv", {"--wide"})) == json({"'+SUM(A1) (@u)"}));
}

BOOST_AUTO_TEST_CASE(a_reply_of_noise_does_not_spoil_the_file) {
    BOOST_REQUIRE(ended(
        run(R"(step('s', function() measure('reply', 'a\0b\255c\27d') measure('x', 1, {max = 2}) end))"), 0));
    for (const auto* name : {"all.csv", "all.xlsx"}) {
        const auto values = exported_column(table(name), "value");
        BOOST_REQUIRE(values.size() == 2);
        const auto reply = values[0].get<std::string>();
        BOOST_TEST((reply.starts_with('a') && reply.ends_with("b\uFFFDc\\x1bd")), reply);
        BOOST_TEST(reply.find('\0') == std::string::npos);
    }
}

BOOST_AUTO_TEST_CASE(simulated_debugging_and_mock_runs_can_be_told) {
    auto simulated = made_up_run("S", "2030-01-01", 5);
    simulated.header.simulated = true;
    keep(store, simulated);
    const auto book = sheets("only.xlsx");
    BOOST_TEST(exported_column(book[0], "simulated") == json({"SIMULATED"}));
    BOOST_TEST(book[1]["rows"][1][0] == "SIMULATED");

    auto debugging = made_up_run("D", "2030-01-02", 5);
    debugging.header.debugging = "only s";
    keep(store, debugging);
    auto mocked = made_up_run("M", "2030-01-03", 5);
    mocked.header.simulated = true;
    mocked.header.mock.name = "mock.toml";
    keep(store, mocked);
    BOOST_TEST(ended(calstation({"export"}), 0, "Left out: the simulated runs"));
    BOOST_TEST(exported_column(table("real.csv"), "debugging") == json({"DEBUGGING"}));
    const auto others = table("others.csv", {"--simulated"});
    BOOST_TEST(exported_column(others, "simulated") == json::array({"SIMULATED", "SIMULATED"}));
    BOOST_TEST(exported_column(others, "debugging") == json::array({"", "MOCK"}));
}

BOOST_AUTO_TEST_CASE(wrong_outputs_are_refused) {
    keep_a_retest();
    std::filesystem::create_symlink("store.db", path("link.csv"));
    BOOST_TEST(ended(calstation({"export", "--output", "link.csv"}), 2, "is the store itself"));
    BOOST_TEST(ended(calstation({"export", "--output", "all.xls"}), 2, "ends in .csv or .xlsx"));
    BOOST_TEST(
        ended(calstation({"export", "--output", "absent/all.xlsx"}), 2, "cannot write absent/all.xlsx"));
    BOOST_TEST(ended(calstation({"export", "--output", "all.xlsx", "--decimal-comma"}), 2, "is for CSV"));
    BOOST_TEST(ended(calstation({"export", "--json"}), 2, "--json needs --output"));
    const auto without_room =
        Process({"env", "TMPDIR=absent", PROGRAM, "export", "--wide"}, options()).wait();
    BOOST_TEST(ended(without_room, 2, "there is no temporary folder"));
    BOOST_TEST(ended(calstation({"verify"}), 0));
}

BOOST_AUTO_TEST_CASE(a_full_disk_or_a_closed_pipe_is_an_error_and_spoils_nothing) {
    keep_many(10, 400);
    auto cramped = options();
    cramped.largest_file = 100000;
    for (const auto& words : {Words{"old.csv"}, {"old.xlsx"}, {"old.csv", "--wide"}}) {
        write(words[0], "as it was");
        BOOST_TEST(ended(Process(Words{PROGRAM, "export", "--output"} + words, cramped).wait(), 2,
                         "File too large"));
        BOOST_TEST(read_file(path(words[0])) == "as it was");
    }
    BOOST_TEST(!has_a_draft());
    const auto piped =
        Process({"bash", "-c", "set -o pipefail; \"$0\" export | head -c 1", PROGRAM}, options()).wait();
    BOOST_TEST(ended(piped, 3, "the export is incomplete"));
}

BOOST_AUTO_TEST_CASE(a_central_database_gives_the_same_table) {
    keep_a_retest();
    const PostgresServer server;
    BOOST_REQUIRE(ended(calstation({"sync", server.url()}), 0));
    for (const auto& words : {Words{"export"}, {"export", "--wide"}}) {
        const auto central = calstation(words + Words{"--db", server.url()});
        BOOST_TEST(ended(central, 0, "CB-100"));
        BOOST_TEST(central.out == calstation(words).out);
    }
    BOOST_TEST(!has(sheets("all.xlsx", {"--db", server.url()}).dump(), PostgresServer::password));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
