#pragma once

#include <map>
#include <string>
#include <vector>

namespace calstation {

/// Read-backs that are about to be asked, so that one message can ask them all, and the answers so far.
struct QuestionBatch {
    /// The message of another sort that they may ride with.
    enum class Carrier { none, next_query, last_query_of_reading, command };

    std::vector<std::string> questions;  ///< as `joinable_questions` gives them
    Carrier carrier = Carrier::none;
    std::string command;  ///< the carrier, if that is a command

    std::map<std::string, std::string> answers;
    /// The number of messages that had been sent by then. Any further one voids the answers, so that they
    /// are never older than a command or a reading.
    std::size_t answered_at = 0;
    std::vector<std::string> asked;  ///< those that have been needed, whether foreseen or not
};

}  // namespace calstation
