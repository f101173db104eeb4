// The Rigol DM3058 and DM3058E, in their own dialect, where a range is an index.

#include <algorithm>
#include <array>
#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

namespace {

constexpr double settle_time = 3;  // s after a change of function or range
constexpr double slow_period = 0.4;
constexpr std::array dm3058_safe_commands = {":FUNC:VOLT:DC", ":MEAS:VOLT:DC 4"};

std::vector<double> ranges_of(const Multimeter::Configuration& configuration) {
    if (configuration.is_resistance()) return {200, 2e3, 20e3, 200e3, 1e6, 10e6, 100e6};
    return {0.2, 2, 20, 200, configuration.mode == Multimeter::Mode::ac_volts ? 750.0 : 1000.0};
}

/// The Rigol DM3058 multimeter, in its own command set.
class RigolDm3058 final : public Multimeter {
public:
    explicit RigolDm3058(const DriverContext& context)
        : Multimeter(context), scpi_(context, {.baud = 9600}, "\r\n") {}

    Identity connect() override {
        auto identity = scpi_.connect("DM3058");
        scpi_.command("CMDSET RIGOL");
        return identity;
    }

    void make_safe() override {
        for (const char* command : dm3058_safe_commands) scpi_.command(command);
    }

    std::vector<std::string> safe_messages() const override {
        return {scpi_.message(dm3058_safe_commands[0]), scpi_.message(dm3058_safe_commands[1])};
    }

    std::vector<std::string> unconfirmed_settings() const override { return {"nplc"}; }
    Scpi* raw_port() override { return &scpi_; }

    double read() override {
        const auto& set = configuration();
        // It runs freely, so the conversion that is under way may have begun before this call.
        context().clock().wait(2 * period_);
        const double value = scpi_.query_number(fmt::format(":MEAS:{}?", set.function()));
        // What it gives on overload is not documented; no range reads past 120 %.
        return std::abs(value) > 1.2 * highest_ ? std::copysign(9.9e37, value) : value;
    }

private:
    /// The index of the lowest range that reaches the one asked for; with none asked for, of the highest.
    long range_index(const Configuration& configuration) const {
        const auto ranges = ranges_of(configuration);
        const auto range = std::ranges::lower_bound(ranges, configuration.range.value_or(ranges.back()));
        if (range == ranges.end()) context().fail(Cause::refused, "its highest range is {}", ranges.back());
        return range - ranges.begin();
    }

    Setting setting_for(const Configuration& wanted) override {
        const std::string function = wanted.function();
        const auto index = static_cast<double>(range_index(wanted));
        const char* name = std::array{"DCV", "ACV", "2WR", "4WR"}.at(static_cast<std::size_t>(wanted.mode));
        Setting setting{
            .apply = [this, wanted] { apply(wanted); },
            .read_backs = {scpi_.read_back("mode", ":FUNC?", {name}, Scpi::Question::may_be_unknown)},
            .commands = {":FUNC:" + function}};
        if (wanted.range) {
            setting.read_backs.push_back(
                scpi_.read_back("range index", ":MEAS:" + function + ":RANG?", index, index, index));
        }
        return setting;
    }

    void apply(const Configuration& configuration) {
        const char* function = configuration.function();
        const long index = range_index(configuration);
        const char rate = configuration.nplc >= 10 ? 'S' : configuration.nplc >= 1 ? 'M' : 'F';
        scpi_.command(fmt::format(":FUNC:{}", function));
        scpi_.command(configuration.range ? fmt::format(":MEAS:{} {}", function, index) : ":MEAS AUTO");
        scpi_.command(fmt::format(":RATE:{} {}", function, rate));
        highest_ = ranges_of(configuration)[static_cast<std::size_t>(index)];
        period_ = rate == 'S' ? slow_period : rate == 'M' ? 1.0 / 20 : 1.0 / 123;
        context().clock().wait(settle_time);
    }

    Conditions conditions(double /*value*/) override {
        const auto ranges = ranges_of(configuration());
        const double index = scpi_.query_number(fmt::format(":MEAS:{}:RANG?", configuration().function()));
        if (!(index >= 0 && index < static_cast<double>(ranges.size())))
            context().fail(Cause::instrument, "it gives {} as the index of its range", index);
        return {configuration().name(), ranges[static_cast<std::size_t>(index)]};
    }

    Scpi scpi_;
    double highest_ = 0;
    double period_ = slow_period;
};

const Registered<Driver> rigol_dm3058_driver({.name = "dm3058",
                                              .kind = "multimeter",
                                              .make = make_driver<RigolDm3058>,
                                              .keys = gauge_keys(),
                                              .model = "DM3058"});

}  // namespace

}  // namespace calstation
