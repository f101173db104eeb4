#include "station/biosignal/physiology.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "station/core/error.hpp"
#include "station/signal/filter.hpp"

namespace calstation {

namespace {

constexpr double window_hop = 0.5;

std::size_t window_count(double seconds) {
    if (!(seconds >= 1 && seconds < 1e7)) fail(Cause::input, "at least a second of signal is needed");
    return static_cast<std::size_t>(seconds / window_hop + 1e-9) - 1;
}

/// The mean of `test` over the samples of each window.
template <typename Test>
std::vector<double> by_window(Samples signal, Test test) {
    if (signal.rate < 2) fail(Cause::input, "at least 2 samples a second are needed");
    std::vector<double> shares(window_count(static_cast<double>(signal.values.size()) / signal.rate));
    for (std::size_t window = 0; window < shares.size(); ++window) {
        const auto first = static_cast<std::size_t>(static_cast<double>(window) * window_hop * signal.rate);
        const auto last = std::min(signal.values.size(), first + std::lround(signal.rate));
        for (auto i = first; i < last; ++i) shares[window] += test(i) ? 1 : 0;
        shares[window] /= static_cast<double>(last - first);
    }
    return shares;
}

}  // namespace

Conductance split_conductance(Samples microsiemens) {
    const double rate = microsiemens.rate;
    const auto smooth = filter_zero_phase(butterworth(2, {.high = 1}, rate), microsiemens.values);
    Conductance result{filter_zero_phase(butterworth(2, {.high = 0.05}, rate), smooth)};
    // A rise begins where the slope passes 0.01 µS/s, so that a drifting level does not count as its start.
    for (std::size_t i = 1, onset = 0; i < smooth.size(); ++i) {
        if ((smooth[i] - smooth[i - 1]) * rate > 0.01) continue;
        const Conductance::Response rise{static_cast<double>(onset) / rate, static_cast<double>(i - 1) / rate,
                                         smooth[i - 1] - smooth[onset]};
        if (rise.amplitude >= 0.05 && rise.peak - rise.onset <= 5) result.responses.push_back(rise);
        onset = i;
    }
    return result;
}

double breathing_rate(Samples breathing) {
    if (!(sample_deviation(breathing.values) > 0)) return NAN;
    const auto values = filter_zero_phase(butterworth(2, {0.07, 1}, breathing.rate), breathing.values);
    const double hysteresis = 0.3 * sample_deviation(values);
    std::vector<double> intervals;
    double last = NAN;
    bool is_out = false;
    for (std::size_t i = 1; i < values.size(); ++i) {
        is_out = is_out || values[i - 1] < -hysteresis;
        if (!is_out || values[i] < hysteresis) continue;
        const double time =
            (static_cast<double>(i) - (values[i] - hysteresis) / (values[i] - values[i - 1])) /
            breathing.rate;
        if (!std::isnan(last)) intervals.push_back(time - last);
        last = time;
        is_out = false;
    }
    if (intervals.size() < 2) return NAN;
    std::ranges::sort(intervals);
    return 120 / (intervals[intervals.size() / 2] + intervals[(intervals.size() - 1) / 2]);
}

std::vector<double> motion_share(Samples motion, double threshold) {
    return by_window(motion, [&](std::size_t i) { return std::abs(motion.values[i]) > threshold; });
}

std::vector<double> flag_jumps(Samples signal, double jump, std::size_t span) {
    auto flags = by_window(signal, [&](std::size_t i) {
        const auto [least, most] =
            std::ranges::minmax(signal.values.subspan(i - std::min(i, span), std::min(i, span) + 1));
        return most - least > jump;
    });
    for (double& flag : flags) flag = flag > 0 ? 1 : 0;
    return flags;
}

std::vector<double> flag_beats(Values beats, double seconds) {
    std::vector<double> flags(window_count(seconds));
    const auto flag = [&](double from, double to) {
        for (double window = std::max(0.0, std::floor(from / window_hop) - 1);
             window < std::min(to / window_hop, static_cast<double>(flags.size())); ++window)
            flags[static_cast<std::size_t>(window)] = 1;
    };
    for (std::size_t i = 0; i <= beats.size(); ++i) {
        const double from = i == 0 ? 0 : beats[i - 1];
        const double to = i == beats.size() ? seconds : beats[i];
        const bool is_whole = i > 0 && i < beats.size();
        if (to - from > 2 ||
            (is_whole &&
             (to - from < 0.3 || (i > 1 && std::abs((to - from) / (from - beats[i - 2]) - 1) > 0.3))))
            flag(from, to);
    }
    return flags;
}

DetectionQuality detection_quality(Values flags, Values shares) {
    if (!shares.empty() && shares.size() != flags.size())
        fail(Cause::input, "the flags and the motion must cover the same windows");
    DetectionQuality result{100 * (1 - mean(flags))};
    for (std::size_t i = 0; i < flags.size(); ++i) {
        if (flags[i] > 0 && (i == 0 || flags[i - 1] == 0))
            result.noe += 60 / (window_hop * static_cast<double>(flags.size() + 1));
    }
    if (const double motion = std::accumulate(shares.begin(), shares.end(), 0.0); motion > 0) {
        result.qoss = 100 * mean(shares);
        result.qoso = 100 * std::inner_product(shares.begin(), shares.end(), flags.begin(), 0.0) / motion;
    }
    return result;
}

std::complex<double> lock_in(Samples signal, double frequency, Values flags) {
    if (!(frequency < signal.rate / 2 && frequency * signal.last_time() >= 1))
        fail(Cause::input, "a lock-in needs a whole cycle, and a frequency below half the rate");
    if (!flags.empty() && flags.size() != signal.values.size())
        fail(Cause::input, "there are {} flags for {} samples", flags.size(), signal.values.size());
    const double origin = mean(signal.values);
    double count = 0;
    double sum = 0;
    std::complex<double> along, once, twice;
    for (std::size_t i = 0; i < signal.values.size(); ++i) {
        if (!flags.empty() && flags[i] == 0) continue;
        const auto turn =
            std::polar(1.0, -2 * std::numbers::pi * frequency * static_cast<double>(i) / signal.rate);
        ++count;
        sum += signal.values[i] - origin;
        along += (signal.values[i] - origin) * turn;
        once += turn;
        twice += turn * turn;
    }
    if (count < 3) fail(Cause::input, "a lock-in needs at least 3 samples, not {}", count);
    along -= sum / count * once;
    // The normal equations of z and its conjugate, with the mean taken out of both.
    const double own = count - norm(once) / count;
    const auto mirror = twice - once * once / count;
    return 2.0 * (along * own - conj(along) * mirror) / (own * own - norm(mirror));
}

std::vector<double> mobd(Values values) {
    std::vector<double> result(values.size());
    for (std::size_t i = 3; i < values.size(); ++i)
        result[i] = std::abs((values[i] - values[i - 1]) * (values[i - 1] - values[i - 2]) *
                             (values[i - 2] - values[i - 3])) /
                    8;
    return result;
}

}  // namespace calstation
