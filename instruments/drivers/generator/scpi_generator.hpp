#pragma once

#include <array>

#include "instruments/kinds/generator.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

/// What the function generators that follow SCPI's SOURce and OUTPut have in common.
class ScpiGenerator : public FunctionGenerator {
public:
    explicit ScpiGenerator(const DriverContext& context) : FunctionGenerator(context), scpi_(context, {}) {}

    void make_safe() override {
        // First without waiting for anything, in case it still obeys but no longer answers.
        for (int channel = 1; channel <= channels(); ++channel)
            scpi_.write(fmt::format("OUTP{} OFF", channel));
        for (int channel = 1; channel <= channels(); ++channel) switch_off(channel);
    }

    Scpi* raw_port() override { return &scpi_; }
    void note_raw_command() override { gives_dc_ = {}; }

protected:
    /// With the output off, for an open circuit.
    virtual void prepare(int channel, const Wave& wave) = 0;
    Scpi& scpi() { return scpi_; }

    /// Sends "SOUR1:NAME value".
    template <typename T>
    void set_source(int channel, const char* name, const T& value) {
        scpi_.command(fmt::format("SOUR{}:{} {}", channel, name, value));
    }

private:
    void apply(int channel, const Wave& wave) override {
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

    void switch_off(int channel) override {
        gives_dc_.at(channel - 1) = false;
        scpi_.command(fmt::format("OUTP{} OFF", channel));
        scpi_.query(fmt::format("OUTP{}?", channel),
                    {"OFF", [](const std::string& line) { return line == "0" || line == "OFF"; }});
    }

    Scpi scpi_;
    std::array<bool, 2> gives_dc_{};
};

}  // namespace calstation
