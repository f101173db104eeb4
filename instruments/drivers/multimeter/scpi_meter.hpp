#pragma once

#include <algorithm>
#include <cmath>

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

    void make_safe() override { scpi_.command(safe_command); }
    std::vector<std::string> safe_messages() const override { return {scpi_.message(safe_command)}; }
    Scpi* raw_port() override { return &scpi_; }

protected:
    ScpiMeter(const DriverContext& context, SerialSettings serial, const std::string& ending)
        : Multimeter(context), scpi_(context, serial, ending) {}

    virtual void apply(const Configuration& configuration) {
        // CONF resets the trigger, the sample count and autozero, so it goes first.
        const char* function = configuration.function();
        scpi_.command(configuration.range ? fmt::format("CONF:{} {}", function, *configuration.range)
                                          : fmt::format("CONF:{}", function));
        if (configuration.mode != Mode::ac_volts)
            scpi_.command(fmt::format("SENS:{}:NPLC {}", function, configuration.nplc));
    }

    Setting setting_for(const Configuration& wanted) override {
        const std::string function = wanted.function();
        Setting setting{.apply = [this, wanted] { apply(wanted); }, .commands = {"CONF:" + function}};
        std::vector names = {function};
        if (wanted.mode == Mode::dc_volts) names.emplace_back("VOLT");  // Keysight leaves the DC out
        constexpr auto question = Scpi::Question::may_be_unknown;
        setting.read_backs = {scpi_.read_back("mode", "SENS:FUNC?", names, question)};
        // A meter takes the next higher of its own values, which is less than ten times as much unless it is
        // the lowest. A range reads to 120 %.
        constexpr double next_higher = 9.999999;
        if (const auto range = wanted.range) {
            const double lowest = wanted.is_resistance() ? 120 : 0.12;
            setting.read_backs.push_back(scpi_.read_back("range", "SENS:" + function + ":RANG?", *range,
                                                         *range / 1.2, std::max(next_higher * *range, lowest),
                                                         question));
        }
        if (wanted.mode != Mode::ac_volts) {
            setting.read_backs.push_back(
                scpi_.read_back("nplc", "SENS:" + function + ":NPLC?", wanted.nplc, 0.99 * wanted.nplc,
                                std::max(next_higher * wanted.nplc, 0.02), question));
        }
        return setting;
    }

    Conditions conditions(double /*value*/) override {
        return {configuration().name(),
                scpi_.query_number(fmt::format("SENS:{}:RANG?", configuration().function()))};
    }

    Scpi& scpi() { return scpi_; }

private:
    /// Volts draw no test current, and their highest range bears whatever is connected.
    static constexpr const char* safe_command = "CONF:VOLT:DC 1000";

    Scpi scpi_;
};

}  // namespace calstation
