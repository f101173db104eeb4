#pragma once

#include <string>
#include <vector>

#include "instruments/base/instrument.hpp"

namespace calstation {

/// Its levels are those into an open circuit.
class FunctionGenerator : public Instrument {
public:
    struct Wave {
        enum class Shape { dc, sine, square, triangle };
        static const std::vector<std::string>& shapes() {
            static const std::vector<std::string> names = {"dc", "sine", "square", "triangle"};
            return names;
        }

        Shape shape = Shape::dc;
        double offset = 0;     ///< V
        double amplitude = 0;  ///< V, peak to peak
        double frequency = 0;  ///< Hz
        double duty = 50;      ///< %, of a square
        double sweep_to =
            0;  ///< Hz; if set, it sweeps there from `frequency` in equal ratios, again and again
        double sweep_seconds = 0;
    };

    explicit FunctionGenerator(const DriverContext& context)
        : context_(context), volts_(SafeRange::from(context.setup, "volts", {-10, 10})) {
        context.setup.settings.find("limits").value_or(TomlValue()).allow({"volts"});
    }

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }

    /// Channels count from 1.
    void output(int channel, const Wave& wave) {
        check(channel);
        for (const double side : {-0.5, 0.5})
            volts_.enforce(context_, "an output", wave.offset + side * wave.amplitude, "V");
        apply(channel, wave);
    }

    void off(int channel) {
        check(channel);
        switch_off(channel);
    }

protected:
    virtual int channels() const = 0;
    virtual void apply(int channel, const Wave& wave) = 0;
    virtual void switch_off(int channel) = 0;
    const DriverContext& context() const { return context_; }

private:
    void check(int channel) const {
        if (channel < 1 || channel > channels())
            context_.fail(Cause::refused, "it has no channel {}", channel);
    }

    DriverContext context_;
    SafeRange volts_;
};

}  // namespace calstation
