#pragma once

#include <fmt/format.h>
#include "instruments/kinds/gauge.hpp"

namespace calstation {

/// A temperature bath. What it reads is its own controller's sensor, in °C.
class Bath : public Gauge {
public:
    explicit Bath(const DriverContext& context)
        : Gauge(context),
          // Unless the fixture says what the fluid can bear, it is taken for water.
          range_(SafeRange::from(context.setup, "temperature", {-100, 700}, {5, 60})),
          safe_setpoint_(context.setup.settings.number("safe_setpoint", 25)) {
        context.setup.settings.find("limits").value_or(TomlValue()).allow({"temperature"});
        if (safe_setpoint_ < range_.low || safe_setpoint_ > range_.high) {
            context.setup.settings.refuse(
                fmt::format("safe_setpoint, {} °C, lies outside limits.temperature", safe_setpoint_));
        }
    }

    std::string unit() const override { return "degC"; }
    SafetyOrder safety_order() const override { return SafetyOrder::drives; }

    void set(double celsius) {
        range_.enforce(context(), "a set-point", celsius, "degC");
        apply(celsius);
    }

protected:
    virtual void apply(double celsius) = 0;
    double safe_setpoint() const { return safe_setpoint_; }

private:
    SafeRange range_;
    double safe_setpoint_;
};

}  // namespace calstation
