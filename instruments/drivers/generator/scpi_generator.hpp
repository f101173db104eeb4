#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "instruments/drivers/scpi_states.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

/// What the function generators that follow SCPI's SOURce and OUTPut have in common. They are not reset with
/// *RST, which would also take away the voltage limits that protect a unit.
class ScpiGenerator : public FunctionGenerator {
public:
    void make_safe() override {
        for (int channel = 1; channel <= channels(); ++channel) {
            switch_off(channel);
            const auto state = output_state(channel, "OFF");
            if (!state.accepts(state.ask()))
                context().fail(Cause::instrument, "its output {} is still on", channel);
        }
    }

    std::vector<std::string> safe_messages() const override {
        std::vector<std::string> messages;
        for (int channel = 1; channel <= channels(); ++channel)
            messages.push_back(scpi_.message(fmt::format("OUTP{} OFF", channel)));
        return messages;
    }

    std::vector<Setting> initial_settings() override {
        std::vector<Setting> settings;
        // First, since with tracking on whatever is sent to one channel sets both.
        if (channels() == 2) settings.push_back(no_tracking());
        for (int channel = 1; channel <= channels(); ++channel) settings.push_back(plain_signal(channel));
        return settings;
    }

    Scpi* raw_port() override { return &scpi_; }
    void forget_state() override { gives_dc_ = {}; }

protected:
    /// How a family's commands differ from another's.
    struct Dialect {
        const char* load_node;  ///< of OUTPut, which says which load the levels are for
        Asking asking;
        /// `known` if it may clamp a value in silence, so that nothing but a read-back confirms it.
        Scpi::Question levels;
    };

    ScpiGenerator(const DriverContext& context, Dialect dialect)
        : FunctionGenerator(context), scpi_(context, {}), dialect_(dialect) {}

    /// Sets all but the offset. The output is off, and is set for an open circuit and for volts peak to peak.
    virtual void prepare(int channel, const Wave& wave) = 0;
    /// As FUNCtion? names it.
    virtual const char* shape_name(Wave::Shape shape) const = 0;
    /// Whatever else than polarity, gate and burst can change the wave of a channel, each switched off.
    virtual std::vector<ScpiState> own_plain_states(int channel) const = 0;
    /// Other headers by which a raw command reaches those.
    virtual std::vector<std::string> aliases(int /*channel*/) const { return {}; }
    /// What makes a sweep start again at once, beside its hold and return times.
    virtual std::vector<ScpiState> own_sweep_states(int channel) const = 0;
    Scpi& scpi() { return scpi_; }

    /// The state under "SOUR1:NODE".
    static ScpiState source_state(int channel, const char* name, const char* node,
                                  const char* value = "OFF") {
        return {name, fmt::format("SOUR{}:{}", channel, node), value};
    }

    /// Sends "SOUR1:NAME value".
    template <typename T>
    void set_source(int channel, const char* name, const T& value) {
        scpi_.command(fmt::format("SOUR{}:{} {}", channel, name, value));
    }

private:
    Setting no_tracking() {
        const std::vector both = {source_state(1, "tracking", "TRACK"), source_state(2, "tracking", "TRACK")};
        auto setting = setting_of_states(scpi_, "pairing", both, dialect_.asking);
        setting.read_backs = {read_back_of_states(scpi_, setting.name, {both[0]}, dialect_.asking)};
        return setting;
    }

    Setting plain_signal(int channel) {
        auto states = own_plain_states(channel);
        states.insert(states.end(), {source_state(channel, "burst", "BURS:STAT"),
                                     source_state(channel, "automatic range", "VOLT:RANG:AUTO", "ON"),
                                     {"polarity", fmt::format("OUTP{}:POL", channel), "NORM"},
                                     {"gating", fmt::format("OUTP{}:MODE", channel), "NORM"}});
        auto others = aliases(channel);
        if (channel == 1 && channels() == 2) {  // coupling is one state for both
            states.insert(states.begin(), {source_state(1, "coupled levels", "VOLT:COUP:STAT"),
                                           source_state(1, "coupled frequencies", "FREQ:COUP:STAT")});
            others.insert(others.end(), {"SOUR2:VOLT:COUP", "SOUR2:FREQ:COUP"});
        }
        auto setting = setting_of_states(scpi_, fmt::format("signal@{}", channel), states, dialect_.asking);
        for (const auto& header : others) setting.commands.push_back(header + " OFF");  // these are not sent
        return setting;
    }

    std::vector<ScpiState> sweep_states(int channel) const {
        auto states = own_sweep_states(channel);
        states.insert(states.end(), {source_state(channel, "spacing", "SWE:SPAC", "LOG"),
                                     source_state(channel, "hold time", "SWE:HTIM", "0"),
                                     source_state(channel, "return time", "SWE:RTIM", "0")});
        return states;
    }

    ReadBack output_state(int channel, const char* wanted) {
        return scpi_.read_back(fmt::format("output@{}", channel), fmt::format("OUTP{}?", channel), {wanted});
    }

    /// It keeps four digits of a level, and never less than `step`.
    ReadBack level(int channel, const char* name, const char* node, double wanted, double step) {
        const double slack = std::max(1e-3 * std::abs(wanted), step);
        return scpi_.read_back(fmt::format("{}@{}", name, channel), fmt::format("SOUR{}:{}?", channel, node),
                               wanted, wanted - slack, wanted + slack, dialect_.levels);
    }

    Setting wave_setting(int channel, const Wave& wave) override {
        constexpr double open_circuit = 9.9e37;
        std::vector read_backs = {
            output_state(channel, "ON"),
            scpi_.read_back(fmt::format("load@{}", channel),
                            fmt::format("OUTP{}:{}?", channel, dialect_.load_node), open_circuit,
                            open_circuit / 2, INFINITY, dialect_.levels),
            scpi_.read_back(fmt::format("shape@{}", channel), fmt::format("SOUR{}:FUNC?", channel),
                            {shape_name(wave.shape)}, dialect_.levels),
            level(channel, "offset", "VOLT:OFFS", wave.offset, 1e-3)};
        if (wave.shape != Wave::Shape::dc) {
            read_backs.push_back(level(channel, "amplitude", "VOLT", wave.amplitude, 1e-3));
            read_backs.push_back(scpi_.read_back(fmt::format("sweep@{}", channel),
                                                 fmt::format("SOUR{}:SWE:STAT?", channel),
                                                 {wave.sweep_to != 0 ? "ON" : "OFF"}, dialect_.levels));
            if (wave.sweep_to == 0)
                read_backs.push_back(level(channel, "frequency", "FREQ", wave.frequency, 1e-6));
        }
        if (wave.sweep_to != 0) {
            read_backs.insert(read_backs.end(),
                              {level(channel, "start frequency", "FREQ:STAR", wave.frequency, 1e-6),
                               level(channel, "stop frequency", "FREQ:STOP", wave.sweep_to, 1e-6),
                               level(channel, "sweep time", "SWE:TIME", wave.sweep_seconds, 1e-3),
                               read_back_of_states(scpi_, fmt::format("sweep@{}", channel),
                                                   sweep_states(channel), dialect_.asking)});
        }
        if (wave.shape == Wave::Shape::square)
            read_backs.push_back(level(channel, "duty", "FUNC:SQU:DCYC", wave.duty, 0.01));
        return {.apply = [this, channel, wave] { apply(channel, wave); },
                .read_backs = std::move(read_backs)};
    }

    Setting off_setting(int channel) override {
        return {.apply = [this, channel] { switch_off(channel); },
                .read_backs = {output_state(channel, "OFF")}};
    }

    void apply(int channel, const Wave& wave) {
        const bool is_dc = wave.shape == Wave::Shape::dc;
        // Settings are sent one by one, and a mix of old and new ones could pass the safe limits.
        if (!is_dc || !gives_dc_.at(channel - 1)) {
            switch_off(channel);
            set_source(channel, "SWE:STAT", "OFF");
            set_source(channel, "VOLT:UNIT", "VPP");  // first, since dBm conflicts with an open circuit
            scpi_.command(fmt::format("OUTP{}:{} INF", channel, dialect_.load_node));  // or it gives double
            prepare(channel, wave);
            sweep(channel, wave);
        }
        set_source(channel, "VOLT:OFFS", wave.offset);
        if (!gives_dc_.at(channel - 1)) scpi_.command(fmt::format("OUTP{} ON", channel));
        gives_dc_.at(channel - 1) = is_dc;
    }

    void sweep(int channel, const Wave& wave) {
        if (wave.sweep_to == 0) return;
        set_source(channel, "FREQ:STAR", wave.frequency);
        set_source(channel, "FREQ:STOP", wave.sweep_to);
        set_source(channel, "SWE:TIME", wave.sweep_seconds);
        for (const auto& state : sweep_states(channel)) scpi_.command(state.command());
        set_source(channel, "SWE:STAT", "ON");
    }

    void switch_off(int channel) {
        gives_dc_.at(channel - 1) = false;
        scpi_.command(fmt::format("OUTP{} OFF", channel));
    }

    Scpi scpi_;
    Dialect dialect_;
    std::array<bool, 2> gives_dc_{};
};

}  // namespace calstation
