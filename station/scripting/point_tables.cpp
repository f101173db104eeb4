// points.load and points.each: a table of points, and going through it with repeats.

#include <algorithm>
#include <memory>

#include "station/core/text.hpp"
#include "station/formats/table/point_table.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

constexpr const char* no_repeat = "go on";

void set_exact(lua_State* state, const char* key, std::optional<double> value, const std::string& unit) {
    if (value) set(state, key, Quantity{*value, unit});
}

void push_row_tolerance(lua_State* state, const PointRow& row) {
    if (!row.tolerance) return lua_pushlightuserdata(state, nullptr);  // no_limit
    const auto& [percent, percent_of_range, offset, counts] = *row.tolerance;
    push_table(state, "percent", percent, "percent_of_range", percent_of_range, "counts", counts);
    set_exact(state, "offset", offset, row.unit);
    set_exact(state, "range", row.range, row.unit);
    set_exact(state, "resolution", row.resolution, row.unit);
}

void push_point_row(lua_State* state, const PointRow& row, bool has_tolerances) {
    push(state, row.others);
    const auto set_text = [&](const char* key, const std::string& text) {
        if (!text.empty()) set(state, key, text);
    };
    set_text("name", row.name);
    set_text("unit", row.unit);
    set_text("mode", row.mode);
    set_text("group", row.group);
    set_text("specification", row.specification);
    set_exact(state, "nominal", row.nominal, row.unit);
    set_exact(state, "range", row.range, row.unit);
    set_exact(state, "resolution", row.resolution, row.unit);
    set_exact(state, "frequency", row.frequency, "Hz");
    set(state, "assumed", row.is_assumed);
    if (!has_tolerances) return;
    push_row_tolerance(state, row);
    lua_setfield(state, -2, "tolerance");
}

int points_load(Context& context, Call& call) {
    const auto name = call.next("the file").text();
    const auto options = read_table_keys(call.options());
    const auto source = read_table_source(context, call.state(), name, options);
    const auto table = read_point_table(source, options);
    log_decisions(context, source, table.decisions);
    lua_newtable(call.state());
    for (lua_Integer place = 0; const auto& row : table.rows) {
        push_point_row(call.state(), row, table.has_tolerances);
        lua_rawseti(call.state(), -2, ++place);
    }
    return 1;
}

/// Goes through the rows of one table in one attempt, and then through those that the operator repeats.
class PointWalk {
public:
    PointWalk(Run& run, std::vector<std::string> names)
        : attempt_(attempt_of(run)), names_(std::move(names)), measured_(names_.size()) {}

    /// The place of the row to measure now.
    std::optional<std::size_t> next(Run& run) {
        if (attempt_of(run) != attempt_)
            fail(Cause::script, "points.each must begin in the step that uses it");
        if (current_) end_row(run, *current_);
        current_ = begun_ < names_.size() ? begun_++ : ask_for_repeat(run);
        first_of_row_ = run.measurements().size();
        return current_;
    }

private:
    using AttemptPlace = std::pair<std::size_t, std::size_t>;

    static AttemptPlace attempt_of(const Run& run) {
        return {run.step_place(), run.steps()[run.step_place()].attempts.size()};
    }

    /// An earlier result of the row gives way only to one of its name that was judged too.
    void end_row(Run& run, std::size_t row) {
        const auto& all = run.measurements();
        auto earlier = std::exchange(measured_[row], {});
        for (auto place = first_of_row_; place < all.size(); ++place) {
            measured_[row].push_back(place);
            const auto old = std::ranges::find_if(earlier, [&](std::size_t each) {
                return all[each].name == all[place].name && all[each].limits.any() == all[place].limits.any();
            });
            if (old == earlier.end()) continue;
            run.log(
                fmt::format("'{}' was measured again in '{}'; its earlier verdict was {}.", all[*old].name,
                            run.steps()[run.step_place()].name, to_string(all[*old].verdict)),
                true);
            run.replace_measurement(*old);
            earlier.erase(old);
        }
        measured_[row].insert(measured_[row].end(), earlier.begin(), earlier.end());
    }

    std::optional<std::size_t> ask_for_repeat(Run& run) const {
        if (names_.empty()) return {};
        const auto has_failed = [&](std::size_t place) { return is_bad(run.measurements()[place].verdict); };
        std::vector<std::string> failed;
        for (std::size_t row = 0; row < names_.size(); ++row) {
            if (std::ranges::any_of(measured_[row], has_failed)) failed.push_back(names_[row]);
        }
        Prompt prompt{
            .kind = Prompt::Kind::choice,
            .id = "points.repeat",
            .text = (failed.empty() ? "" : "Did not pass: " + join(failed, "; ") + ". ") + "Repeat a point?",
            .choices = {no_repeat},
            .values = {{"failed", static_cast<double>(failed.size())}},
            .is_optional = true};
        prompt.choices.insert(prompt.choices.end(), names_.begin(), names_.end());
        const auto chosen = std::ranges::find(names_, to_text(run.ask(prompt)));
        if (chosen == names_.end()) return {};
        return chosen - names_.begin();
    }

    AttemptPlace attempt_;
    std::vector<std::string> names_;
    std::vector<std::vector<std::size_t>> measured_;  ///< for each row, the places of its measurements
    std::size_t begun_ = 0;
    std::optional<std::size_t> current_;
    std::size_t first_of_row_ = 0;
};

std::vector<std::string> names_of_rows(const Arg& rows) {
    std::vector<std::string> names;
    std::set<std::string> seen;
    for (const auto& row : rows.list()) {
        if (!row.is(LUA_TTABLE)) row.wrong_type("a row, which is a table with a name");
        names.push_back(row["name"].text());
        lua_pop(rows.state(), 1);
        if (!seen.insert(names.back()).second) fail(Cause::script, "two rows are named '{}'", names.back());
    }
    return names;
}

/// Gives what a generic `for` takes: the function that steps, and the rows, which Lua hands back to it.
int points_each(Context& context, Call& call) {
    const auto rows = call.next("the rows");
    const auto names = names_of_rows(rows);
    context.run().announce_points(names);
    const auto walk = std::make_shared<PointWalk>(context.run(), names);
    context.interpreter.push_function(call.state(), [&context, walk](Call& turn) {
        const auto given = turn.next("the rows");
        turn.next("the row before");
        if (!given.is(LUA_TTABLE)) fail(Cause::script, "use it as: for row in points.each(rows) do");
        const auto place = walk->next(context.run());
        if (!place) return 0;
        const auto number = static_cast<long>(*place) + 1;
        lua_geti(turn.state(), 1, number);
        return 1 + turn.give(number);
    });
    rows.push();
    return 2;
}

void open_point_tables(Context& context) {
    context.interpreter.describe_type(
        {.name = "PointRow",
         .help = "One row of a [table of points](laboratory.md#a-table-of-points). Any other column is a "
                 "field too, as a number or text.",
         .fields = {
             {"name: string", "As in the table, or else made from the value, the frequency and the range."},
             {"nominal: quantity", "The value to apply."},
             {"unit?: string", "Of the nominal value."},
             {"mode?: string", "Such as `dc_volts`."},
             {"group?: string", "The title of its table on the certificate."},
             {"range?: quantity", "The unit's range."},
             {"resolution?: quantity", "One count of the unit's last digit."},
             {"frequency?: quantity", "Of an AC signal."},
             {"tolerance?: any", "For `point`."},
             {"assumed: boolean", "Whether the table calls its tolerance assumed."},
             {"specification?: string", "The document that its tolerance comes from."},
         }});
    const std::vector<Declaration> functions = {
        {"load(file: string, options?: { " + table_option_keys() + " }): PointRow[]",
         "The rows of a [table of points](laboratory.md#a-table-of-points), from text or a workbook. The "
         "options say [how to read the table](files.md#options).",
         reading_with_context(context, points_load)},
        {"each(rows: PointRow[]): function, PointRow[]",
         "For `for row, place in points.each(rows)`. It gives each row in turn, and then any that the "
         "operator [wants repeated](laboratory.md#repeating-a-point).",
         with_context(context, points_each)},
    };
    context.interpreter.define({"points", section::points, functions});
}

const Registered<LibraryOpener> point_tables_opener({"point tables", open_point_tables});

}  // namespace
}  // namespace calstation::lua
