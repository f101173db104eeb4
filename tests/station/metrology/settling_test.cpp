// Signals in closed form, whose final value is 0, against a band of 1.

#include "station/metrology/settling.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <random>

#include "station/signal/statistics.hpp"

namespace calstation::test {
namespace {

/// Reads a signal every 0.3 s for 30 s, until it counts as settled.
struct SettlingTrial {
    SettlingRule rule{.over = 2, .time_constant = 30};
    WatchedSignal signal{.within = 1};
    double time = 0;
    double level = NAN;  ///< the mean of the readings that counted

    Settling::State watch(const std::function<double(double)>& value_at) {
        std::vector<double> times;
        std::vector signals = {signal};
        Settling found;
        for (int i = 0; i <= 100 && found.state != Settling::State::settled; ++i) {
            times.push_back(time = 0.3 * i);
            signals[0].values.push_back(value_at(time));
            found = judge_settling(times, signals, rule);
        }
        level = mean(Values(signals[0].values).subspan(found.first));
        return found.state;
    }
    bool settles(const std::function<double(double)>& value_at) {
        return watch(value_at) == Settling::State::settled;
    }
};

/// A normal deviate that is the same with every standard library.
double settling_noise(std::mt19937& random) {
    double sum = -6;
    for (int i = 0; i < 12; ++i) sum += static_cast<double>(random()) / 4294967296.0;
    return sum;
}

BOOST_FIXTURE_TEST_SUITE(settling_numerics, SettlingTrial)

BOOST_AUTO_TEST_CASE(a_tail_is_waited_for_but_not_much_longer) {
    for (const double tau : {0.2, 1.0, 4.0}) {
        rule.time_constant = tau;
        BOOST_TEST(settles([tau](double t) { return 100 * std::exp(-t / tau); }));
        BOOST_TEST(level <= 1);
        BOOST_TEST(time <= tau * std::log(100 * 3) + rule.over + 1);
    }
}

BOOST_AUTO_TEST_CASE(a_slow_tail_or_ramp_whose_readings_differ_little_is_still_moving) {
    BOOST_TEST((watch([](double t) { return 5 * std::exp(-t / 25); }) == Settling::State::moving));
    BOOST_TEST((watch([](double t) { return 0.04 * t; }) == Settling::State::moving));
}

BOOST_AUTO_TEST_CASE(a_tail_within_one_step_of_a_coarse_gauge_is_not_taken_for_rest) {
    signal.resolution = 1;
    BOOST_TEST(!settles([](double t) { return std::round(8 * std::exp(-t / 25)); }));
    signal.resolution = 2;
    BOOST_TEST((watch([](double) { return 0.0; }) == Settling::State::coarse));
}

BOOST_AUTO_TEST_CASE(the_turning_point_of_an_overshoot_is_passed_over) {
    // The peak of 4 lies at 10 s, and the readings of 2 s around it differ by less than 0.2.
    rule.time_constant = 8;
    const auto ringing = [](double t) { return -14 * std::exp(-t / 8) * std::cos(0.28 * t); };
    BOOST_TEST((!settles(ringing) || std::abs(level) <= 1));
    BOOST_TEST(time > 20);
}

BOOST_AUTO_TEST_CASE(a_dead_time_is_told_by_where_the_signal_began_or_must_end) {
    rule.time_constant = 1;
    const auto late = [](double t) { return t < 6 ? 50 : 50 * std::exp(6 - t); };
    signal.from = 50;
    BOOST_TEST((settles(late) && level <= 1));
    BOOST_TEST((watch([](double) { return 50.0; }) == Settling::State::unmoved));
    signal.from.reset();
    signal.max = 10;
    BOOST_TEST((settles(late) && level <= 1));
    BOOST_TEST((watch([](double) { return 50.0; }) == Settling::State::outside));
}

BOOST_AUTO_TEST_CASE(noise_wider_than_the_band_never_settles_and_narrow_noise_does) {
    rule.time_constant = 3;
    for (unsigned seed = 1; seed <= 100; ++seed) {
        std::mt19937 random(seed);
        BOOST_TEST(!settles([&](double) { return settling_noise(random); }));
        BOOST_TEST(settles([&](double) { return 0.1 * settling_noise(random); }));
    }
}

BOOST_AUTO_TEST_CASE(a_gauge_that_updates_slowly_is_judged_by_its_new_readings) {
    rule.time_constant = 4;
    signal.from = 100;
    signal.resolution = 0.001;
    const auto held = [](double t) { return 100 * std::exp(-3 * std::floor(t / 3) / 4); };
    BOOST_TEST((!settles(held) || level <= 1));
}

BOOST_AUTO_TEST_CASE(a_gauge_that_freezes_is_not_taken_for_a_steady_signal) {
    rule.time_constant = 2;
    BOOST_TEST(
        (watch([](double t) { return 100 * std::exp(-std::min(t, 2.0) / 2); }) == Settling::State::frozen));

    // In the right place, but its noise has stopped too.
    signal.max = 100;
    signal.resolution = 0.001;
    std::mt19937 random(1);
    double last = 0;
    BOOST_TEST((watch([&](double t) {
                    return t > 5 ? last : last = 20 - t + 0.1 * settling_noise(random);
                }) == Settling::State::frozen));
    // A carriage that stops where it should has settled.
    BOOST_TEST(settles([](double t) { return std::max(0.0, 50 - 20 * t); }));
}

BOOST_AUTO_TEST_CASE(no_overload_counts_among_the_settled_readings) {
    rule.time_constant = 1;
    BOOST_TEST((watch([](double) { return NAN; }) == Settling::State::overload));
    BOOST_TEST(settles([](double t) { return t < 5 ? NAN : 0.0; }));
    BOOST_TEST(time >= 5 + rule.over);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace calstation::test
