#include "station/cli/run_reports.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "station/app/configuration.hpp"
#include "station/app/late_reports.hpp"
#include "station/app/places.hpp"
#include "station/cli/output.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation::cli {

RunReports::RunReports(const Arguments& arguments, std::filesystem::path store)
    : store_(std::move(store)),
      laboratory_(load_laboratory(arguments.text("--config"), arguments.has("--no-report")
                                                                  ? LaboratoryLogo::left_out
                                                                  : LaboratoryLogo::read)),
      order_{arguments.text("--out", (store_.parent_path() / "reports").string()),
             configuration_path(arguments.text("--config"))},
      is_wanted_(!arguments.has("--no-report")) {}

void RunReports::prepare() {
    if (!is_wanted_) return;
    prepare_report_folder(order_.folder);
    preloaded_ = preload_report_writers();
}

void RunReports::owe(const RunHeader& header) {
    if (!is_wanted_) return;
    try {
        debts_[header.id] = ReportDebt::incur(store_, header.id, order_);
    } catch (const std::exception& problem) {
        tell(fmt::format(
            "calstation: {}; if this run is killed, its reports will not be written by themselves",
            problem.what()));
    }
}

FiledReports RunReports::file(const Record& record, bool is_stored) {
    if (!is_wanted_ && is_stored) return {};
    auto* debt = debts_[record.header.id].get();
    auto filed = file_reports(record, is_wanted_ ? order_.folder : ".", laboratory_, debt,
                              is_stored ? FilingOrder::side_by_side : FilingOrder::record_first);
    for (const auto& problem : filed.problems) {
        tell(fmt::format("calstation: {}; {}'calstation report' can write it later", problem,
                         debt != nullptr && is_stored ? "the next run tries again, and " : ""));
    }
    return filed;
}

std::string write_earlier_reports(const Arguments& arguments, double seconds,
                                  const std::atomic<const char*>& stop) {
    const double deadline = wall_seconds() + seconds;
    const auto done =
        catch_up_on_reports({std::filesystem::read_symlink("/proc/self/exe"),
                             store_path(arguments.text("--db")), arguments.text("--config"),
                             [&] { return stop != nullptr; }, [&] { return wall_seconds() < deadline; }});
    for (const auto& run : done.written)
        tell("Also written: the reports of the earlier run " + short_id(run));
    return done.warning;
}

void write_reports_for_deliveries(const Arguments& arguments, const Store& store,
                                  const std::atomic<const char*>& stop) {
    const auto is_untried = [](const OwedReports& each) { return each.problem.empty() && !each.is_claimed; };
    if (std::ranges::none_of(owed_reports(store.path()), is_untried)) return;
    const auto warning = write_earlier_reports(arguments, std::numeric_limits<double>::infinity(), stop);
    if (!warning.empty()) tell("calstation: " + warning);
}

}  // namespace calstation::cli
