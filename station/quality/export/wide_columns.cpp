#include "station/quality/export/wide_columns.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "station/core/text.hpp"
#include "station/quality/export/cells.hpp"

namespace calstation::exporting {
namespace {

Value limit_value(std::optional<double> limit) {
    return limit ? Value(*limit) : Value();
}

/// With every digit, which `to_text` does not give.
std::string limit_text(const WideLimit& limit) {
    const auto* number = std::get_if<double>(&limit.first);
    return number != nullptr ? fmt::format("{}", *number) : legible_text(to_text(limit.first));
}

std::string limits_text(const WideColumn& column) {
    if (column.equals.is_ever_set()) return "= " + limit_text(column.equals);
    if (column.min.is_ever_set() && column.max.is_ever_set())
        return limit_text(column.min) + " to " + limit_text(column.max);
    if (column.min.is_ever_set()) return "≥ " + limit_text(column.min);
    return column.max.is_ever_set() ? "≤ " + limit_text(column.max) : "";
}

std::string with_its_unit(const std::string& text, const WideKey& key) {
    return key.unit.empty() ? text : fmt::format("{} ({})", text, legible_text(key.unit));
}

}  // namespace

std::vector<std::size_t> WideColumns::place(const RunRow& run, const std::vector<ResultRow>& measurements) {
    std::vector<std::size_t> numbers;
    numbers.reserve(measurements.size());
    std::map<WideKey, std::size_t> repeats;
    auto next = order_.end();
    for (const auto& each : measurements) {
        WideKey key{run.procedure, each.step, each.name, 1, each.unit};
        key.repeat = ++repeats[key];
        const auto min = limit_value(each.min);
        const auto max = limit_value(each.max);
        const auto [found, is_new] = places_.try_emplace(key);
        if (is_new) {
            // It goes after the measurement before it, so that one which a later version adds is in its step.
            found->second = order_.insert(next, columns_.size());
            columns_.push_back({key, {min}, {max}, {each.equals}});
        }
        next = std::next(found->second);
        numbers.push_back(*found->second);
        auto& column = columns_[numbers.back()];
        column.min.varies |= column.min.first != min;
        column.max.varies |= column.max.first != max;
        column.equals.varies |= column.equals.first != each.equals;
        column.has_uncertainty |= each.expanded_uncertainty.has_value();
    }
    return numbers;
}

void WideColumns::label(const std::vector<std::string>& taken) {
    // Spreadsheets and databases ignore the case of a heading.
    std::set<std::string> reserved;
    for (const auto& heading : taken) reserved.insert(lower(heading));
    std::map<std::string, std::set<std::string>> steps_of_name;
    std::map<std::string, std::set<std::string>> procedures_of_name;
    std::set<WideKey> repeated;
    for (const auto& column : columns_) {
        auto key = column.key;
        steps_of_name[lower(key.name)].insert(key.step);
        procedures_of_name[lower(key.name)].insert(key.procedure);
        if (std::exchange(key.repeat, 1) > 1) repeated.insert(key);
    }
    for (auto& column : columns_) {
        const auto& key = column.key;
        const auto name = lower(key.name);
        std::vector<std::string> parts;
        if (procedures_of_name[name].size() > 1) parts.push_back(key.procedure);
        if (steps_of_name[name].size() > 1 || name.empty() || reserved.contains(name))
            parts.push_back(key.step);
        const bool is_numbered = key.repeat > 1 || repeated.contains(key);
        parts.push_back(is_numbered ? fmt::format("{} #{}", key.name, key.repeat) : key.name);
        column.label = legible_text(join(parts, ": "));
    }
}

std::string value_heading(const WideColumn& column) {
    const auto limits = column.has_varying_limits() ? "" : limits_text(column);
    return with_its_unit(column.label, column.key) + (limits.empty() ? "" : " [" + limits + "]");
}

std::string side_heading(const WideColumn& column, std::string_view side) {
    return with_its_unit(fmt::format("{} {}", column.label, side), column.key);
}

}  // namespace calstation::exporting
