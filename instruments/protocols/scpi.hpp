#pragma once

#include <map>

#include "instruments/base/instrument.hpp"
#include "instruments/protocols/command_replies.hpp"
#include "instruments/protocols/dialogue.hpp"

namespace calstation {

/// A conversation in SCPI, over any link. The error queue is read after every command and every reply.
class Scpi final : public Dialogue {
public:
    Scpi(const DriverContext& context, SerialSettings serial, const std::string& ending = "\n",
         bool has_error_queue = true, CommandReplies replies = {});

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
    std::string ask_for_setting(const std::string& name, const std::string& question, Reply reply,
                                Question kind);
    std::string fence(std::vector<std::string>& lines, double timeout) override;
    std::string after_catching_up() override;
    std::optional<std::string> read_error_queue(std::vector<std::string>& lines, double timeout);

    bool has_error_queue_;
    CommandReplies replies_;
    std::map<std::string, bool> knows_question_;
};

}  // namespace calstation
