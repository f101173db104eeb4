#include "station/signal/resample.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "station/core/error.hpp"
#include "station/signal/resampler.hpp"

namespace calstation {

Spline::Spline(Samples samples) : knots_(samples.values.size()), rate_(samples.rate) {
    const auto& v = samples.values;
    const auto n = v.size();
    if (n < 5) fail(Cause::input, "{} samples are too few to interpolate; at least 5 are needed", n);
    // The inner slopes solve m[i-1] + 4 m[i] + m[i+1] = 3 (v[i+1] - v[i-1]).
    knots_.front() = {v[0], (-3 * v[0] + 4 * v[1] - v[2]) / 2};
    knots_.back() = {v[n - 1], (3 * v[n - 1] - 4 * v[n - 2] + v[n - 3]) / 2};
    std::array<double, 20> pivots{};  // by then they no longer change
    for (std::size_t i = 1; i < pivots.size(); ++i) pivots[i] = 1 / (4 - pivots[i - 1]);
    const auto pivot = [&](std::size_t i) { return pivots[std::min(i, pivots.size() - 1)]; };
    double slope = knots_.front().slope;
    for (std::size_t i = 1; i + 1 < n; ++i) {
        slope = (3 * (v[i + 1] - v[i - 1]) - slope) * pivot(i);
        knots_[i] = {v[i], slope};
    }
    slope = knots_.back().slope;
    for (auto i = n - 2; i > 0; --i) knots_[i].slope = slope = knots_[i].slope - pivot(i) * slope;
}

// Here and below, `flatten` has the spline inlined, and its slope is then not worked out.
[[gnu::flatten]] std::vector<double> Spline::on_grid(double first, double step, std::size_t count) const {
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = at(first + step * static_cast<double>(i));
    return values;
}

[[gnu::flatten]] std::vector<double> interpolate_keeping_noise(Samples samples, double first, double step,
                                                               std::size_t count) {
    const Spline through_samples(samples);
    const auto size = samples.values.size();
    constexpr std::size_t edge = 3;  // samples at each end, where the second curve is poorly held
    if (size <= 2 * edge) return through_samples.on_grid(first, step, count);

    // The curve through the midpoints has the signal's shape, but not what alternates from sample to sample.
    // Each value is the nearest sample, moved along that curve.
    const double period = 1 / samples.rate;
    const auto midpoints = through_samples.on_grid(period / 2, period, size - 1);
    const Spline through_midpoints({midpoints, samples.rate});
    const auto shape = [&](double time) { return through_midpoints.at(time - period / 2); };

    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) {
        const double time = first + step * static_cast<double>(i);
        const double nearest = std::round(time * samples.rate);
        if (nearest < edge || nearest >= static_cast<double>(size - edge)) {
            values[i] = through_samples.at(time);
        } else {
            values[i] =
                samples.values[static_cast<std::size_t>(nearest)] + shape(time) - shape(nearest * period);
        }
    }
    return values;
}

std::vector<double> resample(Samples samples, double rate) {
    const auto& values = samples.values;
    if (samples.rate == rate || values.empty()) return {values.begin(), values.end()};

    const auto source = [&](std::size_t first, std::span<double> into) {
        std::ranges::copy(values.subspan(first, into.size()), into.begin());
    };
    Resampler resampler(source, values.size(), samples.rate, rate);
    std::vector<double> result(resampler.size());
    resampler.read(0, result);
    return result;
}

Recording resample(const Recording& recording, double rate) {
    Recording result{.rate = rate, .start = recording.start, .source = recording.source};
    for (const auto& channel : recording.channels) {
        result.channels.push_back(
            {channel.name, channel.unit, resample({channel.values, recording.rate}, rate)});
    }
    return result;
}

}  // namespace calstation
