// What instruments and stored calibrations put into a budget. Expected values are closed forms.

#include <cmath>

#include "tests/support/hand_bench.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(stated_accuracy, HandBench)

BOOST_AUTO_TEST_CASE(an_accuracy_neither_cancels_nor_averages_out) {
    add("plain", "gauge", "unit = 'N'\naccuracy = { percent = 0.3 }", "[200, 800, -800, 800]");
    add("linear", "gauge", "unit = 'N'\naccuracy = { percent = 0.3, transfer = { percent = 0.01 } }",
        "[200, 800]");
    BOOST_TEST(ended(step(R"(
        local low, high, reversed, again = bench.plain:reading(), bench.plain:reading(), bench.plain:reading(), bench.plain:reading()
        local u = 0.003 / math.sqrt(3)
        expect(high.u, 800 * u, 1e-9) expect(high.k, 1.645, 0.001) expect((low / high).u, 0.25 * u * math.sqrt(2), 1e-9)
        expect((low + high).u, 1000 * u, 1e-9) expect((high - reversed).u, 1600 * u, 1e-9) expect((high - again).u, 0, 1e-12)
        expect(uncertainty.monte_carlo(low / high).u, 0.25 * u * math.sqrt(2), 0.003 * u)
        expect((bench.linear:reading() / bench.linear:reading()).u, 0.25 * 1e-4 * math.sqrt(2 / 3), 1e-9))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_source_contributes_its_accuracy) {
    add("source", "generator",
        "accuracy = [{ mode = 'dc_volts', percent = 0.3 }, { mode = 'ac_volts', percent = 1.5 }]");
    add("bath", "bath", "accuracy = { offset = 0.06, k = 2 }");
    add("dmm", "gauge", "unit = 'V'\nunder_test = true\nresolution = 1e-6", "2.001");
    const auto result = step(R"(
        local applied = bench.source:dc(2)
        measure('error', bench.dmm:reading() - applied, { max = 10, unit = 'mV' })
        expect(bench.source:output { shape = 'sine', amplitude = 2, frequency = 50 }.u, 0.03 / math.sqrt(3), 1e-12)
        expect(bench.bath:set(40).U, 0.06, 1e-9) expect((applied - bench.source:dc(2, 2)).u, 0.006 * math.sqrt(2 / 3), 1e-9))");
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(near(measurement(result.json(), "error")["uncertainty"]["standard"], 6 / std::sqrt(3), 1e-6));
    BOOST_TEST(measurement(result.json(), "error")["standards"] == json({"source"}));
    const auto written_again =
        step("bench.source:dc(2) measure('error', bench.dmm:reading() - 2, { max = 1 })").json();
    BOOST_TEST(
        near(measurement(written_again, "error")["uncertainty"]["standard"], 0.006 / std::sqrt(3), 1e-9));
    BOOST_TEST(ended(
        step("bench.source:dc(2) measure('v', bench.dmm:reading(), { max = 2.002 })", "rule = 'guard-band'"),
        3, "the share of source"));
}

BOOST_AUTO_TEST_CASE(a_hand_read_meter_has_the_accuracy_of_the_range_that_was_set) {
    add("meter", "multimeter", "accuracy = [{ range = 2, offset = 0.003 }, { range = 200, offset = 0.3 }]",
        "[1.5, 1.5, 150]");
    BOOST_TEST(ended(step(R"(
        for _, row in ipairs { { 100, 0.3 }, { 2, 0.003 }, { 2, 0.3 } } do
          bench.meter:configure { mode = 'dc_volts', range = row[1] }
          expect(bench.meter:reading().u, row[2] / math.sqrt(3), 1e-12)
        end)"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_room_outside_an_accuracy_s_temperatures_widens_it_or_leaves_it_unknown) {
    add("known", "gauge", "accuracy = { offset = 0.3, ambient = [20, 25], per_kelvin = { offset = 0.03 } }");
    add("bare", "gauge", "accuracy = { offset = 0.3, ambient = [20, 25] }");
    const auto at = [&](const char* celsius, const std::string& body) {
        return step(body, "", {"--temperature", celsius});
    };
    const std::string judged = "measure('x', bench.bare:reading(), { max = 9, rule = 'guard-band' })";
    BOOST_TEST(remarks_in(at("25", judged)).empty());
    BOOST_TEST(ended(at("26", judged), 3, "at this room temperature is unknown"));
    BOOST_TEST(ended(at("10", "expect(bench.known:reading().u, 0.6 / math.sqrt(3), 1e-12)"), 0, "widened"));

    // A 34401A on 10 kΩ: 0.01 % + 0.001 % of the range, and 0.0006 % + 0.0001 % for each kelvin above 28 °C.
    const auto r =
        measurement(run("step('s', function() bench.meter:configure { mode = 'resistance_4w' } measure('r', "
                        "bench.meter:reading()) end)",
                        "needs = { meter = 'multimeter' }", {"--fixture", "virtual", "--temperature", "38"})
                        .json(),
                    "r");
    BOOST_TEST(
        near(r["uncertainty"]["standard"], (1.6e-4 * r["value"].get<double>() + 0.2) / std::sqrt(3), 1e-9));
}

BOOST_AUTO_TEST_CASE(stated_degrees_of_freedom_survive_repeats_and_fits) {
    BOOST_TEST(ended(step(R"(
        local function block(value) return quantity(value, { u = 0.2, dof = 8 }) end
        local mean = uncertainty.repeats { block(5), block(5), block(5), block(5) }
        expect(mean.u, 0.1, 1e-12) expect(mean.dof, 32, 1e-9)
        local middle = fit.poly({ block(1), block(2), block(3), block(4) }, { 1, 2, 3, 4 })(2.5)
        expect(middle.u, 0.1, 1e-9) expect(middle.dof, 32, 1e-6))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_stored_calibration_carries_the_scatter_of_one_reading_and_its_drift) {
    // y = 10x, with every point off by 0.1: s² = 0.04 / 2.
    BOOST_TEST(ended(step("expect(1, 1, 0) calibration.save('line', fit.poly({ 1, 1, 3, 3 }, { 9.9, 10.1, "
                          "29.9, 30.1 }), { drift = { percent = 1, offset = 0.1 } })",
                          "", {"--serial", "A"}),
                     0));
    BOOST_TEST(ended(step(R"(
        local line = calibration.load('line', { serial = 'A' })
        local u = math.sqrt(0.02 / 4 + 0.02 + 0.3 ^ 2 / 3)
        expect(line(2).u, u, 1e-9) expect(line:invert(20).u, u / 10, 1e-9)
        expect(stats.mean { line(2), line(2), line(2) }.u, u, 1e-9) expect((line(2) - line(2)).u, 0.2, 1e-9)
        expect(line:exact()(2).u, 0, 0) expect(calibration.find('line', { serial = 'A', as_found = true })(2).u, 0, 0))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_standard_that_is_stated_twice_or_not_found_is_remarked) {
    BOOST_TEST(has(remarks_in(step("for _ = 1, 2 do quantity(0.1, { u = 1e-3, name = 'the shunt' }) end")),
                   "'the shunt' is stated again"));
    BOOST_TEST(
        has(remarks_in(step("calibration.find('line', { serial = 'B' })")), "no calibration 'line' of B"));
}

BOOST_FIXTURE_TEST_CASE(a_defined_setting_has_its_own_accuracy, Racked) {
    write("exact.toml",
          "safe = ['OUTP OFF']\n[settings.volts]\ncommand = 'VOLT {value}'\nunit = 'V'\nmin = 0\nmax = "
          "30\naccuracy = { offset = 0.03 }\n");
    const auto result = calstation(
        on_rack("step('s', function() measure('v', psu:set('volts', quantity(1500, 'mV')), { max = 2 }) end)",
                supply_role("exact.toml")));
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(times_heard("VOLT 1.5") == 1);
    BOOST_TEST(near(measurement(result.json(), "v")["uncertainty"]["standard"], 0.03 / std::sqrt(3), 1e-12));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
