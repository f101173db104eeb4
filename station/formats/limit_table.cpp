#include "station/formats/limit_table.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/text_table.hpp"

namespace calstation {
namespace {

void check_columns(const TextTable& table) {
    const std::vector<std::string> known = {"name", "min", "max", "unit", "comment"};
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto& name = table.columns()[column].name;
        // A misspelt "max" would otherwise drop a whole column of limits.
        if (std::find(known.begin(), known.end(), lower(name)) == known.end() &&
            (!name.empty() || table.is_numeric(column))) {
            fail(Cause::input, "{}: a limit table has no column '{}'; {}", table.name(), name,
                 suggest(name, known));
        }
    }
}

/// A row that has lost its end would lose its max or its unit with it.
void check_row_is_whole(const TextTable& table, std::size_t row) {
    for (const auto* heading : {"min", "max", "unit"}) {
        const auto column = table.find(heading);
        if (column && table.lacks(row, *column)) {
            fail(Cause::input,
                 "{}: the row is cut short before its {}; to leave a cell empty, keep its separator",
                 table.where(row), heading);
        }
    }
}

/// In `row_unit`, which the column's own fills if it is empty. Nil if there is no such limit.
Value read_limit_cell(const TextTable& table, std::size_t row, const char* heading, std::string& row_unit) {
    const auto column = table.find(heading);
    if (!column) return {};
    const auto& unit = table.columns()[*column].unit;
    if (row_unit.empty()) row_unit = unit;
    const auto conversion = unit.empty() ? UnitConversion() : find_conversion(unit, row_unit);
    const auto unit_column = table.find("unit");
    // Where the row names a unit and the heading another, nothing says which of them the number is in.
    const bool is_contradicted =
        conversion && !conversion->changes_nothing() && unit_column && !table.text(row, *unit_column).empty();
    if (!conversion || is_contradicted)
        fail(Cause::input, "{}: the row is in {} but the column '{}' is in {}", table.where(row), row_unit,
             heading, unit);
    const auto whole = parse_whole(table.text(row, *column));
    if (whole && conversion->changes_nothing()) return whole_value(*whole);
    if (const auto number = table.number(row, *column)) return (*conversion)(*number);
    return {};
}

}  // namespace

std::map<std::string, LimitRow> parse_limit_table(std::string_view text, const std::string& name) {
    const TextTable table(text, name, {.heading = "name"});
    check_columns(table);
    const auto name_column = table.require("name");
    const auto unit_column = table.find("unit");

    std::map<std::string, LimitRow> rows;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        check_row_is_whole(table, row);
        LimitRow entry{.unit = std::string(unit_column ? table.text(row, *unit_column) : "")};
        const auto min = read_limit_cell(table, row, "min", entry.unit);
        entry.limits = Limits::between(min, read_limit_cell(table, row, "max", entry.unit));
        const std::string key(table.text(row, name_column));
        if (key.empty()) fail(Cause::input, "{}: the row has no name", table.where(row));
        if (!entry.limits.any())
            fail(Cause::input, "{}: '{}' has neither min nor max", table.where(row), key);
        if (entry.limits.min && entry.limits.max && *entry.limits.min > *entry.limits.max) {
            fail(Cause::input, "{}: min of '{}' is above its max", table.where(row), key);
        }
        if (!rows.emplace(key, entry).second)
            fail(Cause::input, "{}: '{}' is listed twice", table.where(row), key);
    }
    return rows;
}

}  // namespace calstation
