#pragma once

// The station's one exception type, and `fail`, which formats a message and throws it.

#include <fmt/format.h>

#include <stdexcept>
#include <string>

namespace calstation {

/// What went wrong decides what may happen next: a retry, a verdict, an exit status.
enum class Cause {
    input,       ///< a file, option or value from the user
    script,      ///< a mistake in a procedure
    instrument,  ///< an instrument is missing, silent, or reports a fault
    refused,     ///< a rule that protects the bench or the verdict; a script cannot catch it away
    store,       ///< the record cannot be read or written
    timeout,     ///< a step passed its deadline
    aborted,     ///< the operator or the system asked to stop
};

/// A failure, with a message for the user and a cause for the code that catches it.
class Error : public std::runtime_error {
public:
    Error(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
    Cause cause() const { return cause_; }

private:
    Cause cause_;
};

/// The part of `fail` that need not be a template.
[[noreturn]] void throw_formatted(Cause cause, fmt::string_view format, fmt::format_args arguments);

/// Throws an `Error` whose message is formatted as by `fmt::format`.
template <typename... Arguments>
[[noreturn]] void fail(Cause cause, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    throw_formatted(cause, format, fmt::make_format_args(arguments...));
}

/// The system's words for the current `errno`.
std::string system_reason();

}  // namespace calstation
