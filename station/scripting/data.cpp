// limits.load and data.load: tables in files.

#include "station/core/units.hpp"
#include "station/formats/limit_table.hpp"
#include "station/formats/signal_file.hpp"
#include "station/formats/text_table.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {
namespace {

int load_limits(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto rows = parse_limit_table(context.read_source(path), path.string());
    lua_newtable(call.state());
    for (const auto& [name, row] : rows) {
        push_table(call.state(), "min", row.limits.min, "max", row.limits.max, "unit",
                   row.unit.empty() ? std::nullopt : std::optional(row.unit));
        lua_setfield(call.state(), -2, name.c_str());
    }
    make_strict(call.state(), fmt::format("limit in {} named", path.filename().string()));
    return 1;
}

int load_table(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto decimal = call.options({"decimal"})["decimal"];
    const auto mark = !decimal                                  ? Decimal::unknown
                      : decimal.choice({"point", "comma"}) == 0 ? Decimal::point
                                                                : Decimal::comma;
    const TextTable table(format_of(path) == "table" ? context.read_source(path) : read_as_table(path),
                          path.string(), {.decimal = mark});
    std::map<std::string, std::string> units;
    lua_newtable(call.state());
    for (const auto& [name, unit] : table.columns()) {
        if (name.empty()) continue;
        const auto column = table.require(name);
        if (table.is_numeric(column)) {
            set(call.state(), name, table.numbers(column));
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

}  // namespace

void open_data(Context& context) {
    context.interpreter.define("limits", {{"load", [&](Call& call) { return load_limits(context, call); }}});
    context.interpreter.define("data", {{"load", [&](Call& call) { return load_table(context, call); }}});
}

}  // namespace calstation::lua
