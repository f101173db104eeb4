#include "station/signal/clipping.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace calstation {
namespace {

constexpr std::size_t shortest_flat_top = 3;  // two samples may lie either side of a peak

/// Samples in a row that are all at one level.
struct FlatRun {
    std::size_t first = 0;
    std::size_t size = 0;
};

/// With `must_be_entered`, one at the very start is passed over.
FlatRun longest_run_at(std::span<const double> values, double level, bool must_be_entered = false) {
    FlatRun longest;
    FlatRun run;
    for (std::size_t i = 0; i < values.size(); ++i) {
        run = values[i] == level ? FlatRun{run.first, run.size + 1} : FlatRun{i + 1, 0};
        if (run.size > longest.size && (run.first > 0 || !must_be_entered)) longest = run;
    }
    return longest;
}

/// The least difference between two values: the converter's step, if there was one.
double least_step(std::span<const double> values) {
    std::vector sorted(values.begin(), values.end());
    std::ranges::sort(sorted);
    double least = INFINITY;
    for (std::size_t i = 1; i < sorted.size(); ++i) {
        if (sorted[i] > sorted[i - 1]) least = std::min(least, sorted[i] - sorted[i - 1]);
    }
    return least;
}

/// Whether the signal comes to the run at a slope that it keeps to the end. A peak, or a response that
/// settles, takes far longer over the last twentieth of the way than over the one before.
bool has_corner(std::span<const double> values, const FlatRun& run, double swing) {
    const auto samples_within = [&](double distance) {
        std::size_t count = 0;
        while (count < run.first && std::abs(values[run.first - 1 - count] - values[run.first]) <= distance)
            ++count;
        return count;
    };
    const auto last = samples_within(0.05 * swing);
    const auto both = samples_within(0.1 * swing);
    if (both == run.first || 2 * last > 3 * (both - last) + 2) return false;
    // A peak that rounding has flattened falls by about 9 steps within the length of the run.
    return samples_within(20 * least_step(values)) < std::min(run.size, run.first);
}

}  // namespace

bool is_cut_flat_at(std::span<const double> values, double level) {
    const auto run = longest_run_at(values, level, true);
    if (run.size < shortest_flat_top) return false;
    const auto ends = std::ranges::minmax(values);
    const double edge = 0.1 * (ends.max - ends.min);
    const auto between = std::ranges::count_if(
        values, [&](double each) { return each > ends.min + edge && each < ends.max - edge; });
    return between * 20 >= std::ssize(values) && has_corner(values, run, ends.max - ends.min);
}

std::optional<double> level_cut_flat(std::span<const double> values) {
    if (values.empty()) return {};
    const auto ends = std::ranges::minmax(values);
    for (const double level : {ends.max, ends.min}) {
        if (std::abs(level) >= 0.5 * std::max(ends.max, -ends.min) && is_cut_flat_at(values, level))
            return level;
    }
    return {};
}

std::optional<double> level_clipped(std::span<const double> values, double peak) {
    if (values.empty()) return {};
    const auto ends = std::ranges::minmax(values);
    for (const double level : {ends.max, ends.min}) {
        const bool is_at_rail = std::abs(level) >= 0.99 * peak && std::abs(level) <= 1.05 * peak;
        // A fast signal may leave the range for one sample at a time, but then it is there in every period.
        const bool is_there_often =
            std::ranges::count(values, level) * 5 >= std::ssize(values) && values.size() >= 20;
        if (is_at_rail && (longest_run_at(values, level).size >= shortest_flat_top || is_there_often))
            return level;
    }
    const auto level = level_cut_flat(values);
    return level && std::abs(*level) >= 0.9 * peak ? level : std::nullopt;
}

}  // namespace calstation
