#include "station/core/error.hpp"

#include <cerrno>
#include <system_error>

namespace calstation {

void throw_formatted(Cause cause, fmt::string_view format, fmt::format_args arguments) {
    throw Error(cause, fmt::vformat(format, arguments));
}

std::string system_reason() {
    return std::generic_category().message(errno);
}

}  // namespace calstation
