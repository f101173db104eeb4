#include "reports/document.hpp"
#include "station/app/places.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

int list_runs(const Arguments& arguments) {
    auto filter = run_filter(arguments);
    filter.verdict = arguments.text("--verdict");
    filter.limit = arguments.whole("--limit", 1, 1000000000).value_or(-1);
    const auto path =
        central_url(arguments).empty() ? store_path(arguments.text("--db")) : store_to_read(arguments);
    const auto runs = std::filesystem::exists(path) ? Store(path).runs(filter) : std::vector<RunSummary>();
    Json json = Json::array();
    std::vector<std::vector<std::string>> rows = {
        {"Run", "Started", "Procedure", "Unit", "Operator", "Verdict"}};
    for (const auto& run : runs) {
        json.push_back({{"id", run.id},
                        {"started", run.started},
                        {"procedure", run.procedure},
                        {"serial", run.serial},
                        {"operator", run.operator_name},
                        {"verdict", to_string(run.verdict)},
                        {"simulated", run.simulated}});
        rows.push_back({short_id(run.id), report::readable_time(run.started), run.procedure, run.serial,
                        run.operator_name,
                        report::verdict_word(run.verdict) + (run.simulated ? " (SIMULATED)" : "")});
    }
    if (arguments.wants_json()) return say_json(json);
    if (runs.empty()) {
        say("No such runs in " + path.string());
    } else {
        say_table(rows);
    }
    return status::success;
}

}  // namespace

Command runs_command() {
    return {"runs", "List stored runs, the newest first",
            filter_options() +
                std::vector<Option>{{"--verdict",
                                     "V",
                                     "With this verdict",
                                     Option::optional,
                                     {"pass", "fail", "error", "aborted", "interrupted", "running"}},

                                    {"--limit", "N", "At most this many"}},
            list_runs};
}

}  // namespace calstation::cli
