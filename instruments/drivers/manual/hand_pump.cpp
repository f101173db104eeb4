// A source of pressure that the operator works: a pump, a screw press or a regulator.

#include <cmath>
#include <memory>
#include <string>

#include "instruments/base/driver.hpp"
#include "instruments/base/safe_range.hpp"
#include "instruments/kinds/pressure_source.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// Each prompt says from which side to come, since a gauge with hysteresis remembers an overshoot.
class HandPump final : public PressureSource {
public:
    explicit HandPump(const DriverContext& context)
        : PressureSource(context),
          unit_(canonical_unit(context.setup.settings.text("unit", "bar"))),
          range_(SafeRange::from(context.setup, "pressure", {-INFINITY, INFINITY})) {
        check_unit(unit_);
    }

    Identity connect() override {
        const auto& identity = context().setup.identity;
        return {identity.empty() ? "worked by hand" : identity + ", worked by hand"};
    }

    bool is_made_safe_by_hand() const override { return true; }

    void make_safe() override {
        if (may_hold_pressure_) apply({0, ""});
    }

private:
    std::string unit() const override { return unit_; }

    Setting setting_for(const Pressure& pressure) override {
        if (pressure.value != 0) range_.enforce(context(), "a pressure", pressure.value, unit_);
        return {.apply = [this, pressure] { apply(pressure); }};
    }

    std::string instruction_for(const Pressure& pressure) const {
        if (pressure.value == 0) return "Release the pressure slowly, and leave the vent open. Done?";
        return fmt::format("{} the pressure to {}, without going past it. Done?",
                           pressure.value > latest_ ? "Raise" : "Lower", pressure.text);
    }

    void apply(const Pressure& pressure) {
        const auto& place = context();
        const Prompt prompt{.id = place.setup.role + ".set",
                            .text = instruction_for(pressure),
                            .values = {{"pascals", find_conversion(unit_, "Pa").value()(pressure.value)}}};
        // The operator may have begun to pump, whatever the answer is.
        may_hold_pressure_ = may_hold_pressure_ || pressure.value != 0;
        if (place.host.ask(prompt) != Value(true)) {
            place.fail(Cause::aborted, "the operator did not {}",
                       pressure.value == 0 ? "vent it" : "set it to " + pressure.text);
        }
        latest_ = pressure.value;
        may_hold_pressure_ = pressure.value != 0;
    }

    std::string unit_;
    SafeRange range_;
    double latest_ = 0;
    bool may_hold_pressure_ = false;
};

const Registered<Driver> hand_pump_driver({.name = "hand-pump",
                                           .kind = "pressure_source",
                                           .make = make_driver<HandPump>,
                                           .keys = {"identity", "unit", "limits"},
                                           .has_port = false});

}  // namespace
}  // namespace calstation
