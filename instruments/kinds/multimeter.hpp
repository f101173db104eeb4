#pragma once

// The kind `multimeter`.

#include <optional>

#include "instruments/kinds/gauge.hpp"

namespace calstation {

/// A gauge that must first be told what to measure.
class Multimeter : public Gauge {
public:
    /// What it measures.
    enum class Mode { dc_volts, ac_volts, resistance, resistance_4w };
    /// Their names, in that order.
    static const std::vector<std::string>& modes();

    /// How a procedure wants it to measure.
    struct Configuration {
        Mode mode = Mode::dc_volts;
        std::optional<double> range;      ///< the largest value expected; automatic if absent
        double nplc = 10;                 ///< mains cycles to integrate over
        std::optional<double> frequency;  ///< Hz, on which the filter and the accuracy of AC volts depend

        bool is_resistance() const { return mode == Mode::resistance || mode == Mode::resistance_4w; }
        const std::string& name() const { return modes()[static_cast<std::size_t>(mode)]; }
        /// As SCPI spells it.
        const char* function() const;
    };

    using Gauge::Gauge;

    void configure(const Configuration& configuration);
    std::string unit() const override;
    void expect(const std::string& unit) override;

protected:
    /// How to apply it and read it back; the rest of the setting is filled in here.
    virtual Setting setting_for(const Configuration& configuration) = 0;
    /// In Hz. Below this it reads AC volts too low.
    virtual double lowest_frequency() const { return 0; }
    /// As the run that is calling has asked for it. Refuses if it has not.
    const Configuration& configuration() const;
};

/// The methods that a procedure sees.
namespace multimeter_methods {

inline void configure(Multimeter& meter, lua::Call& call) {
    const auto options = call.options();
    Multimeter::Configuration configuration;
    configuration.mode = static_cast<Multimeter::Mode>(options["mode"].choice(Multimeter::modes()));
    configuration.range = options["range"].in(configuration.is_resistance() ? "ohm" : "V").maybe_number();
    if (const auto nplc = options["nplc"]) configuration.nplc = nplc.number_within(0.02, 100);
    configuration.frequency = options["frequency"].in("Hz").maybe_number();
    meter.configure(configuration);
}

}  // namespace multimeter_methods

inline InstrumentKind multimeter_kind() {
    using namespace multimeter_methods;
    return {
        .name = "multimeter",
        .help = "A gauge that reads volts or ohms, once it is configured.",
        .accepts = implements<Multimeter>,
        .extends = "gauge",
        .methods = {
            method(
                "configure(options: { mode: string, range?: number, nplc?: number, frequency?: number })",
                "`mode` is `dc_volts`, `ac_volts`, `resistance` or `resistance_4w`. The range is "
                "automatic unless given. `nplc` is the mains cycles to integrate over, 10 by default. The "
                "[filter and the accuracy of AC](instruments.md#what-the-drivers-set) need the `frequency`.",
                Effect::changes_settings, configure),
        }};
}

}  // namespace calstation
