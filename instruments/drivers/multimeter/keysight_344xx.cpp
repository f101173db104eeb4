// The HP/Agilent/Keysight 34401A and 34461A multimeters.

#include "instruments/base/driver.hpp"
#include "instruments/drivers/multimeter/scpi_meter.hpp"

namespace calstation {

namespace {

/// One year after calibration, at 10 or 100 mains cycles, within 5 °C of the calibration's temperature.
struct Row {
    double up_to;  ///< the range, or for AC the frequency
    double percent;
    double percent_of_range;
};
const std::vector<Row> dc_rows = {{0.1, 0.005, 0.0035},
                                  {1, 0.004, 0.0007},
                                  {10, 0.0035, 0.0005},
                                  {100, 0.0045, 0.0006},
                                  {1000, 0.0045, 0.001}};
const std::vector<Row> ohm_rows = {
    {100, 0.01, 0.004}, {1e6, 0.01, 0.001}, {1e7, 0.04, 0.001}, {1e8, 0.8, 0.01}};
const std::vector<Row> ac_rows = {{5, 1, 0.03},       {10, 0.35, 0.03},   {20e3, 0.06, 0.03},
                                  {50e3, 0.12, 0.05}, {100e3, 0.6, 0.08}, {300e3, 4, 0.5}};
constexpr double two_wire_allowance = 0.2;  // ohm

/// The Keysight 34401A and 34461A multimeters.
class Keysight344xx final : public ScpiMeter {
public:
    explicit Keysight344xx(const DriverContext& context)
        : ScpiMeter(context, {.baud = 9600, .stop_bits = 2}, "\n") {}

    Identity connect() override { return scpi().connect(context().setup.driver); }

    void make_safe() override {
        take_control();
        ScpiMeter::make_safe();
        if (scpi().is_serial()) scpi().write("SYST:LOC");
    }

private:
    void apply(const Configuration& configuration) override {
        take_control();
        ScpiMeter::apply(configuration);
        if (configuration.mode == Mode::dc_volts) scpi().command("INP:IMP:AUTO ON");
    }

    Conditions conditions(double value) override {
        auto found = ScpiMeter::conditions(value);
        const auto& set = configuration();
        const bool is_ac = set.mode == Mode::ac_volts;
        // The AC figures are the 34461A's, and hold from 5 % of the range.
        const bool is_specified =
            is_ac ? set.frequency >= 3.0 && context().setup.driver == "34461a" && value >= 0.05 * *found.range
                  : set.nplc >= 10;
        for (const auto& row : is_ac ? ac_rows : set.is_resistance() ? ohm_rows : dc_rows) {
            if (!is_specified || context().settings.has_had_raw_command() ||
                (is_ac ? set.frequency : found.range) > row.up_to)
                continue;
            found.accuracy = {row.percent,
                              row.percent_of_range,
                              set.mode == Mode::resistance ? two_wire_allowance : 0,
                              {},
                              found.range};
            break;
        }
        return found;
    }

    /// RS-232 needs this before a reading; every other interface refuses it.
    void take_control() {
        if (scpi().is_serial()) scpi().command("SYST:REM");
    }
};

const Registered<Driver> keysight_34401a_driver({.name = "34401a",
                                                 .kind = "multimeter",
                                                 .make = make_driver<Keysight344xx>,
                                                 .keys = gauge_keys(),
                                                 .model = "34401A"});

const Registered<Driver> keysight_34461a_driver({.name = "34461a",
                                                 .kind = "multimeter",
                                                 .make = make_driver<Keysight344xx>,
                                                 .keys = gauge_keys(),
                                                 .model = "34461A"});

}  // namespace

}  // namespace calstation
