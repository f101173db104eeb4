#pragma once

// The kind `generator`.

#include <map>
#include <string>
#include <vector>

#include "instruments/base/safe_range.hpp"
#include "instruments/kinds/stated_error.hpp"
#include "instruments/kinds/wired_instrument.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

/// A source of DC and of periodic waves. Its levels are those into an open circuit.
class FunctionGenerator : public WiredInstrument {
public:
    /// What one channel gives.
    struct Wave {
        /// In the order of `shapes`.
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
        /// Hz; if set, it sweeps there from `frequency` in equal ratios, again and again.
        double sweep_to = 0;
        double sweep_seconds = 0;

        /// All of it, as "1.5 V DC" or "a sine of 10 Hz and 2 V peak to peak about 0 V".
        std::string text() const {
            if (shape == Shape::dc) return format_in_full(offset) + " V DC";
            auto words = fmt::format("a {} of {} Hz and {} V peak to peak about {} V",
                                     shapes()[static_cast<std::size_t>(shape)], format_in_full(frequency),
                                     format_in_full(amplitude), format_in_full(offset));
            if (duty != 50) words += fmt::format(", with a duty of {} %", format_in_full(duty));
            if (sweep_to != 0)
                words += fmt::format(", sweeping to {} Hz in {} s", format_in_full(sweep_to),
                                     format_in_full(sweep_seconds));
            return words;
        }
    };

    explicit FunctionGenerator(const DriverContext& context)
        : WiredInstrument(context, "generator", {Wire::Terminal::channel}),
          volts_(SafeRange::from(context.setup, "volts", {-10, 10})),
          error_(context) {}

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }

    /// Channels count from 1. Returns the level of DC, or else the amplitude, with its accuracy.
    Uncertain output(int channel, const Wave& wave) {
        check(channel);
        for (const double side : {-0.5, 0.5})
            volts_.enforce(context(), "an output", wave.offset + side * wave.amplitude, "V");
        auto setting = wave_setting(channel, wave);
        setting.value = wave.text();
        setting.restarts = wave.sweep_to != 0;
        setting.switch_off = [this, channel] { off(channel); };
        request(channel, std::move(setting));
        const bool is_dc = wave.shape == Wave::Shape::dc;
        const double level = is_dc ? wave.offset : wave.amplitude;
        if (context().under_test) return level;
        return level +
               errors_.try_emplace(channel, error_)
                   .first->second.at(level, "V",
                                     {.mode = is_dc ? "dc_volts" : "ac_volts",
                                      .frequency = is_dc ? std::nullopt : std::optional(wave.frequency),
                                      .channel = channel});
    }

    void off(int channel) {
        check(channel);
        auto setting = off_setting(channel);
        setting.value = "off";
        setting.is_off = true;
        request(channel, std::move(setting));
    }

protected:
    virtual int channels() const = 0;
    // How to apply each and read it back; the rest of the setting is filled in here.
    virtual Setting wave_setting(int channel, const Wave& wave) = 0;
    virtual Setting off_setting(int channel) = 0;

private:
    void request(int channel, Setting setting) const {
        setting.name = fmt::format("output@{}", channel);
        context().settings.request(std::move(setting));
    }

    void check(int channel) const {
        if (channel < 1 || channel > channels())
            context().fail(Cause::refused, "it has no channel {}", channel);
    }

    SafeRange volts_;
    StatedError
        error_;  ///< as the fixture states it; each channel has a copy, since their errors are their own
    std::map<int, StatedError> errors_;
};

/// The methods that a procedure sees.
namespace generator_methods {

inline int channel_of(const FunctionGenerator& generator, const lua::Arg& given) {
    if (given.is(LUA_TSTRING)) return generator.wire(given.text()).number;
    return given ? static_cast<int>(given.whole(1, 16)) : 1;
}

inline int dc(FunctionGenerator& generator, lua::Call& call) {
    const double volts = call.next("the voltage").in("V").any_number();
    return call.give(lua::Quantity{
        generator.output(channel_of(generator, call.next("the channel")), {.offset = volts}), "V"});
}

inline int output(FunctionGenerator& generator, lua::Call& call) {
    using Wave = FunctionGenerator::Wave;
    const auto options = call.options();
    Wave wave{.shape = static_cast<Wave::Shape>(options["shape"].choice(Wave::shapes()))};
    if (const auto offset = options["offset"]) wave.offset = offset.in("V").any_number();
    if (wave.shape == Wave::Shape::dc) {
        options.allow({"channel", "shape", "offset"});
    } else {
        wave.amplitude = options["amplitude"].in("V").number_within(0.001, 1e6);
        wave.frequency = options["frequency"].in("Hz").number_within(1e-6, 1e9);
        if (const auto duty = options["duty"]) {
            if (wave.shape != Wave::Shape::square) fail(Cause::script, "only a square has a duty");
            wave.duty = duty.in("%").number_within(0.01, 99.99);
        }
        if (options["sweep_to"] || options["sweep_seconds"]) {
            wave.sweep_to = options["sweep_to"].in("Hz").number_within(1e-6, 1e9);
            wave.sweep_seconds = options["sweep_seconds"].in("s").number_within(0.001, 500);
        }
    }
    return call.give(lua::Quantity{generator.output(channel_of(generator, options["channel"]), wave), "V"});
}

inline void off(FunctionGenerator& generator, lua::Call& call) {
    generator.off(channel_of(generator, call.next("the channel")));
}

}  // namespace generator_methods

inline InstrumentKind generator_kind() {
    using namespace generator_methods;
    return {
        .name = "generator",
        .help =
            "A function generator. Levels are those into an open circuit, and the channel is 1 unless its "
            "number or its [wire](fixtures.md#wires) is given.",
        .accepts = implements<FunctionGenerator>,
        .methods = with_wire_methods({
            method("dc(volts: number|quantity, channel?: integer|string): quantity",
                   "Gives a steady voltage, and returns it with the [source's "
                   "accuracy](uncertainty.md#sources).",
                   Effect::changes_settings, dc),
            method(
                "output(options: { channel?: integer|string, shape: string, frequency?: number, amplitude?: "
                "number, offset?: number, duty?: number, sweep_to?: number, sweep_seconds?: number }): "
                "quantity",
                "Gives a `sine`, `square`, `triangle` or `dc`. The amplitude is peak to peak. A square "
                "takes a `duty` in %. With `sweep_to` and `sweep_seconds` it sweeps in equal ratios, "
                "again and again. It returns the amplitude, or the level of `dc`, with the source's "
                "accuracy.",
                Effect::changes_settings, output),
            method("off(channel?: integer|string)", "Switches the output off.", Effect::changes_settings,
                   off),
        })};
}

}  // namespace calstation
