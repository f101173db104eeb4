#include "instruments/base/driver_context.hpp"

namespace calstation {

std::string DriverContext::label() const {
    return setup.address.text.empty() ? setup.role : fmt::format("{} ({})", setup.role, setup.address.text);
}

}  // namespace calstation
