// calstation drift, due and recall: questions about the history of units and standards.

#include "station/app/places.hpp"
#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/core/files.hpp"

namespace calstation::cli {

namespace {

int show_drift(const Arguments& arguments) {
    Results results(results_address(arguments));
    auto filter = of_one_kind(results, run_filter(arguments), arguments.has("--simulated"));
    filter.serial = arguments.text("SERIAL");
    return present(drift_study(results, filter, arguments.text("--measurement")), arguments);
}

int list_due(const Arguments& arguments) {
    const auto standards = chosen_register(arguments).standards();
    const long days = arguments.whole("--within", 0, 36500).value_or(36500);
    std::error_code unreadable;
    if (standards.empty() || !central_url(arguments).empty() || arguments.has("--db") ||
        std::filesystem::exists(store_path(""), unreadable)) {
        Results results(results_address(arguments));
        const auto filter = of_one_kind(results, {}, arguments.has("--simulated"));
        return present(due_study(results, filter, days, standards), arguments);
    }
    // A laboratory may have its register before its first run.
    const TemporaryFolder folder;
    const Store empty(folder.path() / "empty.db");
    Results results(empty.path());
    return present(due_study(results, {}, days, standards), arguments);
}

int list_recalled(const Arguments& arguments) {
    Store store(store_to_read(arguments));
    const auto filter = of_one_kind(store, run_filter(arguments), arguments.has("--simulated"));
    return present(
        recall_study(store, filter, arguments.text("STANDARD"), chosen_register(arguments).standards()),
        arguments);
}

}  // namespace

Command drift_command() {
    return {"drift", "A unit's drift over its runs, and when it leaves tolerance",
            std::vector<Option>{{"SERIAL", "", "The unit", Option::required},
                                {"--measurement", "NAME", "Only this one"},
                                {"--procedure", "NAME", "Only of this procedure"},
                                {"--since", "DATE", "From this day, as after a repair"}} +
                study_options(),
            show_drift};
}

Command due_command() {
    return {"due", "List calibrations by their due dates",
            std::vector<Option>{{"--within", "DAYS", "Only those that end so soon"}, register_option()} +
                study_options(),
            list_due};
}

Command recall_command() {
    return {"recall", "List the results that relied on a standard that was found bad",
            std::vector<Option>{{"STANDARD", "", "Its id in the register, serial number, certificate or role",
                                 Option::required},
                                {"--since", "DATE", "By default, its last good calibration in the store"},
                                {"--until", "DATE", "By default, now"},
                                register_option()} +
                study_options(),
            list_recalled};
}

}  // namespace calstation::cli
