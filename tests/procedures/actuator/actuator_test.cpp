// The actuator's design and its twin, beside the thesis.

#include <cmath>
#include <numbers>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(actuator_design, Sandbox)

/// The expected values are from a separate computation in NumPy, on 200,000 points of the published profile.
BOOST_AUTO_TEST_CASE(the_published_geometry_gives_25_newtons_at_168_degrees) {
    const auto result = run(R"(local design = require('cam_design')
        step('s', function()
          for _, degrees in ipairs { 90, 168, 250 } do
            measure('force ' .. degrees, design.force(degrees), { min = 0 })
            measure('travel ' .. degrees, design.travel(degrees))
          end
          measure('stiffness of the pair', 2 * design.stiffness(142.2))
        end))",
                            "", {"--json"});
    const std::vector<std::tuple<int, double, double>> rows = {
        {90, 10.889, 30.83}, {168, 24.947, 48.54}, {250, 42.892, 64.23}};
    for (const auto& [degrees, newtons, millimetres] : rows) {
        BOOST_TEST(near(value_of(result.json(), fmt::format("force {}", degrees)), newtons, 0.005));
        BOOST_TEST(near(value_of(result.json(), fmt::format("travel {}", degrees)), millimetres, 0.03));
    }
    BOOST_TEST(near(value_of(result.json(), "stiffness of the pair"), 1700, 2));
}

BOOST_AUTO_TEST_CASE(the_twins_cams_agree_with_that_geometry) {
    const auto record = run_virtual("cam").json();
    BOOST_TEST(near(value_of(record, "force at 90 deg"), 10.889, 0.35));
    BOOST_TEST(near(value_of(record, "travel at 90 deg"), 30.83, 0.6));
}

/// A second-order response that peaks by M has 2ζ² = 1 − √(1 − 1/M²), and overshoots by exp(−πζ/√(1 − ζ²)).
BOOST_AUTO_TEST_CASE(the_overshoot_is_that_of_a_resonance_of_a_few_decibels) {
    const auto overshoot_of = [](double decibels) {
        const double zeta = std::sqrt((1 - std::sqrt(1 - std::pow(10, -decibels / 10))) / 2);
        return 100 * std::exp(-std::numbers::pi * zeta / std::sqrt(1 - zeta * zeta));
    };
    BOOST_TEST(near(overshoot_of(6), 43, 0.5));
    for (const auto* seed : {"1", "2", "3", "4"}) {
        const auto record = run_virtual("actuator-acceptance", {"--seed", seed}).json();
        const double resonance = value_of(record, "1000 N/m: resonance");
        BOOST_TEST(near(resonance, 4, 1.2));
        BOOST_TEST(near(value_of(record, "overshoot"), overshoot_of(resonance), 2));
        BOOST_TEST(near(value_of(record, "overshoot"), 34, 5));
        BOOST_TEST(near(value_of(record, "500 N/m: bandwidth"), 7.5, 0.6));
        BOOST_TEST(near(value_of(record, "1000 N/m: bandwidth"), 11, 0.5));
    }
    const auto undamped = run_virtual("actuator-acceptance", {"--fault", "actuator:undamped"}).json();
    BOOST_TEST(value_of(undamped, "overshoot") > 50);
    BOOST_TEST(measurement(undamped, "overshoot")["verdict"] == "fail");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
