#pragma once

// The kind `bath`.

#include <fmt/format.h>

#include "instruments/base/safe_range.hpp"
#include "instruments/kinds/gauge.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

/// A temperature bath. What it reads is its own controller's sensor, in °C.
class Bath : public Gauge {
public:
    static constexpr double usual_safe_setpoint = 25;

    explicit Bath(const DriverContext& context)
        : Gauge(context),
          // Unless the fixture says what the fluid can bear, it is taken for water.
          range_(SafeRange::from(context.setup, "temperature", {-100, 700}, {5, 60})),
          safe_setpoint_(context.setup.settings.number("safe_setpoint", usual_safe_setpoint)) {
        if (safe_setpoint_ < range_.low || safe_setpoint_ > range_.high) {
            context.setup.settings.refuse(
                fmt::format("safe_setpoint, {} °C, lies outside limits.temperature", safe_setpoint_));
        }
    }

    std::string unit() const override { return "degC"; }
    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    const SafeRange& safe_range() const { return range_; }

    /// Returns the temperature that it will have, with its accuracy.
    Uncertain set(double celsius) {
        range_.enforce(context(), "a set-point", celsius, "degC");
        auto setting = setting_for(celsius);
        setting.name = "temperature";
        setting.value = fmt::format("{} °C", celsius);
        context().settings.request(std::move(setting));
        return context().under_test ? celsius : celsius + stated_error().at(celsius, unit(), {});
    }

protected:
    /// How to apply it and read it back; the rest of the setting is filled in here.
    virtual Setting setting_for(double celsius) = 0;
    double safe_setpoint() const { return safe_setpoint_; }

private:
    SafeRange range_;
    double safe_setpoint_;
};

/// The methods that a procedure sees.
namespace bath_methods {

inline int set(Bath& bath, lua::Call& call) {
    return call.give(lua::Quantity{bath.set(call.next("the set-point").in("degC").any_number()), "degC"});
}

inline int limits(Bath& bath, lua::Call& call) {
    return call.give(bath.safe_range().low, bath.safe_range().high);
}

}  // namespace bath_methods

inline InstrumentKind bath_kind() {
    using namespace bath_methods;
    return {
        .name = "bath",
        .help = "A temperature bath. As a gauge, it reads its own controller in °C.",
        .accepts = implements<Bath>,
        .extends = "gauge",
        .methods = {
            method("set(celsius: number|quantity): quantity",
                   "Changes the set-point, within the fixture's safe limits, and returns it with the "
                   "bath's accuracy.",
                   Effect::changes_settings, set),
            method("limits(): number, number", "The lowest and the highest set-point that are safe, in °C.",
                   Effect::tells_status, limits),
        }};
}

}  // namespace calstation
