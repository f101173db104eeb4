#include "station/signal/score.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"

namespace calstation {
namespace {

Eigen::Map<const Eigen::ArrayXd> array_over(Values values) {
    return {values.data(), std::ssize(values)};
}

template <typename Run>
std::vector<double> mean_at_each_sample(const std::vector<Run>& runs) {
    std::vector<double> result(runs.front().size());
    Eigen::Map<Eigen::ArrayXd> sum(result.data(), std::ssize(result));
    for (const auto& run : runs) sum += array_over(run);
    sum /= static_cast<double>(runs.size());
    return result;
}

void refuse_if_flat(const Line& line) {
    if (!(std::abs(line.slope) > 0))
        fail(Cause::input, "the reference or a run is flat, so no gain can be fitted");
}

void apply_scale(Score& result, Values reference, Scale scale) {
    if (scale == Scale::none) return;
    const Line shared =
        fit_line(reference, pointwise_mean(result.runs));  // also the mean of the runs' own lines
    result.gain = shared.slope;
    result.offset = shared.intercept;
    for (auto& run : result.runs) {
        const Line own = fit_line(reference, run);
        result.gains.push_back(own.slope);
        const Line line = scale == Scale::each ? own : shared;
        refuse_if_flat(line);
        Eigen::Map<Eigen::ArrayXd> values(run.data(), std::ssize(run));
        values = (values - line.intercept) / line.slope;
    }
}

}  // namespace

std::vector<double> pointwise_mean(const Runs& runs) {
    return mean_at_each_sample(runs);
}

Score errors_of_aligned(Values reference, const std::vector<Values>& runs, Scale scale) {
    const auto centre = mean_at_each_sample(runs);
    // The reference is brought to the runs' units, and only the three results back.
    const Line line = scale == Scale::none ? Line{} : fit_line(reference, centre);
    refuse_if_flat(line);
    const Eigen::ArrayXd expected = line.slope * array_over(reference) + line.intercept;
    const double share = 1 / static_cast<double>(runs.size()) / std::abs(line.slope);
    Score result;
    for (const auto run : runs) {
        const auto from_centre = (array_over(run) - array_over(centre)).abs();
        const double distance = from_centre.mean();
        const double variance = (from_centre - distance).square().sum() / static_cast<double>(run.size() - 1);
        result.e_ref += share * (array_over(run) - expected).abs().mean();
        result.e_mean += share * distance;
        result.std_mean += share * std::sqrt(variance);
    }
    return result;
}

Score score_aligned(Values reference, Runs runs, Scale scale) {
    Score result{.runs = std::move(runs)};
    apply_scale(result, reference, scale);
    const auto errors = errors_of_aligned(reference, {result.runs.begin(), result.runs.end()}, Scale::none);
    result.e_ref = errors.e_ref;
    result.e_mean = errors.e_mean;
    result.std_mean = errors.std_mean;
    return result;
}

Score score(Samples reference, const std::vector<Samples>& runs, const Timing& timing, Scale scale,
            Window window) {
    window.end = std::min(window.end, reference.last_time());
    for (std::size_t i = 0; i < runs.size(); ++i) {
        window.begin = std::max(window.begin, -timing.lags[i] / timing.clock_ratio);
        window.end = std::min(window.end, (runs[i].last_time() - timing.lags[i]) / timing.clock_ratio);
    }
    constexpr double rounding = 1e-6;  // of a sample
    const long first = std::lround(std::ceil(window.begin * reference.rate - rounding));
    const long count = std::lround(std::floor(window.end * reference.rate + rounding)) - first + 1;
    if (runs.empty() || count < 2)
        fail(Cause::input, "the runs and the reference have no stretch of time in common");

    Runs aligned;
    const double step = timing.clock_ratio / reference.rate;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        if (timing.lags[i] == 0 && timing.clock_ratio == 1 && runs[i].rate == reference.rate) {
            aligned.emplace_back(runs[i].values.begin() + first, runs[i].values.begin() + first + count);
        } else {
            const double start = timing.lags[i] + step * static_cast<double>(first);
            aligned.push_back(interpolate_keeping_noise(runs[i], start, step, count));
        }
    }
    auto result = score_aligned(reference.values.subspan(first, count), std::move(aligned), scale);
    result.first = static_cast<std::size_t>(first);
    return result;
}

}  // namespace calstation
