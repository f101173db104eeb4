#include "instruments/kinds/multimeter.hpp"

#include <array>

#include "station/core/units.hpp"

namespace calstation {

const std::vector<std::string>& Multimeter::modes() {
    static const std::vector<std::string> names = {"dc_volts", "ac_volts", "resistance", "resistance_4w"};
    return names;
}

const char* Multimeter::Configuration::function() const {
    return std::array{"VOLT:DC", "VOLT:AC", "RES", "FRES"}.at(static_cast<std::size_t>(mode));
}

void Multimeter::configure(const Configuration& configuration) {
    configuration_.reset();
    apply(configuration);
    configuration_ = configuration;
}

std::string Multimeter::unit() const {
    if (!configuration_) return "";
    return configuration_->is_resistance() ? "ohm" : "V";
}

void Multimeter::expect(const std::string& unit) {
    if (unit == "V") return configure({Mode::dc_volts});
    if (canonical_unit(unit) == "ohm") return configure({Mode::resistance});
    context().fail(Cause::refused, "a multimeter cannot read in '{}'", unit);
}

const Multimeter::Configuration& Multimeter::configuration() const {
    if (!configuration_) context().fail(Cause::script, "configure the multimeter before reading it");
    return *configuration_;
}

std::function<void()> Multimeter::restorer() {
    return [this, wanted = configuration_] {
        if (wanted && wanted != configuration_) configure(*wanted);
    };
}

}  // namespace calstation
