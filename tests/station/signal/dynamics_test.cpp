// Reference values are those of SciPy 1.10: cont2discrete, butter, sosfilt, sosfiltfilt, welch, csd,
// coherence.

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "fixtures/virtual/world/linear_plant.hpp"
#include "fixtures/virtual/world/random.hpp"
#include "station/polygraph/compensate.hpp"
#include "station/signal/identify.hpp"
#include "station/signal/linear_system.hpp"
#include "station/signal/spectra.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

using Numbers = std::vector<double>;

const TransferFunction carriage{{23.42, 319.6, 549.1}, {1, 33.70, 358.6, 544.2}};

void expect(const Numbers& found, const Numbers& wanted, double share = 1e-8) {
    BOOST_REQUIRE_EQUAL(found.size(), wanted.size());
    for (std::size_t i = 0; i < found.size(); ++i)
        BOOST_TEST(near(found[i], wanted[i], share * std::abs(wanted[i]) + 1e-12));
}

Numbers sampled(int count, const std::function<double(double)>& formula) {
    Numbers values(count);
    for (int k = 0; k < count; ++k) values[k] = formula(k);
    return values;
}

const Numbers chirp =
    sampled(400, [](double k) { return std::sin(0.01 * k * k) + 0.5 * std::cos(0.3 * k) + 1; });

}  // namespace

BOOST_AUTO_TEST_SUITE(dynamics)

BOOST_AUTO_TEST_CASE(conversions_agree_with_scipy) {
    expect(discretise(carriage, 60, Conversion::zero_order_hold).numerator,
           {0, 0.330908407772, -0.592493204709, 0.263513818083});
    const auto first_order = discretise(carriage, 60, Conversion::first_order_hold);
    expect(first_order.numerator, {0.174891756353, -0.156747393118, -0.140830272554, 0.124614930464});
    expect(first_order.denominator, {1, -2.49362550485, 2.06579515365, -0.570257841648});
    const auto bilinear = discretise(carriage, 60, Conversion::bilinear);
    expect(bilinear.numerator, {0.16666950247, -0.131709189092, -0.165696290264, 0.132682401298});
    expect(bilinear.denominator, {1, -2.492234729, 2.06363196734, -0.569468183219});
    expect(to_transfer_function(to_state_space(carriage)).numerator, {0, 23.42, 319.6, 549.1});
}

BOOST_AUTO_TEST_CASE(the_published_compensators_come_out) {
    const auto design = [](const TransferFunction& plant, const Numbers& above, const Numbers& below) {
        auto found = discretise(stable_inverse(plant, 1e5), 60, Conversion::first_order_hold);
        found.numerator.resize(above.size());  // the added poles leave terms too small to print
        found.denominator.resize(below.size());
        expect(found.numerator, above, 0.005);
        expect(found.denominator, below, 0.005);
    };
    design({{454.9, 1.705e4, 1.529e5, 5.37e5, 6.63e5}, {1, 112.8, 3311, 3.912e4, 2.198e5, 6.08e5, 6.962e5}},
           {10.38, -45.72, 80.31, -70.3, 30.64, -5.319}, {1, -3.464, 4.468, -2.539, 0.5354});
    design(series(carriage, {{32.56, 803.7, 4.456e4}, {1, 69.81, 3092, 4.836e4}}),
           {7.005, -27.64, 44.42, -36.57, 15.49, -2.706}, {1, -3.152, 3.896, -2.271, 0.5279});
}

BOOST_AUTO_TEST_CASE(filters_and_spectra_agree_with_scipy) {
    const auto check = [](int order, Band band, const Numbers& wanted) {
        const auto once = filter(butterworth(order, band, 100), chirp);
        const auto twice = filter_zero_phase(butterworth(order, band, 100), chirp);
        expect({once[3], once[200], twice[3], twice[200]}, wanted);
    };
    check(4, {.high = 10}, {1.49694887137, 0.70856793381, 1.38485310974, 0.524834770331});
    check(3, {.low = 5}, {-0.0470946642086, -0.458530064034, -0.000756844868037, -1.0557754092});
    check(3, {5, 20}, {-0.0144705477466, 0.316853107651, -0.0240845763215, -0.187972478964});
    BOOST_TEST(refuses([] { butterworth(2, {.high = 50}, 100); }, "between 0 and 50"));
    const auto output = sampled(
        400, [](double k) { return 2 * chirp[(std::lround(k) + 399) % 400] + std::sin(k * k * 0.37); });
    const auto found = welch({chirp, 100}, output, 64);
    expect({found.input_power[3], found.input_power[32], found.response[9].real(), found.response[9].imag(),
            found.coherence[9]},
           {0.0399855064985, 0.00825528731946, 1.47071759762, -1.37291645105, 0.747353198638});
}

BOOST_AUTO_TEST_CASE(step_figures_match_closed_forms) {
    const auto lag =
        step_figures({sampled(20000, [](double k) { return 3 - 2 * std::exp(-k / 1000); }), 1000}, 0.05);
    expect({lag.rise_time, lag.settling_time}, {std::log(9), std::log(20)}, 1e-3);
    const auto ringing = simulate({{1}, {1, 0.6, 1}}, {sampled(9000, [](double k) { return k > 0; }), 100},
                                  Conversion::zero_order_hold);
    expect({step_figures({ringing, 100}, 0.05).overshoot},
           {100 * std::exp(-0.3 * std::numbers::pi / std::sqrt(0.91))}, 1e-3);
}

BOOST_AUTO_TEST_CASE(the_kalman_filter_believes_whom_it_is_told_to) {
    const auto nominal = simulate(carriage, {chirp, 60}, Conversion::first_order_hold);
    const auto weak = sampled(400, [&](double k) { return 0.8 * nominal[std::lround(k)]; });
    expect({kalman_filter(carriage, {chirp, 60}, weak, 0, 1)[300]}, {nominal[300]});
    expect({kalman_filter(carriage, {chirp, 60}, weak, 1, 1e-4)[300]}, {weak[300]}, 1e-4);
}

BOOST_AUTO_TEST_CASE(a_plant_that_starts_the_wrong_way_gets_a_stable_inverse) {
    const TransferFunction plant{{-10, 100}, {1, 20, 100}};
    const auto inverse = stable_inverse(plant, 1e5);
    BOOST_TEST(is_stable(inverse));
    expect({std::abs(inverse.at(2) * plant.at(2))}, {1}, 1e-6);
    const auto wanted = sampled(
        1200, [](double k) { return 5000 + 1000 * std::sin(k / 6) * std::exp(-std::pow(k / 150 - 4, 2)); });
    const auto command = compensate({60, 0, {{"cardio", "", wanted}}}, {{{"cardio", plant}}}, chart::reach)
                             .command.channels[0]
                             .values;
    BOOST_TEST(fit_percent(wanted, simulate(plant, {command, 60}, Conversion::first_order_hold)) > 99);
}

BOOST_AUTO_TEST_CASE(compensation_gives_up_amplitude_and_never_clips) {
    const auto wanted = sampled(
        600, [](double k) { return 5000 + 5000 * std::sin(k / 3) * std::exp(-std::pow(k / 75 - 4, 2)); });
    const TransferFunction plant{{10}, {1, 10}};
    for (const std::string name : {"thoracic", "cardio"}) {
        const auto result = compensate({60, 0, {{name, "", wanted}}}, {{{name, plant}}}, chart::reach);
        const auto response = respond(plant, {result.command.channels[0].values, 60});
        BOOST_TEST(result.amplitudes.at(name) < 0.5);
        expect({fit_line(wanted, response).slope}, {result.amplitudes.at(name)}, 0.1);
    }
}

BOOST_AUTO_TEST_CASE(random_plants_are_found_within_two_per_cent) {
    for (std::uint32_t seed = 1; seed <= 20; ++seed) {
        sim::Random random(seed, "plant");
        const double pole = random.uniform(3, 30);
        const double natural = random.uniform(8, 30);
        auto plant =
            series({{pole * random.uniform(0.5, 2)}, {1, pole}},
                   {{natural * natural}, {1, 2 * natural * random.uniform(0.3, 1), natural * natural}});
        if (seed % 2 == 0) plant = series(plant, {{(seed % 4 == 0 ? -1 : 1) / random.uniform(10, 40), 1}});
        plant.delay = seed % 3 == 0 ? 0 : random.uniform(0, 0.3);
        const auto drive = [](double t) { return std::sin(0.3 * t + 0.33 * t * t); };
        sim::LinearPlant twin(plant.numerator, plant.denominator);
        const auto output = sampled(3600, [&](double k) {
            const double value = 7 + twin.output() + random.normal(0.003);
            for (int i = 0; i < 20; ++i)
                twin.step(drive((k + (i + 0.5) / 20) / 60 - plant.delay), 1.0 / 1200);
            return value;
        });
        const auto found = identify({sampled(3600, [&](double k) { return drive(k / 60); }), 60}, output,
                                    {.most_delay = 0.5, .band = {.high = 7}})
                               .system;
        for (const double frequency : {0.1, 0.3, 1.0, 2.0, 3.0, 4.0})
            BOOST_TEST(std::abs(found.at(frequency) / plant.at(frequency) - 1.0) < 0.02,
                       "seed " << seed << " at " << frequency << " Hz");
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
