// The Keysight 33500 and the Rigol DG1000Z function generators.

#include <array>

#include "instruments/kinds/generator.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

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

private:
    void apply(int channel, const Wave& wave) override {
        const bool is_dc = wave.shape == Wave::Shape::dc;
        // Settings are sent one by one, and a mix of old and new ones could pass the safe limits.
        if (!is_dc || !gives_dc_.at(channel - 1)) {
            switch_off(channel);
            scpi_.command(fmt::format("SOUR{}:SWE:STAT OFF", channel));
            prepare(channel, wave);
            sweep(channel, wave);
        }
        scpi_.command(fmt::format("SOUR{}:VOLT:OFFS {}", channel, wave.offset));
        if (!gives_dc_.at(channel - 1)) scpi_.command(fmt::format("OUTP{} ON", channel));
        gives_dc_.at(channel - 1) = is_dc;
    }

    void sweep(int channel, const Wave& wave) {
        const auto set = [&](const char* name, const auto& value) {
            scpi_.command(fmt::format("SOUR{}:{} {}", channel, name, value));
        };
        if (wave.sweep_to == 0) return;
        set("FREQ:STAR", wave.frequency);
        set("FREQ:STOP", wave.sweep_to);
        set("SWE:TIME", wave.sweep_seconds);
        set("SWE:SPAC", "LOG");
        set("SWE:STAT", "ON");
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

class Keysight33500 final : public ScpiGenerator {
public:
    using ScpiGenerator::ScpiGenerator;

    Identity connect() override {
        auto identity = scpi().connect("335");
        // The models with two channels end in an even digit: 33510B, 33522A.
        const auto model = split(identity.text, ',')[1];
        channels_ = model[model.find_last_of("0123456789")] % 2 == 0 ? 2 : 1;
        return identity;
    }

private:
    int channels() const override { return channels_; }

    void prepare(int channel, const Wave& wave) override {
        const auto set = [&](const char* name, const auto& value) {
            scpi().command(fmt::format("SOUR{}:{} {}", channel, name, value));
        };
        scpi().command(fmt::format("OUTP{}:LOAD INF", channel));  // set for 50 Ω, it would give double
        set("FUNC", "DC");
        set("VOLT:OFFS", 0);
        if (wave.shape == Wave::Shape::dc) return;
        set("FREQ", wave.frequency);
        set("FUNC", std::array{"DC", "SIN", "SQU", "TRI"}.at(static_cast<std::size_t>(wave.shape)));
        set("VOLT:UNIT", "VPP");
        set("VOLT", wave.amplitude);
        if (wave.shape == Wave::Shape::square) set("FUNC:SQU:DCYC", wave.duty);
    }

    int channels_ = 1;
};

class RigolDg1000z final : public ScpiGenerator {
public:
    using ScpiGenerator::ScpiGenerator;

    Identity connect() override { return scpi().connect("DG10"); }

private:
    int channels() const override { return 2; }

    void prepare(int channel, const Wave& wave) override {
        scpi().command(fmt::format("OUTP{}:IMP INF", channel));
        if (wave.shape == Wave::Shape::dc)
            return scpi().command(fmt::format("SOUR{}:APPL:DC 1,1,0", channel));
        const char* shape = std::array{"DC", "SIN", "SQU", "RAMP"}.at(static_cast<std::size_t>(wave.shape));
        scpi().command(fmt::format("SOUR{}:VOLT:UNIT VPP", channel));
        scpi().command(
            fmt::format("SOUR{}:APPL:{} {},{},0,0", channel, shape, wave.frequency, wave.amplitude));
        if (wave.shape == Wave::Shape::square)
            scpi().command(fmt::format("SOUR{}:FUNC:SQU:DCYC {}", channel, wave.duty));
        if (wave.shape == Wave::Shape::triangle)
            scpi().command(fmt::format("SOUR{}:FUNC:RAMP:SYMM 50", channel));
    }
};

}  // namespace

std::unique_ptr<Instrument> make_keysight_33500(const DriverContext& context) {
    return std::make_unique<Keysight33500>(context);
}

std::unique_ptr<Instrument> make_rigol_dg1000z(const DriverContext& context) {
    return std::make_unique<RigolDg1000z>(context);
}

}  // namespace calstation
