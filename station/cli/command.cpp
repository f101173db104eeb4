#include "station/cli/command.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {

std::optional<double> Arguments::number(const std::string& name, double low, double high) const {
    if (!has(name)) return {};
    const auto value = parse_prefixed(text(name));
    if (!value || *value < low || *value > high)
        fail(Cause::input, "{} takes a number from {} to {}, not '{}'", name, low, high, text(name));
    return value;
}

std::vector<std::string> Arguments::list(const std::string& name) const {
    auto parts = has(name) ? split(text(name), ',') : std::vector<std::string>();
    for (auto& part : parts) part = std::string(trim(part));
    return parts;
}

std::optional<long> Arguments::whole(const std::string& name, long low, long high) const {
    const auto value = number(name, static_cast<double>(low), static_cast<double>(high));
    if (!value) return {};
    if (*value != std::floor(*value))
        fail(Cause::input, "{} takes a whole number, not '{}'", name, text(name));
    return std::lround(*value);
}

}  // namespace calstation::cli
