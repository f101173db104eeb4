// The driver `dg1000z`.

#include <array>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/generator/scpi_generator.hpp"

namespace calstation {
namespace {

/// A function generator of the Rigol DG1000Z series. It clamps a value that is out of range.
class RigolDg1000z final : public ScpiGenerator {
public:
    explicit RigolDg1000z(const DriverContext& context)
        : ScpiGenerator(context, {"IMP", Asking::one_by_one, Scpi::Question::known}) {}

    Identity connect() override { return scpi().connect("DG10"); }

private:
    int channels() const override { return 2; }
    const char* shape_name(Wave::Shape shape) const override {
        return std::array{"DC", "SIN", "SQU", "RAMP"}.at(static_cast<std::size_t>(shape));
    }

    std::vector<ScpiState> own_plain_states(int channel) const override {
        return {source_state(channel, "harmonics", "HARM:STAT"),
                source_state(channel, "modulation", "MOD:STAT"), source_state(channel, "sum", "SUM:STAT")};
    }

    std::vector<std::string> aliases(int channel) const override {
        std::vector<std::string> headers = {"COUP", "COUP:FREQ"};
        for (const char* kind : {"AM", "FM", "PM", "ASK", "FSK", "PSK", "PWM"}) {
            headers.push_back(fmt::format("SOUR{}:{}", channel, kind));
            headers.push_back(fmt::format("SOUR{}:MOD:{}", channel, kind));
        }
        return headers;
    }

    std::vector<ScpiState> own_sweep_states(int channel) const override {
        return {source_state(channel, "trigger source", "SWE:TRIG:SOUR", "INT"),
                source_state(channel, "start hold time", "SWE:HTIM:STAR", "0")};
    }

    void prepare(int channel, const Wave& wave) override {
        if (wave.shape == Wave::Shape::dc)
            return scpi().command(fmt::format("SOUR{}:APPL:DC 1,1,0", channel));
        scpi().command(fmt::format("SOUR{}:APPL:{} {},{},0,0", channel, shape_name(wave.shape),
                                   wave.frequency, wave.amplitude));
        if (wave.shape == Wave::Shape::square)
            scpi().command(fmt::format("SOUR{}:FUNC:SQU:DCYC {}", channel, wave.duty));
        if (wave.shape == Wave::Shape::triangle)
            scpi().command(fmt::format("SOUR{}:FUNC:RAMP:SYMM 50", channel));
    }
};

const Registered<Driver> rigol_dg1000z_driver({.name = "dg1000z",
                                               .kind = "generator",
                                               .make = make_driver<RigolDg1000z>,
                                               .keys = {"limits", "accuracy", "wires"},
                                               .model = "DG10"});

}  // namespace

}  // namespace calstation
