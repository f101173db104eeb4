// The library `attach`: waveforms, tables and plots for the record.

#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

const std::vector<Field> grid_fields = {
    {"columns: string[]", "The heading of each column."},
    {"rows: (Cell|number|quantity|string|boolean)[][]", "Each row has a cell for each column."},
};

const std::vector<Field> cell_fields = {
    {"value?: number|quantity|string|boolean", "What the cell shows."},
    {"ok?: boolean", "Marks it as good or bad."},
};

Cell read_cell(const Arg& cell) {
    if (!cell.is(LUA_TTABLE)) return {cell.value()};
    cell.allow(field_names(cell_fields));
    Cell marked{cell["value"].value()};
    if (const auto ok = cell["ok"]) marked.verdict = ok.truth() ? Verdict::pass : Verdict::fail;
    return marked;
}

Table read_grid(const Arg& given) {
    given.allow(field_names(grid_fields));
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

template <auto read_content>
int attach_content(Context& context, Call& call) {
    const auto name = call.next("the attachment's name").text();
    const auto content = call.next("what to attach");
    const auto options = call.options();
    context.run().attach(
        {name, options["caption"].text_or(""), read_content(content), options["show"].truth_or(true)});
    return 0;
}

int attach_preview(Context& context, Call& call) {
    context.run().preview(read_plot(call.next("the plot")));
    return 0;
}

void open_attachments(Context& context) {
    const std::vector<Declaration> functions = {
        {"waveform(name: string, waveform: Waveform, options?: { caption?: string, show?: boolean })",
         "Keeps a [waveform](lua-reference.md#waveform) in the record. With `show = false` an attachment is "
         "kept but not drawn.",
         with_context(context, attach_content<read_any_waveform>)},
        {"table(name: string, grid: Grid, options?: { caption?: string, show?: boolean })",
         "Keeps a [grid](lua-reference.md#grid) of columns and rows in the record.",
         with_context(context, attach_content<read_grid>)},
        {"plot(name: string, plot: Plot, options?: { caption?: string, show?: boolean })",
         "Keeps a [plot](lua-reference.md#plot) in the record.",
         with_context(context, attach_content<read_plot>)},
        {"preview(plot: Plot)", "Shows a plot in the console as it forms, and keeps nothing.",
         with_context(context, attach_preview)},
    };
    auto& interpreter = context.interpreter;
    interpreter.define({"attach", section::attachments, functions});
    interpreter.describe_type({.name = "Grid", .help = "A table for the report.", .fields = grid_fields});
    interpreter.describe_type(
        {.name = "Cell", .help = "A cell of a grid that is marked as good or bad.", .fields = cell_fields});
}

const Registered<LibraryOpener> attachments_opener({"attachments", open_attachments});

}  // namespace
}  // namespace calstation::lua
