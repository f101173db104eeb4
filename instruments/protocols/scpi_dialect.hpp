#pragma once

#include <optional>
#include <string>
#include <vector>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/protocols/command_replies.hpp"

namespace calstation {

/// Where an instrument departs from SCPI in naming itself, in reporting errors and in answering commands.
struct ScpiDialect {
    /// Nothing for `*IDN?` with its usual fields; empty if it has no such question.
    std::optional<std::string> identity_query;
    std::string error_query = "SYST:ERR?";  ///< empty if it has no error queue
    std::vector<std::string> no_error_replies;
    CommandReplies replies;
    bool may_take_compound_messages = true;  ///< whether it does is found out on connecting

    /// Whether a reply to `error_query`, in whatever wording, says that there is no error.
    bool says_no_error(const std::string& reply) const;
    /// Whether nothing at all shows that it has taken a command.
    bool is_silent_after_commands() const {
        return identity_query && identity_query->empty() && error_query.empty() && replies.good.empty();
    }
};

/// `usual`, changed by what the role and its definition say.
ScpiDialect read_scpi_dialect(const InstrumentSetup& setup, ScpiDialect usual);

/// The code of an entry in the standard wording, such as -113,"Undefined header".
std::optional<double> standard_error_code(const std::string& line);

}  // namespace calstation
