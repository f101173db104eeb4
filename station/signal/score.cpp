#include "station/signal/score.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"

namespace calstation {
namespace {

std::vector<double> distances(Values first, Values second) {
    std::vector<double> result(first.size());
    for (std::size_t k = 0; k < first.size(); ++k) result[k] = std::abs(first[k] - second[k]);
    return result;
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
        if (!(std::abs(line.slope) > 0))
            fail(Cause::input, "the reference or a run is flat, so no gain can be fitted");
        for (double& value : run) value = (value - line.intercept) / line.slope;
    }
}

}  // namespace

std::vector<double> pointwise_mean(const Runs& runs) {
    std::vector<double> result(runs.front().size());
    for (const auto& run : runs) {
        for (std::size_t k = 0; k < run.size(); ++k) result[k] += run[k];
    }
    for (double& value : result) value /= static_cast<double>(runs.size());
    return result;
}

Score score_aligned(Values reference, Runs runs, Scale scale) {
    Score result{.runs = std::move(runs)};
    apply_scale(result, reference, scale);
    const auto centre = pointwise_mean(result.runs);
    const auto share = 1 / static_cast<double>(result.runs.size());
    for (const auto& run : result.runs) {
        const auto from_centre = distances(run, centre);
        result.e_ref += share * mean(distances(run, reference));
        result.e_mean += share * mean(from_centre);
        result.std_mean += share * sample_deviation(from_centre);
    }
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
