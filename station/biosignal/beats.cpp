#include "station/biosignal/beats.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <boost/math/interpolators/makima.hpp>

#include "station/core/error.hpp"
#include "station/signal/filter.hpp"

namespace calstation {

namespace {

/// The settings of Elgendi's detector for one kind of signal.
struct Detector {
    Band band;
    double peak_seconds;
    double beat_seconds;
    double offset;  ///< of the threshold, as a share of the mean power nearby
    bool only_upwards;
};

constexpr double refractory = 0.25;

std::vector<double> detect(Samples signal, const Detector& detector) {
    if (signal.rate < 2.5 * *detector.band.high)
        fail(Cause::input, "finding these beats needs at least {} samples a second",
             2.5 * *detector.band.high);
    if (!(sample_deviation(signal.values) > 0)) return {};
    const auto filtered = filter_zero_phase(
        butterworth(detector.only_upwards ? 2 : 3, detector.band, signal.rate), signal.values);
    const long size = std::ssize(filtered);
    std::vector<double> energy = {0};
    double skew = 0;
    for (const double value : filtered) {
        energy.push_back(energy.back() + (detector.only_upwards && value < 0 ? 0 : value * value));
        skew += value * value * value;
    }
    const auto power = [&](long at, double seconds) {
        const long reach = std::lround(seconds * signal.rate / 2);
        const long first = std::max(0L, at - reach);
        const long last = std::min(size, at + reach + 1);
        return (energy[last] - energy[first]) / static_cast<double>(last - first);
    };
    const double sign = detector.only_upwards || skew >= 0 ? 1 : -1;
    std::vector<double> times;
    double last_power = 0;
    for (long end = 0, first = 0; end <= size; ++end) {
        if (end < size && power(end, detector.peak_seconds) >
                              power(end, detector.beat_seconds) + detector.offset * power(end, 10))
            continue;
        const long begin = std::exchange(first, end + 1);
        if (static_cast<double>(end - begin) <
            detector.peak_seconds * signal.rate * (end == size || begin == 0 ? 0.5 : 1))
            continue;
        const long peak = std::ranges::max_element(filtered.begin() + begin, filtered.begin() + end, {},
                                                   [sign](double value) { return sign * value; }) -
                          filtered.begin();
        if (peak == 0 || peak + 1 == size) continue;
        const double bend = filtered[peak - 1] - 2 * filtered[peak] + filtered[peak + 1];
        const double time =
            (static_cast<double>(peak) +
             (bend == 0 ? 0
                        : std::clamp((filtered[peak - 1] - filtered[peak + 1]) / (2 * bend), -0.5, 0.5))) /
            signal.rate;
        if (!times.empty() && time - times.back() < refractory) {
            if (power(peak, detector.peak_seconds) <= last_power) continue;
            times.pop_back();
        }
        times.push_back(time);
        last_power = power(peak, detector.peak_seconds);
    }
    return times;
}

std::vector<double> intervals_of(Values beats) {
    if (beats.size() < 5) fail(Cause::input, "at least 5 beats are needed, not {}", beats.size());
    std::vector<double> intervals;
    for (std::size_t i = 1; i < beats.size(); ++i) {
        if (!(intervals.emplace_back(beats[i] - beats[i - 1]) > 0))
            fail(Cause::input, "the times of beats must rise");
    }
    return intervals;
}

}  // namespace

std::vector<double> ecg_beats(Samples ecg) {
    return detect(ecg, {{8, 20}, 0.097, 0.611, 0.08, false});
}

std::vector<double> pulse_beats(Samples pulse) {
    return detect(pulse, {{0.5, 8}, 0.111, 0.667, 0.02, true});
}

Variability variability(Values beats) {
    const auto intervals = intervals_of(beats);
    std::vector<double> across;
    std::vector<double> along;
    Variability result{60 / mean(intervals), 1000 * sample_deviation(intervals)};
    const auto pairs = static_cast<double>(intervals.size() - 1);
    for (std::size_t i = 1; i < intervals.size(); ++i) {
        const double change = across.emplace_back(1000 * (intervals[i] - intervals[i - 1]));
        along.push_back(1000 * (intervals[i] + intervals[i - 1]));
        result.rmssd += change * change / pairs;
        result.pnn50 += std::abs(change) > 50 ? 100 / pairs : 0;
    }
    result.rmssd = std::sqrt(result.rmssd);
    result.sd1 = sample_deviation(across) / std::sqrt(2);
    result.sd2 = sample_deviation(along) / std::sqrt(2);
    return result;
}

std::vector<double> heart_rate(Values beats, double rate, std::size_t count) {
    auto rates = intervals_of(beats);
    for (double& each : rates) each = 60 / each;
    const boost::math::interpolators::makima<std::vector<double>> spline({beats.begin() + 1, beats.end()},
                                                                         std::move(rates));
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i)
        values[i] = spline(std::clamp(static_cast<double>(i) / rate, beats[1], beats.back()));
    return values;
}

std::size_t matched_beats(Values expected, Values found, double tolerance) {
    std::size_t matched = 0;
    std::size_t next = 0;
    for (const double time : expected) {
        while (next < found.size() && found[next] < time - tolerance) ++next;
        if (next == found.size() || found[next] > time + tolerance) continue;
        ++matched;
        ++next;
    }
    return matched;
}

}  // namespace calstation
