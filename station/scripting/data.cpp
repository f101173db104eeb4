// limits.load and data.load: tables in files.

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/formats/table/limit_table.hpp"
#include "station/formats/table/text_table.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/written.hpp"
#include "station/signal/clipping.hpp"

namespace calstation::lua {
namespace {

std::string file_name_of(const TableSource& source) {
    return std::filesystem::path(source.text.name()).filename().string();
}

void keep_assumed_limits(Context& context, const std::string& file,
                         const std::map<std::string, LimitRow>& rows) {
    std::vector<std::string> names;
    for (const auto& [name, row] : rows) {
        if (row.is_assumed) names.push_back(name);
    }
    if (names.empty()) return;
    if (names.size() == rows.size()) names.clear();
    context.keep_assumed_limits(file, names);
}

int limits_load(Context& context, Call& call) {
    const auto name = call.next("the file").text();
    const auto options = read_table_keys(call.options());
    const auto source = read_table_source(context, call.state(), name, options);
    const auto [rows, decisions] = read_limit_table(source, options);
    log_decisions(context, source, decisions);
    keep_assumed_limits(context, file_name_of(source), rows);
    const bool has_units =
        std::ranges::any_of(rows, [](const auto& row) { return !row.second.unit.empty(); });
    lua_newtable(call.state());
    for (const auto& [key, row] : rows) {
        push_table(call.state(), "min", row.limits.min, "max", row.limits.max, "unit",
                   row.unit.empty() ? std::nullopt : std::optional(row.unit));
        if (row.unit.empty() && has_units) mark_as_written(call.state(), "unit");
        if (row.limits.whole_min) set(call.state(), "min", row.limits.exact_min());
        if (row.limits.whole_max) set(call.state(), "max", row.limits.exact_max());
        lua_setfield(call.state(), -2, key.c_str());
    }
    make_strict(call.state(), fmt::format("limit in {} named", file_name_of(source)));
    return 1;
}

std::vector<double> whole_readings(const TextTable& table, std::size_t column) {
    auto values = table.readings(column);
    for (std::size_t row = 0; row < values.size(); ++row) {
        if (std::isnan(values[row])) table.refuse_missing(row, column);
    }
    return values;
}

void push_number_column(lua_State* state, const TextTable& table, std::size_t column, const std::string& unit,
                        const std::vector<double>& values, bool allows_flat_tops) {
    constexpr std::size_t shortest_signal = 100;  // fewer rows are more likely a list of points
    const auto& name = table.columns()[column].name;
    if (const auto level =
            values.size() >= shortest_signal && !allows_flat_tops ? level_cut_flat(values) : std::nullopt)
        report_flat_top(state, {name, unit}, *level);
    push_plain_values(state, values, unit);
    for (std::size_t row = 0; row < values.size(); ++row) {
        const auto whole =
            std::abs(values[row]) >= 0x1p53 ? parse_whole(table.text(row, column)) : std::nullopt;
        if (!whole) continue;
        lua_pushinteger(state, *whole);
        lua_rawseti(state, -2, static_cast<lua_Integer>(row) + 1);
    }
}

int data_load(Context& context, Call& call) {
    const auto file = call.next("the file").text();
    const auto options = call.options();
    const auto reading = read_table_keys(options);
    const bool allows_flat_tops = options["flat_tops"].truth_or(false);
    const auto source = read_table_source(context, call.state(), file, reading);
    const TextTable table(source, reading, {.keeps_labelled_summaries = true});
    log_decisions(context, source, table.decisions());
    std::map<std::string, std::string> units;
    lua_newtable(call.state());
    const auto names = distinct_names(table.columns());
    for (std::size_t column = 0; column < names.size(); ++column) {
        const auto& name = names[column];
        if (name.empty()) continue;
        // A sheet's number is one, even if its format shows a unit.
        const bool has_unit_in_cells =
            source.is_sheet() && !table.is_numeric(column) && table.is_numeric(column, true);
        const auto& unit = has_unit_in_cells ? table.unit(column) : table.columns()[column].unit;
        if (has_unit_in_cells || table.is_numeric(column)) {
            push_number_column(call.state(), table, column, unit,
                               has_unit_in_cells ? whole_readings(table, column) : table.numbers(column),
                               allows_flat_tops);
            lua_setfield(call.state(), -2, name.c_str());
        } else {
            std::vector<std::string> cells(table.rows());
            for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = table.text(row, column);
            set(call.state(), name, cells);
        }
        units[name] = canonical_unit(unit);
    }
    make_strict(call.state(), fmt::format("column in {} named", file_name_of(source)));
    return 1 + call.give(units);
}

void open_data(Context& context) {
    const std::vector<Declaration> limits_functions = {
        {"load(file: string, options?: { " + table_option_keys() +
             " }): table<string, { min?: number, max?: number, unit?: string }>",
         "Options for `measure` by name, from a table with the columns name, min, max and unit. To "
         "ask for a name that is not there is an error. The options say [how to read the "
         "table](files.md#options).",
         reading_with_context(context, limits_load)},
    };
    const std::vector<Declaration> data_functions = {
        {"load(file: string, options?: { " + table_option_keys() +
             ", flat_tops?: boolean }): table<string, number[]|string[]>, table<string, string>",
         "The columns of a table as lists, and their units, both by name. `flat_tops` allows a signal that "
         "[looks clipped](units.md#overloads), and the other options say [how to read the "
         "table](files.md#options).",
         reading_with_context(context, data_load)},
    };
    context.interpreter.define({"limits", section::files, limits_functions});
    context.interpreter.define({"data", section::files, data_functions});
}

const Registered<LibraryOpener> data_opener({"data", open_data});

}  // namespace
}  // namespace calstation::lua
