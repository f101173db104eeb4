#include "station/cli/exported_columns.hpp"

#include <algorithm>
#include <string_view>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {
namespace {

/// The reader of tables takes the last brackets for the unit, also where they hold the limits.
ExportedColumn exported_column_of(const Heading& read) {
    const std::string_view limits = read.unit;
    const auto number_after = [&](std::string_view sign) {
        return limits.starts_with(sign) ? parse_number(limits.substr(sign.size())) : std::nullopt;
    };
    ExportedColumn column{parse_heading(read.name), number_after("≥ "), number_after("≤ ")};
    constexpr std::string_view between = " to ";
    if (const auto place = limits.find(between); place != std::string_view::npos) {
        const auto min = parse_number(limits.substr(0, place));
        const auto max = parse_number(limits.substr(place + between.size()));
        if (min && max) return {column.heading, min, max};
    }
    if (!column.min && !column.max && !limits.starts_with("= ")) column.heading = read;
    return column;
}

}  // namespace

std::vector<ExportedColumn> exported_columns(const TextTable& table) {
    const auto& headings = table.columns();
    for (const auto* name : {"run", "run_verdict", "failed"}) {
        if (std::ranges::find(headings, name, &Heading::name) == headings.end()) return {};
    }
    std::vector<ExportedColumn> columns;
    columns.reserve(headings.size());
    for (const auto& heading : headings) columns.push_back(exported_column_of(heading));
    return columns;
}

std::optional<std::size_t> find_exported_column(const std::vector<ExportedColumn>& columns,
                                                const std::string& wanted, const std::string& file) {
    std::vector<Heading> headings;
    headings.reserve(columns.size());
    for (const auto& column : columns) headings.push_back(column.heading);
    std::vector<std::string> namesakes;
    for (const auto& heading : headings) {
        if (lower(heading.name) == lower(wanted) && !heading.unit.empty())
            namesakes.push_back(fmt::format("\"{} ({})\"", heading.name, heading.unit));
    }
    if (namesakes.size() > 1)
        fail(Cause::input, "{} has several columns named '{}'; choose one with --measurement {}", file,
             wanted, join(namesakes, " or "));
    return find_column(headings, wanted, file);
}

}  // namespace calstation::cli
