// The worked examples of EA-4/02 M:2022, JCGM 100 H.2 and ISO/TS 28037. Each figure is held to half a unit of
// its last published digit, unless a comment says why not.

#include "tests/support/hand_bench.hpp"

namespace calstation::test {

namespace {

struct Published : HandBench {
    /// N, R and T are a normal, a rectangular and a triangular input.
    Ended budget(const std::string& body) const {
        return step(
            "local function N(u, dof) return quantity(0, { u = u, dof = dof }) end "
            "local function R(a) return quantity(0, { half_width = a }) end "
            "local function T(a) return quantity(0, { half_width = a, distribution = 'triangular' }) end " +
            body);
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(published_budgets, Published)

BOOST_AUTO_TEST_CASE(ea_s2_a_weight_of_10_kg) {
    // The published 29.2 is from contributions that were rounded first; its U is twice that.
    BOOST_TEST(ended(budget(R"(local m = N(22.5) + R(15) + N(25 / math.sqrt(3)) + R(10) + R(10)
        expect(m.u, 29.2, 0.1) expect(m.k, 2, 0.005) expect(m.U, 58, 0.6))"),
                     0));
}

BOOST_AUTO_TEST_CASE(ea_s3_a_resistor_of_10_kohm) {
    BOOST_TEST(ended(
        budget(R"(local ratio = uncertainty.repeats { 1.0000104, 1.0000107, 1.0000106, 1.0000103, 1.0000105 }
        local r = (10000.053 + N(0.0025) + 0.02 + R(0.01) + R(0.00275)) * (1 + T(1e-6)) * ratio - R(0.0055)
        expect(r.value, 10000.178, 0.0005) expect(r.u, 0.00833, 0.000005) expect(r.k, 2, 0.005) expect(r.U, 0.017, 0.0005))"),
        0));
}

BOOST_AUTO_TEST_CASE(ea_s4_a_gauge_block_needs_the_second_order) {
    BOOST_TEST(ended(budget(R"(
        local l = N(15) + T(30) + N(12 / math.sqrt(5)) + R(32) - R(6.7) - 50e6 * (11.5e-6 * R(0.05) + T(2e-6) * R(0.5))
        expect(l.u, 34.3, 0.05) expect(l.k, 2, 0.005) expect(l.U, 69, 0.5)
        for _, line in ipairs(l:budget()) do if line.source == 'second-order terms' then expect(line.contribution, 11.8, 0.05) end end)"),
                     0, "at 11.8"));
}

BOOST_AUTO_TEST_CASE(ea_s9_a_multimeter_whose_resolution_dominates) {
    BOOST_TEST(ended(budget(R"(local e = 100.1 + R(0.05) - (100 + N(0.001) + R(0.011))
        expect(e.u, 0.030, 0.0005) expect(e.k, 1.65, 0.005) expect(e.U, 0.05, 0.005))"),
                     0));
}

BOOST_AUTO_TEST_CASE(ea_s10_a_caliper_with_two_rectangles) {
    BOOST_TEST(ended(budget(R"(local e = 150100 - (150000 + R(0.8)) + 150e3 * 11.5e-6 * R(2) + R(25) + R(50)
        expect(e.u, 32, 0.5) expect(e.k, 1.83, 0.005) expect(e.U, 60, 5))"),
                     0));
}

BOOST_AUTO_TEST_CASE(ea_s11_a_dry_block) {
    // The guide's own formula gives 1.796 for its β of 0.43, and it prints 1.81.
    BOOST_TEST(ended(budget(R"(local t = N(15) + N(10) + R(40) + R(50) + R(100) + R(250) + R(50) + R(30)
        expect(t.u, 164, 0.5) expect(t.k, 1.81, 0.015) expect(t.k, 1.796, 0.001) expect(t.U, 300, 5))"),
                     0));
}

BOOST_AUTO_TEST_CASE(ea_s12_a_water_meter_with_three_repeats) {
    BOOST_TEST(ended(budget(R"(local e = uncertainty.repeats { 0.0003, 0.0005, 0.0022 } + N(0.00068)
        expect(e.u, 0.00091, 0.000005) expect(e.dof, 10, 0.5) expect(e.k, 2.28, 0.005) expect(e.U, 0.002, 0.0005))"),
                     0));
}

BOOST_AUTO_TEST_CASE(gum_h2_resistance_and_reactance_from_simultaneous_readings) {
    // The guide prints 0.295 for 0.2956, and 219.847 for 219.8465.
    const std::string results = R"(
        local r, x, z = v / i * math.cos(phase), v / i * math.sin(phase), v / i
        expect(r.value, 127.732, 0.0005) expect(x.value, 219.847, 0.0005) expect(z.value, 254.260, 0.0005)
        expect(r.u, 0.071, by) expect(x.u, 0.295, by) expect(z.u, 0.236, by))";
    const std::string readings = R"(local V, I, P = { 5.007, 4.994, 5.005, 4.990, 4.999 },
        { 19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3 }, { 1.0456, 1.0438, 1.0468, 1.0428, 1.0433 } )";
    BOOST_TEST(ended(
        budget(readings +
               "local by = 0.0006 local v, i, phase = uncertainty.repeats(V, I, P, { name = 'together' })" +
               results + R"(
        expect(uncertainty.correlation(v, i), -0.36, 0.005) expect(uncertainty.correlation(v, phase), 0.86, 0.005)
        expect(uncertainty.correlation(i, phase), -0.65, 0.005) expect(r.dof, 4, 1e-9) expect(r.k, 2.87, 0.005) expect(r.U, 2.87 * 0.071, 0.002))"),
        0));
    // Declared, with the coefficients as they are printed, to two digits.
    BOOST_TEST(ended(budget(readings + R"(local by, mean = 0.0015, uncertainty.repeats
        local v, i, phase = uncertainty.correlate({ mean(V), mean(I), mean(P) }, { { 1, -0.36, 0.86 }, { -0.36, 1, -0.65 }, { 0.86, -0.65, 1 } }))" +
                            results),
                     0));
    BOOST_TEST(ended(budget("uncertainty.correlate({ N(1), N(1), N(1) }, -0.9)"), 3, "contradict"));
    BOOST_TEST(ended(budget("local a = N(1) uncertainty.correlate({ a, a + N(1) }, 0.5)"), 3, "in common"));
}

BOOST_AUTO_TEST_CASE(iso_28037_lines_through_points_of_known_uncertainty) {
    BOOST_TEST(ended(budget(R"(
        local function known(values, u, dof) local list = {} for i, v in ipairs(values) do list[i] = v + N(u[i] or u[1], dof) end return list end
        local function is(line, a, ua, b, ub, covariance, by)
          local found = line.coefficients
          expect(found[1].value, a, by) expect(found[1].u, ua, by) expect(found[2].value, b, by) expect(found[2].u, ub, by)
          expect(line.covariance[1][2], covariance, by)
        end
        local x, y, weighted = { 1, 2, 3, 4, 5, 6 }, { 3.3, 5.6, 7.1, 9.3, 10.7, 12.1 }, { weights = 'uncertainty' }
        for _, line in ipairs { fit.poly(x, known(y, { 0.5 })), fit.poly(x, known(y, { 0.5 }, 30)), fit.poly(x, known(y, { 0.5 }), weighted) } do
          is(line, 1.8667, 0.4655, 1.7571, 0.1195, -0.050, 0.00005)
          expect(line:invert(10.5 + N(0.5)).value, 4.913, 0.0005) expect(line:invert(10.5 + N(0.5)).u, 0.322, 0.0005)
        end
        local a = fit.poly(x, known(y, { 0.5 })).coefficients[1]
        expect(a.k, 2, 1e-6) expect(a.U, 0.931, 0.0005)
        is(fit.poly(x, known({ 3.2, 4.3, 7.6, 8.6, 11.7, 12.8 }, { 0.5, 0.5, 0.5, 1, 1, 1 }), weighted), 0.885, 0.530, 2.057, 0.178, -0.082, 0.0005)
        is(fit.poly(known({ 1.2, 1.9, 2.9, 4.0, 4.7, 5.9 }, { 0.2 }), known({ 3.4, 4.4, 7.2, 8.5, 10.8, 13.5 }, { 0.2, 0.2, 0.2, 0.4, 0.4, 0.4 }), weighted),
           0.5788, 0.4764, 2.1597, 0.1355, -0.0577, 0.00005)
        -- The residuals refute so small a claim, and give what plain numbers would: s = √(0.4162 / 4).
        expect(fit.poly(x, known(y, { 0.01 }), weighted).coefficients[1].u, 0.3003, 0.0001))"),
                     0));
}

BOOST_AUTO_TEST_CASE(second_order_terms_follow_their_closed_forms) {
    BOOST_TEST(ended(budget(R"(local x, y = N(2), N(3)
        expect((x * y).u, 6, 1e-9) expect((x ^ 2).u, 4 * math.sqrt(2), 1e-9) expect((x * y - y * x).u, 0, 0)
        expect(((1 + x) * (1 + y)).u, math.sqrt(4 + 9 + 36), 1e-9) expect(math.cos(N(0.01)).u, 1e-4 / math.sqrt(2), 1e-12)
        expect(((9 + x) / (9 + x)).u, 0, 1e-9) expect(math.abs(N(1)).u, 1, 1e-9)
        expect(math.sqrt(N(1) ^ 2 + N(1) ^ 2).u, math.sqrt(2), 0.03))"),
                     0));
}

BOOST_AUTO_TEST_CASE(monte_carlo_can_decide) {
    // A square of a standard normal is below 5.19 with 97.7 %, where the budget has U = 2√2.
    const auto verdict = [&](const std::string& options) {
        return measurement(budget("measure('x', N(1) ^ 2, { rule = 'guard-band', " + options + " })").json(),
                           "x");
    };
    BOOST_TEST(verdict("max = 4")["verdict"] == "pass");
    BOOST_TEST(verdict("max = 4, monte_carlo = true")["verdict"] == "fail");
    BOOST_TEST(verdict("min = -1, max = 6, monte_carlo = true")["verdict"] == "fail");
    const auto decided = verdict("min = -1, max = 6, monte_carlo = 'decide'");
    BOOST_TEST(decided["verdict"] == "pass");
    BOOST_TEST(near(decided["uncertainty"]["expanded"], 5.19, 0.08));
    BOOST_TEST(near(decided["decision"]["conformance"], 0.9857, 0.001));
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, "decides the verdict"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
