#include "instruments/protocols/dialogue.hpp"

#include <algorithm>

#include "instruments/base/link_keys.hpp"
#include "instruments/links/block_header.hpp"
#include "instruments/protocols/discarded_reply.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// How long a line is waited for, on opening, that may or may not be on its way. In s.
constexpr double settling_time = 0.5;

std::string in_quotes(const std::string& line) {
    if (has_binary_block(line)) return "a block of binary data";
    return "'" + printable(line.substr(0, 200)) + "'";
}

}  // namespace

Dialogue::Dialogue(const DriverContext& context, LineConventions conventions)
    : context_(context),
      conventions_(std::move(conventions)),
      port_(context, conventions_.serial, Port::Traffic::lines),
      lines_(context, port_) {
    conventions_.ending = read_command_ending(context.setup, conventions_.ending);
    for (const auto& given : stated_values(context.setup, "command_gap")) {
        command_gap_ = given.number();
        if (command_gap_ < 0 || command_gap_ > 2) given.refuse("a time from 0 to 2 s is needed here");
    }
    for (const auto& given : stated_values(context.setup, "identity_varies"))
        identity_varies_ = given.truth();
    if (!conventions_.takes_scpi_keys) refuse_keys(context.setup, scpi_keys());
    if (!has_identity() && do_replies_end_by_silence()) {
        stated_values(context.setup, "reply_ending")
            .back()
            .refuse("only a fence can tell a pause from the end of a reply, so this needs an identity_query");
    }
}

std::string Dialogue::ask_for_identity() {
    lines_.try_any_ending();
    std::string odd;
    std::string found;
    // Noise at power-up can spoil the first question or its answer, and a killed run leaves replies behind.
    for (int attempt = 0, tries = 2; attempt < tries && found.empty(); ++attempt) {
        if (attempt > 0) port_.clear();
        lines_.drain();
        write(conventions_.who);
        const double deadline = in(attempt == 0 ? usual_timeout : fence_timeout);
        for (auto line = next_but_echo(deadline); line; line = next_but_echo(deadline)) {
            const bool fits =
                conventions_.is_identity ? conventions_.is_identity(*line) : !is_acknowledgement(*line);
            if (is_ascii(*line) && fits) {
                found = *line;
                break;
            }
            odd = *line;
            // An identity with noise in it shows that the address and the baud rate are right.
            if (fits && conventions_.is_identity) tries = most_tries;
        }
    }
    if (found.empty() && odd.empty())
        context_.fail(Cause::instrument, "{}", silence(conventions_.who, fence_timeout));
    if (found.empty()) {
        context_.fail(Cause::instrument,
                      "its reply to {} is {}; check the address, the driver and the baud rate{}",
                      conventions_.who, in_quotes(odd),
                      context_.setup.driver == "scpi" ? ", or give an identity_query" : "");
    }
    lines_.keep_last_ending();
    return found;
}

std::string Dialogue::ask_for_identity_again() {
    write(conventions_.who);
    const double deadline = in(fence_timeout);
    auto line = next_but_echo(deadline);
    acknowledges_questions_ = line && is_acknowledgement(*line);
    while (line && is_acknowledgement(*line)) line = next_but_echo(deadline);
    if (!line) context_.fail(Cause::instrument, "{}", silence(conventions_.who, fence_timeout));
    acknowledges_after_reply_ = acknowledges_questions_ && next_but_echo(in(settling_time)).has_value();
    return *line;
}

void Dialogue::learn_identity() {
    // Where its form does not show that a line is the whole identity, it must come twice.
    const bool must_repeat = !conventions_.is_identity || do_replies_end_by_silence();
    for (int round = 1;; ++round) {
        const auto first = ask_for_identity();
        const auto second =
            must_repeat || conventions_.acknowledges_commands ? ask_for_identity_again() : first;
        if (first == second || !must_repeat) {
            identity_ = steady_part(first);
            return;
        }
        if (round == 2) {
            context_.fail(Cause::instrument, "its replies to {} are {} and then {}; {}", conventions_.who,
                          in_quotes(first), in_quotes(second),
                          do_replies_end_by_silence()
                              ? "if it pauses within a reply, raise its reply_gap"
                              : "the identity_query must always bring the same one line");
        }
        context_.clock().wait(settling_time);  // the first may have been stale, and then a third is to come
        port_.clear();
    }
}

std::string Dialogue::open() {
    port_.open();
    identity_.clear();
    unanswered_.clear();
    unanswered_identity_queries_ = 0;
    if (!has_identity()) {
        if (!first_identity_.empty())
            context_.log("it gives no identity, so it is known only by its address");
        port_.clear();
        std::vector<std::string> stale;
        if (const auto trouble = await_silence(stale, usual_timeout); !trouble.empty())
            context_.fail(Cause::instrument, "{}", trouble);
        reply_may_be_pending_ = false;
        return first_identity_ = "it gives no identity";
    }
    learn_identity();
    if (first_identity_.empty()) first_identity_ = identity_;
    // Noise may have put letters before either.
    if (!identity_.ends_with(first_identity_) && !first_identity_.ends_with(identity_)) {
        context_.fail(Cause::refused,
                      "another instrument is now at this address: {}, where the run began with {}",
                      in_quotes(identity_), in_quotes(first_identity_));
    }
    reply_may_be_pending_ = false;
    return identity_;
}

void Dialogue::write(std::string_view command) {
    // In full each time, since the bench and the guardian write to the same link unseen.
    if (command_gap_ > 0) context_.clock().wait(command_gap_);
    if (unechoed_.size() == 16) unechoed_.pop_front();
    unechoed_.emplace_back(trim(command));
    ++messages_sent_;
    port_.write(message(command));
}

double Dialogue::seconds_on_wire(std::size_t bytes) const {
    constexpr double most_bits_a_byte = 12;
    return is_serial() ? most_bits_a_byte * static_cast<double>(bytes) / port_.baud() : 0;
}

void Dialogue::begin_exchange(double timeout, double least_patience) {
    reply_may_be_pending_ = true;
    patience_ = std::max(timeout, least_patience);
}

void Dialogue::ask(std::string_view question) {
    unanswered_ = question;
    write(question);
}

std::optional<std::string> Dialogue::next_but_echo(double deadline) {
    for (;;) {
        auto line = lines_.next(deadline, owed_identity());
        const auto echo = std::ranges::find(unechoed_, line);
        if (echo == unechoed_.end()) {
            if (line) unanswered_.clear();
            return line;
        }
        unechoed_.erase(unechoed_.begin(), echo + 1);
    }
}

std::string Dialogue::steady_part(const std::string& identity) const {
    const auto comma = identity_varies_ ? identity.rfind(',') : std::string::npos;
    return comma == std::string::npos ? identity : identity.substr(0, comma + 1);
}

bool Dialogue::is_identity(const std::string& whole_line) {
    if (identity_.empty() || whole_line.find(identity_) == std::string::npos) return false;
    const auto line = steady_part(whole_line);
    if (!line.ends_with(identity_)) return false;
    // An identity of no set form may be short, and the end of some other reply. Only noise may precede it.
    const auto before = std::string_view(line).substr(0, line.size() - identity_.size());
    if (!conventions_.is_identity && !before.empty() && is_ascii(before)) return false;
    unanswered_identity_queries_ = std::max(0, unanswered_identity_queries_ - 1);
    return true;
}

void Dialogue::drop_acknowledgements(std::vector<std::string>& lines) const {
    const bool may_acknowledge =
        has_identity() ? acknowledges_questions_ : conventions_.acknowledges_commands;
    if (may_acknowledge && lines.size() > 1)
        std::erase_if(lines, [this](const std::string& line) { return is_acknowledgement(line); });
}

void Dialogue::pass_acknowledgement() {
    if (!acknowledges_after_reply_) return;
    const double deadline = in(usual_timeout);
    auto line = next(deadline);
    while (line && !is_acknowledgement(*line)) line = next(deadline);
}

std::optional<std::string> Dialogue::next(double deadline) {
    for (;;) {
        if (auto line = next_but_echo(deadline); !line || !is_identity(*line)) return line;
    }
}

bool Dialogue::pass_owed_identities() {
    write(conventions_.who);
    ++unanswered_identity_queries_;
    bool heard = false;
    for (double deadline = in(patience_); unanswered_identity_queries_ > 0;) {
        const auto line = next_but_echo(deadline);
        if (!line) break;  // one of the questions was lost; the debt stands in case it was only slow
        if (!is_identity(*line)) continue;
        heard = true;
        deadline = in(patience_);
    }
    if (heard && unanswered_identity_queries_ == 0) pass_acknowledgement();
    return heard;
}

std::optional<std::string> Dialogue::catch_up() {
    std::vector<std::string> stale;
    const bool is_in_step = has_identity() ? pass_owed_identities() : await_silence(stale, patience_).empty();
    if (!is_in_step) return {};
    auto complaint = after_catching_up();
    reply_may_be_pending_ = false;
    return complaint;
}

void Dialogue::discard_stale_lines() {
    if (!reply_may_be_pending_) return lines_.drain();
    if (catch_up()) return;
    if (has_identity()) context_.fail(Cause::instrument, "{}", silence(conventions_.who, patience_));
    context_.fail(
        Cause::instrument,
        "an earlier reply may still be on its way, and with no identity_query it could not be told from "
        "the next; check the cable");
}

std::string Dialogue::await_silence(std::vector<std::string>& lines, double timeout) {
    if (!unanswered_.empty()) {
        const auto owed = next(in(timeout));
        if (!owed) return silence(unanswered_, timeout);
        lines.push_back(*owed);
    }
    if (context_.setup.address.has_messages()) return "";  // it says nothing unasked
    const double deadline = in(timeout);
    for (auto line = next(in(lines_.gap())); line; line = next(in(lines_.gap()))) {
        if (in(0) > deadline) return "it does not fall silent; switch off its unprompted output";
        if (lines.size() < 1000) lines.push_back(*line);
    }
    if (lines_.unfinished().empty()) return "";
    return fmt::format("it has sent {} with no end of line", counted(lines_.unfinished().size(), "byte"));
}

std::string Dialogue::fence(std::vector<std::string>& lines, double timeout) {
    if (!has_identity()) return await_silence(lines, timeout);
    write(conventions_.who);
    ++unanswered_identity_queries_;
    const double deadline = in(timeout);
    for (auto line = next_but_echo(deadline); line; line = next_but_echo(deadline)) {
        if (is_identity(*line)) {
            pass_acknowledgement();
            return "";
        }
        if (lines.size() < 1000) lines.push_back(*line);
    }
    return silence(conventions_.who, timeout);
}

std::optional<std::string> Dialogue::first_reply(const Reply& reply, bool& is_block) {
    const double deadline = in(reply.timeout);
    if (reply.is_byte) return lines_.byte_as_number(deadline);
    for (;;) {
        is_block = reply.is_block && lines_.is_at_block(deadline);
        if (is_block) return lines_.block(reply.timeout);
        auto line = lines_.next(deadline, owed_identity());
        if (!line || (std::ranges::count(unechoed_, *line) == 0 && !is_identity(*line))) return line;
    }
}

std::optional<std::string> Dialogue::exchange(std::string_view question, const Reply& reply,
                                              Problem& problem) {
    discard_stale_lines();
    begin_exchange(reply.timeout);
    ask(question);

    bool is_block = false;
    auto first = first_reply(reply, is_block);
    if (!first) {
        problem = {silence(question, reply.timeout), true};
        const auto complaint = catch_up();
        if (!complaint) context_.fail(Cause::instrument, "{}", problem.text);
        if (!complaint->empty())
            problem.text = fmt::format("no reply to {}: it reports {}", question, *complaint);
        return {};
    }
    unanswered_.clear();
    if (reply.fits) reply.fits(*first);  // it may hold an overload, which counts even if it is discarded

    if (is_block ? lines_.did_block_end_by_silence() : do_replies_end_by_silence()) {
        problem.text = check_reply_has_ended(question, is_block);
        if (!problem.text.empty()) return {};
    }
    std::vector<std::string> lines;
    if (!is_block) lines.push_back(*first);
    const auto trouble = fence(lines, patience_);
    if (reply.fits && lines.size() > 1) std::ranges::for_each(lines, reply.fits);
    // The line that noise has spoilt may have been the reply, and the one that fits mere chatter.
    const auto spoilt = std::ranges::find_if_not(lines, is_ascii);
    const bool lacks_prefix = reply.is_block && !is_block && find_block(*first) != std::string::npos;
    if (spoilt != lines.end() && lines.size() > 1 && !lacks_prefix) {
        problem.text = fmt::format("{} brought noise, {}", question, in_quotes(*spoilt));
        return {};
    }
    drop_acknowledgements(lines);
    std::erase_if(
        lines, [&](const std::string& line) { return reply.is_block || (reply.fits && !reply.fits(line)); });
    if (is_block) lines.push_back(*first);
    if (lacks_prefix) {
        problem.text =
            fmt::format("the reply to {} has {} before its block; if that is right, give it as block_prefix",
                        question, in_quotes(first->substr(0, find_block(*first))));
    } else if (lines.empty()) {
        problem.text = fmt::format("the reply to {} is not {}: {}", question, reply.what, in_quotes(*first));
    } else if (!trouble.empty()) {
        problem.text = fmt::format("after {}: {}", question, trouble);
    } else if (lines.size() > 1) {
        problem.text = fmt::format("{} brought both {} and {}; switch off its unprompted output", question,
                                   in_quotes(lines[0]), in_quotes(lines[1]));
    } else {
        reply_may_be_pending_ = false;
        return std::move(lines[0]);
    }
    return {};
}

/// The fence must be the identity. The rest of a reply could pass for part of an entry of the error queue.
std::string Dialogue::check_reply_has_ended(std::string_view question, bool is_block) {
    if (!has_identity())
        return "only a fence can find the end of a block of no stated length (#0), so give an identity_query";
    std::vector<std::string> rest;
    const auto trouble = Dialogue::fence(rest, patience_);
    if (!trouble.empty()) return fmt::format("after {}: {}", question, trouble);
    if (rest.empty() && !(is_block && lines_.had_blanks_after_block())) return "";
    return fmt::format("the reply to {} went on after a silence of {} s; raise its reply_gap", question,
                       format_number(lines_.gap(), 3));
}

std::string Dialogue::query(std::string_view question, const Reply& reply) {
    if (reply.is_block) lines_.check_blocks_can_pass();
    if (has_identity() && upper(trim(question)) == upper(conventions_.who)) {
        reply_may_be_pending_ = true;
        discard_stale_lines();
        return identity_;
    }
    return query_until_answered(question, reply, most_tries);
}

std::string Dialogue::query_until_answered(std::string_view question, const Reply& reply, int tries) {
    for (int attempt = 1, times_ignored = 0;; ++attempt) {
        Problem problem;
        if (auto answer = exchange(question, reply, problem)) return std::move(*answer);
        times_ignored += problem.was_ignored ? 1 : 0;
        if (reply.may_be_ignored && attempt == 2 && times_ignored == 2) return "";
        if (!reply.may_ask_again || attempt == tries || tells_of_overload(problem.text))
            context_.fail(Cause::instrument, "{}", problem.text);
        context_.log(problem.text + "; asking again");
    }
}

std::string Dialogue::silence(std::string_view question, double timeout) const {
    const bool is_unfinished = !lines_.unfinished().empty();
    const bool may_have_no_ending =
        is_unfinished && is_ascii(lines_.unfinished()) && identity_.empty() && !do_replies_end_by_silence();
    return fmt::format(
        "no reply to {} in {} s{}; check the cable and {}{}", question, format_number(timeout, 3),
        is_unfinished
            ? fmt::format(", only {} with no end of line", counted(lines_.unfinished().size(), "byte"))
            : "",
        port_.is_serial() ? "that it is set to " + port_.serial_text() : "the address",
        may_have_no_ending ? ", or give its reply_ending" : "");
}

}  // namespace calstation
