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
    double read() override { return (last_ = dialogue_.temperature("t", "t:")).celsius; }

    void make_safe() override {
        dialogue_.write(stop_program);
        const auto safe = setting_for(safe_setpoint());
        safe.apply();
        if (const auto taken = safe.read_backs[0].ask(); !safe.read_backs[0].accepts(taken))
            context().fail(Cause::instrument, "its set-point is {} °C after being set to {} °C", taken,
                           safe_setpoint());
    }

    std::vector<std::string> safe_messages() const override {
        return {dialogue_.message(stop_program), dialogue_.message("u=c"),
                dialogue_.message(fmt::format("s={:.2f}", safe_setpoint()))};
    }

    /// A vernier is added to the set-point, and a scan slows the way there.
    std::vector<Setting> initial_settings() override {
        return {dialogue_.setting("program", stop_program, "pc", "prog:", "OFF"),
                dialogue_.setting("vernier", "v=0", "v", "v:", "0"),
                dialogue_.setting("scan", "sc=of", "sc", "scan:", "OFF")};
    }

private:
    /// A program of ramps and soaks would go on to its next set-point.
    static constexpr const char* stop_program = "pc=s";

    Setting setting_for(double celsius) override {
        const auto apply = [this, celsius] {
            dialogue_.write("u=c");
            dialogue_.write(fmt::format("s={:.2f}", celsius));
        };
        const auto ask = [this] {
            return format_number((set_point_ = dialogue_.temperature("s", "set:")).celsius);
        };
        const auto accepts = [this, celsius](const std::string& answer) {
            return std::abs(parse_number(answer).value() - celsius) <= std::max(set_point_.resolution, 0.01);
        };
        return {.apply = apply,
                .read_backs = {{"set-point", "", format_number(celsius), ask, accepts, true}}};
    }

    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    HartDialogue dialogue_;
    HartDialogue::Temperature last_{};
    HartDialogue::Temperature set_point_{};  ///< as it was last read back
};

const Registered<Driver> hart_bath_driver({.name = "hart-bath",
                                           .kind = "bath",
                                           .make = make_driver<HartBath>,
                                           .keys = gauge_keys({"limits", "safe_setpoint"})});

}  // namespace

}  // namespace calstation
