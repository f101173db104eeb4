#include "instruments/base/safe_range.hpp"

#include "station/core/units.hpp"

namespace calstation {
namespace {

SafeRange read_safe_range(const InstrumentSetup& setup, const std::vector<std::string>& all_names,
                          std::string_view name, SafeRange widest, SafeRange usual) {
    const auto limits = setup.settings.find("limits").value_or(TomlValue());
    limits.allow(all_names);
    const auto limit = limits.find(name);
    if (!limit) return usual;
    limit->allow({"min", "max"});
    const SafeRange range{limit->number("min", usual.low), limit->number("max", usual.high)};
    if (range.low > range.high) limit->refuse("min is above max");
    if (range.low < widest.low || range.high > widest.high) {
        limit->refuse(fmt::format("the instrument reaches only {} to {}", widest.low, widest.high));
    }
    return range;
}

}  // namespace

SafeRange SafeRange::from(const InstrumentSetup& setup, std::string_view name, SafeRange widest,
                          SafeRange usual) {
    return read_safe_range(setup, {std::string(name)}, name, widest, usual);
}

SafeRange SafeRange::from_among(const InstrumentSetup& setup, const std::vector<std::string>& all_names,
                                std::string_view name, SafeRange widest) {
    return read_safe_range(setup, all_names, name, widest, widest);
}

void SafeRange::enforce(const DriverContext& context, std::string_view what, double value,
                        std::string_view unit) const {
    if (value >= low && value <= high) return;
    context.fail(Cause::refused, "{} of {} is outside the safe limits, {} to {}", what,
                 with_unit(format_number(value, 9), unit), format_number(low, 9),
                 with_unit(format_number(high, 9), unit));
}

}  // namespace calstation
