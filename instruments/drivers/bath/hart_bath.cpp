// The driver `hart-bath`.

#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/protocols/hart_dialogue.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// A Fluke/Hart calibration bath.
class HartBath final : public Bath {
public:
    explicit HartBath(const DriverContext& context) : Bath(context), dialogue_(context) {}

    Identity connect() override { return dialogue_.connect(HartDialogue::Model::bath); }
    void make_safe() override { apply(safe_setpoint()); }
    double read() override { return (last_ = dialogue_.temperature("t", "t:")).celsius; }

private:
    /// A setting has no reply, so it is read back.
    void apply(double celsius) override {
        dialogue_.write("u=c");
        dialogue_.write(fmt::format("s={:.2f}", celsius));
        const auto taken = dialogue_.temperature("s", "set:");
        if (std::abs(taken.celsius - celsius) > std::max(taken.resolution, 0.01)) {
            context().fail(
                Cause::instrument,
                "its set-point is {} °C after being set to {} °C; check its range and its high limit",
                format_number(taken.celsius), celsius);
        }
    }

    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    HartDialogue dialogue_;
    HartDialogue::Temperature last_{};
};

const Registered<Driver> hart_bath_driver({.name = "hart-bath",
                                           .kind = "bath",
                                           .make = make_driver<HartBath>,
                                           .keys = gauge_keys({"limits", "safe_setpoint"})});

}  // namespace

}  // namespace calstation
