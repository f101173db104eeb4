#pragma once

#include <set>
#include <string>
#include <vector>

namespace calstation {

/// What has been learnt of one instrument's way with compound messages.
class CompoundSupport {
public:
    /// In characters. Longer messages would save little more.
    static constexpr std::size_t longest_message = 250;

    bool is_untried() const { return state_ == State::untried; }
    bool is_in_use() const { return state_ == State::in_use; }
    void start_using() { state_ = State::in_use; }
    void stop_using() { state_ = State::not_in_use; }

    /// Two digits, and never the same twice running.
    int next_tag();

    /// An input buffer that overflows may cut "VOLT 12" to "VOLT 1". So only questions that can be asked
    /// again go in a message that is longer than any that it has answered in full.
    std::size_t room(bool can_be_asked_again) const { return can_be_asked_again ? limit_ : proven_length_; }
    void note_length_taken(std::size_t length);
    void note_length_refused(std::size_t length);

    bool has_answered(const std::string& question) const { return answered_.contains(question); }
    /// False for one that it may not know, until it has answered that by itself, and for one whose reply
    /// must end a message.
    bool may_join(const std::string& question) const;
    void note_answered(const std::vector<std::string>& questions);
    void note_ends_message(const std::string& question) { last_in_message_.insert(question); }

    /// A message has failed. Returns whether it held something new, which is then avoided.
    bool avoid_what_was_new(const std::vector<std::string>& questions, std::size_t length);
    /// A message has failed though it held nothing new. Returns whether that happens too often to go on.
    bool count_failure();

private:
    /// Whether such messages are sent.
    enum class State { untried, in_use, not_in_use };

    State state_ = State::untried;
    int tag_ = 12;
    std::size_t proven_length_ = 0;
    std::size_t limit_ = longest_message;
    int cost_of_failures_ = 0;  ///< each success takes 1 off
    std::set<std::string> answered_;
    std::set<std::string> doubted_;
    std::set<std::string> last_in_message_;
};

}  // namespace calstation
