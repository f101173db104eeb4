// limits.load and data.load: tables in files.

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/formats/limit_table.hpp"
#include "station/formats/signal_file.hpp"
#include "station/formats/text_table.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/written.hpp"
#include "station/signal/clipping.hpp"

namespace calstation::lua {
namespace {

int limits_load(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto rows = parse_limit_table(context.read_source(path), path.string());
    const bool has_units =
        std::ranges::any_of(rows, [](const auto& row) { return !row.second.unit.empty(); });
    lua_newtable(call.state());
    for (const auto& [name, row] : rows) {
        push_table(call.state(), "min", row.limits.min, "max", row.limits.max, "unit",
                   row.unit.empty() ? std::nullopt : std::optional(row.unit));
        if (row.unit.empty() && has_units) mark_as_written(call.state(), "unit");
        if (row.limits.whole_min) set(call.state(), "min", row.limits.exact_min());
        if (row.limits.whole_max) set(call.state(), "max", row.limits.exact_max());
        lua_setfield(call.state(), -2, name.c_str());
    }
    make_strict(call.state(), fmt::format("limit in {} named", path.filename().string()));
    return 1;
}

void push_number_column(lua_State* state, const TextTable& table, std::size_t column, bool allows_flat_tops) {
    constexpr std::size_t shortest_signal = 100;  // fewer rows are more likely a list of points
    const auto values = table.numbers(column);
    const auto& [name, unit] = table.columns()[column];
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
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto options = call.options();
    const auto mark = read_decimal_mark(options["decimal"]);
    const bool allows_flat_tops = options["flat_tops"].truth_or(false);
    if (format_of(path) != "table") context.note_file(path);
    const TextTable table(format_of(path) == "table" ? context.read_source(path) : read_as_table(path),
                          path.string(), {.decimal = mark});
    std::map<std::string, std::string> units;
    lua_newtable(call.state());
    for (const auto& [name, unit] : table.columns()) {
        if (name.empty()) continue;
        const auto column = table.require(name);
        if (table.is_numeric(column)) {
            push_number_column(call.state(), table, column, allows_flat_tops);
            lua_setfield(call.state(), -2, name.c_str());
        } else {
            std::vector<std::string> cells(table.rows());
            for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = table.text(row, column);
            set(call.state(), name, cells);
        }
        units[name] = canonical_unit(unit);
    }
    make_strict(call.state(), fmt::format("column in {} named", path.filename().string()));
    return 1 + call.give(units);
}

void open_data(Context& context) {
    const std::vector<Declaration> limits_functions = {
        {"load(file: string): table<string, { min?: number, max?: number, unit?: string }>",
         "Options for `measure` by name, from a table with the columns name, min, max, unit and comment. To "
         "ask for a name that is not there is an error.",
         with_context(context, limits_load)},
    };
    const std::vector<Declaration> data_functions = {
        {"load(file: string, options?: { decimal?: 'point'|'comma', flat_tops?: boolean }): table<string, "
         "number[]|string[]>, "
         "table<string, string>",
         "The columns of a table as lists, and their units, both by name. `decimal` is `point` or `comma`, "
         "and `flat_tops` allows a signal that [looks clipped](units.md#overloads).",
         with_context(context, data_load)},
    };
    context.interpreter.define({"limits", section::files, limits_functions});
    context.interpreter.define({"data", section::files, data_functions});
}

const Registered<LibraryOpener> data_opener({"data", open_data});

}  // namespace
}  // namespace calstation::lua
