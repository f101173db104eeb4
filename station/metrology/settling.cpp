#include "station/metrology/settling.hpp"

#include <algorithm>
#include <cmath>

#include "station/metrology/budget.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {
namespace {

/// At least so many of the latest readings show a gauge's noise.
constexpr std::size_t readings_that_show_noise = 16;

/// Readings without their repeats, since a gauge that is asked too often gives its last one again.
struct FreshReadings {
    std::vector<double> times;
    std::vector<double> values;
    std::size_t repeats_at_end = 0;
    double longest_hold = 0;  ///< s for which a value stood before the next came
};

FreshReadings without_repeats(Values times, Values values) {
    FreshReadings fresh;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isnan(values[i])) continue;
        if (!fresh.values.empty() && values[i] == fresh.values.back()) {
            ++fresh.repeats_at_end;
            continue;
        }
        if (fresh.repeats_at_end > 0)
            fresh.longest_hold = std::max(fresh.longest_hold, times[i] - fresh.times.back());
        fresh.repeats_at_end = 0;
        fresh.times.push_back(times[i]);
        fresh.values.push_back(values[i]);
    }
    return fresh;
}

std::vector<double> changes_between(Values values) {
    std::vector<double> changes(std::max<std::size_t>(values.size(), 1) - 1);
    for (std::size_t i = 0; i < changes.size(); ++i) changes[i] = values[i + 1] - values[i];
    return changes;
}

Values latest_of(Values values) {
    return values.last(std::min(values.size(), readings_that_show_noise));
}

/// The standard deviation of the noise. Second differences take out a ramp, and their median a step.
double recent_noise(const FreshReadings& fresh) {
    const auto count = std::max(latest_of(fresh.values).size(), fresh.values.size() / 2);
    auto bends = changes_between(changes_between(Values(fresh.values).last(count)));
    if (bends.size() < 5) return 0;
    for (double& bend : bends) bend = std::abs(bend);
    const auto median = bends.begin() + (std::ssize(bends) - 1) / 2;
    std::ranges::nth_element(bends, median);
    constexpr double median_of_unit_noise = 0.6745 * 2.4495;  // the normal quartile, times √6
    return *median / median_of_unit_noise;
}

/// Whether the readings jumped to and fro by many steps of the gauge. Such noise never stops by itself.
bool shows_jitter(const FreshReadings& fresh, double resolution) {
    const auto changes = changes_between(latest_of(fresh.values));
    const auto bends = changes_between(changes);
    double step = resolution;
    if (step == 0) {
        // Every difference is a multiple of the step, so the least of them bounds it.
        step = INFINITY;
        for (const auto* differences : {&changes, &bends}) {
            for (const double each : *differences) {
                if (std::abs(each) > 1e-12 * std::abs(fresh.values.back()))
                    step = std::min(step, std::abs(each));
            }
        }
    }
    std::size_t reversals = 0;
    for (std::size_t i = 1; i < bends.size(); ++i) {
        const bool is_large = std::min(std::abs(bends[i]), std::abs(bends[i - 1])) > 4 * step;
        if (is_large && bends[i] * bends[i - 1] < 0) ++reversals;
    }
    return reversals >= 4;
}

/// Whether the last changes, if they went on dying away as they did, would have gone on beyond the band.
bool was_in_full_motion(const FreshReadings& fresh, double within) {
    const auto changes = changes_between(latest_of(fresh.values));
    if (changes.size() < 3) return false;
    const double last = std::abs(changes.back());
    const double before = std::abs(changes[changes.size() - 2]);
    return before > within && last * std::min(1.0, last / before) > within;
}

bool has_frozen(const FreshReadings& fresh, const WatchedSignal& signal) {
    if (fresh.repeats_at_end < 2) return false;
    // A carriage does stop dead, but only the procedure can say that it has done so in the right place.
    const bool has_goal = std::isfinite(signal.min) || std::isfinite(signal.max);
    return shows_jitter(fresh, signal.resolution) || (!has_goal && was_in_full_motion(fresh, signal.within));
}

/// The most that a signal may still differ from the mean of these readings, by a line and a parabola through
/// them. A tail A·exp(−t/τ) has τ times its slope still to go; at a turning point the slope is nil, and the
/// bend tells.
double movement_to_come(const FreshReadings& fresh, double least_noise, double time_constant) {
    const auto count = static_cast<double>(fresh.values.size());
    const double middle = mean(fresh.times);
    const double level = mean(fresh.values);
    double squares = 0, cubes = 0, moment = 0;
    for (std::size_t i = 0; i < fresh.times.size(); ++i) {
        const double time = fresh.times[i] - middle;
        squares += time * time;
        cubes += time * time * time;
        moment += time * (fresh.values[i] - level);
    }
    const double slope = moment / squares;

    // `bow` is the square of the time, less the part of it that the line has taken already.
    double bow_squares = 0, bow_moment = 0, residual_squares = 0;
    for (std::size_t i = 0; i < fresh.times.size(); ++i) {
        const double time = fresh.times[i] - middle;
        const double bow = time * time - squares / count - cubes / squares * time;
        const double residual = fresh.values[i] - level - slope * time;
        bow_squares += bow * bow;
        bow_moment += bow * residual;
        residual_squares += residual * residual;
    }
    const double bend = std::abs(bow_moment / bow_squares);  // half the second derivative
    const double noise = std::max(least_noise, std::sqrt(residual_squares / (count - 2)));
    const double doubt = coverage_factor(count - 2) * noise;

    const double to_end = fresh.times.back() - middle;
    const double steepest = std::abs(slope) + doubt / std::sqrt(squares);
    const double certain_bend = std::max(0.0, bend - doubt / std::sqrt(bow_squares));
    return doubt / std::sqrt(count) + steepest * (to_end + time_constant) + bend * to_end * time_constant +
           certain_bend * time_constant * time_constant;
}

/// What all the readings of one signal so far say of its gauge.
struct GaugeHabits {
    double noise = 0;
    double longest_hold = 0;
    bool is_frozen = false;
};

/// Judges the readings of one signal from `first` on.
Settling judge_stretch(Values all_times, const WatchedSignal& signal, const GaugeHabits& habits,
                       const SettlingRule& rule, std::size_t first) {
    using State = Settling::State;
    const auto times = all_times.subspan(first);
    const auto values = Values(signal.values).subspan(first);
    Settling result{.first = first};
    const auto found = [&result](State state) {
        result.state = state;
        return result;
    };
    if (std::ranges::any_of(values, [](double each) { return std::isnan(each); }))
        return found(State::overload);

    const auto [lowest, highest] = std::ranges::minmax(values);
    const double span = times.back() - times.front();
    result.spread = highest - lowest;
    result.slope = result.spread > 0 ? fit_line(times, values).slope : 0;
    const bool has_trend = std::abs(result.slope) * span > result.spread / 2;
    if (result.spread > signal.within) return found(has_trend ? State::moving : State::noisy);
    if (signal.from && highest >= *signal.from - signal.within && lowest <= *signal.from + signal.within)
        return found(State::unmoved);
    if (lowest < signal.min || highest > signal.max) return found(State::outside);
    if (signal.resolution > signal.within * (1 + 1e-9)) return found(State::coarse);
    if (habits.is_frozen) return found(State::frozen);
    // Among many stretches of a noisy signal, one is quiet by chance.
    if (4 * (habits.noise - signal.resolution) > signal.within) return found(State::noisy);

    const auto fresh = without_repeats(times, values);
    if (fresh.values.size() >= rule.readings) {
        const double least_noise = std::max(habits.noise, signal.resolution / std::sqrt(12));
        if (movement_to_come(fresh, least_noise, rule.time_constant) <= signal.within)
            return found(State::settled);
    } else {
        // Readings that hardly ever change say only that the signal has moved by less than a step.
        const double step = signal.resolution > 0 ? signal.resolution : signal.within / 2;
        const bool is_long_enough = span >= rule.time_constant / 2 && span > 1.5 * habits.longest_hold;
        if (is_long_enough && (result.spread + step) * rule.time_constant <= signal.within * span)
            return found(State::settled);
    }
    const bool drifts = has_trend && std::abs(result.slope) * (span + rule.time_constant) > signal.within;
    return found(drifts ? State::moving : State::unproven);
}

}  // namespace

Settling judge_settling(std::span<const double> times, std::span<const WatchedSignal> signals,
                        const SettlingRule& rule) {
    if (times.size() < rule.readings || times.back() - times.front() < rule.over) return {};
    std::size_t count = rule.readings;
    while (times.back() - times[times.size() - count] < rule.over) ++count;

    std::vector<GaugeHabits> habits;
    habits.reserve(signals.size());
    for (const auto& signal : signals) {
        const auto fresh = without_repeats(times, signal.values);
        habits.push_back(
            {recent_noise(fresh), fresh.longest_hold, rule.may_be_frozen && has_frozen(fresh, signal)});
    }
    const auto judge_all = [&](std::size_t first) {
        Settling result;
        for (std::size_t i = 0; i < signals.size(); ++i) {
            result = judge_stretch(times, signals[i], habits[i], rule, first);
            result.signal = i;
            if (result.state != Settling::State::settled) break;
        }
        return result;
    };

    // Noise may hide the slope of a short stretch, so longer ones are tried for as long as they keep within
    // the band.
    const auto shortest = judge_all(times.size() - count);
    auto result = shortest;
    const auto may_improve = [&] {
        const bool is_in_doubt =
            result.state == Settling::State::unproven || result.state == Settling::State::moving;
        return is_in_doubt && result.spread <= signals[result.signal].within;
    };
    while (count < times.size() && may_improve()) {
        count = std::min(times.size(), count + 1 + count / 8);
        result = judge_all(times.size() - count);
    }
    return result.state == Settling::State::settled ? result : shortest;
}

}  // namespace calstation
