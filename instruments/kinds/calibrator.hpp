#pragma once

// The kind `calibrator`.

#include <optional>
#include <string>

#include "instruments/base/safe_range.hpp"
#include "instruments/kinds/multimeter.hpp"

namespace calstation {

/// A source of the known values that a multimeter measures. Its safe state is standby.
class Calibrator : public Instrument {
public:
    using Mode = Multimeter::Mode;

    /// In V, DC or rms. Above this, Fluke's manuals call a voltage hazardous.
    static constexpr double highest_harmless_volts = 33;

    /// What a procedure wants it to give out.
    struct Output {
        Mode mode = Mode::dc_volts;
        double value = 0;                        ///< in the unit of the mode; rms for AC
        std::optional<double> frequency;         ///< Hz, of AC volts or current
        double amplitude = 1;                    ///< V rms, of the sine that carries a frequency
        std::string sensor = Multimeter::pt100;  ///< which it imitates for a temperature

        bool is_current() const { return mode == Mode::dc_current || mode == Mode::ac_current; }
        bool is_resistance() const { return mode == Mode::resistance || mode == Mode::resistance_4w; }
        /// What it drives its terminals to; nothing if that depends on the unit.
        std::optional<double> volts() const;
        /// "10 V AC at 1000 Hz".
        std::string text() const;
    };

    explicit Calibrator(const DriverContext& context);

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    const DriverContext& context() const { return context_; }

    /// Returns the value, with its accuracy, once it has settled. If the instrument fails, it is put in
    /// standby.
    Uncertain source(const Output& output);
    void standby();
    /// How the leads must go, for the operator. It refuses what `source` would, and touches nothing.
    std::string connection(const Output& output) const;

protected:
    // How to apply each and read it back; the rest of the setting is filled in here.
    virtual Setting output_setting(const Output& output) = 0;
    virtual Setting standby_setting() = 0;

    /// Refuses what this model cannot give out.
    virtual void check_model_gives(const Output& /*output*/) const {}
    /// As "the calibrator's voltage output".
    virtual std::string terminals(const Output& output) const;
    /// The maker's, if the driver knows it.
    virtual std::optional<Accuracy> specification(const Output& /*output*/) const { return {}; }

private:
    void check(const Output& output) const;
    /// Goes to standby and asks the operator, if the output is hazardous.
    void have_hazard_confirmed(const Output& output);
    void request(Setting setting) const;

    DriverContext context_;
    SafeRange volts_;
    SafeRange amps_;
    StatedError error_;
};

InstrumentKind calibrator_kind();

}  // namespace calstation
