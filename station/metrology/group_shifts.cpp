#include "station/metrology/group_shifts.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <map>
#include <optional>

namespace calstation {
namespace {

constexpr std::size_t most_group_shifts = 5;
constexpr double fewest_values_of_a_shift = 5;
constexpr double chance_of_a_false_shift = 0.001;

/// How far a group lies from the rest of one block.
struct BlockContrast {
    double time = 0;
    double distance = 0;
    double weight = 0;  ///< the variance of one value, over that of the distance
    Moments own;
    Moments rest;
};

/// The scatter of all values about the means of their blocks.
struct BlockScatter {
    double squares = 0;
    double dof = 0;
    double least_sigma = 0;  ///< what is less is the noise of arithmetic
};

/// A shift, with what its test found.
struct TestedShift {
    GroupShift shift;
    double t = 0;
    double p = 1;
};

/// A group's distance from the others and, if it was seen at several times, the drift of that.
struct GroupTests {
    TestedShift level;
    std::optional<TestedShift> drift;
};

/// Least squares, with a term for each block. The sums of squares are in the units of single values.
std::optional<GroupTests> test_group(std::size_t group, const std::vector<BlockContrast>& contrasts,
                                     const BlockScatter& all) {
    Moments distance;
    Moments time;
    double own_count = 0;
    double own_squares = 0;
    double rest_count = 0;
    double rest_squares = 0;
    double weight_of_rest = 0;  // its part in the variance of the distance
    for (const auto& each : contrasts) {
        distance.add({each.weight, each.distance});
        time.add({each.weight, each.time});
        own_count += each.own.count;
        own_squares += each.own.squares;
        rest_count += each.rest.count;
        rest_squares += each.rest.squares;
        weight_of_rest += each.weight * each.weight / each.rest.count;
    }
    if (std::min(own_count, rest_count) < fewest_values_of_a_shift) return {};
    const double rest_dof = std::max(1.0, rest_count - static_cast<double>(contrasts.size()));
    const double sigma_from_rest = std::sqrt(rest_squares / rest_dof * weight_of_rest / distance.count);
    own_squares += distance.squares;

    const double of_level = distance.count * distance.mean * distance.mean;
    const auto tested = [&](GroupShift shift, double explained, double of_drift, double terms) {
        const double dof = all.dof - terms;
        shift.sigma =
            std::max(all.least_sigma, std::sqrt(std::max(0.0, all.squares - of_level - of_drift) / dof));
        // One wild value moves the mean of its side, but it widens that side's own scatter as much.
        const double own_sigma = std::sqrt(std::max(0.0, own_squares - of_drift) / (own_count - terms));
        const double t = std::sqrt(explained) / std::max({shift.sigma, own_sigma, sigma_from_rest});
        return TestedShift{shift, t,
                           std::isfinite(t) ? 2 * cdf(complement(boost::math::students_t(dof), t)) : 1};
    };
    GroupTests tests{tested({group, GroupShift::Kind::differs, distance.mean}, of_level, 0, 1)};
    if (time.squares <= 0) return tests;

    double slope = 0;
    for (const auto& each : contrasts)
        slope += each.weight * (each.time - time.mean) * (each.distance - distance.mean) / time.squares;
    const auto [first, last] = std::ranges::minmax(contrasts, {}, &BlockContrast::time);
    const double of_drift = slope * slope * time.squares;
    tests.drift =
        tested({group, GroupShift::Kind::drifts, slope * (last.time - first.time)}, of_drift, of_drift, 2);
    return tests;
}

std::vector<GroupTests> test_groups(const std::vector<GroupCell>& cells) {
    std::map<std::size_t, Moments> blocks;
    for (const auto& cell : cells) blocks[cell.block].add(cell.values);
    BlockScatter scatter;
    for (const auto& [block, values] : blocks) {
        scatter.squares += values.squares;
        scatter.dof += values.count - 1;
        scatter.least_sigma = std::max(scatter.least_sigma, 1e-13 * std::abs(values.mean));
    }
    std::map<std::size_t, std::vector<BlockContrast>> contrasts;
    for (const auto& [group, block, time, own] : cells) {
        const auto& whole = blocks.at(block);
        const double rest_count = whole.count - own.count;
        if (rest_count == 0) continue;
        const double distance = (own.mean - whole.mean) * whole.count / rest_count;
        const double weight = own.count * rest_count / whole.count;
        const double rest_squares = std::max(0.0, whole.squares - own.squares - weight * distance * distance);
        contrasts[group].push_back(
            {time, distance, weight, own, {rest_count, own.mean - distance, rest_squares}});
    }
    std::vector<GroupTests> found;
    for (const auto& [group, of_group] : contrasts) {
        if (const auto tests = test_group(group, of_group, scatter)) found.push_back(*tests);
    }
    return found;
}

double middle_of(std::vector<double> values) {
    std::ranges::sort(values);
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Lots always differ somewhat. Where there are enough groups to tell, the distances that are usual among
/// them: four standard deviations either side, estimated by the median so that the outliers do not count.
std::optional<Bounds> usual_distances(const std::vector<GroupTests>& groups) {
    if (groups.size() < 8) return {};
    std::vector<double> distances;
    distances.reserve(groups.size());
    for (const auto& each : groups) distances.push_back(each.level.shift.size);
    const double middle = middle_of(distances);
    for (double& distance : distances) distance = std::abs(distance - middle);
    const double reach = 4 * 1.4826 * middle_of(distances);
    return Bounds{middle - reach, middle + reach};
}

std::optional<GroupShift> plainest_shift(const std::vector<GroupCell>& cells, double least_size) {
    const auto groups = test_groups(cells);
    const auto usual = usual_distances(groups);
    const auto counts = [&](const TestedShift& tested) {
        return tested.p * 2 * static_cast<double>(groups.size()) < chance_of_a_false_shift &&
               std::abs(tested.shift.size) >= std::max(tested.shift.sigma, least_size);
    };
    std::optional<GroupShift> plainest;
    double greatest_t = 0;
    for (const auto& [level, drift] : groups) {
        const bool drifts = drift && counts(*drift);
        const bool is_usual = usual && level.shift.size >= usual->low && level.shift.size <= usual->high;
        const double t = std::hypot(level.t, drift ? drift->t : 0);
        // Two groups differ equally from each other, and rounding must not choose between them.
        if ((drifts || (counts(level) && !is_usual)) && t > greatest_t * (1 + 1e-6)) {
            greatest_t = t;
            plainest = drift && drifts ? drift->shift : level.shift;
        }
    }
    return plainest;
}

/// One cell for each group and block.
std::vector<GroupCell> merged_cells(const std::vector<GroupCell>& cells) {
    std::map<std::pair<std::size_t, std::size_t>, GroupCell> by_place;
    for (const auto& cell : cells) {
        if (cell.values.count == 0) continue;
        auto& sum =
            by_place.try_emplace({cell.group, cell.block}, GroupCell{cell.group, cell.block}).first->second;
        sum.values.add(cell.values);
        sum.time += (cell.time - sum.time) * (cell.values.count / sum.values.count);
    }
    std::vector<GroupCell> merged;
    merged.reserve(by_place.size());
    for (const auto& [place, cell] : by_place) merged.push_back(cell);
    return merged;
}

}  // namespace

void Moments::add(const Moments& more) {
    if (more.count == 0) return;
    const double share = more.count / (count + more.count);
    const double distance = more.mean - mean;
    squares += more.squares + count * share * distance * distance;
    mean += share * distance;
    count += more.count;
}

double Moments::deviation() const {
    return count > 1 ? std::sqrt(squares / (count - 1)) : 0;
}

Bounds Moments::mean_interval() const {
    if (count < 2) return {mean, mean};
    const double reach = quantile(boost::math::students_t(count - 1), 0.975) * deviation() / std::sqrt(count);
    return {mean - reach, mean + reach};
}

std::vector<GroupShift> find_group_shifts(const std::vector<GroupCell>& cells, double least_size) {
    auto left = merged_cells(cells);
    std::vector<GroupShift> shifts;
    while (shifts.size() < most_group_shifts) {
        const auto shift = plainest_shift(left, least_size);
        if (!shift) break;
        shifts.push_back(*shift);
        // While it is among them, all the others seem to lie off the other way.
        std::erase_if(left, [&](const GroupCell& cell) { return cell.group == shift->group; });
    }
    return shifts;
}

}  // namespace calstation
