#include "reports/document.hpp"
#include "reports/html.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// The PDF of the last run, as text.
struct PrintedCertificate : Sandbox {
    std::string printed(const Words& more = {}, const std::string& how = "-layout") const {
        BOOST_TEST(ended(calstation(Words{"report", "last", "--output", "c.pdf"} + more), 0));
        return Process({"pdftotext", how, "c.pdf", "-"}, options()).wait().out;
    }
};

std::string single_spaced(const std::string& text) {
    return Pattern(R"(\s+)").replace(text, " ");
}

std::string text_of_document(const Record& record, const report::Laboratory& laboratory = {}) {
    return single_spaced(
        Pattern("<[^>]*>").replace(report::to_html(report::run_report(record, laboratory)), " "));
}

Record passed_record(const Measurement& measurement) {
    Record record;
    record.header.started = "2027-01-02T09:00:00.000Z";
    record.outcome.verdict = Verdict::pass;
    record.steps = {{"s", StepKind::step, Verdict::pass, {{Verdict::pass, "", "", 0, {measurement}}}}};
    return record;
}

// With U = 0.2 V, an error of 1.5 V is outside the tolerance of 1 V, and one of 0.9 V is in the guard band.
const std::string three_points = R"(
    local function three(errors)
      for i, volts in ipairs { 5, 10, 100 } do
        point('p' .. i, { nominal = volts, reference = quantity(volts + 0.01, { u = 0.1, unit = 'V' }), group = 'DC volts',
                          indication = volts + 0.01 + errors[i], tolerance = 1, unit = 'V', assumed = i == 3 })
      end
    end )";
const std::string found_out_and_adjusted = three_points + R"(
    step('as found', { as = 'found' }, function() three { 1.5, 0.9, 0 } end)
    step('adjust', function() adjustment('Gain set') end)
    step('as left', { as = 'left' }, function() three { 0.1, -0.1, 0 } end))";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(certificate_layout, PrintedCertificate)

BOOST_AUTO_TEST_CASE(page_one_has_every_particular_however_many_remarks_there_are) {
    write("config/calstation/laboratory.toml",
          "name = 'North Lab'\naddress = \"Hall 2\\nLeeds\"\ncontact = 'lab@example.com'\nplace = 'Line 3'");
    const auto result =
        run(found_out_and_adjusted +
                " teardown(function() for i = 1, 30 do remark('Scratch ' .. i .. '.') end end)",
            "item = 'Voltmeter', method = ('By comparison. '):rep(20)",
            {"--rule",
             "guard-band",
             "--serial",
             "V-17",
             "--maker",
             "Acme",
             "--model",
             "VM3",
             "--asset",
             "A-9",
             "--customer",
             "Plant 4",
             "--customer-address",
             "Mill Lane",
             "--received",
             "2020-02-03",
             "--order",
             "PO-1",
             "--operator",
             "Technician A",
             "--temperature",
             "23",
             "--humidity",
             "45"});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(ended(calstation({"approve", "last", "--by", "Quality"}), 0));
    const auto text = printed({"--paper", "letter"});
    const auto first = single_spaced(split(text, '\f')[0]);
    for (const auto* part : {"Calibration certificate",
                             "PASS",
                             "Found out of tolerance",
                             "left in tolerance",
                             "Description Voltmeter",
                             "Maker Acme",
                             "Model VM3",
                             "Serial number V-17",
                             "Asset number A-9",
                             "Plant 4",
                             "Mill Lane",
                             "PO-1",
                             "North Lab",
                             "Hall 2, Leeds",
                             "Received 2020-02-03",
                             "Calibrated 2",
                             "Technician A",
                             "By comparison.",
                             "23 °C, 45 % RH",
                             "Adjustment Gain set",
                             "guard band of U",
                             "Approved by Quality",
                             "Scratch 1.",
                             "22 further remarks",
                             "agrees otherwise"})
        BOOST_TEST(has(first, part));
    BOOST_TEST(has(text, "Scratch 30."));
}

BOOST_AUTO_TEST_CASE(a_unit_found_out_and_left_in_passes_with_both_tables) {
    BOOST_TEST(ended(run(found_out_and_adjusted, "", {"--rule", "guard-band"}), 0));
    const auto shown = calstation({"show", "last"}).out;
    BOOST_TEST(shown.starts_with("PASS  Found out of tolerance; adjusted; left in tolerance. Of 3 points as "
                                 "found, 1 was outside its "
                                 "limits, and 1 was within its limits but inside a guard band. As left, all "
                                 "3 points meet their limits.\n"
                                 "Adjustment: Gain set\n\n"),
               shown);
    BOOST_TEST(has(shown, "reads 6.51 V at 5.01 V"));

    const auto text = single_spaced(printed());
    std::size_t at = 0;
    for (const auto* part :
         {"As found: DC volts Point Nominal Reference Indication Error U k Tolerance Result",
          "5.01 V 6.51 V +1.50 V 0.20 V 2.00 ±1 V ✗ fail p2", "✗ fail in guard band", "±1 V* ✓ pass",
          "As left: DC volts", "p2 10 V 10.01 V 9.91 V -0.10 V", "marked * are assumed", "Annex",
          "as found ✗ out of tolerance", "adjust done", "as left ✓ in tolerance"}) {
        at = text.find(part, at);
        BOOST_REQUIRE_MESSAGE(at != std::string::npos, part << " is not in its place in " << text);
    }
    BOOST_TEST(!has(text, "What did not pass"));
    BOOST_TEST(!has(text, "uncertainty budgets"));
    BOOST_TEST(has(printed({"--budgets"}), "uncertainty budgets (6)"));
}

BOOST_AUTO_TEST_CASE(only_what_is_left_out_counts_as_a_failure) {
    const auto steps = three_points + R"(
        step('before', { as = 'found' }, function() three { 1.5, 1.5, 1.5 } end)
        step('after', { as = 'left' }, function() three { 0, 0, -1.25 } end))";
    BOOST_TEST(ended(run(steps), 1));
    const auto shown = calstation({"show", "last"}).out;
    BOOST_TEST(has(shown, "As left, of 3 points, 1 is outside its limits.\n  after: p3"));
    const auto text = single_spaced(printed());
    const auto start = text.find("What did not pass");
    const auto failures = text.substr(start, text.find("Results", start) - start);
    BOOST_TEST(has(failures, "left out of tolerance"));
    BOOST_TEST(has(failures, "p3 -1.25 V"));
    BOOST_TEST(!has(failures, "p1"));
}

BOOST_AUTO_TEST_CASE(steps_skipped_for_want_of_an_adjustment_are_not_counted) {
    run(three_points + R"(
        step('before', { as = 'found' }, function() three { 0, 0, 0 } end)
        step('adjust', function() adjustment(false) skip() end)
        step('after', { as = 'left' }, function() skip() end)
        step('display', function() skip() end))");
    BOOST_TEST(has(calstation({"show", "last"}).out,
                   "not adjusted. All 3 points meet their limits. 1 step skipped."));
}

BOOST_AUTO_TEST_CASE(decimal_points_stand_one_below_another) {
    run(R"(step('s', function()
        point('a', { reference = quantity(1.25, { u = 0.0001, unit = 'bar' }), indication = 1.25, tolerance = 1, unit = 'bar' })
        point('b', { reference = quantity(200, { u = 0.1, unit = 'bar' }), indication = 200, tolerance = 1, unit = 'bar' })
      end))");
    const auto words = printed({}, "-bbox");
    const auto left_of = [&](const std::string& word) {
        return std::stod(words.substr(words.rfind("xMin=\"", words.find(">" + word + "<")) + 6));
    };
    constexpr double digit = 0.636 * 13 * 72 / 120;  // pt: DejaVu Sans, 13 dots of 120 to the inch
    BOOST_TEST(near(left_of("1.25000") - left_of("200.00"), 2 * digit, 0.3));
    const auto page = calstation({"report", "last", "--format", "html"}).out;
    BOOST_TEST(has(page, R"(1<span class="decimals" style="width:10ch">.25000 bar)"));
    BOOST_TEST(has(page, R"(200<span class="decimals" style="width:10ch">.00 bar)"));
}

BOOST_AUTO_TEST_CASE(a_long_table_says_on_each_page_whether_it_is_as_found) {
    run(R"(step('s', { as = 'found' }, function() for i = 1, 80 do
        point('p' .. i, { reference = i, indication = i, tolerance = 1, unit = 'bar', note = 'upright' })
      end end))");
    const auto pages = split(printed(), '\f');
    BOOST_TEST(has(single_spaced(pages[1]), "As found and as left Each point: upright. Point Reference"));
    BOOST_TEST(has(single_spaced(pages[2]), "As found and as left (continued) Point Reference"));
}

BOOST_AUTO_TEST_CASE(a_point_that_gave_no_number_is_not_missing_from_its_table) {
    run(R"(step('s', function()
        point('low', { reference = 1, indication = 1, tolerance = 1, unit = 'bar' })
        measure('high', 'overload', { equals = 'a reading' })
      end))");
    BOOST_TEST(has(single_spaced(printed()), "✓ pass high: overload ✗ fail"));
}

BOOST_AUTO_TEST_CASE(a_repeated_point_keeps_its_place_and_its_first_reading_goes_to_the_annex) {
    write("p.csv", "name,nominal,unit,tolerance\nlow,1,bar,0.1\nhigh,2,bar,0.1\n");
    const auto steps = R"(local count = 0
        step('s', function() for row in points.each(points.load('p.csv')) do
          count = count + 1
          point(row, { reference = row.nominal, indication = ({ 1.75, 2.01, 1.02 })[count] })
        end end))";
    BOOST_TEST(ended(run(steps, "", {"--answers", write("a.toml", "'points.repeat' = 'low'")}), 0));
    BOOST_TEST(has(calstation({"show", "last"}).out, "All 2 points meet their limits."));
    const auto text = single_spaced(printed());
    const auto annex = text.find("Annex");
    BOOST_TEST(has(text, "low † 1.000 bar 1.020 bar +0.020 bar not stated ±0.1 bar ✓ pass high"));
    BOOST_TEST(!has(text.substr(0, annex), "1.75"));
    BOOST_TEST(has(text.substr(annex), "low +0.750 bar ±0.1 bar ✗ fail"));
}

BOOST_AUTO_TEST_CASE(a_step_that_judges_nothing_is_not_called_a_pass) {
    run("step('as found', function() measure('x', 9) end) step('s', function() measure('x', 1, { max = 2 }) "
        "end)",
        "", {"--maker", "Acme"});
    const auto text = single_spaced(printed());
    for (const auto* part : {"Test report", "Maker Acme", "Tested", "as found done"})
        BOOST_TEST(has(text, part));
    BOOST_TEST(!has(text, "alibrat"));
}

BOOST_AUTO_TEST_CASE(each_equation_is_written_out) {
    auto record = passed_record({"x", 1.0});
    const auto text_with = [&](const std::string& model, const Words& names, const std::string& x_unit,
                               const std::string& y_unit) {
        record.calibrations = {
            {"c", model, names, std::vector(names.size(), 7.0), {}, 9, 1, 50, x_unit, y_unit}};
        return text_of_document(record);
    };
    const auto poly = text_with("poly", {"c0", "c1", "c2"}, "mV/V", "N");
    for (const auto* part : {"y = c0 + c1·x + c2·x² ", "x in mV/V, y in N", "x from 1 to 50 mV/V",
                             "c0 7 not stated N ", "c2 7 not stated N/(mV/V)²"})
        BOOST_TEST(has(poly, part));
    const auto beta = text_with("beta", {"beta", "r25"}, "ohm", "degC");
    for (const auto* part :
         {"1/(t + 273.15) = 1/298.15 + ln(R/r25)/beta", "R in Ω, t in °C", "beta 7 not stated K"})
        BOOST_TEST(has(beta, part));
    BOOST_TEST(has(text_with("steinhart-hart", {"A", "B", "C"}, "ohm", "degC"),
                   "1/(t + 273.15) = A + B·ln(R) + C·(ln(R))³"));
    BOOST_TEST(has(text_with("custom", {"B"}, "degC", "ohm"), "Equation not stated"));
    auto& custom = record.calibrations[0];
    custom.equation = "R = B·t²";
    custom.x_name = "t";
    custom.units = {"ohm/K^2"};
    for (const auto* part : {"R = B·t²", "t from 1 to 50 °C", "B 7 not stated Ω/K²"})
        BOOST_TEST(has(text_of_document(record), part));
}

BOOST_AUTO_TEST_CASE(traceability_is_claimed_only_as_far_as_the_record_shows) {
    auto record = passed_record({.name = "x",
                                 .value = 1.0,
                                 .uncertainty = Uncertainty{0.1, 9, 0.95, 2, 0.2},
                                 .standards = {"meter"}});
    record.header.instruments = {
        {.role = "meter",
         .certificate = "C-12",
         .due = "2027-01-02",
         .serial = "M1",
         .standard = StandardDetails{"DMM-1", "Multimeter", "Acme", "M", "Lab B", "2026-01-02", "NPL"}},
        {.role = "bath"}};
    const report::Laboratory laboratory{.traceability = "Traceable to the SI."};
    for (const auto* part :
         {"Multimeter (DMM-1) Acme M, serial number M1 C-12 Lab B Traceability: NPL 2026-01-02 2027-01-02",
          "The results are traceable"})
        BOOST_TEST(has(text_of_document(record), part));
    BOOST_TEST(has(text_of_document(record, laboratory), laboratory.traceability));

    const auto expect_no_claim = [&](const std::string& reason) {
        const auto text = text_of_document(record, laboratory);
        BOOST_TEST(has(text, reason));
        BOOST_TEST(!has(text, laboratory.traceability));
        BOOST_TEST(!has(text_of_document(record), "The results are traceable"));
    };
    record.header.simulated = true;
    expect_no_claim("simulated");
    record.header.simulated = false;
    record.log = {{"", 0, "OVERRIDDEN: meter has failed a run since its calibration.", true}};
    expect_no_claim("although it was in doubt");
    record.log.clear();
    record.header.instruments[0].due = "2027-01-01";
    expect_no_claim("overdue for: Multimeter (DMM-1).");
    record.header.instruments[0] = {.role = "meter"};
    expect_no_claim("no certificate for: Meter.");
    record.header.instruments[0].under_test = true;
    expect_no_claim("rest on no standard");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
