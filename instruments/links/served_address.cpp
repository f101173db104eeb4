#include "instruments/links/served_address.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "instruments/links/address.hpp"
#include "instruments/links/exclusive_use.hpp"

namespace calstation {

std::string served_lock_name(const std::string& text) {
    const auto address = parse_address(text);
    std::error_code absent;
    if (address.kind == Address::Kind::serial)
        return "served " + std::filesystem::weakly_canonical(address.target, absent).string();
    return fmt::format("served {}:{}", address.target == "localhost" ? "127.0.0.1" : address.target,
                       address.port);
}

bool is_served(const std::string& address) {
    return !address.empty() && ProcessLock::holder(served_lock_name(address)).has_value();
}

}  // namespace calstation
