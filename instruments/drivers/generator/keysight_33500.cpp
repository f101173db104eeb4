// The driver `33500`.

#include <array>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/generator/scpi_generator.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// A function generator of the Keysight 33500 series. It queues an error for any value that it does not take.
class Keysight33500 final : public ScpiGenerator {
public:
    explicit Keysight33500(const DriverContext& context)
        : ScpiGenerator(context, {"LOAD", Asking::in_one_line, Scpi::Question::may_be_unknown}) {}

    Identity connect() override {
        auto identity = scpi().connect("335");
        // The models with two channels end in an even digit: 33510B, 33522A.
        const auto model = split(identity.text, ',')[1];
        channels_ = model[model.find_last_of("0123456789")] % 2 == 0 ? 2 : 1;
        return identity;
    }

private:
    int channels() const override { return channels_; }
    const char* shape_name(Wave::Shape shape) const override {
        return std::array{"DC", "SIN", "SQU", "TRI"}.at(static_cast<std::size_t>(shape));
    }

    std::vector<ScpiState> own_plain_states(int channel) const override {
        std::vector<ScpiState> states;
        for (const std::string kind : {"AM", "FM", "PM", "FSK", "BPSK", "PWM", "SUM"})
            states.push_back({kind, fmt::format("SOUR{}:{}:STAT", channel, kind), "OFF"});
        if (channels_ == 2) states.push_back(source_state(channel, "combined with", "COMB:FEED", "NONE"));
        return states;
    }

    std::vector<ScpiState> own_sweep_states(int channel) const override {
        return {{"trigger source", fmt::format("TRIG{}:SOUR", channel), "IMM"}};
    }

    void prepare(int channel, const Wave& wave) override {
        set_source(channel, "FREQ:MODE", "CW");  // and not a list
        set_source(channel, "FUNC", "DC");
        set_source(channel, "VOLT:OFFS", 0);
        if (wave.shape == Wave::Shape::dc) return;
        set_source(channel, "FREQ", wave.frequency);
        set_source(channel, "FUNC", shape_name(wave.shape));
        set_source(channel, "VOLT", wave.amplitude);
        if (wave.shape == Wave::Shape::square) set_source(channel, "FUNC:SQU:DCYC", wave.duty);
    }

    int channels_ = 2;  ///< until it has said, so that a silent one is sent the safe state of both
};

const Registered<Driver> keysight_33500_driver({.name = "33500",
                                                .kind = "generator",
                                                .make = make_driver<Keysight33500>,
                                                .keys = {"limits", "accuracy", "wires"},
                                                .model = "335"});

}  // namespace

}  // namespace calstation
