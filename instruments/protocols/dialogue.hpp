#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "instruments/protocols/line_reader.hpp"

namespace calstation {

/// Questions and answers in lines of text, on a link that may echo, chatter or answer late.
///
/// Replies come in order. So each question is followed by a second one whose answer is known, and a
/// reply counts only if it is the one fitting line before that fence. An instrument that has no such
/// question is held to less: each question must bring one reply, and then a silence.
class Dialogue {
public:
    using LineTest = std::function<bool(const std::string& line)>;
    static constexpr double usual_timeout = 3;
    /// A fence that comes late is still in its place, so it is worth a longer wait.
    static constexpr double fence_timeout = 10;

    /// How this instrument is spoken to, and how it names itself.
    struct LineConventions {
        SerialSettings serial;
        std::string ending;                  ///< of a command
        std::string who;                     ///< asks for the identity; empty if nothing does
        LineTest is_identity;                ///< if empty, the identity is any line that it gives twice
        LineTest is_acknowledgement;         ///< for a line such as "OK"
        bool acknowledges_commands = false;  ///< and so perhaps questions too
        bool takes_scpi_keys = false;
    };

    /// What a question expects.
    struct Reply {
        std::string what = "text";  ///< for messages: "a number"
        LineTest fits;              ///< if empty, any line does
        double timeout = usual_timeout;
        bool may_ask_again = true;  ///< false if the question could move something
        bool is_block = false;
        /// If an instrument that answers all else twice ignores the question, the reply is an empty text.
        bool may_be_ignored = false;
        bool is_byte = false;  ///< it is one byte of any value, and is given as a decimal number
    };

    Dialogue(const DriverContext& context, LineConventions conventions);
    virtual ~Dialogue() = default;
    Dialogue(const Dialogue&) = delete;
    Dialogue& operator=(const Dialogue&) = delete;

    /// Opens the link, and returns the line with the identity. Opened again, it refuses another identity.
    std::string open();
    bool is_serial() const { return port_.is_serial(); }

    /// Sends as soon as its `command_gap` allows, and only once, whatever state the dialogue is in.
    void write(std::string_view command);
    virtual std::string query(std::string_view question, const Reply& reply);

    /// The bytes that `write` sends for a command.
    std::string message(std::string_view command) const { return std::string(command) + conventions_.ending; }
    /// Sends nothing, and throws if the other end has closed the link.
    void check_link() { lines_.drain(); }
    /// If an exchange was cut off, waits for its end. Throws if the instrument is silent.
    void await_owed_replies() { discard_stale_lines(); }
    /// True while lines may be on their way that answer nothing to come.
    void set_reply_may_be_pending(bool pending) { reply_may_be_pending_ = pending; }
    const DriverContext& context() const { return context_; }

protected:
    static constexpr int most_tries = 5;

    std::string query_until_answered(std::string_view question, const Reply& reply, int tries);
    /// From now on a reply may be pending. Getting back in step waits at least `least_patience` for it.
    void begin_exchange(double timeout, double least_patience = fence_timeout);
    /// Nothing if the instrument is silent; else its complaint, if it has one.
    std::optional<std::string> catch_up();
    bool may_reply_be_pending() const { return reply_may_be_pending_; }
    bool needs_command_gap() const { return command_gap_ > 0; }
    std::size_t messages_sent() const { return messages_sent_; }
    /// 0 unless the link is a serial one.
    double seconds_on_wire(std::size_t bytes) const;

    /// Adds the lines that precede the fence. Returns what is wrong, if anything.
    virtual std::string fence(std::vector<std::string>& lines, double timeout);
    /// Once all that was stale has been passed. Returns what the instrument has to complain of.
    virtual std::string after_catching_up() { return ""; }

    bool has_identity() const { return !conventions_.who.empty(); }
    bool do_replies_end_by_silence() const { return lines_.do_lines_end_by_silence(); }
    /// Like `write`, for what is sure to bring a reply.
    void ask(std::string_view question);
    /// If it acknowledges questions, takes those lines out from beside a reply.
    void drop_acknowledgements(std::vector<std::string>& lines) const;
    /// Waits for the one that follows the reply to a fence, if one does. It must not confirm the next
    /// command.
    void pass_acknowledgement();
    /// Afterwards nothing that the instrument said before is still on its way.
    void discard_stale_lines();
    /// The next line that is neither an echo nor the identity.
    std::optional<std::string> next(double deadline);
    double in(double seconds) const { return context_.clock().now() + seconds; }
    std::string silence(std::string_view question, double timeout) const;

private:
    void learn_identity();
    /// The first line that could be the identity.
    std::string ask_for_identity();
    /// The very next reply. Also finds out whether, and when, it acknowledges questions.
    std::string ask_for_identity_again();
    /// The fence of an instrument with no identity.
    std::string await_silence(std::vector<std::string>& lines, double timeout);
    /// Passes all that comes before the last identity that is owed. False if the instrument is silent.
    bool pass_owed_identities();
    std::optional<std::string> next_but_echo(double deadline);
    std::optional<std::string> first_reply(const Reply& reply, bool& is_block);
    /// Why an exchange has brought no reply.
    struct Problem {
        std::string text;
        bool was_ignored = false;
    };

    /// The reply, or else what went wrong.
    std::optional<std::string> exchange(std::string_view question, const Reply& reply, Problem& problem);
    /// For a reply that only a silence has ended. Returns what is wrong, if anything.
    std::string check_reply_has_ended(std::string_view question, bool is_block);
    bool is_identity(const std::string& whole_line);
    /// Without what follows its last comma, if that part of the identity varies.
    std::string steady_part(const std::string& identity) const;
    /// The identity while a fence is awaited; else empty.
    std::string_view owed_identity() const {
        return unanswered_identity_queries_ > 0 ? identity_ : std::string_view();
    }
    bool is_acknowledgement(const std::string& line) const {
        return conventions_.is_acknowledgement && conventions_.is_acknowledgement(line);
    }

    DriverContext context_;
    LineConventions conventions_;
    Port port_;
    LineReader lines_;
    std::string identity_;
    std::string first_identity_;
    std::deque<std::string> unechoed_;
    std::string unanswered_;  ///< the last question, until anything has come after it
    bool identity_varies_ = false;
    bool acknowledges_questions_ = false;
    bool acknowledges_after_reply_ = false;
    bool reply_may_be_pending_ = false;
    int unanswered_identity_queries_ = 0;
    std::size_t messages_sent_ = 0;
    double patience_ = fence_timeout;  ///< of the last question
    double command_gap_ = 0;           ///< s that it needs between two messages
};

}  // namespace calstation
