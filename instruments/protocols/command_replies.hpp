#pragma once

// What the replies of an instrument mean: to a command, and to the question that reads a setting back.

#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// The replies with which an instrument takes or refuses a command. Case does not matter, and a `*` at the
/// end of one stands for any text.
struct CommandReplies {
    std::vector<std::string> good;  ///< if there are any, each command must bring one
    std::vector<std::string> refused;

    /// Whether it is a good reply or a refusal, of those listed or of the usual ones.
    bool could_follow_a_command(const std::string& line) const;
    bool is_listed_as_refusal(const std::string& line) const;
    /// Whether it is a line such as "OK", which says nothing of a setting.
    bool is_acknowledgement(const std::string& line) const;
    /// Why the lines that followed a command do not confirm it; empty if they do.
    std::string objection(std::string_view command, const std::vector<std::string>& lines,
                          bool has_error_queue) const;
};

/// Whether the line has one of those forms. Case does not matter, and a `*` at the end stands for any text.
bool is_among(const std::string& line, const std::vector<std::string>& forms);

/// Whether two replies say the same. Case and quotes do not matter, ON is 1, OFF is 0, and numbers are
/// compared as numbers.
bool is_same_reply(std::string_view first, std::string_view second);

}  // namespace calstation
