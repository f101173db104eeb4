#include "instruments/base/driver.hpp"
#include "instruments/drivers/multimeter/scpi_meter.hpp"

namespace calstation {

namespace {

/// The Keithley Model 2000 multimeter.
class Keithley2000 final : public ScpiMeter {
public:
    explicit Keithley2000(const DriverContext& context)
        : ScpiMeter(context, {.baud = 4800}, {"\r\n", "SENS:{}:DET:BAND", 30, {burst()}}) {}

    Identity connect() override { return scpi().connect("2000"); }

private:
    static BurstWay burst() {
        auto way = burst_by_read(1024);
        way.prepare.insert(way.prepare.begin(), "TRAC:CLE");  // stored readings would lock a burst out
        way.takes_ctrl_c = true;
        return way;
    }

    /// Its manual gives CONFigure no range.
    std::vector<std::string> selection(const Configuration& wanted) const override {
        std::vector commands = {fmt::format("CONF:{}", wanted.function())};
        if (wanted.range && wanted.has_ranges())
            commands.push_back(fmt::format("SENS:{}:RANG {}", wanted.function(), *wanted.range));
        return commands;
    }

    /// It names a top range by the most that it reads: 1010 V, 757.5 V AC, 120 MΩ and over 3 A.
    double nominal_range(Mode mode, double reported) const override {
        if (mode == Mode::dc_volts) return std::min(reported, 1000.0);
        if (mode == Mode::dc_current || mode == Mode::ac_current) return std::min(reported, 3.0);
        return std::min(reported, mode == Mode::ac_volts ? 750 : 1e8);
    }

    Setting setting_for(const Configuration& wanted) override {
        if (wanted.mode == Mode::temperature) {
            context().fail(Cause::refused,
                           "this driver has no mode temperature, since the meter takes no Pt100 and has no "
                           "reference junction for a thermocouple; read the sensor in ohms or volts");
        }
        return ScpiMeter::setting_for(wanted);
    }

    void apply(const Configuration& wanted) override {
        ScpiMeter::apply(wanted);
        scpi().command("INIT:CONT OFF");   // or READ? gives a value from before it was asked
        scpi().command("FORM:ELEM READ");  // or units and a channel follow the number
        scpi().command(fmt::format("SENS:{}:REF:STAT OFF", wanted.function()));
        if (wanted.is_volts()) scpi().command(fmt::format("UNIT:{} V", wanted.function()));  // and not dB
    }
};

const Registered<Driver> keithley_2000_driver({.name = "keithley-2000",
                                               .kind = "multimeter",
                                               .make = make_driver<Keithley2000>,
                                               .keys = gauge_keys(),
                                               .model = "MODEL 2000"});

}  // namespace

}  // namespace calstation
