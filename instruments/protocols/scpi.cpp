#include "instruments/protocols/scpi.hpp"

#include <algorithm>

#include "instruments/base/link_keys.hpp"
#include "instruments/protocols/compound_message.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

constexpr int longest_error_queue = 100;

/// Noise could have taken the first digits of any other entry, but this one says what it means in words.
bool is_no_error_after_noise(const std::string& line) {
    const auto start = line.find_first_of("+0");
    if (start == std::string::npos || is_ascii(line.substr(0, start))) return false;
    const auto entry = line.substr(start);
    return standard_error_code(entry) == 0 && lower(entry).find("no error") != std::string::npos;
}

bool is_number(const std::string& line) {
    return parse_number(line).has_value();
}

bool looks_like_identity(const std::string& line) {
    // A run that was killed may have left the reply to a compound message, or the end of one.
    if (const CompoundReply left(line); left.tag || !left.entry.empty()) return false;
    const auto fields = split(line, ',');
    return fields.size() > 2 && !parse_number(fields[0]);
}

/// Whether it could be taken for a reading, or for the answer to a command.
bool is_too_plain_for_a_fence(const std::string& identity, const CommandReplies& replies) {
    const bool is_serial_number =
        identity.size() >= 6 && identity.find_first_not_of("0123456789") == std::string::npos;
    return identity.size() < 4 || (is_number(identity) && !is_serial_number) ||
           replies.could_follow_a_command(identity);
}

}  // namespace

Scpi::Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending,
           bool has_error_queue, CommandReplies replies)
    : Scpi(context, serial, ending,
           read_scpi_dialect(context.setup, {.error_query = has_error_queue ? "SYST:ERR?" : "",
                                             .replies = std::move(replies)})) {}

Scpi::Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending,
           const ScpiDialect& dialect)
    : Dialogue(context, {.serial = serial,
                         .ending = ending,
                         .who = dialect.identity_query.value_or("*IDN?"),
                         .is_identity = dialect.identity_query ? LineTest() : looks_like_identity,
                         .is_acknowledgement =
                             [replies = dialect.replies](const std::string& line) {
                                 return replies.is_acknowledgement(line);
                             },
                         .acknowledges_commands = !dialect.replies.good.empty(),
                         .takes_scpi_keys = true}),
      dialect_(dialect) {
    // A driver that has another question knows its entries; nobody has vouched for those of a fixture's.
    const bool is_users_question = dialect_.error_query != ScpiDialect().error_query &&
                                   !stated_values(context.setup, "error_query").empty();
    if (!has_identity() || do_replies_end_by_silence() || !dialect_.no_error_replies.empty() ||
        is_users_question)
        has_standard_entries_ = false;
}

Identity Scpi::check_identity(const std::string& text, std::string_view model) const {
    if (!has_identity()) return {text};
    const auto question = dialect_.identity_query.value_or("*IDN?");
    if (is_too_plain_for_a_fence(text, dialect_.replies) && dialect_.identity_query) {
        context().fail(
            Cause::instrument,
            "its reply to {} is '{}', which other replies could equal; choose an identity_query that "
            "gives its model, version or serial number",
            question, text);
    }
    const auto fields = split(text, ',');
    const bool has_fields = upper(question) == "*IDN?" && looks_like_identity(text);
    if (upper(has_fields ? fields[1] : text).find(upper(model)) == std::string::npos) {
        context().fail(Cause::instrument,
                       "it says it is '{}', not a {}; check the address and the driver in the fixture",
                       text.substr(0, 200), upper(model));
    }
    if (!has_fields) return {text};
    const std::string serial(trim(fields[2]));
    return {text, std::string(trim(fields.back())), serial == "0" || fields.size() < 4 ? "" : serial};
}

Identity Scpi::connect(std::string_view model) {
    auto identity = check_identity(open(), model);
    if (const auto old = after_catching_up(); !old.empty())
        context().log("its error queue held " + old + ", and was emptied");
    return identity;
}

std::optional<std::string> Scpi::read_standard_entry(std::vector<std::string>& lines, double timeout) {
    write(dialect_.error_query);
    const double deadline = in(timeout);
    for (auto line = next(deadline); line; line = next(deadline)) {
        if (const auto code = standard_error_code(*line)) {
            pass_acknowledgement();
            return *code == 0 ? "" : printable(line->substr(0, 200));
        }
        if (lines.size() < 1000) lines.push_back(*line);
        if (is_no_error_after_noise(*line)) return "";
        const bool may_be_own_wording = is_ascii(*line) && !dialect_.replies.is_acknowledgement(*line);
        if (!has_standard_entries_ && may_be_own_wording) break;
        if (is_number(*line) || !dialect_.says_no_error(*line)) continue;
        lines.pop_back();  // it words only its errors in the standard way
        pass_acknowledgement();
        return "";
    }
    return {};
}

/// The caller has passed a fence, so whatever comes before the next one is the entry.
std::optional<std::string> Scpi::read_fenced_entry(double timeout) {
    ask(dialect_.error_query);
    const auto first = next(in(timeout));
    if (!first) return {};
    std::vector<std::string> lines = {*first};
    if (!Dialogue::fence(lines, timeout).empty()) return {};
    drop_acknowledgements(lines);
    if (lines.size() == 1 && dialect_.says_no_error(lines[0])) return "";
    return printable((lines.empty() ? *first : join(lines, " ")).substr(0, 200));
}

std::optional<std::string> Scpi::read_entry_and_learn_wording() {
    std::vector<std::string> lines;
    if (auto entry = read_standard_entry(lines, fence_timeout)) {
        has_standard_entries_ = true;
        return entry;
    }
    // That line is the entry in a wording of its own, or else it came unprompted and the entry follows.
    if (lines.empty()) return {};
    const auto own = lines.back();
    if (!Dialogue::fence(lines, fence_timeout).empty()) return {};
    const auto standard = std::ranges::find_if(
        lines, [](const std::string& line) { return standard_error_code(line).has_value(); });
    has_standard_entries_ = standard != lines.end();
    const auto& entry = standard != lines.end() ? *standard : own;
    return dialect_.says_no_error(entry) ? "" : printable(entry.substr(0, 200));
}

std::string Scpi::fence(std::vector<std::string>& lines, double timeout) {
    const bool is_standard = has_error_queue() && has_standard_entries_.value_or(true);
    if (!is_standard) {
        auto trouble = Dialogue::fence(lines, timeout);
        if (!trouble.empty() || !has_error_queue()) return trouble;
    }
    const auto before = lines.size();
    const auto entry = is_standard ? read_standard_entry(lines, timeout) : read_fenced_entry(timeout);
    if (!entry && lines.size() > before) {
        return fmt::format("after {} it has sent '{}', and no entry of the standard form in {} s",
                           dialect_.error_query, printable(lines.back().substr(0, 200)),
                           format_number(timeout, 3));
    }
    if (!entry) return silence(dialect_.error_query, timeout);
    return entry->empty() ? "" : "it reports " + *entry;
}

void Scpi::empty_error_queue_by_reading() {
    for (int count = 0;; ++count) {
        const auto entry = read_fenced_entry(fence_timeout);
        if (!entry) context().fail(Cause::instrument, "{}", silence(dialect_.error_query, fence_timeout));
        if (entry->empty()) return;
        if (count < longest_error_queue) continue;
        context().fail(Cause::instrument,
                       "it still answers {} with '{}' after {} tries; if that means no error, give it as "
                       "no_error_reply, and if it has no error queue, write error_queue = false",
                       dialect_.error_query, *entry, count);
    }
}

std::string Scpi::after_catching_up() {
    if (!has_error_queue()) return "";
    set_reply_may_be_pending(true);
    std::vector<std::string> ignored;
    std::optional<std::string> entry;
    if (!has_standard_entries_) {
        entry = read_entry_and_learn_wording();
    } else {
        entry = *has_standard_entries_ ? read_standard_entry(ignored, fence_timeout)
                                       : read_fenced_entry(fence_timeout);
    }
    if (!entry) context().fail(Cause::instrument, "{}", silence(dialect_.error_query, fence_timeout));
    if (*has_standard_entries_) {
        write("*CLS");
        // Or its "OK" would confirm the next command.
        const auto trouble = dialect_.replies.good.empty() ? "" : Dialogue::fence(ignored, fence_timeout);
        if (!trouble.empty()) context().fail(Cause::instrument, "{}", trouble);
    } else if (!entry->empty()) {
        empty_error_queue_by_reading();  // it may not know *CLS
    }
    set_reply_may_be_pending(false);
    return entry->starts_with("-410") ? "" : *entry;  // that one comes of our giving up on a query
}

void Scpi::command(std::string_view command, double timeout) {
    if (uses_event_mask(command)) hand_over_event_mask();
    if (command_with_read_backs(command, timeout)) return;
    discard_stale_lines();
    set_reply_may_be_pending(true);
    if (!dialect_.replies.good.empty() || command.find('?') != std::string_view::npos) {
        ask(command);
    } else {
        write(command);
    }
    std::vector<std::string> lines;
    auto trouble = fence(lines, timeout);
    if (trouble.empty()) trouble = dialect_.replies.objection(command, lines, has_error_queue());
    if (!trouble.empty()) context().fail(Cause::instrument, "{} was not confirmed: {}", command, trouble);
    set_reply_may_be_pending(false);
}

void Scpi::check_not_refused(std::string_view question, const std::string& reply) const {
    if (dialect_.replies.is_listed_as_refusal(reply))
        context().fail(Cause::instrument, "it has refused {}, with '{}'", question, printable(reply));
}

double Scpi::query_number(std::string_view question, double timeout) {
    // An overload counts even in a reply that is discarded, or asking again would filter overloads out.
    std::optional<double> overload;
    const auto fits = [&](const std::string& line) {
        auto text = lower(line);
        std::ranges::replace_if(
            text, [](char each) { return each == ';' || each < ' ' || each > '~'; }, ',');
        for (const auto& field : split(text, ',')) {
            const auto value = parse_number(field);
            if (value && !is_reading(*value)) overload = value;
            if (field == "over" || field == "overflow" || field == "nan" || field.ends_with("inf"))
                overload = overload_reading;
        }
        return is_number(line);
    };
    const auto answer = query(question, {"a number", fits, timeout});
    return overload ? *overload : parse_number(answer).value();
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
        return is_right(line) ||
               (is_ascii(line) && !is_reading && !dialect_.replies.is_acknowledgement(line));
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
