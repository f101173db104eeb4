// Questions that share one IEEE 488.2 message with a tag and with the check of the error queue:
//
//     *ESE 13;*ESE?;READ?;:SYST:ERR?        13;+1.5E+00;+0,"No error"
//
// The tag shows that the line answers this very message, and the entry that it is whole. The tag comes first
// because an error discards the rest of a message: a line then comes all the same, and nothing times out.

#include <algorithm>
#include <utility>

#include "instruments/protocols/compound_message.hpp"
#include "instruments/protocols/discarded_reply.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// How long a trial waits for its reply, in s. One that comes later only costs the gain in speed.
constexpr double trial_timeout = 0.3;
constexpr std::string_view tag_question = ";*ESE?";
constexpr std::size_t tag_length = std::string_view("*ESE 12").size() + tag_question.size();

std::string quoted_reply(std::string_view line) {
    if (has_binary_block(line)) return "a block of binary data";
    return "'" + printable(line.substr(0, 200)) + "'";
}

/// Nothing unless the batch holds an answer to each.
std::optional<std::string> answer_in(const QuestionBatch& batch, const std::vector<std::string>& questions) {
    std::vector<std::string> answers;
    answers.reserve(questions.size());
    for (const auto& question : questions) {
        const auto found = batch.answers.find(question);
        if (found == batch.answers.end()) return {};
        answers.push_back(found->second);
    }
    return join(answers, ";");
}

}  // namespace

// Finding out

void Scpi::try_compound_messages() {
    if (!compound_.is_untried()) return;
    compound_.stop_using();
    if (!dialect_.may_take_compound_messages || !has_error_queue() || has_standard_entries_ != true ||
        !dialect_.replies.good.empty() || needs_command_gap())
        return;
    if (!takes_two_commands() || !answers_two_questions()) return;
    // On a serial port this would take longer than it saves. The first read-backs find the length out.
    if (is_serial() || takes_long_message(120) || takes_long_message(60) || takes_long_message(40))
        compound_.start_using();
}

/// It asks nothing new, so an instrument that refuses it says so at once.
bool Scpi::takes_two_commands() {
    discard_stale_lines();
    set_reply_may_be_pending(true);
    write("*CLS;*ESE 12");
    std::vector<std::string> lines;
    const auto entry = read_standard_entry(lines, fence_timeout);
    const auto is_reply = [this](const auto& line) { return dialect_.replies.could_follow_a_command(line); };
    if (!entry || std::ranges::any_of(lines, is_reply)) return false;
    if (!entry->empty()) write("*CLS");
    set_reply_may_be_pending(false);
    return entry->empty();
}

bool Scpi::answers_two_questions() {
    set_reply_may_be_pending(true);
    const auto message = fmt::format("*ESE?{}{};*PSC?", separator(), dialect_.error_query);
    write(message);
    const double deadline = in(trial_timeout + seconds_on_wire(2 * message.size()));
    auto line = next(deadline);
    while (line && CompoundReply(*line).tag != 12) line = next(deadline);
    const auto units = line ? reply_units(*line) : std::vector<std::string_view>();
    has_set_event_mask_ = line.has_value();
    if (units.size() < 2 || units.size() > 3 || !CompoundReply(units[1]).has_no_error) return false;
    if (units.size() == 2) write("*CLS");  // it has no *PSC, and has queued an error for that
    set_reply_may_be_pending(false);
    // With *PSC 0 each tag would be written to non-volatile memory, and Agilent's guides warn of the wear.
    return units.size() == 2 || parse_number(units[2]).value_or(0) != 0;
}

bool Scpi::takes_long_message(std::size_t length) {
    std::string units;
    std::size_t count = 0;
    for (; message_length(units) + tag_question.size() <= length; ++count) units += tag_question;
    const auto outcome = exchange_compound(units, trial_timeout);
    if (outcome.kind == Outcome::Kind::answered && reply_units(outcome.text).size() == count) return true;
    compound_.note_length_refused(length);
    return false;
}

void Scpi::give_up_compound_messages(const std::string& reason) {
    compound_.stop_using();
    context().log(reason + ", so it is now sent one command at a time");
}

/// The register is the procedure's from now on, and starts as it does at power-up.
void Scpi::hand_over_event_mask() {
    compound_.stop_using();
    if (std::exchange(has_set_event_mask_, false)) command("*ESE 0");
}

// One exchange

/// A colon leads back to the root of the command tree. An instrument with no tree would refuse it.
std::string_view Scpi::separator() const {
    return dialect_.error_query.find(':') == std::string::npos ? ";" : ";:";
}

std::size_t Scpi::message_length(std::string_view units) const {
    return tag_length + units.size() + separator().size() + dialect_.error_query.size();
}

void Scpi::append_unit(std::string& units, std::string_view unit) const {
    units += units.empty() ? ";" : separator();
    units += unit;
}

/// A spoilt outcome has its whole line in place of a complaint.
Scpi::Outcome Scpi::exchange_compound(std::string_view units, double timeout) {
    using Kind = Outcome::Kind;
    // The tag makes it needless to look for stale lines first, but half a line of noise would spoil ours.
    if (may_reply_be_pending() || is_serial()) discard_stale_lines();
    const int tag = compound_.next_tag();
    std::string message;
    message.reserve(message_length(units));
    message.append("*ESE ").append(std::to_string(tag)).append(tag_question).append(units);
    message.append(separator()).append(dialect_.error_query);
    begin_exchange(timeout);
    write(message);

    const double deadline = in(timeout + seconds_on_wire(2 * message.size()));
    for (auto line = next(deadline); line; line = next(deadline)) {
        const CompoundReply reply(*line);
        if (reply.tag != tag) {
            if (!reply.tag && !reply.entry.empty()) return {Kind::spoilt, quoted_reply(*line), *line};
            continue;  // unprompted, or late
        }
        if (reply.entry.empty()) return explain_cut_reply(*line);
        compound_.note_length_taken(message.size());
        if (!reply.has_no_error)
            return {Kind::refused, std::string(reply.answers), printable(reply.entry.substr(0, 200))};
        set_reply_may_be_pending(false);
        return {Kind::answered, std::string(reply.answers)};
    }
    return {Kind::silent};
}

/// The line has ended before the entry of the error queue.
Scpi::Outcome Scpi::explain_cut_reply(const std::string& line) {
    using Kind = Outcome::Kind;
    const std::string answers(CompoundReply(line).answers);
    std::vector<std::string> rest;
    if (!Dialogue::fence(rest, fence_timeout).empty()) return {Kind::spoilt, quoted_reply(line), line};
    const auto complaint = after_catching_up();
    // -440 says that the last answer was of a sort that must end its message, and that nothing failed before.
    if (complaint.starts_with("-440") && rest.empty()) return {Kind::ended_early, answers};
    if (!complaint.empty()) return {Kind::refused, answers, complaint};
    if (rest.size() == 1) {
        const CompoundReply end(rest[0]);
        if (end.has_no_error && end.answers.empty() && !end.tag) return {Kind::ended_early, answers};
        if (!end.entry.empty() && !end.has_no_error)
            return {Kind::refused, answers, printable(end.entry.substr(0, 200))};
    }
    return {Kind::spoilt, quoted_reply(line), line};
}

/// Gives the outcome with what the instrument has to complain of, if it has been silent for that reason.
Scpi::Outcome Scpi::explain_silence(std::string_view subject, double timeout) {
    const auto complaint = catch_up();
    if (!complaint) context().fail(Cause::instrument, "{}", silence(subject, timeout));
    return {complaint->empty() ? Outcome::Kind::silent : Outcome::Kind::refused, "", *complaint};
}

// Questions

/// Adds those of the batch that come after `questions` and are still unanswered, as far as there is room.
void Scpi::add_questions_of(const QuestionBatch& batch, bool is_repeatable,
                            std::vector<std::string>& questions, std::string& units) const {
    const auto own = questions.empty() || &batch != serving_
                         ? batch.questions.end()
                         : std::ranges::find(batch.questions, questions[0]);
    for (auto each = own == batch.questions.end() ? batch.questions.begin() : own;
         each != batch.questions.end(); ++each) {
        if (batch.answers.contains(*each) || std::ranges::count(questions, *each) > 0) continue;
        // An error of a question that it does not know would be taken for one of its carrier.
        if (!compound_.may_join(*each) || (&batch != serving_ && !compound_.has_answered(*each))) continue;
        if (message_length(units) + separator().size() + each->size() > compound_.room(is_repeatable)) return;
        append_unit(units, *each);
        questions.push_back(*each);
    }
}

bool Scpi::keep_answers(QuestionBatch& batch, const std::vector<std::string>& questions,
                        std::string_view answers) {
    const auto units = reply_units(answers);
    if (units.size() != questions.size() || std::ranges::any_of(units, &std::string_view::empty))
        return false;
    for (std::size_t i = 0; i < units.size(); ++i) batch.answers[questions[i]] = units[i];
    batch.answered_at = messages_sent();
    compound_.note_answered(questions);
    return true;
}

std::string Scpi::describe_failure(std::string_view question, const Reply& reply,
                                   const Outcome& outcome) const {
    using Kind = Outcome::Kind;
    if (outcome.kind == Kind::spoilt) {
        return fmt::format(
            "the reply to {} is not whole: {}; check the cable, or try compound_messages = false", question,
            outcome.text);
    }
    if (outcome.kind == Kind::refused) {
        return outcome.text.empty()
                   ? fmt::format("no reply to {}: it reports {}", question, outcome.complaint)
                   : fmt::format("after {}: it reports {}", question, outcome.complaint);
    }
    if (outcome.kind == Kind::silent) return silence(question, reply.timeout);
    if (outcome.text.empty()) return fmt::format("no reply to {}, and it reports no error", question);
    return fmt::format("the reply to {} is not {}: {}", question, reply.what, quoted_reply(outcome.text));
}

std::string Scpi::query_in_one_message(std::string_view question, const std::vector<std::string>& own,
                                       const Reply& reply, QuestionBatch* batch) {
    using Kind = Outcome::Kind;
    std::string units;
    for (const auto& each : own) append_unit(units, each);
    const auto may_join = [this](const std::string& each) { return compound_.may_join(each); };
    if (message_length(units) > compound_.room(reply.may_ask_again) || !std::ranges::all_of(own, may_join))
        return Dialogue::query(question, reply);
    auto questions = own;
    if (batch != nullptr) add_questions_of(*batch, true, questions, units);
    const bool is_alone = questions.size() == own.size();
    // The tag takes 17 bytes more than a second message does, but each further question 25 fewer.
    if (is_alone && is_serial()) return Dialogue::query(question, reply);

    auto outcome = exchange_compound(units, reply.timeout);
    // It may hold an overload, which counts even if it is discarded.
    if (reply.fits && outcome.kind == Kind::spoilt) {
        reply.fits(outcome.complaint);
    } else if (reply.fits && !outcome.text.empty()) {
        reply.fits(own.size() > 1 ? outcome.text : outcome.text.substr(0, outcome.text.find(';')));
    }
    if (outcome.kind == Kind::silent) outcome = explain_silence(question, reply.timeout);
    if (outcome.kind == Kind::ended_early) {
        const auto count = questions.size() == 1 ? 1 : reply_units(outcome.text).size();
        if (count > 0 && count <= questions.size()) compound_.note_ends_message(questions[count - 1]);
    }
    std::string problem;
    if (outcome.kind == Kind::answered || (outcome.kind == Kind::ended_early && questions.size() == 1)) {
        const bool is_kept = !is_alone && keep_answers(*batch, questions, outcome.text);
        auto answer = is_kept ? answer_in(*batch, own).value_or("") : outcome.text;
        if ((is_alone || is_kept) && !answer.empty() && (!reply.fits || reply.fits(answer))) return answer;
        if (!is_alone && !is_kept) {
            problem = fmt::format(
                "it has answered {} questions in one message with {}; if that recurs, give it "
                "compound_messages = false",
                questions.size(), quoted_reply(outcome.text));
        }
        outcome.text = std::move(answer);
    }

    if (problem.empty()) problem = describe_failure(question, reply, outcome);
    if (batch != nullptr) batch->answers.clear();
    const bool was_new =
        reply.may_ask_again && compound_.avoid_what_was_new(questions, message_length(units));
    const bool is_own_fault = outcome.kind == Kind::refused && !reply.may_ask_again;
    if (!was_new && !is_own_fault && compound_.count_failure())
        give_up_compound_messages("too many of its compound messages have failed");
    if (!reply.may_ask_again || tells_of_overload(problem)) context().fail(Cause::instrument, "{}", problem);
    if (!was_new || is_alone || outcome.kind == Kind::silent) context().log(problem + "; asking again");
    return query_until_answered(question, reply, most_tries - 1);
}

std::string Scpi::query(std::string_view question, const Reply& reply) {
    if (uses_event_mask(question)) hand_over_event_mask();
    if (!compound_.is_in_use() || reply.is_block || reply.is_byte) return Dialogue::query(question, reply);
    const auto own = joinable_questions(question);
    if (own.empty()) return Dialogue::query(question, reply);
    if (!reply.may_ask_again) return query_in_one_message(question, own, reply, nullptr);

    auto* batch = serving_;
    if (batch == nullptr && riders_.carrier == QuestionBatch::Carrier::next_query) {
        riders_.carrier = QuestionBatch::Carrier::none;
        batch = &riders_;
    }
    if (batch != nullptr && batch->answered_at != messages_sent()) batch->answers.clear();
    auto answer = serving_ != nullptr ? answer_in(*serving_, own) : std::nullopt;
    if (!answer || (reply.fits && !reply.fits(*answer)))
        answer = query_in_one_message(question, own, reply, batch);
    if (serving_ != nullptr) serving_->answered_at = messages_sent();  // a read-back changes nothing
    if (answer->empty()) return "";
    compound_.note_answered(own);
    if (serving_ != nullptr) serving_->asked.insert(serving_->asked.end(), own.begin(), own.end());
    return std::move(*answer);
}

void Scpi::expect_last_query_of_reading() {
    if (riders_.carrier == QuestionBatch::Carrier::last_query_of_reading)
        riders_.carrier = QuestionBatch::Carrier::next_query;
}

// Commands

/// A command with no read-back gains nothing here, since it takes only one round trip anyway.
bool Scpi::command_with_read_backs(std::string_view command, double timeout) {
    using Kind = Outcome::Kind;
    if (riders_.carrier != QuestionBatch::Carrier::command || command != riders_.command) return false;
    riders_.carrier = QuestionBatch::Carrier::none;
    if (!compound_.is_in_use() || !is_joinable_command(command)) return false;
    std::string units;
    append_unit(units, trim(command));
    std::vector<std::string> questions;
    add_questions_of(riders_, false, questions, units);
    if (questions.empty()) return false;

    auto outcome = exchange_compound(units, timeout);
    if (outcome.kind == Kind::answered) {
        keep_answers(riders_, questions, outcome.text);  // if they are spoilt, they are asked again
        return true;
    }
    if (outcome.kind != Kind::refused && compound_.count_failure())
        give_up_compound_messages("too many of its compound messages have failed");
    auto trouble = "it replied " + (outcome.kind == Kind::spoilt ? outcome.text : quoted_reply(outcome.text));
    if (outcome.kind == Kind::silent) {
        begin_exchange(0, usual_timeout);  // it has had its time already
        const auto complaint = catch_up().value_or("");
        trouble = complaint.empty() ? silence(dialect_.error_query, timeout) : "it reports " + complaint;
    }
    if (outcome.kind == Kind::refused) trouble = "it reports " + outcome.complaint;
    context().fail(Cause::instrument,
                   "{} was not confirmed: {}. It went in one message with its read-back; if the command is "
                   "right, try compound_messages = false",
                   command, trouble);
}

}  // namespace calstation
