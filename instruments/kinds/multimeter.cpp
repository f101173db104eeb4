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
    const bool has_frequency = configuration.mode == Mode::ac_volts && configuration.frequency;
    const double frequency = configuration.frequency.value_or(0);
    // How a meter under test reads there may be just what is asked.
    if (has_frequency && frequency < lowest_frequency() && !context().under_test) {
        context().fail(Cause::refused,
                       "it cannot read AC below {} Hz, and the frequency is {} Hz; use a digitiser",
                       lowest_frequency(), frequency);
    }
    auto setting = setting_for(configuration);
    setting.purpose = Setting::Purpose::measuring;
    setting.name = Setting::mode;
    setting.value = configuration.name();
    if (configuration.range) setting.value += fmt::format(", range {}", *configuration.range);
    if (configuration.nplc != Configuration().nplc)
        setting.value += fmt::format(", nplc {}", configuration.nplc);
    if (has_frequency) setting.value += fmt::format(", at {} Hz", frequency);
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
