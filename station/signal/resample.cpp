#include "station/signal/resample.hpp"

#include <soxr.h>

#include <algorithm>
#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <cmath>

#include "station/core/error.hpp"

namespace calstation {

struct Spline::Curve {
    boost::math::interpolators::cardinal_cubic_b_spline<double> spline;
};

Spline::Spline(Samples samples) : last_time_(samples.last_time()) {
    const auto& v = samples.values;
    const auto n = v.size();
    if (n < 5) fail(Cause::input, "{} samples are too few to interpolate; at least 5 are needed", n);
    const double first_slope = (-3 * v[0] + 4 * v[1] - v[2]) * samples.rate / 2;
    const double last_slope = (3 * v[n - 1] - 4 * v[n - 2] + v[n - 3]) * samples.rate / 2;
    curve_ = std::make_shared<Curve>(Curve{{v.data(), n, 0.0, 1 / samples.rate, first_slope, last_slope}});
}

double Spline::at(double time) const {
    return curve_->spline(std::clamp(time, 0.0, last_time_));
}

double Spline::slope(double time) const {
    return time < 0 || time > last_time_ ? 0 : curve_->spline.prime(time);
}

std::vector<double> Spline::on_grid(double first, double step, std::size_t count) const {
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = at(first + step * static_cast<double>(i));
    return values;
}

std::vector<double> resample(Samples samples, double rate) {
    const auto& values = samples.values;
    if (samples.rate == rate || values.empty()) return {values.begin(), values.end()};

    // The filter sees zeros beyond the ends; holding the end values keeps that step out of the result.
    const double padding_seconds = std::ceil(200 / std::min(rate, samples.rate));
    const auto padding = static_cast<std::size_t>(std::lround(padding_seconds * samples.rate));
    std::vector<double> input(padding, values.front());
    input.insert(input.end(), values.begin(), values.end());
    input.insert(input.end(), padding, values.back());

    const double ratio = rate / samples.rate;
    std::vector<double> output(static_cast<std::size_t>(static_cast<double>(input.size()) * ratio) + 2);
    const auto format = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    const auto quality = soxr_quality_spec(SOXR_VHQ, 0);
    if (const char* problem =
            soxr_oneshot(samples.rate, rate, 1, input.data(), input.size(), nullptr, output.data(),
                         output.size(), nullptr, &format, &quality, nullptr)) {
        fail(Cause::input, "cannot resample from {} Hz to {} Hz: {}", samples.rate, rate, problem);
    }
    const auto first = output.begin() + std::lround(static_cast<double>(padding) * ratio);
    return {first, first + std::max(1L, std::lround(static_cast<double>(values.size()) * ratio))};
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
