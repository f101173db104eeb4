#include "station/formats/table/limit_table.hpp"

#include <algorithm>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/text_table.hpp"

namespace calstation {
namespace {

/// Whether a column that is not read could hold limits or units, by its name or by any of its cells.
bool may_hold_limits(const TextTable& table, std::size_t column) {
    static const std::set<std::string> limit_words = {
        "min",     "max", "minimum", "maximum", "low",    "high",      "lower", "upper", "lo",
        "hi",      "lsl", "usl",     "limit",   "limits", "tolerance", "tol",   "unit",  "units",
        "einheit", "uom", "range",   "nominal", "equals", "expected",  "spec",  "target"};
    const auto& name = table.columns()[column].name;
    const auto words = words_in_name(name);
    if (std::ranges::any_of(words, [](const std::string& word) { return limit_words.contains(word); }))
        return true;
    if (!name.empty() && suggest(lower(name), {"min", "max", "unit"}).starts_with("did you mean"))
        return true;
    static const std::set<std::string> counting_names = {"no", "nr",   "number", "index",
                                                         "id", "step", "item",   "pos"};
    if (name == "#" || counting_names.contains(join(words, ""))) return false;
    const bool has_units = table.find("unit").has_value();
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto cell = table.text(row, column);
        const auto kind = kind_of_cell(cell.substr(std::min(cell.find_first_not_of("<>= ±≤≥"), cell.size())));
        if (kind == CellKind::number || kind == CellKind::number_with_unit) return true;
        if (kind == CellKind::word && !has_units && is_known_unit(cell)) return true;
    }
    return false;
}

/// Gives the names of the columns that are passed over.
std::vector<std::string> check_columns(const TextTable& table) {
    const std::vector<std::string> known = {"name", "min", "max", "unit", "comment"};
    std::vector<std::string> passed_over;
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto& name = table.columns()[column].name;
        if (std::ranges::count(known, lower(name)) > 0) continue;
        // A misspelt "max" would otherwise drop a whole column of limits.
        if (name.empty() ? table.is_numeric(column) : may_hold_limits(table, column))
            fail(Cause::input,
                 "{}: a limit table has no column '{}', which could hold limits or units (if it does not, "
                 "name it 'comment'); {}",
                 table.name(), name, suggest(name, known));
        if (!name.empty()) passed_over.push_back(name);
    }
    return passed_over;
}

/// A row that has lost its end would lose its max or its unit with it. So would one that shares a merged
/// cell.
void check_row_is_whole(const TextTable& table, std::size_t row, const std::vector<MergedCells>& merged) {
    for (const auto* heading : {"min", "max", "unit"}) {
        const auto column = table.find(heading);
        if (!column) continue;
        const auto covers_it = [&](const MergedCells& cells) {
            return cells.covers(table.line(row) - 1, *column);
        };
        if (std::ranges::any_of(merged, covers_it))
            fail(Cause::input,
                 "{}: its {} is merged with another cell; in a table of limits, give each cell its own value",
                 table.where(row), heading);
        if (table.lacks(row, *column)) {
            fail(Cause::input,
                 "{}: the row is cut short before its {}; to leave a cell empty, keep its separator",
                 table.where(row), heading);
        }
    }
}

/// As in "2.5 mV", or a sheet's "5 %".
double read_limit_with_unit(const TextTable& table, std::size_t row, std::size_t column,
                            std::string& row_unit) {
    const auto [digits, unit] = cut_number_and_unit(table.text(row, column));
    if (row_unit.empty()) row_unit = unit;
    const auto conversion = find_conversion(unit, row_unit);
    // A difference of temperatures converts otherwise than a temperature, and nothing says which this is.
    if (!conversion || conversion->offset != 0)
        fail(Cause::input, "{}: the row is in {} but its {} is in {}", table.where(row), row_unit,
             table.columns()[column].name, unit);
    return (*conversion)(table.number_in(digits, row, column));
}

/// In `row_unit`, which the column's own fills if it is empty. Nil if there is no such limit.
Value read_limit_cell(const TextTable& table, std::size_t row, const char* heading, std::string& row_unit) {
    const auto column = table.find(heading);
    if (!column) return {};
    const auto& unit = table.columns()[*column].unit;
    if (row_unit.empty()) row_unit = unit;
    const auto cell = table.text(row, *column);
    if (cell == "-" || cell == "\u2013" || cell == "\u2014") return {};
    if (kind_of_cell(cell) == CellKind::number_with_unit)
        return read_limit_with_unit(table, row, *column, row_unit);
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

LimitTable read_limit_table(const TableSource& source, const TableOptions& options) {
    const TextTable table(source, options, {.heading = "name", .takes_every_row = true});
    auto decisions = table.decisions();
    if (const auto passed_over = check_columns(table); !passed_over.empty())
        decisions.notes.push_back("Columns that were passed over: " + join(passed_over) + ".");
    const auto name_column = table.require("name");
    const auto unit_column = table.find("unit");
    const auto comment_column = table.find("comment");

    std::map<std::string, LimitRow> rows;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        check_row_is_whole(table, row, source.merged);
        LimitRow entry{.unit = std::string(unit_column ? table.text(row, *unit_column) : "")};
        const auto min = read_limit_cell(table, row, "min", entry.unit);
        entry.limits = Limits::between(min, read_limit_cell(table, row, "max", entry.unit));
        entry.is_assumed = comment_column && lower(table.text(row, *comment_column)).starts_with("assumed");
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
    return {std::move(rows), std::move(decisions)};
}

}  // namespace calstation
