// The published examples of JCGM 100, 101 and 106, written as a user would write them in a procedure.

#include <array>
#include <cmath>
#include <map>
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

struct Calculator : Sandbox {
    /// `expect(value, wanted, tolerance)` is a measurement.
    Ended compute(const std::string& body) const {
        return run(
            "local function expect(value, wanted, by) measure('line', value, { min = wanted - by, max = "
            "wanted + by }) end\n"
            "step('s', function() " +
            body + " end)");
    }
    json judged(double value, const std::string& rule) const {
        return run(fmt::format("step('s', function() measure('x', quantity({}, {{ U = 0.5, k = 2 }}), {{ min "
                               "= -1, max = 1 }}) end)",
                               value),
                   "", {"--rule", rule})
            .json();
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(uncertainty, Calculator)

BOOST_AUTO_TEST_CASE(gum_h1_the_end_gauge) {
    BOOST_TEST(ended(compute(R"(
        local ls = quantity(50000623, { u = 25, dof = 18 })
        local d = quantity(215, { u = 5.8, dof = 24 }) + quantity(0, { u = 3.9, dof = 5 }) + quantity(0, { u = 6.7, dof = 8 })
        local theta = quantity(-0.1, { u = 0.2 }) + quantity(0, { half_width = 0.5, distribution = 'arcsine' })
        local alpha, d_alpha = quantity(11.5e-6, { half_width = 2e-6 }), quantity(0, { half_width = 1e-6, dof = 50 })
        local l = ls + d - ls * (d_alpha * theta + alpha * quantity(0, { half_width = 0.05, dof = 2 }))
        local U, k = l:expanded(0.99)
        expect(l.value, 50000838, 1e-6) expect(l:budget()[2].contribution, 16.5990, 1e-4)
        -- H.1.7: second-order terms of 11.7 and 1.7 nm take u from 32 to 34 nm.
        local second = l:budget()[3].contribution
        expect(second, math.sqrt(11.7 ^ 2 + 1.7 ^ 2), 0.05) expect(l.u, 34, 0.5) expect(math.sqrt(l.u ^ 2 - second ^ 2), 31.66388, 1e-5)
        -- 16.75 to first order, by Welch and Satterthwaite; Student's t for 21 is 2.831.
        expect(l.dof, 16.7519 * (l.u / 31.66388) ^ 4, 1e-3) expect(k, 2.831, 5e-4) expect(U, k * l.u, 1e-9))"),
                     0));
}

BOOST_AUTO_TEST_CASE(gum_h3_the_thermometer_line) {
    BOOST_TEST(ended(compute(R"(
        local t = { 1.521, 2.012, 2.512, 3.003, 3.507, 3.999, 4.513, 5.002, 5.503, 6.010, 6.511 }
        local line = fit.poly(t, { -0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160 })
        local y1, y2 = table.unpack(line.coefficients)
        expect(y1.value, -0.17120379, 1e-8) expect(y1.u, 0.00287759784, 1e-11)
        expect(y2.value, 0.00218269774, 1e-11) expect(y2.u, 0.000667938773, 1e-12)
        expect(uncertainty.correlation(y1, y2), -0.930429603, 1e-9) expect(line.residual_sd, 0.00349756396, 1e-11)
        expect(line(10).value, -0.149376813, 1e-9) expect(line(10).u, 0.00413859575, 1e-11) expect(line(10).dof, 9, 1e-9)
        expect(line:invert(-0.149376813).u, 0.00413859575 / 0.00218269774, 1e-5))"),
                     0));
}

BOOST_AUTO_TEST_CASE(monte_carlo_examples) {
    BOOST_TEST(ended(compute(R"(
        local options, flat, normal = { trials = 1000000, probability = 0.95 }, 0, 0
        for _ = 1, 4 do
          flat, normal = flat + quantity(0, { half_width = math.sqrt(3) }), normal + quantity(0, { u = 1 })
        end
        local found = uncertainty.monte_carlo(flat, options)
        expect(found.u, 2, 0.005) expect(found.interval[2], 3.879407, 0.015)
        expect(uncertainty.monte_carlo(normal, options).interval[1], -3.92, 0.02)

        local air, weight, reference = quantity(1.2, { half_width = 0.1 }), quantity(8000, { half_width = 1000 }), quantity(8000, { half_width = 50 })
        local mass = (quantity(1e5, { u = 0.05 }) + quantity(1.234, { u = 0.02 })) * (1 + (air - 1.2) * (1 / weight - 1 / reference)) - 1e5
        found = uncertainty.monte_carlo(mass, options)
        expect(mass.u, 0.0750, 5e-5) expect(found.u, 0.07549, 0.0003)
        expect(found.shortest[1], 1.0838, 0.003) expect(found.shortest[2], 1.3830, 0.003)
        expect(uncertainty.monte_carlo(quantity(0, { u = 1 }) ^ 2, options).agrees and 1 or 0, 0, 0))"),
                     0));
}

BOOST_AUTO_TEST_CASE(specific_and_global_risks) {
    BOOST_TEST(ended(compute(R"(
        local function sure(value, u, limits) return uncertainty.conformance(quantity(value, { u = u }), limits) end
        expect(1 - sure(10, 0.4, { min = 9, max = 11 }), 0.0124193, 1e-7) expect(1 - sure(10.5, 0.4, { min = 9, max = 11 }), 0.1057382, 1e-7)
        expect(sure(-5.47, 0.05, { max = -5.4 }), 0.919243, 1e-6) expect(sure(13.6, 1.8, { min = 12.5, max = 16.3 }), 0.662630, 1e-6)
        local bearings = { shape = 4, rate = 4, u = 0.25, limits = { max = 2 } }
        expect(uncertainty.risk(bearings), 0.00801911, 1e-8)
        bearings.accept = { max = 1.671829 }
        expect(uncertainty.risk(bearings), 0.001, 1e-8)
        local limits = { min = -1, max = 1 }
        local accept, reject = uncertainty.risk { mean = 0, deviation = 0.5, u = 0.125, limits = limits }
        expect(accept, 0.0080061, 1e-7) expect(reject, 0.0148509, 1e-7)
        accept, reject = uncertainty.risk { mean = 0, deviation = 0.5, u = 0.25, limits = limits, accept = { min = -0.91, max = 0.91 } }
        expect(accept, 0.0080516, 1e-7) expect(reject, 0.0661065, 1e-7))"),
                     0));
}

BOOST_AUTO_TEST_CASE(the_table_of_method_6) {
    for (const auto& [ratio, limit, worst_risk] : {std::tuple{1.1, 0.603855, 1.919},
                                                   {1.5, 0.759882, 1.913},
                                                   {2, 0.859177, 1.917},
                                                   {3, 0.948227, 1.937},
                                                   {4, 0.986720, 1.958}}) {
        const auto result = compute(fmt::format(R"(
            local u, limits, worst = 0.5 / {0}, {{ min = -1, max = 1 }}, 0
            measure('x', quantity(0, {{ u = u }}), {{ min = -1, max = 1, rule = 'method-6' }})
            for i = 60, 300 do
              worst = math.max(worst, (uncertainty.risk {{ mean = 0, deviation = i / 200, u = u, limits = limits, accept = {{ min = -{1}, max = {1} }} }}))
            end
            expect(100 * worst, {2}, 0.001))",
                                                ratio, limit, worst_risk));
        BOOST_TEST(ended(result, 0));
        BOOST_TEST(near(measurement(result.json(), "x")["decision"]["guard_band"], 1 - limit, 1e-6));
    }
}

BOOST_AUTO_TEST_CASE(each_rule_in_each_zone) {
    const std::map<std::string, Words> verdicts = {
        {"simple", {"pass", "pass", "pass", "fail", "fail"}},
        {"guard-band", {"pass", "fail", "fail", "fail", "fail"}},
        {"method-6", {"pass", "pass", "fail", "fail", "fail"}},
        {"four-way", {"pass", "fail", "fail", "fail", "fail"}},
        {"four-way-lenient", {"pass", "pass", "pass", "fail", "fail"}}};
    const std::array values = {0.49, -0.8, 1.0, 1.2, -1.6};
    const Words statements = {"pass", "conditional pass", "conditional pass", "conditional fail", "fail"};
    for (const auto& [rule, expected] : verdicts) {
        for (std::size_t i = 0; i < values.size(); ++i) {
            const auto record = judged(values[i], rule);
            BOOST_TEST(record["verdict"] == expected[i], rule << " at " << values[i]);
            if (rule == "four-way")
                BOOST_TEST(measurement(record, "x")["decision"]["statement"] == statements[i]);
        }
    }
    BOOST_TEST(judged(0, "guard-band=3")["verdict"] == "error");
    BOOST_TEST(has(judged(0, "gaurd-band")["error"], "did you mean 'guard-band'"));
}

BOOST_AUTO_TEST_CASE(a_rule_is_never_silently_dropped) {
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { max = 2 }) end)", "rule = 'guard-band'"), 3,
                     "has an uncertainty"));
    const std::string reading =
        "step('s', function() bench.meter:configure { mode = 'resistance_4w', nplc = 1 } "
        "measure('r', bench.meter:reading(), { max = 20e3 }) end)";
    const Words bench = {"--fixture", "virtual"};
    const auto plain = run(reading, "needs = { meter = 'multimeter' }", bench).json();
    BOOST_TEST(plain["verdict"] == "pass");
    BOOST_TEST(
        !measurement(plain, "r").contains("uncertainty"));  // the data sheet is silent at one mains cycle
    BOOST_TEST(
        ended(run(reading, "needs = { meter = 'multimeter' }, rule = 'guard-band'", bench), 3, "is unknown"));
}

BOOST_AUTO_TEST_CASE(a_reading_carries_the_accuracy_of_its_range) {
    const auto record = run(R"(step('s', function()
            bench.meter:configure { mode = 'resistance_4w', range = 1e5 }
            local first, second = bench.meter:reading(), bench.meter:reading()
            measure('r', first, { max = 20e3 })
            measure('difference', first - second)
        end))",
                            "needs = { meter = 'multimeter' }", {"--fixture", "virtual"})
                            .json();
    const auto r = measurement(record, "r");
    BOOST_TEST(
        near(r["uncertainty"]["standard"], (1e-4 * r["value"].get<double>() + 1) / std::sqrt(3), 1e-9));
    BOOST_TEST(r["standards"] == json({"meter"}));
    BOOST_TEST(measurement(record, "difference")["uncertainty"]["standard"] < 0.01);
}

BOOST_AUTO_TEST_CASE(results_are_rounded_only_when_shown) {
    const auto result =
        run("step('s', function() measure('r', quantity(10.05762, { U = 0.02647, k = 2, unit = 'ohm' }), { "
            "max = 11 }) end)");
    BOOST_TEST(has(result.err, "10.058 ± 0.027 Ω"));
    BOOST_TEST(value_of(result.json(), "r") == 10.05762);
    BOOST_TEST(ended(compute("pcall(function() return quantity(1, { u = 1, unit = 'V' }) + quantity(1, { u = "
                             "1, unit = 'N' }) end)"),
                     3, "units do not match"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
