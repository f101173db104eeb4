// The HP/Agilent/Keysight 34401A and 34461A multimeters.

#include <array>

#include "instruments/drivers/multimeter.hpp"
#include "instruments/drivers/scpi.hpp"

namespace calstation {
namespace {

class Keysight344xx final : public Multimeter {
public:
    explicit Keysight344xx(const Station& station)
        : station_(station), scpi_(station, {.baud = 9600, .stop_bits = 2}) {}

    Identity connect() override { return scpi_.connect(station_.setup.driver); }

    /// Volts draw no test current, and their highest range bears whatever is connected.
    void make_safe() override {
        configuration_.reset();
        take_control();
        scpi_.command("CONF:VOLT:DC 1000");
        if (scpi_.is_serial()) scpi_.write("SYST:LOC");
    }

    void configure(const Configuration& configuration) override {
        static constexpr std::array functions = {"VOLT:DC", "VOLT:AC", "RES", "FRES"};
        const char* function = functions.at(static_cast<std::size_t>(configuration.mode));
        configuration_.reset();
        take_control();
        // CONF resets the trigger, the sample count and autozero, so it goes first.
        scpi_.command(configuration.range ? fmt::format("CONF:{} {}", function, *configuration.range)
                                          : fmt::format("CONF:{}", function));
        if (configuration.mode != Mode::ac_volts)
            scpi_.command(fmt::format("{}:NPLC {}", function, configuration.nplc));
        if (configuration.mode == Mode::dc_volts) scpi_.command("INP:IMP:AUTO ON");
        configuration_ = configuration;
    }

    double read() override {
        if (!configuration_) station_.fail(Cause::script, "configure the multimeter before reading it");
        // Autozero doubles the integration; a change of range may add a second reading.
        return scpi_.query_number("READ?", 4 + 4 * configuration_->nplc / 50);
    }

private:
    /// RS-232 needs this before a reading; every other interface refuses it.
    void take_control() {
        if (scpi_.is_serial()) scpi_.command("SYST:REM");
    }

    Station station_;
    Scpi scpi_;
    std::optional<Configuration> configuration_;
};

}  // namespace

std::unique_ptr<Instrument> make_keysight_344xx(const Station& station) {
    return std::make_unique<Keysight344xx>(station);
}

}  // namespace calstation
