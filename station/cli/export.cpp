// calstation export: many runs as one table, in CSV or in a workbook.

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "station/app/stop_signals.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/studies.hpp"
#include "station/core/error.hpp"
#include "station/quality/export/export_file.hpp"

namespace calstation::cli {
namespace {

/// Unlike `write_out`, it fails when the reader has gone: a script must not take half a table for the whole.
void write_export_block(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto written = write(STDOUT_FILENO, bytes.data(), bytes.size());
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) {
            fail(Cause::store, "the export is incomplete: cannot write to standard output: {}",
                 errno == EPIPE ? "its reader has closed the pipe" : system_reason());
        }
        bytes.remove_prefix(static_cast<std::size_t>(written));
    }
}

ExportRequest export_request(const Arguments& arguments) {
    ExportRequest request{
        .filter = run_filter(arguments),
        .choice = {arguments.text("--measurement"), arguments.text("--step")},
        .layout = arguments.has("--wide") ? ExportLayout::wide_rows : ExportLayout::long_rows};
    if (arguments.has("--attempts")) request.attempts = parse_attempts(arguments.text("--attempts"));
    return request;
}

int export_runs(const Arguments& arguments) {
    const auto output = arguments.text("--output", "-");
    const auto dialect =
        arguments.has("--decimal-comma") ? CsvDialect::decimal_comma : CsvDialect::decimal_point;
    const auto format = output == "-" ? ExportFormat::csv : export_format_of(output);
    if (output == "-" && arguments.wants_json())
        fail(Cause::input, "--json needs --output, since the table would be on standard output too");
    if (format == ExportFormat::xlsx && dialect == CsvDialect::decimal_comma)
        fail(Cause::input,
             "--decimal-comma is for CSV; a workbook shows its numbers as its reader is set to");
    auto request = export_request(arguments);
    Results results(results_address(arguments));
    request.filter = of_one_kind(results, request.filter, arguments.has("--simulated"));
    if (output == "-") {
        const auto counts = export_csv(results, request, write_export_block, dialect);
        std::ranges::for_each(export_notices(results, request, counts), tell);
        return status::success;
    }
    // A signal would leave the draft behind, and a workbook's sheets, which may be gigabytes.
    request.checkpoint = [&stop = stop_on_signals(), &output] {
        if (const char* reason = stop.load()) fail(Cause::aborted, "{}; {} was not written", reason, output);
    };
    const auto counts = export_file(results, request, output, dialect);
    const auto notices = export_notices(results, request, counts);
    if (arguments.wants_json()) {
        return say_json({{"path", output},
                         {"format", format == ExportFormat::csv ? "csv" : "xlsx"},
                         {"layout", request.layout == ExportLayout::wide_rows ? "wide" : "long"},
                         {"attempts", to_string(request.chosen_attempts())},
                         {"simulated", request.filter.simulated.value_or(false)},
                         {"runs", counts.runs},
                         {"rows", counts.rows},
                         {"columns", counts.columns},
                         {"warnings", notices}});
    }
    say(export_summary(output, counts));
    std::ranges::for_each(notices, tell);
    return status::success;
}

}  // namespace

Command export_command() {
    return {"export", "Write many runs as one table, in CSV or as a workbook",
            std::vector<Option>{
                {"--output", "FILE", "A name that ends in .csv or .xlsx; by default, CSV on standard output"},
                {"--wide", "", "A row for each unit, with a column for each measurement"},
                {"--decimal-comma", "", "CSV with semicolons between its cells, and a comma in its numbers"},
                {"--attempts",
                 "WHICH",
                 "Of each unit; by default all, and with --wide the first",
                 Option::optional,
                 {"first", "last", "all"}},
                {"--measurement", "NAME", "Only this one"},
                {"--step", "NAME", "Only the measurements of this step"},
                {"--verdict",
                 "V",
                 "Of runs with this verdict",
                 Option::optional,
                 {"pass", "fail", "error", "aborted", "interrupted", "running"}},
                {"--simulated", "", "Of the simulated runs; the two kinds are never mixed"}} +
                filter_options(),
            export_runs};
}

}  // namespace calstation::cli
