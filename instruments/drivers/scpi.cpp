#include "instruments/drivers/scpi.hpp"

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

std::optional<std::string> LineReader::next(double deadline) {
    constexpr std::size_t longest_line = 1 << 20;
    for (bool late = false;; late = station_.clock().now() >= deadline) {
        for (auto end = pending_.find_first_of("\r\n"); end != std::string::npos;
             end = pending_.find_first_of("\r\n")) {
            const std::string line(trim(std::string_view(pending_).substr(0, end)));
            pending_.erase(0, end + 1);
            if (!line.empty()) return line;
        }
        if (pending_.size() > longest_line) {
            pending_.clear();
            station_.fail(Cause::instrument, "a reply has passed {} bytes with no end of line", longest_line);
        }
        if (late) return {};
        pending_ += port_.read_before(deadline);
    }
}

Identity Scpi::connect(std::string_view model) {
    port_.open();
    write("*IDN?");
    const double deadline = station_.clock().now() + usual_timeout;
    // A run that was killed may have left a reading in the instrument's buffer.
    do {
        const auto line = lines_.next(deadline);
        if (!line) report_silence("*IDN?", usual_timeout);
        identity_ = *line;
    } while (parse_number(split(identity_, ',').front()) && station_.clock().now() < deadline);

    const auto fields = split(identity_, ',');
    if (fields.size() < 2 || upper(fields[1]).find(upper(model)) == std::string::npos) {
        station_.fail(Cause::instrument,
                      "it says it is '{}', not a {}; check the address and the driver in the fixture",
                      printable(identity_.substr(0, 200)), upper(model));
    }
    write("*CLS");
    return {identity_, std::string(trim(fields.back()))};
}

void Scpi::write(std::string_view command) {
    if (behind_) catch_up();
    port_.write(std::string(command) + "\n");
}

/// Replies come in order, so all that precedes the answer to a new *IDN? is stale.
void Scpi::catch_up() {
    port_.write("*IDN?\n");
    const double deadline = station_.clock().now() + owed_timeout_;
    for (std::optional<std::string> line; line != identity_;) {
        line = lines_.next(deadline);
        if (!line || station_.clock().now() > deadline + 1) report_silence("*IDN?", owed_timeout_);
    }
    port_.write("*CLS\n");  // the abandoned query may have queued -410
    behind_ = false;
}

std::string Scpi::query(std::string_view question, double timeout) {
    write(question);
    behind_ = true;
    owed_timeout_ = timeout;
    const double deadline = station_.clock().now() + timeout;
    auto line = lines_.next(deadline);
    // An earlier catching-up that was itself cut short leaves one identity more.
    while (line == identity_ && question != "*IDN?") line = lines_.next(deadline);
    if (!line) report_silence(question, timeout);
    behind_ = false;
    return *line;
}

double Scpi::query_number(std::string_view question, double timeout) {
    const auto reply = query(question, timeout);
    if (const auto number = parse_number(reply)) return *number;
    behind_ = true;
    station_.fail(Cause::instrument, "the reply to {} is not a number: '{}'", question,
                  printable(reply.substr(0, 200)));
}

void Scpi::command(std::string_view command) {
    write(command);
    const auto entry = query("SYST:ERR?");
    if (entry.find(',') != std::string::npos && parse_number(split(entry, ',').front()) == 0) return;
    behind_ = true;
    station_.fail(Cause::instrument, "it refused {}: {}", command, printable(entry.substr(0, 200)));
}

void Scpi::report_silence(std::string_view question, double timeout) const {
    station_.fail(
        Cause::instrument, "no reply to {} in {} s; check the cable{}", question, format_number(timeout, 3),
        port_.is_serial() ? fmt::format(" and that it is set to {} baud", port_.baud()) : " and the address");
}

}  // namespace calstation
