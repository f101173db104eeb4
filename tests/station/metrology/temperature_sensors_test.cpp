// Pt100 and the thermocouples against published values. Each is held to half a unit of its last digit.

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "station/core/text.hpp"
#include "station/metrology/thermocouple.hpp"
#include "tests/support/hand_bench.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(temperature_sensors, HandBench)

BOOST_AUTO_TEST_CASE(a_pt100_has_the_resistances_of_its_table_both_ways) {
    BOOST_TEST(ended(step(R"(
        for celsius, ohms in pairs { [-200] = 18.5201, [-100] = 60.2558, [0] = 100, [100] = 138.5055, [200] = 175.8560,
                                     [400] = 247.0920, [850] = 390.4811 } do
          expect(pt100.resistance(celsius).value, ohms, 0.0000501)
          expect(pt100.temperature(ohms).value, celsius, 0.0002)
          expect(pt100.temperature(10 * ohms, { r0 = quantity(1, 'kohm') }).value, celsius, 0.0002)
        end
        expect(pt100.temperature(18.52).value, -200, 0.001)
        expect(pt100.resistance(-100, { r0 = 25, a = 4e-3, b = -6e-7, c = -4e-12 }).value, 25 * (1 - 0.4 - 0.006 - 0.0008), 1e-12))"),
                     0));
}

BOOST_AUTO_TEST_CASE(the_classes_of_a_pt100) {
    BOOST_TEST(ended(step(R"(
        for class, at in pairs { AA = { 0.1, 0.27 }, A = { 0.15, 0.35 }, B = { 0.3, 0.8 }, C = { 0.6, 1.6 } } do
          expect(pt100.tolerance(class, 0).value, at[1], 1e-12)
          expect(pt100.tolerance(class, 100).value, at[2], 1e-12)
          expect(pt100.tolerance(class, quantity(-148, 'degF')):as('mK').value, 1000 * at[2], 1e-9)
        end)"),
                     0));
}

// PTB's good-practice certificate of a resistance thermometer. Its points are rounded, so its coefficients
// are met only to 0.2 mΩ and 0.1 % of B.
BOOST_AUTO_TEST_CASE(the_worked_fit_of_ptb) {
    BOOST_TEST(ended(step(R"(
        local t = { -0.001, 10.001, 20.001, 29.999, 39.999, 49.999, 60.000, 30.001, 0.001 }
        local r = { 100.0220, 103.9329, 107.8300, 111.7130, 115.5841, 119.4422, 123.2880, 111.7131, 100.0224 }
        local function model(x, b) return pt100.resistance(x, { r0 = b[1], a = b[2], b = b[3] }) end
        local b = fit.model(model, t, r, { start = { 100, 3.9083e-3, -5.775e-7 } }).coefficients
        expect(b[1].value, 100.0225, 0.00025) expect(b[2].value, 3.9155e-3, 0.00005e-3) expect(b[3].value, -6.469e-7, 0.007e-7)
        expect(b[1].value, 100.0223, 0.00005) expect(b[3].value, -6.464e-7, 0.0005e-7)
        for i in ipairs(t) do expect(pt100.temperature(r[i], { r0 = 100.0225, a = 3.9155e-3, b = -6.469e-7 }).value, t[i], 0.002) end)"),
                     0));
}

BOOST_AUTO_TEST_CASE(the_thermocouples_have_the_voltages_of_their_tables) {
    BOOST_TEST(ended(step(R"(
        local at = { -100, 100, 400, 1000 }
        for type, millivolts in pairs {
          B = { false, 0.033, 0.787, 4.834 }, E = { -5.237, 6.319, 28.946, 76.373 }, J = { -4.633, 5.269, 21.848, 57.953 },
          K = { -3.554, 4.096, 16.397, 41.276 }, N = { -2.407, 2.774, 12.974, 36.256 }, R = { false, 0.647, 3.408, 10.506 },
          S = { false, 0.646, 3.259, 9.587 }, T = { -3.379, 4.279, 20.872, false } } do
          for i, celsius in ipairs(at) do
            if millivolts[i] then
              expect(thermocouple.emf(type, celsius).value, millivolts[i], 0.0005)
              expect(thermocouple.temperature(type, millivolts[i]).value, celsius, 0.0005 / thermocouple.sensitivity(type, celsius).value)
            end
          end
        end
        expect(thermocouple.emf('K', 42).value, 1.69384770, 5e-9)
        expect(thermocouple.temperature('K', 1.1, { junction = 23 }).value, 49.907928, 5e-7)
        expect(thermocouple.emf('K', 49.907928, { junction = quantity(296.15, 'K') }).value, 1.1, 1e-7))"),
                     0));
}

BOOST_AUTO_TEST_CASE(the_coefficients_are_those_of_nist) {
    const auto published = json::parse(read_file(shared_data("metrology/its90-thermocouples.json")));
    BOOST_TEST(published.size() == 8U);
    BOOST_TEST(thermocouples().size() == 8U);
    for (const auto& type : thermocouples()) {
        const auto& pieces = published.at(type.name);
        BOOST_REQUIRE(pieces.size() == type.pieces.size());
        for (std::size_t i = 0; i < pieces.size(); ++i) {
            BOOST_TEST(pieces[i]["from"] == type.pieces[i].from);
            BOOST_TEST(pieces[i]["to"] == type.pieces[i].to);
            BOOST_TEST(pieces[i]["c"] == json(type.pieces[i].coefficients));
            BOOST_TEST(pieces[i].value("exponential", json{0, 0, 0}) == json(type.pieces[i].exponential));
        }
    }
}

BOOST_AUTO_TEST_CASE(every_thermocouple_is_inverted_over_its_range_and_where_its_pieces_meet) {
    for (const auto& type : thermocouples()) {
        const double coldest = type.name == "B" ? 50 : type.pieces.front().from;
        std::vector<double> places;
        places.reserve(41 + type.pieces.size());
        for (int i = 0; i <= 40; ++i) places.push_back(std::lerp(coldest, type.pieces.back().to, i / 40.0));
        for (const auto& piece : type.pieces) places.push_back(piece.to);
        for (const double celsius : places) {
            BOOST_TEST(near(type.temperature(type.emf(celsius, 23), 23).value(), celsius, 0.001),
                       type.name << " at " << celsius);
        }
    }
}

// The slope of a Pt100 at 100 °C is 100·(A + 200·B) = 0.37928 Ω/K. Those of type K are from differences in
// NIST's table: 4.509 − 3.682 mV from 90 to 110 °C, and 1.203 − 0.397 mV from 10 to 30 °C.
BOOST_AUTO_TEST_CASE(uncertainty_and_units_are_carried_both_ways) {
    BOOST_TEST(ended(step(R"(
        local t = pt100.temperature(quantity(0.1385055, { u = 1e-5, unit = 'kohm' }))
        expect(t.u, 0.01 / 0.37928, 1e-7) measure('unit', t.unit, { equals = 'degC' })
        expect(pt100.resistance(quantity(212, { u = 0.18, unit = 'degF' })).u, 0.037928, 1e-7)
        expect(pt100.sensitivity(100):as('mohm/K').value, 379.28, 1e-6)
        expect(pt100.temperature(138.5055, { r0 = quantity(100, { u = 0.01 }) }).u, 0.01385055 / 0.37928, 1e-7)
        expect((pt100.temperature(pt100.resistance(t)) - t).u, 0, 1e-9)

        local emf = thermocouple.emf('K', 100, { junction = 20 }):as('V')
        expect(thermocouple.temperature('K', emf + quantity(0, { u = 1, unit = 'uV' }), { junction = 20 }).u, 1 / 41.35, 0.0001)
        local cold = quantity(20, { u = 0.1, unit = 'degC' })
        expect(thermocouple.temperature('K', emf, { junction = cold }).u, 0.1 * 40.3 / 41.35, 0.0003))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_plain_reading_in_volts_is_not_taken_for_millivolts) {
    add("meter", "gauge", "unit = 'V'", "0.004096");
    BOOST_TEST(ended(step("expect(thermocouple.temperature('K', bench.meter:read()).value, 100, 0.02)"), 0));
}

BOOST_AUTO_TEST_CASE(what_has_no_answer_is_refused) {
    const std::map<std::string, std::string> refusals = {
        {"pt100.resistance(850.01)", "from -200 to 850 °C"},
        {"pt100.resistance(quantity(20, 'K'))", "not at -253.15 °C"},
        {"pt100.resistance(0 / 0)", "no number"},
        {"pt100.resistance(quantity(30, 'degC') - quantity(20, 'degC'))", "not a difference"},
        {"pt100.temperature(1000)", "never 1000"},
        {"pt100.temperature(0)", "check the sensor"},
        {"pt100.temperature(quantity(100, 'V'))", "units do not match"},
        {"pt100.temperature(100, { r0 = 0 })", "above 0"},
        {"pt100.temperature(100, { b = -5.775e-5 })", "does not rise"},
        {"pt100.temperature(100, { R0 = 1000 })", "R0"},
        {"pt100.tolerance('D', 0)", "'D'"},
        {"pt100.tolerance('A', 900)", "not at 900 °C"},
        {"thermocouple.emf('T', 401)", "from -270 to 400 °C"},
        {"thermocouple.emf('S', 100, { junction = -60 })", "not at -60 °C"},
        {"thermocouple.emf('L', 100)", "'L'"},
        {"thermocouple.temperature('K', 54.5, { junction = 23 })", "referred to a junction at 0 °C"},
        {"thermocouple.temperature('K', quantity(1, 'ohm'))", "units do not match"},
        {"thermocouple.temperature('B', -0.001)", "falls before it rises"},
        {"thermocouple.temperature('B', 0.001, { junction = 23 })", "falls before it rises"},
    };
    for (const auto& [call, message] : refusals) BOOST_TEST(ended(step(call), 3, message), call);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
