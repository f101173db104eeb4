#include "instruments/protocols/scpi.hpp"

#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// Of an entry such as -113,"Undefined header".
std::optional<double> error_code(const std::string& line) {
    const auto fields = split(line, ',');
    return fields.size() > 1 && !parse_number(fields[1]) ? parse_number(fields[0]) : std::nullopt;
}

/// Noise could have taken the first digits of any other entry, but this one says what it means in words.
bool is_no_error_after_noise(const std::string& line) {
    const auto start = line.find_first_of("+0");
    if (start == std::string::npos || is_ascii(line.substr(0, start))) return false;
    const auto entry = line.substr(start);
    return error_code(entry) == 0 && lower(entry).find("no error") != std::string::npos;
}

bool is_number(const std::string& line) {
    return parse_number(line).has_value();
}

bool looks_like_identity(const std::string& line) {
    const auto fields = split(line, ',');
    return fields.size() > 2 && !parse_number(fields[0]);
}

}  // namespace

Scpi::Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending,
           bool has_error_queue, CommandReplies replies)
    : Dialogue(context, {serial, ending, "*IDN?", looks_like_identity}),
      has_error_queue_(has_error_queue),
      replies_(std::move(replies)) {}

Identity Scpi::connect(std::string_view model) {
    const auto text = open();
    const auto fields = split(text, ',');
    if (upper(fields[1]).find(upper(model)) == std::string::npos) {
        context().fail(Cause::instrument,
                       "it says it is '{}', not a {}; check the address and the driver in the fixture",
                       text.substr(0, 200), upper(model));
    }
    if (const auto old = after_catching_up(); !old.empty())
        context().log("its error queue held " + old + ", and was emptied");
    const std::string serial(trim(fields[2]));
    return {text, std::string(trim(fields.back())), serial == "0" || fields.size() < 4 ? "" : serial};
}

/// The first entry, or an empty text for none.
std::optional<std::string> Scpi::read_error_queue(std::vector<std::string>& lines, double timeout) {
    write("SYST:ERR?");
    const double deadline = in(timeout);
    for (auto line = next(deadline); line; line = next(deadline)) {
        if (const auto code = error_code(*line)) return *code == 0 ? "" : printable(line->substr(0, 200));
        if (lines.size() < 1000) lines.push_back(*line);
        if (is_no_error_after_noise(*line)) return "";
    }
    return {};
}

std::string Scpi::fence(std::vector<std::string>& lines, double timeout) {
    if (!has_error_queue_) return Dialogue::fence(lines, timeout);
    const auto entry = read_error_queue(lines, timeout);
    return !entry ? silence("SYST:ERR?", timeout) : entry->empty() ? "" : "it reports " + *entry;
}

std::string Scpi::after_catching_up() {
    if (!has_error_queue_) return "";
    set_reply_may_be_pending(true);
    std::vector<std::string> ignored;
    const auto entry = read_error_queue(ignored, fence_timeout);
    if (!entry) context().fail(Cause::instrument, "{}", silence("SYST:ERR?", fence_timeout));
    write("*CLS");
    set_reply_may_be_pending(false);
    return error_code(*entry) == -410 ? "" : *entry;  // that one comes of our giving up on a query
}

void Scpi::command(std::string_view command, double timeout) {
    discard_stale_lines();
    set_reply_may_be_pending(true);
    write(command);
    std::vector<std::string> lines;
    auto trouble = fence(lines, timeout);
    if (trouble.empty()) trouble = replies_.objection(command, lines, has_error_queue_);
    if (!trouble.empty()) context().fail(Cause::instrument, "{} was not confirmed: {}", command, trouble);
    set_reply_may_be_pending(false);
}

void Scpi::check_not_refused(std::string_view question, const std::string& reply) const {
    if (replies_.is_listed_as_refusal(reply))
        context().fail(Cause::instrument, "it has refused {}, with '{}'", question, printable(reply));
}

double Scpi::query_number(std::string_view question, double timeout) {
    return parse_number(query(question, {"a number", is_number, timeout})).value();
}

std::string Scpi::ask_for_setting(const std::string& name, const std::string& question, Reply reply,
                                  Question kind) {
    if (kind == Question::known) return query(question, reply);
    const auto earlier = knows_question_.find(question);
    if (earlier != knows_question_.end() && !earlier->second) return "";
    reply.may_be_ignored = earlier == knows_question_.end();
    auto answer = query(question, reply);
    knows_question_[question] = !answer.empty();
    if (answer.empty())
        context().log(fmt::format("it does not answer {}, so its {} is unconfirmed", question, name));
    return answer;
}

ReadBack Scpi::read_back(std::string name, std::string question,
                         const std::vector<std::string>& right_replies, Question kind) {
    const auto is_right = [right_replies](const std::string& reply) {
        return std::ranges::any_of(right_replies,
                                   [&](const auto& right) { return is_same_reply(reply, right); });
    };
    // Where a word belongs, a number with a decimal point is a reading that came unprompted.
    const auto is_word = [this, is_right](const std::string& line) {
        const bool is_reading = line.find('.') != std::string::npos && parse_number(line);
        return is_right(line) || (is_ascii(line) && !is_reading && !replies_.is_acknowledgement(line));
    };
    const auto ask = [this, name, question, is_word, kind] {
        return ask_for_setting(name, question, {"the state of a setting", is_word}, kind);
    };
    return {std::move(name), std::move(question), right_replies.front(), ask, is_right, true};
}

ReadBack Scpi::read_back(std::string name, std::string question, double wanted, double low, double high,
                         Question kind) {
    const auto ask = [this, name, question, kind] {
        const auto number = parse_number(ask_for_setting(name, question, {"a number", is_number}, kind));
        return number ? fmt::format("{}", *number) : "";
    };
    const auto is_right = [low, high](const std::string& answer) {
        const double value = parse_number(answer).value();
        return value >= low && value <= high;
    };
    return {std::move(name), std::move(question), fmt::format("{}", wanted), ask, is_right};
}

}  // namespace calstation
