#include "station/cli/run_reports.hpp"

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
    // It may have been removed during the run. If it cannot be made, each file says why.
    if (std::error_code ignored; is_wanted_) std::filesystem::create_directories(order_.folder, ignored);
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
    for (const auto& each : done.written) {
        tell(fmt::format("Also written: the reports of the earlier run {}, in {}{}", short_id(each.run),
                         each.folder.string(),
                         each.had_empty_note ? ", since the note of its own folder was empty" : ""));
    }
    return done.warning;
}

}  // namespace calstation::cli
