#include "instruments/protocols/dialogue.hpp"

#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

constexpr int most_tries = 5;

std::string in_quotes(const std::string& line) {
    return "'" + printable(line.substr(0, 200)) + "'";
}

}  // namespace

Dialogue::Dialogue(const DriverContext& context, LineConventions conventions)
    : context_(context),
      conventions_(std::move(conventions)),
      port_(context, conventions_.serial),
      lines_(context, port_) {}

std::string Dialogue::open() {
    port_.open();
    identity_.clear();
    unanswered_identity_queries_ = 0;
    std::string odd;

    // Noise at power-up can spoil the first question or its answer, and a killed run leaves replies behind.
    for (int attempt = 0; attempt < 2 && identity_.empty(); ++attempt) {
        lines_.drain();
        write(conventions_.who);
        const double deadline = in(attempt == 0 ? usual_timeout : fence_timeout);
        for (auto line = next_but_echo(deadline); line; line = next_but_echo(deadline)) {
            if (is_ascii(*line) && conventions_.is_identity(*line)) {
                identity_ = *line;
                break;
            }
            odd = *line;
        }
    }
    if (identity_.empty() && odd.empty())
        context_.fail(Cause::instrument, "{}", silence(conventions_.who, fence_timeout));
    if (identity_.empty()) {
        context_.fail(Cause::instrument,
                      "its reply to {} is {}; check the address, the driver and the baud rate",
                      conventions_.who, in_quotes(odd));
    }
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
    if (unechoed_.size() == 16) unechoed_.pop_front();
    unechoed_.emplace_back(trim(command));
    port_.write(message(command));
}

std::optional<std::string> Dialogue::next_but_echo(double deadline) {
    for (;;) {
        auto line = lines_.next(deadline);
        const auto echo = std::ranges::find(unechoed_, line);
        if (echo == unechoed_.end()) return line;
        unechoed_.erase(unechoed_.begin(), echo + 1);
    }
}

bool Dialogue::is_identity(const std::string& line) {
    if (!line.ends_with(identity_)) return false;
    unanswered_identity_queries_ = std::max(0, unanswered_identity_queries_ - 1);
    return true;
}

std::optional<std::string> Dialogue::next(double deadline) {
    for (;;) {
        if (auto line = next_but_echo(deadline); !line || !is_identity(*line)) return line;
    }
}

std::optional<std::string> Dialogue::catch_up() {
    write(conventions_.who);
    ++unanswered_identity_queries_;
    bool heard = false;
    for (double deadline = in(patience_); unanswered_identity_queries_ > 0;) {
        const auto line = next_but_echo(deadline);
        if (!line && !heard) return {};
        if (!line) break;  // one of the questions was lost; the debt stands in case it was only slow
        if (!is_identity(*line)) continue;
        heard = true;
        deadline = in(patience_);
    }
    auto complaint = after_catching_up();
    reply_may_be_pending_ = false;
    return complaint;
}

void Dialogue::discard_stale_lines() {
    if (!reply_may_be_pending_) return lines_.drain();
    if (!catch_up()) context_.fail(Cause::instrument, "{}", silence(conventions_.who, patience_));
}

std::string Dialogue::fence(std::vector<std::string>& lines, double timeout) {
    write(conventions_.who);
    ++unanswered_identity_queries_;
    const double deadline = in(timeout);
    for (auto line = next_but_echo(deadline); line; line = next_but_echo(deadline)) {
        if (is_identity(*line)) return "";
        if (lines.size() < 1000) lines.push_back(*line);
    }
    return silence(conventions_.who, timeout);
}

std::optional<std::string> Dialogue::first_reply(const Reply& reply, bool& is_block) {
    const double deadline = in(reply.timeout);
    for (;;) {
        is_block = reply.is_block && lines_.is_at_block(deadline);
        if (is_block) return lines_.block(reply.timeout);
        auto line = lines_.next(deadline);
        if (!line || (std::ranges::count(unechoed_, *line) == 0 && !is_identity(*line))) return line;
    }
}

std::optional<std::string> Dialogue::exchange(std::string_view question, const Reply& reply,
                                              Problem& problem) {
    discard_stale_lines();
    reply_may_be_pending_ = true;
    patience_ = std::max(reply.timeout, fence_timeout);
    write(question);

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

    std::vector<std::string> lines;
    if (!is_block) lines.push_back(*first);
    const auto trouble = fence(lines, patience_);
    // The line that noise has spoilt may have been the reply, and the one that fits mere chatter.
    const auto spoilt = std::ranges::find_if_not(lines, is_ascii);
    if (spoilt != lines.end() && lines.size() > 1) {
        problem.text = fmt::format("{} brought noise, {}", question, in_quotes(*spoilt));
        return {};
    }
    std::erase_if(
        lines, [&](const std::string& line) { return reply.is_block || (reply.fits && !reply.fits(line)); });
    if (is_block) lines.push_back(*first);
    if (lines.empty()) {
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

std::string Dialogue::query(std::string_view question, const Reply& reply) {
    if (upper(trim(question)) == upper(conventions_.who)) {
        reply_may_be_pending_ = true;
        discard_stale_lines();
        return identity_;
    }
    for (int attempt = 1, times_ignored = 0;; ++attempt) {
        Problem problem;
        if (auto answer = exchange(question, reply, problem)) return std::move(*answer);
        times_ignored += problem.was_ignored ? 1 : 0;
        if (reply.may_be_ignored && attempt == 2 && times_ignored == 2) return "";
        if (!reply.may_ask_again || attempt == most_tries)
            context_.fail(Cause::instrument, "{}", problem.text);
        context_.log(problem.text + "; asking again");
    }
}

std::string Dialogue::silence(std::string_view question, double timeout) const {
    return fmt::format(
        "no reply to {} in {} s{}; check the cable{}", question, format_number(timeout, 3),
        lines_.unfinished() > 0
            ? fmt::format(", only {} with no end of line", counted(lines_.unfinished(), "byte"))
            : "",
        port_.is_serial() ? fmt::format(" and that it is set to {} baud", port_.baud()) : " and the address");
}

}  // namespace calstation
