#include "station/signal/align.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "station/signal/correlate.hpp"

namespace calstation {
namespace {

/// The RMS frequency in rad/s: how fast the signal loses its likeness to itself when shifted.
double rms_frequency(Samples samples) {
    const double omega = std::numbers::sqrt2 * successive_deviation(samples.values) * samples.rate /
                         sample_deviation(samples.values);
    return std::isfinite(omega) && omega > 0 ? omega : 1;
}

/// A lag at which a run resembles the reference; the greater the merit, the closer the likeness.
struct LagMatch {
    double lag = 0;
    double merit = 0;
};

/// The reference as a run would show it at that clock ratio, on a grid of `rate`.
CentredSignal pattern_at(const Spline& reference, double reference_seconds, double rate, double ratio) {
    const auto count = static_cast<std::size_t>(reference_seconds * rate * ratio) + 1;
    return CentredSignal(reference.on_grid(0, 1 / (rate * ratio), count));
}

/// The best lag of two signals on a grid of `rate`.
LagMatch match(CentredSignal& pattern, CentredSignal& run, double rate) {
    const auto fullest = std::min(pattern.size(), run.size());
    const Correlation correlation(pattern, run, fullest / 2);
    LagMatch best;
    for (long shift = correlation.first_shift(); shift < correlation.end_shift(); ++shift) {
        if (std::abs(correlation.at(shift)) < best.merit / 2) continue;
        const auto peak = correlation.summit(shift);
        // A periodic signal fits at many shifts and either way up: favour all of it, and upright.
        const double share = static_cast<double>(correlation.overlap(shift)) / static_cast<double>(fullest);
        const double merit = (peak.r > 0 ? peak.r : -0.97 * peak.r) * std::sqrt(share);
        if (merit > best.merit) best = {peak.shift / rate, merit};
    }
    return best;
}

CentredSignal at_rate(Samples run, double rate) {
    return CentredSignal(
        Spline(run).on_grid(0, 1 / rate, static_cast<std::size_t>(run.last_time() * rate) + 1));
}

/// A clock ratio close enough to refine, from the first run that resembles the reference.
double search_ratio(Samples reference, const Spline& curve, const std::vector<Samples>& runs, double omega) {
    const double rate = std::max(1.5 * omega, 200 / reference.last_time());
    const double step = 1.5 / (omega * reference.last_time());  // the ends are then at most 0.4 rad out
    const int steps = static_cast<int>(std::ceil(widest_drift / step));
    double best_ratio = 1;
    double best_merit = 0;
    for (const auto& run : runs) {
        auto values = at_rate(run, rate);
        for (int i = -steps; i <= steps; ++i) {
            const double ratio = 1 + widest_drift * i / steps;
            auto pattern = pattern_at(curve, reference.last_time(), rate, ratio);
            const double merit = match(pattern, values, rate).merit;
            if (merit > best_merit) {
                best_merit = merit;
                best_ratio = ratio;
            }
        }
        if (best_merit > 0.5) break;
    }
    return best_ratio;
}

/// One run's normal equations for a shift and a stretch, once its gain and offset are eliminated.
struct NormalEquations {
    double shift_shift = 0;
    double shift_stretch = 0;
    double stretch_stretch = 0;
    double shift_residual = 0;
    double stretch_residual = 0;
};

/// The reference is interpolated at the run's own samples, not the other way round: interpolated
/// noise is smaller between samples, and would pull the lag there.
[[gnu::flatten]] NormalEquations linearise(const Spline& reference, Window window, Samples run, double lag,
                                           double ratio) {
    /// The columns of the least-squares problem; `terms` is their number.
    enum Term { level, shift, stretch, observed, terms };
    std::array<double, terms> sum{};
    std::array<std::array<double, terms>, terms> product{};
    const double middle = (window.begin + window.end) / 2;
    const long first = std::max(0L, std::lround(std::ceil((lag + ratio * window.begin) * run.rate)));
    const long last =
        std::min(std::ssize(run.values) - 1, std::lround(std::floor((lag + ratio * window.end) * run.rate)));
    if (last - first < 4) return {};
    const double level_origin = reference.at(middle);
    for (long j = first; j <= last; ++j) {
        const double time = (static_cast<double>(j) / run.rate - lag) / ratio;
        const auto point = reference.point(time);
        const double slope = -point.slope / ratio;
        const std::array<double, terms> row = {point.value - level_origin, slope, slope * (time - middle),
                                               run.values[j] - run.values[first]};
#pragma GCC unroll 4
        for (int a = 0; a < terms; ++a) {
            sum[a] += row[a];
#pragma GCC unroll 4
            for (int b = a; b < terms; ++b) product[a][b] += row[a] * row[b];
        }
    }
    const auto count = static_cast<double>(last - first + 1);
    const auto centred = [&](Term a, Term b) { return product[a][b] - sum[a] * sum[b] / count; };
    if (centred(level, level) <= 0) return {};
    const auto partial = [&](Term a, Term b) {
        return centred(a, b) - centred(level, a) * centred(level, b) / centred(level, level);
    };
    const double gain = centred(level, observed) / centred(level, level);
    return {gain * gain * partial(shift, shift), gain * gain * partial(shift, stretch),
            gain * gain * partial(stretch, stretch), gain * partial(shift, observed),
            gain * partial(stretch, observed)};
}

}  // namespace

Timing refine_timing(Samples reference, const std::vector<Samples>& runs, Timing start, bool drift,
                     Window window) {
    constexpr double converged = 2e-6;  // s
    window.end = std::min(window.end, reference.last_time());
    const double middle = (window.begin + window.end) / 2;
    const double half = window.end - middle;
    const Spline curve(reference);
    const auto first = static_cast<std::size_t>(window.begin * reference.rate);
    const double omega =
        rms_frequency({reference.values.subspan(first, static_cast<std::size_t>(2 * half * reference.rate)),
                       reference.rate});
    // Gauss-Newton on a sine asks for tan(phase); this gives the phase, and bounds every step.
    const auto damped = [omega](double seconds) { return std::atan(seconds * omega) / omega; };

    Timing timing = std::move(start);
    for (int iteration = 0; iteration < 60; ++iteration) {
        std::vector<NormalEquations> normals;
        double weight = 0;
        double pull = 0;
        for (std::size_t i = 0; i < runs.size(); ++i) {
            const auto& n =
                normals.emplace_back(linearise(curve, window, runs[i], timing.lags[i], timing.clock_ratio));
            if (n.shift_shift <= 0) continue;
            weight += n.stretch_stretch - n.shift_stretch * n.shift_stretch / n.shift_shift;
            pull += n.stretch_residual - n.shift_stretch * n.shift_residual / n.shift_shift;
        }
        double stretch = drift && weight > 0 ? damped(pull / weight * half) / half : 0;
        stretch = std::clamp(timing.clock_ratio + stretch, 1 - 4 * widest_drift, 1 + 4 * widest_drift) -
                  timing.clock_ratio;
        timing.clock_ratio += stretch;
        double largest = std::abs(stretch * half);
        for (std::size_t i = 0; i < runs.size(); ++i) {
            const auto& n = normals[i];
            const double shift = n.shift_shift > 0
                                     ? damped((n.shift_residual - n.shift_stretch * stretch) / n.shift_shift)
                                     : 0;
            timing.lags[i] += shift - stretch * middle;
            largest = std::max(largest, std::abs(shift));
        }
        if (largest < converged) break;
    }
    return timing;
}

Timing find_timing(Samples reference, const std::vector<Samples>& runs, bool drift) {
    const Spline curve(reference);
    const double omega = rms_frequency(reference);
    const double rate =
        std::clamp(4 * omega, std::min(reference.rate, 2000 / reference.last_time()), 2 * reference.rate);
    std::vector<CentredSignal> on_grid;
    on_grid.reserve(runs.size());
    for (const auto& run : runs) on_grid.push_back(at_rate(run, rate));
    const auto lags_at = [&](double ratio) {
        auto pattern = pattern_at(curve, reference.last_time(), rate, ratio);
        Timing timing{.clock_ratio = ratio};
        for (auto& run : on_grid) timing.lags.push_back(match(pattern, run, rate).lag);
        return timing;
    };
    if (!drift) return refine_timing(reference, runs, lags_at(1), false);
    // The exact ratio first: with a rough one, a neighbouring cycle can fit as well as the right one.
    const double ratio =
        refine_timing(reference, runs, lags_at(search_ratio(reference, curve, runs, omega)), true)
            .clock_ratio;
    return refine_timing(reference, runs, lags_at(ratio), true);
}

Timing follow_timing(Samples reference, Samples run) {
    const auto start = [](Samples samples, double seconds) {
        return Samples{samples.values.first(
                           std::min(samples.values.size(), static_cast<std::size_t>(seconds * samples.rate))),
                       samples.rate};
    };
    double seconds = 30;
    auto timing = find_timing(start(reference, seconds), {start(run, seconds + 10)}, true);
    while (seconds < reference.last_time())
        timing = refine_timing(start(reference, seconds *= 3), {run}, timing, true);
    return timing;
}

}  // namespace calstation
