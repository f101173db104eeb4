// `point`, its tolerances, tables of points, and repeats.

#include <algorithm>
#include <cmath>

#include "station/core/files.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// Runs one step of points.
struct PointSandbox : Sandbox {
    Ended run_points(const std::string& body, const Words& more = {}) const {
        return run("step('s', function() " + body + " end)", "strict = true", more);
    }
    json point_of(const std::string& options) const {
        run_points("point('p', { " + options + " })");
        return measurement(last(), "p");
    }
    double limit_of(const std::string& options) const { return point_of(options)["max"]; }
    /// Each row is read without any error.
    Ended run_table(const std::string& file) const {
        return run_points("for _, row in ipairs(points.load('" + file +
                          "')) do "
                          "point(row, { reference = row.nominal, indication = row.nominal }) end");
    }
    Ended run_text(const std::string& text) const {
        write("t.csv", text);
        return run_table("t.csv");
    }
};

BOOST_FIXTURE_TEST_SUITE(test_points, PointSandbox)

BOOST_AUTO_TEST_CASE(a_point_judges_the_indication_less_the_reference) {
    const auto found = point_of(
        "nominal = 10, reference = quantity(10.0002, { u = 0.0003, unit = 'V' }), "
        "indication = quantity(10003, { u = 0.4, unit = 'mV' }), tolerance = 0.004");
    BOOST_TEST(near(found["value"], 0.0028, 1e-12));
    BOOST_TEST(found["unit"] == "V");
    BOOST_TEST(found["min"] == -0.004);
    BOOST_TEST(near(found["uncertainty"]["standard"], 0.0005, 1e-12));
    BOOST_TEST(found["point"]["nominal"] == 10);
    BOOST_TEST(near(found["point"]["reference"], 10.0002, 1e-12));
    BOOST_TEST(near(found["point"]["indication"], 10.003, 1e-12));
    BOOST_TEST(ended(run_points("point('p', { reference = 10, indication = 9.98, tolerance = 0.01 })"), 1));
}

BOOST_AUTO_TEST_CASE(an_error_exactly_on_its_limit_is_inside) {
    // In binary, 1.1 − 1 is more than 0.1.
    BOOST_TEST(ended(
        run_points("point('p', { reference = 1, indication = 1.1, tolerance = { percent = 10 } })"), 0));
    BOOST_TEST(
        ended(run_points("point('p', { reference = 1, indication = 1.100000001, tolerance = 0.1 })"), 1));
}

BOOST_AUTO_TEST_CASE(the_error_of_a_temperature_is_a_difference) {
    const auto found = point_of(
        "reference = quantity(100, 'degC'), indication = quantity(212.9, 'degF'), tolerance = quantity(1.8, "
        "'degF')");
    BOOST_TEST(near(found["value"], 0.5, 1e-9));
    BOOST_TEST(found["unit"] == "K");
    BOOST_TEST(near(found["max"], 1, 1e-12));
    BOOST_TEST(near(found["point"]["indication"], 100.5, 1e-9));
    const auto in_millikelvin =
        point_of("reference = quantity(20, 'degC'), indication = 20.02, tolerance = 30, unit = 'mK'");
    BOOST_TEST(near(in_millikelvin["value"], 20, 1e-9));
    BOOST_TEST(in_millikelvin["point"]["unit"] == "degC");
}

BOOST_AUTO_TEST_CASE(a_tolerance_adds_its_terms) {
    const std::string sides = "reference = quantity(-5, 'V'), indication = -5, ";
    // 0.005 + 0.002 + 0.0003 + 0.004
    BOOST_TEST(near(limit_of(sides + "tolerance = { percent = 0.1, percent_of_range = 0.01, range = 20, "
                                     "offset = quantity(0.3, 'mV'), counts = 4, resolution = 0.001 }"),
                    0.0113, 1e-15));
    const auto unequal = point_of(sides + "tolerance = { min = -0.1, max = quantity(20, 'mV') }");
    BOOST_TEST(unequal["min"] == -0.1);
    BOOST_TEST(unequal["max"] == 0.02);
}

BOOST_AUTO_TEST_CASE(a_list_of_tolerances_goes_by_mode_range_and_band) {
    const std::string list = R"(reference = quantity(5, 'V'), indication = 5, tolerance = {
        { mode = 'resistance', offset = quantity(1, 'ohm') },
        { mode = 'dc_volts', range = 100, offset = 3 }, { mode = 'dc_volts', range = 10, offset = 2 },
        { mode = 'dc_volts', range = 1, offset = 1 },
        { mode = 'ac_volts', frequency = { 45, 1000 }, offset = 4 },
        { mode = 'ac_volts', frequency = { 1000, 1e5 }, offset = 5 } }, )";
    BOOST_TEST(limit_of(list + "mode = 'dc_volts'") == 2);
    BOOST_TEST(limit_of(list + "mode = 'dc_volts', range = 100") == 3);
    BOOST_TEST(limit_of(list + "mode = 'ac_volts', frequency = 50") == 4);
    BOOST_TEST(limit_of(list + "mode = 'ac_volts', frequency = quantity(20, 'kHz')") == 5);
    for (const auto* outside :
         {"mode = 'ac_volts', frequency = 10", "mode = 'ac_volts'", "mode = 'dc_current'"})
        BOOST_TEST(
            ended(run_points("point('p', { " + list + outside + " })"), 3, "no entry of its tolerance"));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_judged_is_never_a_pass) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"reference = 1, indication = 1", "it has no tolerance"},
        {"reference = 1, indication = 1, tolerance = { precent = 1 }", "did you mean 'percent'"},
        {"reference = 1, indication = 1, tolerance = {}", "needs a percent"},
        {"reference = 1, indication = 1, tolerance = -1", "not negative"},
        {"reference = 1, indication = 1, tolerance = { counts = 2 }", "counts need a resolution"},
        {"reference = 1, indication = 1, tolerance = { percent_of_range = 2 }", "needs a range"},
        {"reference = 1, tolerance = 1", "indication"},
        {"reference = quantity(1, 'V'), indication = quantity(1, 'A'), tolerance = 1", "units do not match"},
        {"reference = 9.9e37, indication = 9.9e37, tolerance = 1", "overload"},
        {"reference = 1, indication = 0/0, tolerance = 1", ""}};
    for (const auto& [options, problem] : cases) {
        BOOST_TEST_CONTEXT(options) {
            BOOST_TEST(
                ended(run_points("measure('m', 1, { max = 2 }) pcall(point, 'p', { " + options + " })"), 3,
                      problem));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_resolution_enters_the_budget_once) {
    const std::string reference =
        "reference = quantity(1, { u = 0.003, unit = 'V' }), tolerance = 1, resolution = 0.01, ";
    const double expected = std::hypot(0.003, 0.01 / std::sqrt(12));
    BOOST_TEST(near(point_of(reference + "indication = 1.01")["uncertainty"]["standard"], expected, 1e-12));
    write("bench.toml",
          "[instruments.dial]\ndriver = 'manual'\nunit = 'V'\nresolution = 0.01\nunder_test = true");
    write("answers.txt", "1.01");
    run("step('s', function() point('p', { " + reference + "indication = bench.dial:reading() }) end)",
        "needs = { dial = 'gauge' }", {"--fixture", "bench.toml", "--answers", "answers.txt"});
    BOOST_TEST(near(measurement(last(), "p")["uncertainty"]["standard"], expected, 1e-12));
}

BOOST_AUTO_TEST_CASE(a_table_is_read_as_people_write_it) {
    BOOST_TEST(ended(run_text("Function;Nominal;Unit;Range;Frequency;Resolution;Tolerance;Limit\r\n"
                              "DCV;100;mV;0,2 V;;10 µV;±(0,05 % + 2 digits);assumed\r\n"
                              "AC volts;10 V;;20;1 kHz;0,001;0,5% + 0,1% FS + 1 mV;published\r\n"
                              "Ohms;4,7k;Ω;;;;20 ppm;\r\n"
                              "Ohms;4,7k;Ω;;;;none;\r\n"),
                     0));
    const auto record = last();
    const auto first = measurement(record, "100 mV, on 200 mV");
    BOOST_TEST(near(first["max"], 0.05 + 0.02, 1e-15));
    BOOST_TEST(first["point"]["mode"] == "dc_volts");
    BOOST_TEST(first["point"]["assumed"] == true);
    BOOST_TEST(near(measurement(record, "10 V, 1 kHz, on 20 V")["max"], 0.05 + 0.02 + 0.001, 1e-15));
    BOOST_TEST(near(measurement(record, "4700 Ω")["max"], 0.094, 1e-15));
    BOOST_TEST(measurement(record, "4700 Ω (2)")["verdict"] == "recorded");

    BOOST_TEST(
        ended(run_text("Oven points\n\nname,Set point (°F),% of reading,offset (K)\nwarm,100,1,0.5\n"), 0));
    BOOST_TEST(near(measurement(last(), "warm")["max"], 1 + 0.9, 1e-12));
}

BOOST_AUTO_TEST_CASE(figures_may_be_copied_from_a_printed_page) {
    BOOST_TEST(ended(run_text("name,nominal,offset\na,\u22121\u00A0500.5 mV,0.000 25 V\n"), 0));
    BOOST_TEST(measurement(last(), "a")["point"]["nominal"] == -1500.5);
    BOOST_TEST(measurement(last(), "a")["max"] == 0.25);
    BOOST_TEST(ended(run_text("name,nominal,offset\na,1 5 V,1\n"), 3, "t.csv:2"));
}

BOOST_AUTO_TEST_CASE(a_first_point_is_not_taken_for_a_row_of_units) {
    BOOST_TEST(ended(run_text("name,nominal,unit,tolerance\n,4.7k,ohm,1 % + 2 ohm\n,10,ohm,1\n"), 0));
    BOOST_TEST(last()["steps"][0]["measurements"].size() == 2U);
    BOOST_TEST(ended(run_text("nominal,offset\nV,mV\n1,2\n"), 0));
    BOOST_TEST(measurement(last(), "1 V")["max"] == 0.002);
}

BOOST_AUTO_TEST_CASE(further_columns_reach_the_script) {
    write("t.csv", "nominal,unit,settle,terminals\n1,V,2.5,front\n");
    BOOST_TEST(
        ended(run_points("local row = points.load('t.csv')[1] measure('a', row.settle, { equals = 2.5 }) "
                         "measure('b', row.terminals, { equals = 'front' })"),
              0));
}

BOOST_AUTO_TEST_CASE(a_doubtful_table_is_refused_with_its_line) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"nominal,unit,percent\n1,V,1\n2,V,\n", "t.csv:3: it has no tolerance"},
        {"nominal,unit,percent\n1,V,1\n,V,1\n", "t.csv:3: it has no nominal"},
        {"nominal,unit,percent\n1,V,1\n2,,1\n", "t.csv:3: it has no unit"},
        {"nominal,unit,precent,offset\n1,V,1,1\n", "did you mean 'percent'"},
        {"nominal,unit,min,max\n1,V,0.9,1.1\n", "would not be applied"},
        {"nominal,unit,offset\n1,V,1 mA\n", "is in 'mA'"},
        {"nominal,unit,counts\n1,V,2\n", "counts need a resolution"},
        {"nominal,unit,tolerance,offset\n1,V,1,2\n", "one or the other"},
        {"nominal,unit,tolerance\n50,%,2 %\n", "either of two things"},
        {"nominal,resolution,tolerance\n19 V,10 mV,±(0.5 % + 2)\n", "write '2 digits' or '2 V'"},
        {"nominal,unit,offset\n190 mV,V,0.2\n", "could be in V or in mV"},
        {"nominal,unit,tolerance\n1,V,-1\n", "cannot be negative"},
        {"nominal (mV),unit,tolerance\n1,V,1\n", "the row is in V"},
        {"name,nominal,unit,tolerance\na,1,V,1\na,2,V,1\n", "listed twice"},
        {"level,unit,tolerance\n1,V,1\n", "a column 'nominal'"}};
    for (const auto& [text, problem] : cases) BOOST_TEST(ended(run_text(text), 3, problem));
}

const std::string three_rows = R"(
    local readings = { 1, 2.5, 3, 2, 3.5 }
    for row in points.each({ { name = 'a', v = 1 }, { name = 'b', v = 2 }, { name = 'c', v = 3 } }) do
        point(row, { reference = row.v, indication = table.remove(readings, 1), tolerance = 0.1 })
    end)";

BOOST_AUTO_TEST_CASE(a_repeated_point_counts_by_its_last_reading_and_keeps_the_first) {
    BOOST_TEST(ended(run_points(three_rows), 1));
    write("in-order.txt", "b");
    BOOST_TEST(ended(run_points(three_rows, {"--answers", "in-order.txt"}), 1));

    write("answers.toml", "points.repeat = 'b'");
    BOOST_TEST(
        ended(run_points(three_rows, {"--answers", "answers.toml"}), 0, "its earlier verdict was fail"));
    const auto all = last()["steps"][0]["measurements"];
    BOOST_REQUIRE(all.size() == 4U);
    BOOST_TEST(all[1]["replaced"] == "fail");
    BOOST_TEST(all[1]["point"]["indication"] == 2.5);
    BOOST_TEST(all[3]["verdict"] == "pass");
    BOOST_TEST(calstation({"replay", "last"}).status == 0);

    write("answers.toml", "points.repeat = ['b', 'c']");
    BOOST_TEST(ended(run_points(three_rows, {"--answers", "answers.toml"}), 1));
}

BOOST_AUTO_TEST_CASE(a_repeat_may_name_a_row_by_its_start) {
    const auto repeat_among = [&](const std::string& second) {
        return run_points("for row in points.each({ { name = '1 V, on 2 V' }, { name = '" + second +
                              "' } }) do point(row, { reference = 1, indication = 1, tolerance = 1 }) end",
                          {"--answers", write("answers.toml", "points.repeat = '1 V'")});
    };
    BOOST_TEST(ended(repeat_among("2 V"), 0, "'1 V, on 2 V' was measured again"));
    BOOST_TEST(ended(repeat_among("1 V, on 20 V"), 3, "is not one of the choices"));
}

BOOST_AUTO_TEST_CASE(the_certificate_names_the_specification_and_an_uncertainty_that_is_too_large) {
    run_points(
        "point('p', { reference = quantity(1, { u = 1 }), indication = 1, tolerance = 1, specification = "
        "'Manual 7' })");
    const auto page = calstation({"report", "last", "--format", "html"}).out;
    BOOST_TEST(has(page, "The tolerances are from: Manual 7."));
    BOOST_TEST(has(page, "larger than its tolerance"));
    BOOST_TEST(!has(page, "by the guard band only"));
    run("step('s', { as = 'found' }, function() point('p', { reference = quantity(1, { u = 0.1 }), "
        "indication = 1.9, "
        "tolerance = 1 }) end)",
        "rule = 'guard-band'");
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, "by the guard band only"));
}

BOOST_AUTO_TEST_CASE(the_report_says_which_limits_of_a_table_are_assumed) {
    write("some.csv", "name,max,comment\nripple,1,Assumed by us\nrail,5,not assumed\n");
    write("all.csv", "name,max,comment\nnoise,1,assumed\n");
    write("none.csv", "name,max\nhum,1\n");
    run("local all, none = limits.load('all.csv'), limits.load('none.csv') "
        "step('s', function() measure('rail', 4, limits.load('some.csv').rail) end)");
    for (const auto* format : {"html", "dcc"}) {
        const auto text = calstation({"report", "last", "--format", format}).out;
        BOOST_TEST(has(text, "These limits in some.csv are assumed, and not published: ripple."));
        BOOST_TEST(has(text, "All limits in all.csv are assumed"));
        BOOST_TEST(!has(text, "in none.csv"));
    }
}

BOOST_AUTO_TEST_CASE(a_repeat_that_judges_nothing_leaves_the_failure) {
    write("answers.toml", "points.repeat = 'a'");
    BOOST_TEST(ended(run_points(R"(
        measure('m', 1, { max = 2 })
        local tolerance = 0.1
        for row in points.each({ { name = 'a' } }) do
            point(row, { reference = 1, indication = 2, tolerance = tolerance })
            tolerance = no_limit
        end)",
                                {"--answers", "answers.toml"}),
                     1));
}

BOOST_AUTO_TEST_CASE(the_csv_has_the_columns_of_a_point) {
    run("step('s', { as = 'found' }, function() point('p', { nominal = 1, reference = 1.25, indication = "
        "1.5, "
        "tolerance = 1, unit = 'V' }) end)");
    const auto text = calstation({"report", "last", "--format", "csv"}).out;
    BOOST_TEST(has(text, "verdict,note,as,nominal,reference,indication,point_unit,replaced\r\n"));
    BOOST_TEST(has(text, ",pass,,found,1,1.25,1.5,V,\r\n"));
}

BOOST_AUTO_TEST_CASE(the_calliper_example_gives_the_published_uncertainty) {
    const std::string folder = SOURCE_FOLDER "/examples/calliper/";
    BOOST_TEST(std::ranges::count(read_file(folder + "calliper.lua"), '\n') <= 25);
    BOOST_TEST(ended(calstation({"run", folder + "calliper.lua", "--fixture", folder + "bench.toml",
                                 "--answers", folder + "answers.toml", "--no-report"}),
                     0, "0.100 mm ± 0.060 mm"));
    // EA-4/02 S10: u = 32 µm, k = 1.83, U = 0.06 mm.
    const auto found = measurement(last(), "150 mm");
    BOOST_TEST(near(found["uncertainty"]["standard"], 0.032, 0.0005));
    BOOST_TEST(near(found["uncertainty"]["coverage_factor"], 1.83, 0.005));
    BOOST_TEST(found["standards"] == json::array({"blocks"}));
    BOOST_TEST(calstation({"replay", "last"}).status == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace calstation::test
