#include "instruments/drivers/multimeter/scpi_meter.hpp"

namespace calstation {

namespace {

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

}  // namespace

std::unique_ptr<Instrument> make_keithley_2000(const DriverContext& context) {
    return std::make_unique<Keithley2000>(context);
}

}  // namespace calstation
