#include "station/polygraph/ladder.hpp"

#include <algorithm>
#include <cmath>

namespace calstation {
namespace {

std::vector<double> all_resistances(const Ladder& ladder) {
    std::vector<double> values = {ladder.r0};
    for (const double weight : ladder.weights) {
        const auto count = values.size();
        for (std::size_t code = 0; code < count; ++code) values.push_back(values[code] + weight);
    }
    return values;
}

}  // namespace

Ladder Ladder::nominal() {
    Ladder ladder;
    for (int bit = 0; bit < bits; ++bit) ladder.weights[bit] = std::ldexp(nominal_step, bit);
    return ladder;
}

double Ladder::resistance(std::uint16_t code) const {
    double sum = r0;
    for (int bit = 0; bit < bits; ++bit) sum += (code >> bit & 1) * weights[bit];
    return sum;
}

Linearity linearity(const Ladder& ladder) {
    auto values = all_resistances(ladder);
    const double lsb = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    Linearity result{.monotonic = true};
    for (std::size_t code = 1; code < values.size(); ++code) {
        const double inl = (values[code] - values.front()) / lsb - static_cast<double>(code);
        const double dnl = (values[code] - values[code - 1]) / lsb - 1;
        if (std::abs(inl) > std::abs(result.inl)) result.inl = inl;
        if (std::abs(dnl) > std::abs(result.dnl)) result.dnl = dnl;
        if (values[code] < values[code - 1]) result.monotonic = false;
    }
    const auto by_code = values;
    std::sort(values.begin(), values.end());
    std::size_t above = 1;
    for (std::size_t i = 1; i < values.size(); ++i) {
        if (values[i] - values[i - 1] > result.widest_gap) {
            result.widest_gap = values[i] - values[i - 1];
            result.gap_middle = (values[i] + values[i - 1]) / 2;
            above = i;
        }
    }
    for (const std::size_t side : {0, 1})
        result.gap_codes[side] = static_cast<std::uint16_t>(
            std::ranges::find(by_code, values[above - 1 + side]) - by_code.begin());
    return result;
}

LadderMap::LadderMap(const Ladder& ladder) {
    for (const double value : all_resistances(ladder))
        sorted_.emplace_back(value, static_cast<std::uint16_t>(sorted_.size()));
    std::sort(sorted_.begin(), sorted_.end());
}

std::uint16_t LadderMap::nearest(double resistance) const {
    const auto above =
        std::lower_bound(sorted_.begin() + 1, sorted_.end() - 1, std::pair(resistance, std::uint16_t{0}));
    const auto below = above - 1;
    return above->first - resistance < resistance - below->first ? above->second : below->second;
}

}  // namespace calstation
