#include "instruments/base/driver.hpp"
#include "instruments/drivers/multimeter/scpi_meter.hpp"

namespace calstation {

namespace {

/// The Keithley Model 2000 multimeter.
class Keithley2000 final : public ScpiMeter {
public:
    explicit Keithley2000(const DriverContext& context) : ScpiMeter(context, {.baud = 4800}, "\r\n") {}

    Identity connect() override { return scpi().connect("2000"); }

private:
    void apply(const Configuration& configuration) override {
        ScpiMeter::apply(configuration);
        scpi().command("INIT:CONT OFF");   // or READ? gives a value from before it was asked
        scpi().command("FORM:ELEM READ");  // or units and a channel follow the number
    }
};

const Registered<Driver> keithley_2000_driver({.name = "keithley-2000",
                                               .kind = "multimeter",
                                               .make = make_driver<Keithley2000>,
                                               .keys = gauge_keys(),
                                               .model = "MODEL 2000"});

}  // namespace

}  // namespace calstation
