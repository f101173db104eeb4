// The driver `hart-1504`.

#include "instruments/base/driver.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/protocols/hart_dialogue.hpp"

namespace calstation {
namespace {

/// The Fluke/Hart 1504 thermistor thermometer.
class Hart1504 final : public Gauge {
public:
    explicit Hart1504(const DriverContext& context) : Gauge(context), dialogue_(context) {}

    Identity connect() override { return dialogue_.connect(HartDialogue::Model::thermometer); }
    void make_safe() override {}  // it drives nothing
    std::string unit() const override { return "degC"; }

    /// It may have been left showing ohms, or with a filter that lags by up to a minute.
    std::vector<Setting> initial_settings() override {
        constexpr auto purpose = Setting::Purpose::measuring;
        return {{purpose, "unit", "°C", [this] { dialogue_.write("u=c"); }},
                {purpose, "filter", "off", [this] { dialogue_.write("fi=0"); }}};
    }
    /// Each reading names its unit.
    std::vector<std::string> unconfirmed_settings() const override { return {"filter"}; }

    double read() override {
        context().clock().wait(1);  // it gives its latest reading, and takes one a second
        return (last_ = dialogue_.temperature("t", "t:")).celsius;
    }

private:
    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    HartDialogue dialogue_;
    HartDialogue::Temperature last_{};
};

const Registered<Driver> hart_1504_driver(
    {.name = "hart-1504", .kind = "thermometer", .make = make_driver<Hart1504>, .keys = gauge_keys()});

}  // namespace

}  // namespace calstation
