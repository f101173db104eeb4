#include "station/cli/terminal.hpp"

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <memory>

#include "station/cli/error_stream.hpp"
#include "station/cli/output.hpp"
#include "station/core/error.hpp"
#include "station/core/log_lines.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {
namespace {

constexpr double log_file_interval = 30;  // s between lines of progress, where none can be redrawn

std::string hint_for(const Prompt& prompt) {
    if (prompt.is_optional) return " [its name, or Enter to go on]";
    if (prompt.kind == Prompt::Kind::confirm) return " [y/n]";
    if (prompt.kind == Prompt::Kind::choice) return " [" + join(prompt.choices, "/") + "]";
    return prompt.unit.empty() ? "" : " [" + unit_symbol(prompt.unit) + "]";
}

/// In the background the keys belong to the shell, until the run is brought back.
bool is_in_background() {
    const auto foreground = tcgetpgrp(STDIN_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

void discard_typed_ahead() {
    if (!is_in_background()) tcflush(STDIN_FILENO, TCIFLUSH);
}

}  // namespace

Terminal::Terminal(Clock& clock) : clock_(clock), is_screen_(isatty(STDERR_FILENO) != 0) {}

Terminal::~Terminal() {
    clear_status();
}

void Terminal::clear_status() {
    if (std::exchange(status_shown_, false)) write_error("\r\x1B[K");
}

void Terminal::line(const std::string& text) {
    clear_status();
    tell(text);
}

std::string Terminal::step_title() const {
    const auto again = step_->attempts.size() > 1 ? fmt::format(" (attempt {})", step_->attempts.size()) : "";
    return fmt::format("[{}/{}] {}{}", step_ - record_->steps.data() + 1, record_->steps.size(), step_->name,
                       again);
}

void Terminal::introduce_step() {
    if (step_ != nullptr && !std::exchange(introduced_, true)) line(step_title());
}

void Terminal::on_start(const Record& record) {
    record_ = &record;
    const auto& header = record.header;
    auto title = header.procedure.name;
    if (!header.procedure.version.empty()) title += " " + header.procedure.version;
    if (!header.serial.empty()) title += ", unit " + header.serial;
    if (header.simulated) title += ", SIMULATED";
    if (header.simulated && header.seed && header.mock.name.empty())
        title += fmt::format(" on the virtual bench (seed {})", *header.seed);
    if (!header.mock.name.empty()) title += " by the mock " + header.mock.name;
    if (!header.debugging.empty()) title += fmt::format(", DEBUGGING ({})", header.debugging);
    line(title);
}

void Terminal::on_attempt(const Step& step) {
    step_ = &step;
    introduced_ = false;
}

void Terminal::on_measurement(const Measurement& measurement) {
    introduce_step();
    line("    " + measurement_line(measurement));
}

void Terminal::on_log(const LogEntry& entry) {
    introduce_step();
    for (const auto& each : log_lines("    ", entry.text)) line(each);
}

void Terminal::on_progress(const Progress& progress) {
    if (asking_ || (!is_screen_ && wall_seconds() - reported_at_ < log_file_interval)) return;
    reported_at_ = wall_seconds();
    introduce_step();
    const auto left =
        progress.seconds_left ? fmt::format(", about {} left", format_duration(*progress.seconds_left)) : "";
    const auto text = fmt::format("{:.0f} %{}", 100 * progress.fraction, left);
    if (!is_screen_) return line("    " + text);
    if (!is_error_stream_idle()) return;
    const auto filled = static_cast<std::size_t>(30 * progress.fraction);
    write_error(fmt::format("\r\x1B[K[{:#<{}}{:.<{}}] {}", "", filled, "", 30 - filled, text));
    status_shown_ = true;
}

void Terminal::on_attempt_end(const Step& step) {
    introduce_step();
    const auto& attempt = step.attempts.back();
    if (!attempt.message.empty())
        line(fmt::format("    {}: {}", part_verdict(attempt.verdict), attempt.message));
    step_ = nullptr;
}

std::optional<std::string> Terminal::read_line() {
    for (std::string text;;) {
        clock_.checkpoint();
        if (is_in_background()) {
            poll(nullptr, 0, static_cast<int>(1000 * Clock::slice));
            discard_typed_ahead();
            continue;
        }
        pollfd input{STDIN_FILENO, POLLIN, 0};
        if (poll(&input, 1, static_cast<int>(1000 * Clock::slice)) <= 0) continue;
        char letter = 0;
        if (read(STDIN_FILENO, &letter, 1) != 1) return {};
        if (letter == '\n') return text;
        text += letter;
    }
}

std::optional<std::string> Terminal::ask_for_line(const std::string& question) {
    clear_status();
    const bool is_typed = isatty(STDIN_FILENO) != 0;
    if (is_typed) discard_typed_ahead();
    write_error(printable("  ? " + question + " "));
    auto text = read_line();
    if (!is_typed || !text) tell(valid_utf8(text.value_or("")));
    return text;
}

std::optional<Value> Terminal::answer(const Prompt& prompt) {
    if (prompt.kind == Prompt::Kind::notice || isatty(STDIN_FILENO) == 0) return {};
    // A good unit is not held up by the offer to repeat a point.
    const auto failed = prompt.values.find("failed");
    if (prompt.is_optional && (failed == prompt.values.end() || failed->second == Value(0.0))) return {};
    introduce_step();
    clear_status();
    const std::shared_ptr<void> until_answered(nullptr, [this](void*) { asking_ = false; });
    asking_ = true;
    discard_typed_ahead();
    for (;;) {
        write_error(printable("  ? " + prompt.addressed() + hint_for(prompt) + " "));
        const auto text = read_line();
        if (prompt.is_optional && trim(text.value_or("")).empty()) return {};
        if (!text) fail(Cause::aborted, "the input ended at a prompt");
        try {
            return check_answer(prompt, valid_utf8(*text));
        } catch (const Error& error) {
            tell(fmt::format("    {}", error.what()));
        }
    }
}

}  // namespace calstation::cli
