#pragma once

#include <map>

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/dialogue.hpp"
#include "instruments/protocols/scpi_dialect.hpp"

namespace calstation {

/// A conversation in SCPI, over any link. The error queue is read after every command and every reply.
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

private:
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
};

}  // namespace calstation
