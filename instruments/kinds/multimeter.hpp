#pragma once

// The kind `multimeter`.

#include <optional>

#include "instruments/kinds/gauge.hpp"

namespace calstation {

/// A gauge that must first be told what to measure.
class Multimeter : public Gauge {
public:
    /// What it measures.
    enum class Mode {
        dc_volts,
        ac_volts,
        resistance,
        resistance_4w,
        dc_current,
        ac_current,
        frequency,
        temperature
    };
    /// Their names, in that order.
    static const std::vector<std::string>& modes();
    static const std::string& name_of(Mode mode) { return modes()[static_cast<std::size_t>(mode)]; }
    static const char* unit_of(Mode mode);
    /// As a person says it: "four-wire resistance".
    static const char* words_for(Mode mode);
    static bool is_ac(Mode mode) { return mode == Mode::ac_volts || mode == Mode::ac_current; }

    /// The sensor of a temperature, unless it is a thermocouple, which goes by its letter. It has four wires.
    static constexpr const char* pt100 = "Pt100";

    /// How a procedure wants it to measure.
    struct Configuration {
        Mode mode = Mode::dc_volts;
        std::optional<double> range;      ///< the largest value expected; automatic if absent
        double nplc = 10;                 ///< mains cycles to integrate over
        std::optional<double> frequency;  ///< Hz, on which the filter and the accuracy of AC depend
        std::string sensor = pt100;       ///< of a temperature

        bool is_resistance() const { return mode == Mode::resistance || mode == Mode::resistance_4w; }
        bool is_volts() const { return mode == Mode::dc_volts || mode == Mode::ac_volts; }
        bool is_current() const { return mode == Mode::dc_current || mode == Mode::ac_current; }
        bool is_ac() const { return Multimeter::is_ac(mode); }
        /// A remote meter has one range for all frequencies, and one for all temperatures.
        bool has_ranges() const { return mode != Mode::frequency && mode != Mode::temperature; }
        const std::string& name() const { return name_of(mode); }
        /// As SCPI spells it.
        const char* function() const;
    };

    using Gauge::Gauge;

    void configure(const Configuration& configuration);
    std::string unit() const override;
    void expect(const std::string& unit) override;
    /// Refuses what this meter cannot measure, and touches nothing.
    void check(const Configuration& configuration);
    virtual bool is_read_by_hand() const { return false; }

protected:
    /// How to apply it and read it back; the rest of the setting is filled in here.
    virtual Setting setting_for(const Configuration& configuration) = 0;
    /// In Hz. Below this it reads AC too low.
    virtual double lowest_frequency() const { return 0; }
    /// As the run that is calling has asked for it. Refuses if it has not.
    const Configuration& configuration() const;
};

/// "Pt100", or the letter of a thermocouple, from a script's `sensor`.
std::string read_sensor(const lua::Arg& sensor);

/// "a Pt100", "a thermocouple of type K".
std::string name_of_sensor(const std::string& sensor);

InstrumentKind multimeter_kind();

}  // namespace calstation
