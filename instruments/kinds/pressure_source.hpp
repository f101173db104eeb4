#pragma once

// The kind `pressure_source`.

#include <string>
#include <utility>

#include "instruments/kinds/kind.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

/// A pump or a controller of gauge pressure. It is no standard: a gauge reads what it has reached. Its safe
/// state is vented.
class PressureSource : public Instrument {
public:
    /// A set-point.
    struct Pressure {
        double value;      ///< in the source's unit
        std::string text;  ///< in the procedure's: "2 bar"
    };

    explicit PressureSource(const DriverContext& context) : context_(context) {}

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    const DriverContext& context() const { return context_; }

    void set(double value, const std::string& given_in) {
        const auto conversion = find_conversion(given_in, unit());
        if (!conversion) {
            context_.fail(Cause::refused,
                          "it needs a pressure with its unit, such as quantity(2, \"bar\"), not {}",
                          with_unit(format_number(value), given_in));
        }
        const Pressure pressure{(*conversion)(value), with_unit(format_in_full(value), given_in)};
        auto setting = setting_for(pressure);
        setting.name = "pressure";
        setting.value = pressure.text;
        context_.settings.request(std::move(setting));
    }

protected:
    /// Of its set-points and its safe limits.
    virtual std::string unit() const = 0;
    /// How to apply it and read it back. Refuses a pressure outside the safe limits.
    virtual Setting setting_for(const Pressure& pressure) = 0;

    /// For the constructor of a driver.
    void check_unit(const std::string& named) const {
        if (!find_conversion(named, "Pa"))
            context_.fail(Cause::input, "its unit must be one of pressure, such as bar, not '{}'", named);
    }

private:
    DriverContext context_;
};

/// The methods that a procedure sees.
namespace pressure_source_methods {

inline void set(PressureSource& source, lua::Call& call) {
    const auto pressure = lua::read_quantity(call.next("the pressure"));
    source.set(pressure.value.value(), pressure.unit);
}

}  // namespace pressure_source_methods

inline InstrumentKind pressure_source_kind() {
    using namespace pressure_source_methods;
    return {.name = "pressure_source",
            .help = "A pump or a controller of gauge pressure. It is vented at the end of every run.",
            .accepts = implements<PressureSource>,
            .methods = {
                method("set(pressure: quantity)",
                       "Goes to that pressure, within the fixture's safe limits. Read what it has reached "
                       "with a gauge.",
                       Effect::changes_settings, set),
            }};
}

}  // namespace calstation
