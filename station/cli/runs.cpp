// calstation runs: lists runs, or counts them by group.

#include <algorithm>

#include "reports/document.hpp"
#include "station/app/places.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/core/text.hpp"
#include "station/quality/yield_counts.hpp"
#include "station/query/verdict_counts.hpp"
#include "station/store/central.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

const std::vector<Verdict> verdicts_of_runs = {Verdict::pass,    Verdict::fail,        Verdict::error,
                                               Verdict::aborted, Verdict::interrupted, Verdict::running};

using RunsTable = std::vector<std::vector<std::string>>;

/// A column that only some lists need.
struct OptionalRunColumn {
    std::string title;
    std::function<std::string(const RunRow&)> text;
};

/// A laboratory's list stays narrow: a unit's field is shown if any run has it, and where a run took place
/// only if that varies.
std::vector<OptionalRunColumn> optional_run_columns(const std::vector<RunRow>& runs) {
    std::vector<OptionalRunColumn> columns;
    for (const auto& field : unit_fields()) {
        const auto text = [member = field.member](const RunRow& run) { return run.unit.*member; };
        if (std::ranges::any_of(runs, [&](const RunRow& run) { return !text(run).empty(); }))
            columns.push_back({field.label, text});
    }
    for (const auto& column : std::vector<OptionalRunColumn>{
             {"Station", &RunRow::station}, {"Socket", &RunRow::socket}, {"Fixture", &RunRow::fixture}}) {
        if (std::ranges::adjacent_find(runs, std::not_equal_to(), column.text) != runs.end())
            columns.push_back(column);
    }
    std::map<std::string, std::string> versions;  // those of two procedures may differ and tell nothing
    if (std::ranges::any_of(runs, [&](const RunRow& run) {
            return versions.try_emplace(run.procedure, run.version).first->second != run.version;
        }))
        columns.push_back({"Version", &RunRow::version});
    return columns;
}

bool is_among_unsafe(const RunRow& run, const std::vector<UnsafeRun>& unsafe) {
    return std::ranges::count(unsafe, run.id, &UnsafeRun::id) > 0;
}

Json listed_runs_json(const std::vector<RunRow>& runs, const std::vector<UnsafeRun>& unsafe) {
    auto list = Json::array();
    for (const auto& run : runs) {
        auto& json = list.emplace_back(Json::object());
        json.get_ref<Json::object_t&>().reserve(14);  // an object that grows copies its members
        json["id"] = run.id;
        json["started"] = run.started;
        json["procedure"] = run.procedure;
        json["version"] = run.version;
        json["serial"] = run.serial;
        json["unit"] = run.unit.by_name();
        json["attempt"] = run.recorded_attempt > 0 ? Json(run.recorded_attempt) : Json();
        json["station"] = run.station;
        json["socket"] = run.socket;
        json["fixture"] = run.fixture;
        json["operator"] = run.operator_name;
        json["verdict"] = to_string(run.verdict);
        json["simulated"] = run.simulated;
        json["check_the_bench"] = is_among_unsafe(run, unsafe);
    }
    return list;
}

RunsTable listed_runs_table(const std::vector<RunRow>& runs, const std::vector<UnsafeRun>& unsafe) {
    const auto columns = optional_run_columns(runs);
    RunsTable rows = {{"Run", "Started", "Procedure", "Unit", "Operator", "Verdict"}};
    rows.reserve(runs.size() + 1);
    for (const auto& column : columns) rows[0].insert(rows[0].end() - 2, column.title);
    for (const auto& run : runs) {
        auto& row = rows.emplace_back();
        row.reserve(rows[0].size());
        row.push_back(short_id(run.id));
        row.push_back(report::readable_time(run.started));
        row.push_back(run.procedure);
        row.push_back(run.serial);
        for (const auto& column : columns) row.push_back(column.text(run));
        row.push_back(run.operator_name);
        auto& verdict = row.emplace_back(report::verdict_word(run.verdict));
        if (run.simulated) verdict += " (SIMULATED)";
        if (is_among_unsafe(run, unsafe)) verdict += ": CHECK THE BENCH";
    }
    return rows;
}

std::size_t runs_with_verdict(const VerdictCounts& group, Verdict verdict) {
    const auto found = group.by_verdict.find(verdict);
    return found == group.by_verdict.end() ? 0 : found->second;
}

Json counted_runs_json(const std::vector<VerdictCounts>& groups, const std::vector<RunField>& fields) {
    auto list = Json::array();
    for (const auto& group : groups) {
        auto& json = list.emplace_back(Json::object());
        for (std::size_t i = 0; i < fields.size(); ++i) json[described(fields[i]).name] = group.keys[i];
        json.update({{"simulated", group.simulated}, {"runs", group.runs}});
        for (const auto verdict : verdicts_of_runs)
            json["verdicts"][std::string(to_string(verdict))] = runs_with_verdict(group, verdict);
    }
    return list;
}

RunsTable counted_runs_table(const std::vector<VerdictCounts>& groups, const std::vector<RunField>& fields) {
    auto shown = verdicts_of_runs;
    std::erase_if(shown, [&](Verdict verdict) {
        return std::ranges::none_of(groups,
                                    [&](const auto& group) { return group.by_verdict.contains(verdict); });
    });
    RunsTable rows;
    auto& titles = rows.emplace_back();
    for (const auto field : fields) titles.push_back(described(field).label);
    titles.emplace_back("Runs");
    for (const auto verdict : shown) titles.push_back(report::verdict_word(verdict));
    for (const auto& group : groups) {
        auto& row = rows.emplace_back(group.keys);
        row.push_back(std::to_string(group.runs));
        for (const auto verdict : shown) row.push_back(std::to_string(runs_with_verdict(group, verdict)));
        if (group.simulated) row.emplace_back("(SIMULATED)");
    }
    return rows;
}

std::string no_such_runs(const std::string& place, const RunFilter& filter) {
    std::vector<std::string> choices;
    for (auto [name, text] : named_values(filter)) {
        std::ranges::replace(name, '_', '-');
        choices.push_back(fmt::format("--{} '{}'", name, text));
    }
    if (filter.simulated) choices.emplace_back("--simulated");
    return fmt::format("No such runs in {}{}{}", place, choices.empty() ? "" : ": none matches ",
                       join(choices, " "));
}

int list_runs(const Arguments& arguments) {
    auto filter = run_filter(arguments);
    if (arguments.has("--simulated")) filter.simulated = true;
    filter.limit = arguments.whole("--limit", 1, 1000000000).value_or(-1);
    const auto fields = fields_to_group_by({}, grouping(arguments));
    if (!fields.empty() && arguments.has("--limit"))
        fail(Cause::input, "--by counts all runs that match, so it takes no --limit; choose with --since");

    const auto url = central_url(arguments);
    const auto place = url.empty() ? store_path(arguments.text("--db")).string() : without_passwords(url);
    std::vector<RunRow> runs;
    std::vector<VerdictCounts> groups;
    std::vector<UnsafeRun> unsafe;
    if (!url.empty() || std::filesystem::exists(place)) {
        Results results(results_address(arguments));
        unsafe = results.unsafe_runs();
        if (fields.empty()) {
            runs = results.runs(filter);
        } else {
            groups = count_verdicts(results, filter, fields);
        }
        if (const auto warning = warning_of_runs_left_out(results); !warning.empty()) tell(warning);
    }
    if (arguments.wants_json()) {
        std::ranges::for_each(bench_warnings(unsafe), tell);
        return say_json(fields.empty() ? listed_runs_json(runs, unsafe) : counted_runs_json(groups, fields));
    }
    if (runs.empty() && groups.empty()) {
        say(no_such_runs(place, filter));
    } else {
        say_table(fields.empty() ? listed_runs_table(runs, unsafe) : counted_runs_table(groups, fields));
    }
    std::ranges::for_each(bench_warnings(unsafe), say);
    return status::success;
}

}  // namespace

Command runs_command() {
    auto by = grouping_option();
    by.help = "Count the runs and their verdicts. " + by.help;
    return {"runs", "List stored runs, the newest first",
            filter_options() +
                std::vector<Option>{{"--verdict",
                                     "V",
                                     "With this verdict",
                                     Option::optional,
                                     {"pass", "fail", "error", "aborted", "interrupted", "running"}},
                                    {"--simulated", "", "Only the simulated runs"},
                                    {"--limit", "N", "At most this many"},
                                    by},
            list_runs};
}

}  // namespace calstation::cli
