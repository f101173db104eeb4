// Units, from the instrument to the verdict.

#include <random>

#include "tests/support/hand_bench.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(units, HandBench)

BOOST_AUTO_TEST_CASE(a_verdict_is_the_same_in_any_unit_of_one_dimension) {
    /// A value in this unit is `zero` + `size` · the value in the first of its list.
    struct Unit {
        const char* name;
        double size;
        double zero = 0;
    };
    const std::vector<std::vector<Unit>> dimensions = {
        {{"V", 1}, {"mV", 1e3}, {"µV", 1e6}, {"kV", 1e-3}},
        {{"ohm", 1}, {"kΩ", 1e-3}, {"mohm", 1e3}},
        {{"degC", 1}, {"K", 1, 273.15}, {"°F", 1.8, 32}},
        {{"in", 1}, {"mm", 25.4}, {"um", 25400}, {"mil", 1000}},
        {{"min", 1}, {"s", 60}, {"ms", 60000}},
        {{"bar", 1}, {"kPa", 100}, {"mbar", 1000}},
        {{"%", 1}, {"ppm", 1e4}, {"mV/V", 10}}};
    std::mt19937 random(15);
    std::string body;
    std::vector<bool> should_pass;
    for (int i = 0; i < 3000; ++i) {
        const auto& units = dimensions[random() % dimensions.size()];
        const auto& of_value = units[random() % units.size()];
        const auto& of_limits = units[random() % units.size()];
        const auto in = [](const Unit& unit, int tenths) {
            return fmt::format("{:.12g}", unit.zero + unit.size * tenths / 10);
        };
        // So near together that a value often lies exactly on a limit.
        const int value = static_cast<int>(random() % 900) - 300;
        const int low = value - 3 + static_cast<int>(random() % 5);
        const int high = low + 3 + static_cast<int>(random() % 3);
        const bool is_guarded = i % 3 == 0;
        const auto limits = i % 2 == 0 ? fmt::format("unit = '{}', min = {}, max = {}", of_limits.name,
                                                     in(of_limits, low), in(of_limits, high))
                                       : fmt::format("min = quantity({1}, '{0}'), max = quantity({2}, '{0}')",
                                                     of_limits.name, in(of_limits, low), in(of_limits, high));
        body += fmt::format("measure('m', quantity({}, {{ u = {}, unit = '{}' }}), {{ {}, rule = '{}' }})\n",
                            in(of_value, value), 0.06 * of_value.size, of_value.name, limits,
                            is_guarded ? "guard-band" : "simple");
        const int band = is_guarded ? 2 : 0;  // U is 1.2 tenths
        should_pass.push_back(value - low >= band && high - value >= band);
    }
    const auto measurements = step(body).json()["steps"][0]["measurements"];
    BOOST_REQUIRE(measurements.size() == should_pass.size());
    for (std::size_t i = 0; i < should_pass.size(); ++i)
        BOOST_TEST(measurements[i]["verdict"] == (should_pass[i] ? "pass" : "fail"), measurements[i]);
}

BOOST_AUTO_TEST_CASE(arithmetic_converts_and_derives) {
    const auto result = step(R"(
        local q = quantity
        local function is(value, wanted, unit)
          measure('unit', value.unit, { equals = unit }) expect(value.value, wanted, 1e-9)
        end
        is(q(1, 'V') + q(50, 'mV'), 1.05, 'V') is(q(5, 'V') / q(2, 'mA'), 2.5, 'kohm') is(2 * q(1, 'V'), 2, '')
        is((q(1, 'V') / q(4, 'V')):as('%'), 25, '%') is((q(1, 'V') / q(100, 'mV')):as('1'), 10, '1') is(q(2, 'V'):as('A'), 2, 'A')
        is(math.sqrt(q(3, 'mm') ^ 2 + q(0.4, 'cm') ^ 2), 5, 'mm') is(stats.mean { q(1, 'V'), q(500, 'mV') }, 0.75, 'V')
        is(stats.max { q(1, 'V'), q(500, 'mV') }, 1, 'V') is(math.sin(q(30, 'deg')), 0.5, '')
        is(q(30, 'degC') - q(68, 'degF'), 10, 'K') is((q(30, 'degC') - q(20, 'degC')):as('degF'), 18, 'degF')
        is(q(30, 'degC') + q(500, 'mK'), 30.5, 'degC') is(q(30, 'degC') - q(0.5, 'K'), 29.5, 'degC') is(q(30, 'degC') - q(300, 'K'), 3.15, 'K')
        is(q(68, 'degF') + (q(30, 'degC') - q(20, 'degC')), 86, 'degF')
        measure('rise', q(30, 'degC') - q(20, 'degC'), { unit = 'degC', min = 10, max = 10 })
        measure('less', q(900, 'mV') < q(1, 'V'), { equals = true })
        is(fit.poly({ q(0, 'V'), q(1000, 'mV'), q(2, 'V') }, { 0, 10, 20 }, { y_unit = 'N' })(q(500, 'mV')), 5, 'N'))",
                             "strict = true");
    BOOST_TEST(ended(result, 0));
    for (const auto* body :
         {"measure('p', quantity(5, 'V') / quantity(1, 'A'), { unit = 'W', max = 9 })",
          "measure('v', quantity(5, 'V'), { max = quantity(9, 'A') })",
          "measure('v', quantity(5, 'V'), { unit = 'LSB', max = 9 })", "wait(quantity(5, 'V'))"})
        BOOST_TEST(ended(step(fmt::format("measure('x', 1, {{ max = 1 }}) pcall(function() {} end)", body)),
                         3, "units do not match"));
}

BOOST_AUTO_TEST_CASE(conversions_by_hand_give_what_they_gave) {
    add("meter", "gauge", "unit = 'V'", "[0.02, 0.5, 0.0005, 0.25]");
    const auto result = step(R"(
        local t, v = quantity(25.5, 'degC'), bench.meter:reading()
        local function same(value, wanted, unit) measure('m', value, { unit = unit, min = wanted - 1e-9, max = wanted + 1e-9 }) end
        same((1000 * v):as('mV'), 20, 'mV') same(v * 1000 / 4, 5, 'mV') same((t + 273.15):as('K'), 298.65, 'K')
        same((t - 25):as('K'), 0.5, 'K') same(t - 25, 0.5, 'degC') same(100 * (v / v), 100, '%')
        same(t - quantity(20, 'degC') - quantity(5, 'degC'), 0.5, 'degC')
        same(quantity(77, 'degF') - quantity(68, 'degF'), 9)
        bench.meter:read()
        same(1000 * bench.meter:read(), 0.5, 'mV')  -- which is also the reading before, in V
        local amps = bench.meter:read() / 1.0
        measure('shunt', amps, { unit = 'A', min = 0.25, max = 0.25 }))");
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(remarks_in(result).empty(), remarks_in(result));
}

BOOST_AUTO_TEST_CASE(a_plain_reading_is_converted_or_refused) {
    add("meter", "gauge", "unit = 'V'", "0.7");
    write("l.csv", "name,min,max,unit\nhum,-20,20,mV\n");
    for (const auto* value :
         {"bench.meter:read()", "v", "math.abs(v)", "-v", "{ v, v }", "stats.mean { v, v }",
          "bench.meter:reading().value", "uncertainty.repeats { v, v }",
          "prompt.number('?', { id = 'meter.reading', unit = 'V' })"}) {
        const auto result = step(
            fmt::format("local v = bench.meter:read() measure('hum', {}, limits.load('l.csv').hum)", value));
        BOOST_TEST(ended(result, 1), value);
        BOOST_TEST(std::abs(value_of(result.json(), "hum")) == 700);
    }
    BOOST_TEST(
        ended(step("measure('i', bench.meter:read(), { unit = 'A', max = 1 })"), 3, "it was read in V"));
    BOOST_TEST(
        ended(step("local zero = 0.1 measure('v', bench.meter:read() - zero, { unit = 'mV', max = 1 })"), 3,
              "plain numbers in V"));
    BOOST_TEST(ended(
        step(
            "local v = bench.meter:reading() measure('v', math.abs(v.value - 0.1), { unit = 'mV', max = 1 })",
            "strict = true"),
        3, "plain numbers in V"));
    BOOST_TEST(
        ended(step("measure('v', bench.meter:read() / 2, { max = 1 })", "strict = true, rule = 'guard-band'"),
              3, "read() gives no uncertainty"));
    BOOST_TEST(
        value_of(
            step("measure('y', fit.poly({ 0, 1, 2 }, { 0, 1, 2 }, { x_unit = 'mV' })(bench.meter:read()))")
                .json(),
            "y") == 700,
        boost::test_tools::tolerance(1e-12));
    write("l.csv", "name,min,max,unit\nhum,-20,20,\nrail,4,6,V\n");
    BOOST_TEST(ended(step("measure('hum', bench.meter:reading(), limits.load('l.csv').hum)", "strict = true"),
                     3, "has no unit"));
}

BOOST_AUTO_TEST_CASE(a_unit_that_looks_wrong_is_remarked_or_refused) {
    const std::string given = "local a, b = quantity(0.9, 'V'), quantity(100, 'mV') ";
    for (const auto& [body, words] :
         {std::pair{"measure('x', (a + a) / 2, { unit = 'mV', max = 50 })", "no factor of 1000"},
          {"measure('x', (a - 0.5) / 0.5, { unit = '%', max = 50 })", "no factor of 100;"},
          {"measure('x', b:as('V') / 1000, { unit = 'V', max = 50 })", "after a factor of 0.001"},
          {"measure('x', 100 * a / b, { unit = '%', max = 50 })", "no factor of"},
          {"measure('x', 20 * math.log(a / b, 10), { unit = 'dB', max = 0 })", "a ratio in V/mV"},
          {"measure('x', a / a, { unit = 'ohm', max = 50 })", "a pure number is taken for 'ohm'"}}) {
        BOOST_TEST(has(remarks_in(step(given + body)), words));
        BOOST_TEST(ended(step(given + body, "strict = true"), 3, words));
    }
    BOOST_TEST(ended(step(given + "measure('gain', a / b, { max = 5 })"), 3, "not as a pure number"));
    BOOST_TEST(ended(step(given + "measure('bridge', b / a, { min = 110, max = 112 })"), 0));
}

BOOST_AUTO_TEST_CASE(a_gauge_fills_a_kind_of_its_dimension) {
    add("probe", "thermometer", "unit = '°F'\naccuracy = { offset = 0.9 }", "98.6");
    add("cell", "gauge", "unit = 'mV'", "250");
    BOOST_TEST(ended(step(R"(
        local t = bench.probe:reading()
        measure('t', t, { min = 37, max = 37 }) expect(t.u, 0.5 / math.sqrt(3), 1e-12) expect(bench.probe:read(), 37, 0)
        bench.cell:expect('V') expect(bench.cell:read(), 0.25, 0))"),
                     0));
    BOOST_TEST(has(remarks_in(step("measure('t', bench.probe:reading(), { max = 99 })")),
                   "its gauge reads in degF"));
    BOOST_TEST(
        ended(step("measure('t', { bench.probe:read() }, { unit = 'K', max = 300 })"), 3, "use reading()"));
    BOOST_TEST(ended(step("measure('e', (bench.probe:reading() - 36).value, { unit = 'K', max = 2 })"), 0));
    BOOST_TEST(ended(step("bench.cell:expect('N')"), 3, "it reads in 'mV'"));
    add("load", "force_gauge", "unit = 'kg'");
    BOOST_TEST(ended(step(""), 2, "converts to"));
}

BOOST_AUTO_TEST_CASE(a_set_point_is_converted_and_shown_in_full) {
    add("source", "generator", "");
    add("bath", "bath", "");
    const auto result = step(R"(
        bench.source:dc(quantity(9999.9875, 'mV')) bench.bath:set(quantity(310.150125, 'K'))
        bench.source:output { shape = 'square', frequency = quantity(1.0000005, 'MHz'), amplitude = 0.1 + 0.2, duty = 25 }
        measure('x', 1, { max = 1 }))");
    for (const auto* words : {"9.9999875 V DC", "37.000125 °C", "1000000.5 Hz and 0.3 V", "duty of 25 %"})
        BOOST_TEST(ended(result, 0, words));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
