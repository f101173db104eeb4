#include "instruments/kinds/multimeter.hpp"

#include <array>

#include "station/core/unit_table.hpp"

namespace calstation {

const std::vector<std::string>& Multimeter::modes() {
    static const std::vector<std::string> names = {"dc_volts", "ac_volts", "resistance", "resistance_4w"};
    return names;
}

const char* Multimeter::Configuration::function() const {
    return std::array{"VOLT:DC", "VOLT:AC", "RES", "FRES"}.at(static_cast<std::size_t>(mode));
}

void Multimeter::configure(const Configuration& configuration) {
    auto setting = setting_for(configuration);
    setting.purpose = Setting::Purpose::measuring;
    setting.name = Setting::mode;
    setting.value = configuration.name();
    if (configuration.range) setting.value += fmt::format(", range {}", *configuration.range);
    if (configuration.nplc != Configuration().nplc)
        setting.value += fmt::format(", nplc {}", configuration.nplc);
    setting.detail = configuration;
    context().settings.request(std::move(setting));
}

std::string Multimeter::unit() const {
    if (context().settings.requested(Setting::mode) == nullptr) return "";
    return configuration().is_resistance() ? "ohm" : "V";
}

void Multimeter::expect(const std::string& unit) {
    if (find_conversion(unit, "V")) return configure({Mode::dc_volts});
    if (find_conversion(unit, "ohm")) return configure({Mode::resistance});
    context().fail(Cause::refused, "a multimeter cannot read in '{}'", unit);
}

const Multimeter::Configuration& Multimeter::configuration() const {
    const auto* setting = context().settings.requested(Setting::mode);
    if (setting == nullptr) context().fail(Cause::script, "configure the multimeter before reading it");
    return std::any_cast<const Configuration&>(setting->detail);
}

}  // namespace calstation
