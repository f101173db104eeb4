#include <cmath>
#include <numbers>

#include <set>
#include "fixtures/virtual/world/linear_plant.hpp"
#include "station/polygraph/generators.hpp"
#include "station/polygraph/ladder.hpp"
#include "station/signal/response.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(signals)

BOOST_AUTO_TEST_CASE(generators_follow_their_formulas) {
    const auto sine =
        generate(parse_generator("sine:frequency=0.5,amplitude=1k,offset=3000,duration=4"), "cardio").values;
    BOOST_REQUIRE(sine.size() == 240U);
    BOOST_TEST(near(sine[10], 3000 + 1000 * std::sin(std::numbers::pi / 6), 1e-9));
    const auto triangle = generate(parse_generator("triangle:frequency=1"), "cardio").values;
    BOOST_TEST(near(triangle[5], 5000 + 2000 / 3.0, 1e-9));
    BOOST_TEST(near(triangle[45], 3000, 1e-9));
}

BOOST_AUTO_TEST_CASE(the_sweep_visits_every_value) {
    for (const auto& [channel, lowest] : {std::pair{"cardio", 0}, {"gsr", 3}}) {
        std::set<long> levels;
        for (const double value : generate(parse_generator("sweep"), channel).values)
            levels.insert(std::lround(value));
        BOOST_TEST(*levels.begin() == lowest);
        BOOST_TEST(levels.size() == 10001U - lowest);
    }
}

BOOST_AUTO_TEST_CASE(the_made_up_adult_has_70_beats_a_minute) {
    const auto pulse = generate(parse_generator("physiological:duration=120"), "cardio").values;
    int beats = 0;
    for (std::size_t i = 20; i + 20 < pulse.size(); ++i)
        beats += std::max_element(&pulse[i - 20], &pulse[i + 20]) == &pulse[i] ? 1 : 0;
    BOOST_TEST(near(beats, 140, 1));
}

BOOST_AUTO_TEST_CASE(both_ways_of_running_a_plant_match_the_closed_form) {
    // 1/(s + 1) turns sin t into sin(t - 45°)/√2.
    std::vector<double> input(3770);
    for (int i = 0; i < 3770; ++i) input[i] = std::sin(i / 60.0);
    BOOST_TEST(near(respond({{1}, {1, 1}}, {input, 60})[1800],
                    std::sin(30 - std::numbers::pi / 4) / std::sqrt(2), 1e-4));
    // 2/((s + 1)(s + 2)) answers a step with (1 - e^-t)².
    sim::LinearPlant plant({2}, {1, 3, 2});
    for (int i = 0; i < 1000; ++i) plant.step(1, 0.001);
    BOOST_TEST(near(plant.output(), std::pow(1 - std::exp(-1), 2), 1e-10));
}

BOOST_AUTO_TEST_CASE(ladder_figures_follow_from_one_wrong_weight) {
    auto ladder = Ladder::nominal();
    ladder.weights[15] += 640;
    const double lsb = 64 + 640 / 65535.0;
    auto found = linearity(ladder);
    BOOST_TEST(found.monotonic);
    BOOST_TEST(near(found.widest_gap, 704, 1e-6));
    BOOST_TEST(near(found.dnl, 704 / lsb - 1, 1e-9));
    BOOST_TEST(near(std::abs(found.inl), 640 * 32767 / 65535.0 / lsb, 1e-6));

    ladder.weights[15] -= 640 + 100;
    BOOST_TEST(!linearity(ladder).monotonic);
    const LadderMap map(ladder);
    BOOST_TEST(map.nearest(ladder.resistance(0x8000) + 1) == 0x8000);
    BOOST_TEST(map.nearest(ladder.resistance(0x7FFF) - 1) == 0x7FFF);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
