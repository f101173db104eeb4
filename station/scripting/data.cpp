// limits.load and data.load: tables in files.

#include <cmath>

#include "station/core/units.hpp"
#include "station/formats/limit_table.hpp"
#include "station/formats/signal_file.hpp"
#include "station/formats/text_table.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

int limits_load(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto rows = parse_limit_table(context.read_source(path), path.string());
    lua_newtable(call.state());
    for (const auto& [name, row] : rows) {
        push_table(call.state(), "min", row.limits.min, "max", row.limits.max, "unit",
                   row.unit.empty() ? std::nullopt : std::optional(row.unit));
        if (row.limits.whole_min) set(call.state(), "min", row.limits.exact_min());
        if (row.limits.whole_max) set(call.state(), "max", row.limits.exact_max());
        lua_setfield(call.state(), -2, name.c_str());
    }
    make_strict(call.state(), fmt::format("limit in {} named", path.filename().string()));
    return 1;
}

void push_number_column(lua_State* state, const TextTable& table, std::size_t column) {
    const auto values = table.numbers(column);
    push_plain_values(state, values, table.columns()[column].unit);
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
    const auto mark = read_decimal_mark(call.options()["decimal"]);
    if (format_of(path) != "table") context.note_file(path);
    const TextTable table(format_of(path) == "table" ? context.read_source(path) : read_as_table(path),
                          path.string(), {.decimal = mark});
    std::map<std::string, std::string> units;
    lua_newtable(call.state());
    for (const auto& [name, unit] : table.columns()) {
        if (name.empty()) continue;
        const auto column = table.require(name);
        if (table.is_numeric(column)) {
            push_number_column(call.state(), table, column);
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
        {"load(file: string, options?: { decimal?: 'point'|'comma' }): table<string, number[]|string[]>, "
         "table<string, string>",
         "The columns of a table as lists, and their units, both by name. `decimal` is `point` or `comma`.",
         with_context(context, data_load)},
    };
    context.interpreter.define({"limits", section::files, limits_functions});
    context.interpreter.define({"data", section::files, data_functions});
}

const Registered<LibraryOpener> data_opener({"data", open_data});

}  // namespace
}  // namespace calstation::lua
