#pragma once

// The text of IEEE 488.2 messages that hold several commands and questions, and of their replies.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// The questions of a line, each from the root of the command tree and without its first colon. There are
/// none if the line must be sent by itself.
std::vector<std::string> joinable_questions(std::string_view line);
/// Whether it is one command that questions may follow in the same message.
bool is_joinable_command(std::string_view line);
/// Whether it sets the event status enable register, which holds the tags, or depends on that.
bool uses_event_mask(std::string_view line);

/// The parts of a reply between those semicolons that are outside quotes.
std::vector<std::string_view> reply_units(std::string_view reply);

/// A line such as `12;+1.5E+00;+0,"No error"`. Any of its parts may be missing.
struct CompoundReply {
    explicit CompoundReply(std::string_view line);

    std::optional<int> tag;
    std::string_view answers;
    std::string_view entry;  ///< of the error queue
    bool has_no_error = false;
};

}  // namespace calstation
