#pragma once

#include "instruments/kinds/multimeter.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

/// A multimeter that follows SCPI's own CONFigure and READ?.
class ScpiMeter : public Multimeter {
public:
    double read() override {
        // Autozero doubles the integration; a change of range may add a second reading.
        return scpi_.query_number("READ?", 4 + 4 * configuration().nplc / 50);
    }

    /// Volts draw no test current, and their highest range bears whatever is connected.
    void make_safe() override {
        forget_configuration();
        scpi_.command("CONF:VOLT:DC 1000");
    }

    Scpi* raw_port() override { return &scpi_; }
    void note_raw_command() override { is_as_configured_ = false; }

protected:
    ScpiMeter(const DriverContext& context, SerialSettings serial, const std::string& ending)
        : Multimeter(context), scpi_(context, serial, ending) {}

    void apply(const Configuration& configuration) override {
        // CONF resets the trigger, the sample count and autozero, so it goes first.
        const char* function = configuration.function();
        is_as_configured_ = true;
        scpi_.command(configuration.range ? fmt::format("CONF:{} {}", function, *configuration.range)
                                          : fmt::format("CONF:{}", function));
        if (configuration.mode != Mode::ac_volts)
            scpi_.command(fmt::format("SENS:{}:NPLC {}", function, configuration.nplc));
    }

    Conditions conditions(double /*value*/) override {
        return {configuration().name(),
                scpi_.query_number(fmt::format("SENS:{}:RANG?", configuration().function()))};
    }

    Scpi& scpi() { return scpi_; }
    bool is_as_configured() const { return is_as_configured_; }

private:
    Scpi scpi_;
    bool is_as_configured_ = false;
};

}  // namespace calstation
