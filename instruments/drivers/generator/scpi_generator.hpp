#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "instruments/kinds/generator.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

/// What the function generators that follow SCPI's SOURce and OUTPut have in common.
class ScpiGenerator : public FunctionGenerator {
public:
    explicit ScpiGenerator(const DriverContext& context) : FunctionGenerator(context), scpi_(context, {}) {}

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

    Scpi* raw_port() override { return &scpi_; }
    void forget_state() override { gives_dc_ = {}; }

protected:
    /// With the output off, for an open circuit.
    virtual void prepare(int channel, const Wave& wave) = 0;
    /// The node of OUTPut that says which load the levels are for.
    virtual const char* load_node() const = 0;
    /// As FUNCtion? names it.
    virtual const char* shape_name(Wave::Shape shape) const = 0;
    Scpi& scpi() { return scpi_; }

    /// Sends "SOUR1:NAME value".
    template <typename T>
    void set_source(int channel, const char* name, const T& value) {
        scpi_.command(fmt::format("SOUR{}:{} {}", channel, name, value));
    }

private:
    ReadBack output_state(int channel, const char* wanted) {
        return scpi_.read_back(fmt::format("output@{}", channel), fmt::format("OUTP{}?", channel), {wanted});
    }

    /// It keeps four digits of a level, and never less than `step`.
    ReadBack level(int channel, const char* name, const char* node, double wanted, double step) {
        const double slack = std::max(1e-3 * std::abs(wanted), step);
        return scpi_.read_back(fmt::format("{}@{}", name, channel), fmt::format("SOUR{}:{}?", channel, node),
                               wanted, wanted - slack, wanted + slack);
    }

    Setting wave_setting(int channel, const Wave& wave) override {
        constexpr double open_circuit = 9.9e37;
        std::vector read_backs = {
            output_state(channel, "ON"),
            scpi_.read_back(fmt::format("load@{}", channel), fmt::format("OUTP{}:{}?", channel, load_node()),
                            open_circuit, open_circuit / 2, INFINITY),
            scpi_.read_back(fmt::format("shape@{}", channel), fmt::format("SOUR{}:FUNC?", channel),
                            {shape_name(wave.shape)}),
            level(channel, "offset", "VOLT:OFFS", wave.offset, 1e-3)};
        if (wave.shape != Wave::Shape::dc) {
            read_backs.push_back(level(channel, "amplitude", "VOLT", wave.amplitude, 1e-3));
            read_backs.push_back(scpi_.read_back(fmt::format("sweep@{}", channel),
                                                 fmt::format("SOUR{}:SWE:STAT?", channel),
                                                 {wave.sweep_to != 0 ? "ON" : "OFF"}));
            if (wave.sweep_to == 0)
                read_backs.push_back(level(channel, "frequency", "FREQ", wave.frequency, 1e-6));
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
        set_source(channel, "SWE:SPAC", "LOG");
        set_source(channel, "SWE:STAT", "ON");
    }

    void switch_off(int channel) {
        gives_dc_.at(channel - 1) = false;
        scpi_.command(fmt::format("OUTP{} OFF", channel));
    }

    Scpi scpi_;
    std::array<bool, 2> gives_dc_{};
};

}  // namespace calstation
