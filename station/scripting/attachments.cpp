// attach.waveform, attach.table and attach.plot.

#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation::lua {
namespace {

Cell read_cell(const Arg& cell) {
    if (!cell.is(LUA_TTABLE)) return {cell.value()};
    cell.allow({"value", "ok"});
    const auto ok = cell["ok"];
    return {cell["value"].value(),
            ok ? std::optional(ok.truth() ? Verdict::pass : Verdict::fail) : std::nullopt};
}

Table read_table(const Arg& given) {
    given.allow({"columns", "rows"});
    Table table{given["columns"].texts()};
    for (const auto& row : given["rows"].list()) {
        const int top = lua_gettop(given.state());
        auto& cells = table.rows.emplace_back();
        for (const auto& cell : row.list()) cells.push_back(read_cell(cell));
        if (cells.size() != table.columns.size()) {
            fail(Cause::script, "row {} has {} cells under {} columns", table.rows.size(), cells.size(),
                 table.columns.size());
        }
        lua_settop(given.state(), top);
    }
    return table;
}

template <typename Read>
Function attaching(Context& context, Read read) {
    return [&context, read](Call& call) {
        const auto name = call.next("the attachment's name").text();
        const auto content = call.next("what to attach");
        const auto options = call.options({"caption", "show"});
        context.run().attach(
            {name, options["caption"].text_or(""), read(content), options["show"].truth_or(true)});
        return 0;
    };
}

}  // namespace

void open_attachments(Context& context) {
    context.interpreter.define("attach", {{"waveform", attaching(context, read_waveform)},
                                          {"table", attaching(context, read_table)},
                                          {"preview",
                                           [&](Call& call) {
                                               context.run().preview(read_plot(call.next("the plot")));
                                               return 0;
                                           }},
                                          {"plot", attaching(context, read_plot)}});
}

}  // namespace calstation::lua
