#include <sys/resource.h>

#include <algorithm>
#include "reports/formats.hpp"
#include "station/app/configuration.hpp"
#include "station/app/filing.hpp"
#include "station/app/late_reports.hpp"
#include "station/app/report_debt.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

const report::Format& format_for(const Arguments& arguments) {
    if (arguments.has("--format")) return *find_named(report::formats(), arguments.text("--format"));
    for (const auto& format : report::formats()) {
        if (lower(arguments.text("--output")).ends_with(format.extension)) return format;
    }
    fail(Cause::input, "give --format; {}", suggest("", names_of(report::formats())));
}

/// Leaves the notes as they were when that certificate was issued, and says what has superseded it.
void go_back_to(Record& record, const std::string& certificate) {
    auto& notes = record.notes;
    const auto own = std::ranges::find_if(
        notes, [&](const Note& each) { return each.kind == "approval" && each.certificate == certificate; });
    if (own == notes.end()) fail(Cause::input, "this run has no certificate '{}'", certificate);
    const auto next = std::find_if(own + 1, notes.end(), [](const Note& each) {
        return each.kind == "approval" || each.kind == "superseded";
    });
    if (next == notes.end()) return;
    next->kind = "superseded";
    notes.erase(next + 1, notes.end());
}

report::Laboratory laboratory_for(const Arguments& arguments) {
    auto laboratory = load_laboratory(arguments.text("--config"));
    laboratory.paper = arguments.text("--paper", laboratory.paper);
    if (arguments.has("--budgets")) laboratory.with_budgets = true;
    if (arguments.has("--unsigned")) laboratory.key = {};
    return laboratory;
}

/// A signature would otherwise vouch for whatever somebody has written into the store.
void require_unchanged_to_sign(const Arguments& arguments, Store& store, const Record& record) {
    if (!central_url(arguments).empty()) return;  // its entries were checked as they were fetched
    if (store.is_unchanged(record.header.id)) return;
    fail(Cause::store, "cannot sign: run {}, or a note on it, has been changed; see 'calstation verify'",
         short_id(record.header.id));
}

int say_filed(const Arguments& arguments, const FiledReports& filed, bool signs) {
    if (!filed.problems.empty()) fail(Cause::store, "{}", join(filed.problems, "; "));
    if (arguments.wants_json()) return say_json({{"reports", filed.files}, {"signed", signs}});
    for (const auto& [format, path] : filed.files)
        say("Wrote " + path.string() + (signs && format == "pdf" ? ", signed" : ""));
    return status::success;
}

int file_owed(const Arguments& arguments) {
    for (const auto* option : {"--format", "--output", "--out", "--paper", "--budgets", "--certificate"}) {
        if (arguments.has(option))
            fail(Cause::input, "--owed writes the reports as their run asked for them, so it takes no {}",
                 option);
    }
    // The next unit may be on the bench, and its timing comes first.
    constexpr int low_priority = 10;
    if (getpriority(PRIO_PROCESS, 0) < low_priority) setpriority(PRIO_PROCESS, 0, low_priority);
    const auto store = existing_store(arguments);
    auto run = arguments.text("RUN");
    // A whole id is not looked up: another process may just have found that its run never began.
    constexpr std::size_t whole_id = 36;
    if (run.size() != whole_id) run = Store(store).load(run).header.id;
    const auto filed = file_owed_reports(store, lower(run), arguments.text("--config"));
    if (filed.files.empty() && filed.problems.empty() && !arguments.wants_json()) {
        say(reports_owed_to(store, lower(run))
                ? "That run is still going, or another process is writing its reports."
                : "That run is owed no reports.");
    }
    return say_filed(arguments, filed, false);
}

int file_all(const Arguments& arguments) {
    if (arguments.has("--format") || arguments.has("--output"))
        fail(Cause::input, "--out writes all the usual formats, so it takes no --format or --output");
    prepare_report_folder(arguments.text("--out"));
    Store store(store_to_read(arguments));
    const auto record = store.load(arguments.text("RUN"));
    const auto laboratory = laboratory_for(arguments);
    const bool signs = report::is_signed(record, laboratory);
    if (signs) require_unchanged_to_sign(arguments, store, record);
    const auto filed = file_reports(record, arguments.text("--out"), laboratory);
    const auto debt = filed.problems.empty() ? ReportDebt::claim(store.path(), record.header.id) : nullptr;
    if (std::error_code absent;
        debt && std::filesystem::equivalent(debt->order().folder, arguments.text("--out"), absent))
        debt->settle();
    return say_filed(arguments, filed, signs);
}

int write_report(const Arguments& arguments) {
    if (arguments.has("--owed")) return file_owed(arguments);
    if (arguments.has("--out")) return file_all(arguments);
    const auto& format = format_for(arguments);
    const auto database = store_to_read(arguments);
    const auto output = arguments.text("--output", "-");
    if (std::error_code absent; std::filesystem::equivalent(output, database, absent))
        fail(Cause::input, "{} is the store itself", output);
    Store store(database);
    auto record = store.load(arguments.text("RUN"), format.needs_transcript);
    if (format.needs_transcript) record.other_sockets = store.load_other_sockets(record.header);
    if (arguments.has("--certificate")) go_back_to(record, arguments.text("--certificate"));
    const auto laboratory = laboratory_for(arguments);
    const bool signs = format.can_be_signed && report::is_signed(record, laboratory);
    if (signs) require_unchanged_to_sign(arguments, store, record);
    if (output == "-") {
        write_out(format.write(record, laboratory));
        return status::success;
    }
    write_file(output, format.write(record, laboratory));
    if (arguments.wants_json())
        return say_json(
            {{"id", record.header.id}, {"format", format.name}, {"path", output}, {"signed", signs}});
    say("Wrote " + output + (signs ? ", signed" : ""));
    if (std::string_view(format.name) == "junit" && !arguments.has("--format"))
        tell("That is a JUnit file. For a DCC, let the name end in .dcc.xml.");
    return status::success;
}

}  // namespace

Command report_command() {
    return {"report",
            "Write a stored run's report",
            {{"RUN", "", "An id, the start of one, or 'last'", Option::required},
             {"--format", "FORMAT", "By default, what the file's name says", Option::optional,
              names_of(report::formats())},
             {"--output", "FILE", "By default, standard output"},
             {"--out", "DIR", "File all that 'run' does there"},
             {"--owed", "", "File what a kill or a full disk kept the run from filing, where it was to go"},
             {"--paper", "SIZE", "Of a PDF", Option::optional, {"a4", "letter"}},
             {"--budgets", "", "Give a PDF the annex of uncertainty budgets"},
             {"--certificate", "NUMBER", "An earlier one of this run"},
             {"--unsigned", "", "Do not sign an approved PDF or DCC, though a key is configured"}},
            write_report};
}

}  // namespace calstation::cli
