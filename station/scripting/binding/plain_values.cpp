#include "station/scripting/binding/plain_values.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string_view>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation::lua {
namespace {

/// Past this it begins afresh, so that a long run does not grow without end.
constexpr std::size_t most_remembered = 500000;

std::size_t hash_of(std::span<const double> values) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
}

}  // namespace

void PlainValues::note(double value, const std::string& unit) {
    if (unit.empty() || !std::isfinite(value) || units_.size() == most_remembered) return;
    if (values_.size() == most_remembered) values_.clear();
    const auto* kept = &*units_.insert(canonical_unit(unit)).first;
    auto [entry, last] = values_.equal_range(value);
    while (entry != last) entry = entry->second == kept ? values_.erase(entry) : std::next(entry);
    values_.emplace(value, kept);
    latest_ = value;
}

void PlainValues::note(std::span<const double> values, const std::string& unit) {
    if (unit.empty()) return;
    if (lists_.size() == most_remembered) lists_.clear();
    lists_[hash_of(values)] = canonical_unit(unit);
}

std::string PlainValues::unit_of(double value) const {
    if (!std::isfinite(value)) return "";
    for (const double each : {value, -value}) {
        const auto [first, last] = values_.equal_range(each);
        if (first != last) return *std::prev(last)->second;
    }
    return "";
}

std::string PlainValues::unit_of(std::span<const double> values) const {
    if (values.empty()) return "";
    if (const auto list = lists_.find(hash_of(values)); list != lists_.end()) return list->second;
    const auto unit = unit_of(values[0]);
    return std::ranges::all_of(values, [&](double each) { return !unit.empty() && unit_of(each) == unit; })
               ? unit
               : "";
}

bool PlainValues::could_be_in(double value, const std::string& unit) const {
    return std::ranges::any_of(units_, [&](const std::string& given) {
        const auto back = find_conversion(unit, given);
        if (!back) return false;
        const double original = (*back)(value);
        const double slack = 1e-12 * std::abs(original);
        return std::any_of(values_.lower_bound(original - slack), values_.upper_bound(original + slack),
                           [&](const auto& entry) { return entry.second == &given; });
    });
}

}  // namespace calstation::lua
