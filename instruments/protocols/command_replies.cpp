#include "instruments/protocols/command_replies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// For a definition that lists none of its own. "=>" is the prompt of Fluke's meters, and \x06 is ACK.
const std::vector<std::string> usual_good_replies = {"OK", "OK.", "ACK", "DONE", ">", "=>", "\x06"};
const std::vector<std::string> usual_refusals = {"ERR*",     "NAK*", "NACK*", "FAIL*", "INVALID*",
                                                 "UNKNOWN*", "?",    "?>",    "!>",    "\x15"};

/// Some instruments confirm a command by repeating its value.
bool repeats_value(std::string_view command, const std::string& line) {
    const auto space = command.rfind(' ');
    return space != std::string_view::npos && is_same_reply(command.substr(space + 1), line);
}

std::string plain_reply(std::string_view reply) {
    auto text = upper(trim(reply));
    std::erase_if(text, [](char letter) { return letter == '"' || letter == '\''; });
    if (text == "ON") return "1";
    return text == "OFF" ? "0" : text;
}

}  // namespace

bool is_among(const std::string& line, const std::vector<std::string>& forms) {
    const auto given = upper(line);
    return std::ranges::any_of(forms, [&](const std::string& form) {
        if (!form.ends_with('*')) return given == upper(form);
        return given.starts_with(upper(form.substr(0, form.size() - 1)));
    });
}

bool CommandReplies::could_follow_a_command(const std::string& line) const {
    return is_among(line, good) || is_among(line, refused) || is_among(line, usual_good_replies) ||
           is_among(line, usual_refusals);
}

bool CommandReplies::is_listed_as_refusal(const std::string& line) const {
    return is_among(line, refused);
}

bool CommandReplies::is_acknowledgement(const std::string& line) const {
    return is_among(line, good.empty() ? usual_good_replies : good) && !parse_number(line);
}

std::string CommandReplies::objection(std::string_view command, const std::vector<std::string>& lines,
                                      bool has_error_queue) const {
    const bool expects_answer = command.find('?') != std::string_view::npos;
    bool is_confirmed = good.empty() || expects_answer;
    for (const auto& line : lines) {
        const auto shown = printable(line.substr(0, 200));
        if (is_listed_as_refusal(line)) return fmt::format("it replied '{}'", shown);
        if (is_among(line, good)) {
            is_confirmed = true;
            continue;
        }
        if (is_among(line, usual_refusals)) return fmt::format("it replied '{}'", shown);
        // With an error queue to vouch for the command, any other line is mere chatter.
        if (expects_answer || (good.empty() && has_error_queue)) continue;
        if (good.empty() && (is_among(line, usual_good_replies) || repeats_value(command, line))) continue;
        return fmt::format("it replied '{}', which is not among the good_replies of its definition", shown);
    }
    return is_confirmed ? "" : fmt::format("it did not reply {}", join(good, " or "));
}

bool is_same_reply(std::string_view first, std::string_view second) {
    const auto one = plain_reply(first);
    const auto other = plain_reply(second);
    const auto number = parse_number(one);
    return one == other || (number && number == parse_number(other));
}

}  // namespace calstation
