#pragma once

// The tester's alarms, in words.

#include <string>

#include "firmware/tester/protocol.hpp"

namespace calstation {

/// A drive's parameter, as "acceleration time (parameter 3)".
std::string parameter_name(unsigned number);

/// The alarm's number, what it means, and what to do.
std::string describe_alarm(const wire::tester::Status& status);

}  // namespace calstation
