#include "station/cli/output.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include <nlohmann/json.hpp>
#include "reports/charts.hpp"
#include "reports/document.hpp"
#include "reports/html.hpp"
#include "reports/results.hpp"
#include "reports/shown_results.hpp"
#include "station/cli/command.hpp"
#include "station/cli/debugging.hpp"
#include "station/cli/error_stream.hpp"
#include "station/core/debugging_json.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/letters.hpp"
#include "station/core/log_lines.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/traced_error.hpp"
#include "station/core/units.hpp"
#include "station/store/central.hpp"

namespace calstation::cli {

namespace {

/// The terminal's code for green, red or yellow.
int ansi_colour(Verdict verdict) {
    switch (verdict) {
        case Verdict::pass: return 32;
        case Verdict::fail: return 31;
        default: return 33;
    }
}

/// What the unit gave against the reference, the error with its uncertainty, and the tolerance.
std::string point_columns(const Measurement& measurement) {
    const auto shown = report::show_result(measurement);
    const auto readings = measurement.point->is_source
                              ? fmt::format("gives {} for {}", shown.indication, shown.reference)
                              : fmt::format("reads {} at {}", shown.indication, shown.reference);
    const auto error = shown.uncertainty.empty() ? shown.value : shown.value + " ± " + shown.uncertainty;
    return fmt::format("{} {} {}", padded(readings, 37), padded("error " + error, 30),
                       padded(shown.limits.empty() ? "" : "limit " + shown.limits, 17));
}

std::string value_columns(const Measurement& measurement) {
    const auto shown = show(measurement);
    return padded(with_unit(shown.value, measurement.unit), 22) + " " + padded(shown.limits, 22);
}

}  // namespace

void write_out(std::string_view bytes) {
    flush_errors();  // on one terminal, the two must stay in order
    const bool written =
        std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() && std::fflush(stdout) == 0;
    // A reader that has seen enough, or a terminal that was closed, is no failure of ours.
    if (!written && errno != EPIPE && errno != EIO)
        fail(Cause::store, "cannot write to standard output: {}", system_reason());
}

void say(const std::string& line) {
    write_out(printable(line) + "\n");
}

void tell(const std::string& line) {
    write_error(printable(line) + "\n");
}

std::string padded(const std::string& text, std::size_t width) {
    return text + std::string(width - std::min(width, terminal_columns(text)), ' ');
}

void say_table(const std::vector<std::vector<std::string>>& rows) {
    std::vector<std::size_t> widths;
    for (const auto& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i)
            widths[i] = std::max(widths[i], terminal_columns(printable(row[i])));
    }
    constexpr std::size_t bytes_worth_a_write = 1 << 16;
    std::string lines;
    for (const auto& row : rows) {
        const auto start = lines.size();
        for (std::size_t i = 0; i < row.size(); ++i) lines += padded(printable(row[i]), widths[i] + 2);
        while (lines.size() > start && lines.back() == ' ') lines.pop_back();
        lines += '\n';
        if (lines.size() > bytes_worth_a_write) write_out(std::exchange(lines, {}));
    }
    if (!lines.empty()) write_out(lines);
}

std::string part_verdict(Verdict verdict) {
    if (verdict == Verdict::pass) return "ok";
    if (verdict == Verdict::recorded) return "";
    return is_bad(verdict) ? report::verdict_word(verdict) : lower(report::verdict_word(verdict));
}

std::string measurement_line(const Measurement& measurement) {
    auto line = fmt::format("{} {} {}", padded(measurement.name, 26),
                            measurement.point ? point_columns(measurement) : value_columns(measurement),
                            measurement.replaced ? "replaced" : part_verdict(measurement.verdict));
    if (measurement.decision && measurement.decision->conditional)
        line += measurement.decision->conforms ? " (conditional pass)" : " (conditional fail)";
    if (is_bad(measurement.verdict) && !measurement.note.empty()) line += " (" + measurement.note + ")";
    return line.substr(0, line.find_last_not_of(' ') + 1);
}

void say_verdict(const Record& record) {
    constexpr std::size_t most_listed = 20;
    const auto verdict = record.outcome.verdict;
    auto word = report::verdict_word(verdict);
    if (isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr) {
        word = fmt::format("\x1B[1;7;{}m {} \x1B[0m", ansi_colour(verdict), word);
    }
    write_out(word);
    say((record.header.simulated ? " (SIMULATED)  " : "  ") + report::summary_of(record));
    std::size_t listed = 0;
    for (const auto& step : record.steps) {
        if (step.attempts.empty() || !report::decides_run(step)) continue;
        for (const auto& measurement : step.attempts.back().measurements) {
            if (is_bad(measurement.verdict) && ++listed <= most_listed)
                say("  " + step.name + ": " + measurement_line(measurement));
        }
    }
    if (listed > most_listed) say(fmt::format("  and {} more", listed - most_listed));
    if (const auto& condition = record.header.condition; condition && !condition->adjustment.empty())
        say("Adjustment: " + condition->adjustment);
    for (const auto& entry : record.log) {
        if (!entry.remark) continue;
        for (const auto& line : log_lines("Note: ", entry.text)) say(line);
    }
    say_tracebacks(record);
}

void write_plot(const std::string& path, const std::string& title, const Plot& plot) {
    const auto extension = lower(std::filesystem::path(path).extension().string());
    if (extension == ".html")
        return write_file(path, report::to_html({title, "", {report::Figure{title, plot}}}));
    if (extension != ".svg" && extension != ".png")
        fail(Cause::input, "--plot takes a name that ends in .svg, .png or .html");
    write_file(path, extension == ".svg" ? report::plot_svg_file(plot) : report::plot_png(plot));
}

int exit_status(Verdict verdict) {
    switch (verdict) {
        case Verdict::pass: return status::success;
        case Verdict::fail: return status::failed;
        case Verdict::aborted: return status::aborted;
        default: return status::error;
    }
}

int report_failure(const std::exception& problem, bool as_json) {
    const auto* error = dynamic_cast<const Error*>(&problem);
    const auto cause = error != nullptr ? error->cause() : Cause::script;
    const auto message = without_passwords(problem.what());
    tell("calstation: " + message);
    const auto frames = traceback_of(problem);
    for (const auto& line : traceback_lines(frames)) tell(line);
    if (as_json) {
        Json json = {{"error", message}};
        if (!frames.empty()) json["traceback"] = traceback_json(frames);
        if (cause != Cause::input) json["verdict"] = cause == Cause::aborted ? "aborted" : "error";
        flush_errors();
        std::puts(dump(json).c_str());
    }
    switch (cause) {
        case Cause::input: return status::bad_input;
        case Cause::aborted: return status::aborted;
        default: return status::error;
    }
}

}  // namespace calstation::cli
