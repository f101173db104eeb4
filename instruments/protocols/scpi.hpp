#pragma once

#include <map>
#include <utility>

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/compound_support.hpp"
#include "instruments/protocols/dialogue.hpp"
#include "instruments/protocols/question_batch.hpp"
#include "instruments/protocols/scpi_dialect.hpp"

namespace calstation {

/// A conversation in SCPI, over any link. The error queue is read after every command and every reply: in the
/// same message, if the instrument has been found to take that.
class Scpi final : public Dialogue {
public:
    /// What the role and its definition say overrides each of these.
    Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending = "\n",
         bool has_error_queue = true, CommandReplies replies = {});
    /// For an instrument with a dialect of its own, which is taken as it is.
    Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending,
         const ScpiDialect& dialect);

    const ScpiDialect& dialect() const { return dialect_; }

    /// Opens the link and returns the identity, which must name `model`. Empties the error queue.
    Identity connect(std::string_view model);

    /// Finds out, once, whether it takes compound messages. Until then it is sent none.
    void try_compound_messages();

    std::string query(std::string_view question, const Reply& reply) override;
    /// Writes once, then refuses to go on if the instrument has queued an error or has replied with a
    /// refusal.
    void command(std::string_view command, double timeout = fence_timeout);
    /// Refuses a reply that the instrument gives in place of an answer.
    void check_not_refused(std::string_view question, const std::string& reply) const;
    /// Overload and no-reading values come back as they are, for the verdict rules to see.
    double query_number(std::string_view question, double timeout = usual_timeout);

    /// Whether the instrument must know a question. A meter that imitates another may lack some: if it has
    /// never answered one, that is logged, and the setting is unconfirmed.
    enum class Question { known, may_be_unknown };
    /// A read-back whose answer is text. It is compared as by `is_same_reply`.
    ReadBack read_back(std::string name, std::string question, const std::vector<std::string>& right_replies,
                       Question kind = Question::known);
    /// A read-back whose answer is a number from `low` to `high`.
    ReadBack read_back(std::string name, std::string question, double wanted, double low, double high,
                       Question kind = Question::known);

    /// A driver calls this before the query that ends a `reading`, so that the read-backs can ride with it.
    void expect_last_query_of_reading();

    // These are for the bench, which knows what read-backs are coming.
    /// Until it is given null, each question is a read-back of that batch.
    void answer_from(QuestionBatch* batch) { serving_ = batch; }
    /// Its questions go with its carrier, if that is sent before `take_riders`.
    void send_along(QuestionBatch batch) { riders_ = std::move(batch); }
    QuestionBatch take_riders() { return std::exchange(riders_, {}); }

private:
    /// What has become of a compound message.
    struct Outcome {
        /// `ended_early` is with no error, after an answer that must be the last of its message.
        enum class Kind { answered, ended_early, refused, spoilt, silent };

        Kind kind;
        std::string text;       ///< its answers; of a spoilt one, the line in quotes
        std::string complaint;  ///< the entry of the error queue, if it was refused
    };

    // In scpi_compound.cpp. `units` are what stands between the tag and the error check.
    bool takes_two_commands();
    bool answers_two_questions();
    bool takes_long_message(std::size_t length);
    void give_up_compound_messages(const std::string& reason);
    void hand_over_event_mask();
    std::string_view separator() const;
    std::size_t message_length(std::string_view units) const;
    void append_unit(std::string& units, std::string_view unit) const;
    Outcome exchange_compound(std::string_view units, double timeout);
    Outcome explain_cut_reply(const std::string& line);
    Outcome explain_silence(std::string_view subject, double timeout);
    void add_questions_of(const QuestionBatch& batch, bool is_repeatable, std::vector<std::string>& questions,
                          std::string& units) const;
    bool keep_answers(QuestionBatch& batch, const std::vector<std::string>& questions,
                      std::string_view answers);
    std::string describe_failure(std::string_view question, const Reply& reply, const Outcome& outcome) const;
    /// `own` are the questions of the line `question`. Those of the batch go with them.
    std::string query_in_one_message(std::string_view question, const std::vector<std::string>& own,
                                     const Reply& reply, QuestionBatch* batch);
    /// False if it has sent nothing.
    bool command_with_read_backs(std::string_view command, double timeout);

    Identity check_identity(const std::string& text, std::string_view model) const;
    std::string ask_for_setting(const std::string& name, const std::string& question, Reply reply,
                                Question kind);
    std::string fence(std::vector<std::string>& lines, double timeout) override;
    std::string after_catching_up() override;
    bool has_error_queue() const { return !dialect_.error_query.empty(); }
    // Each gives the first entry, or an empty text for none, or nothing if the instrument is silent.
    std::optional<std::string> read_standard_entry(std::vector<std::string>& lines, double timeout);
    std::optional<std::string> read_fenced_entry(double timeout);
    std::optional<std::string> read_entry_and_learn_wording();
    void empty_error_queue_by_reading();

    ScpiDialect dialect_;
    /// Whether an entry is known by its standard form. If not, it is known by standing between two fences.
    /// Nothing until its first entry has been seen.
    std::optional<bool> has_standard_entries_;
    std::map<std::string, bool> knows_question_;
    CompoundSupport compound_;
    bool has_set_event_mask_ = false;
    QuestionBatch* serving_ = nullptr;
    QuestionBatch riders_;
};

}  // namespace calstation
