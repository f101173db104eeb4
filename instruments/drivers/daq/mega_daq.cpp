#include "instruments/kinds/daq.hpp"

#include <bit>
#include <cmath>

#include <algorithm>
#include "instruments/kinds/gauge.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

namespace protocol = wire::daq;

constexpr double half_step = 32;  // the converter rounds down; this is half its step, in 16 bits

/// One input of the board as a gauge, such as an amplified force cell.
class DaqInput final : public Gauge {
public:
    explicit DaqInput(const DriverContext& context)
        : Gauge(context),
          board_(context.setup.settings.require("board").text()),
          unit_(canonical_unit(context.setup.settings.text("unit", "V"))),
          scaling_(context.setup.settings) {
        const auto input = context.setup.settings.require("input");
        input_ = static_cast<int>(std::clamp(input.number(), 0.0, protocol::input_count - 1.0));
        if (input_ != input.number()) input.refuse("a whole number from 0 to 7 is needed here");
    }

    Identity connect() override { return {fmt::format("input {} of {}", input_, board_)}; }
    void make_safe() override {}  // its board has a safe state of its own
    std::string unit() const override { return unit_; }

    double read() override {
        auto& board = dynamic_cast<Daq&>(context().host.instrument(board_));
        const double volts = board.sample({{input_}, 25, 1, 256}).channels[0].values[0];
        return board.is_at_rail(volts) ? 9.9e37 : scaling_(volts);
    }

private:
    std::string board_;
    int input_ = 0;
    std::string unit_;
    Scaling scaling_;
};

}  // namespace

Daq::Daq(const DriverContext& context)
    : context_(context),
      port_(context),
      reference_(context.setup.settings.number("reference", 5)),
      duty_(SafeRange::from(context.setup, "duty", {0, 1})) {
    context.setup.settings.find("limits").value_or(TomlValue()).allow({"duty"});
    if (reference_ < 4 || reference_ > 5.5)
        context.setup.settings.require("reference").refuse("the board's supply, near 5 V, is needed here");
}

void Daq::check(wire::Result result, const protocol::Status& status) const {
    const auto alarm = status.alarm;
    if (alarm != protocol::Alarm::none) {
        context_.fail(Cause::instrument, "alarm {}: {}, and its outputs have dropped",
                      static_cast<int>(alarm),
                      alarm == protocol::Alarm::host_silent ? "the board heard nothing for 1 s"
                      : alarm == protocol::Alarm::watchdog  ? "the firmware was restarted by its watchdog"
                                                            : "the board was reset");
    }
    if (result != wire::Result::ok)
        context_.fail(Cause::instrument, "the board refused a command with result {}",
                      static_cast<int>(result));
}

void Daq::make_safe() {
    outputs_ = {};
    const auto reply = port_.request(wire::command::stop);
    check(reply.result, port_.unpack<protocol::Status>(reply.data));
}

void Daq::set_outputs(const protocol::Outputs& outputs) {
    const auto reply = port_.request(protocol::command::set_outputs, bytes_of(outputs));
    check(reply.result, port_.unpack<protocol::Status>(reply.data));
    outputs_ = outputs;
}

void Daq::set_digital(int pin, bool high) {
    auto outputs = outputs_;
    outputs.digital = static_cast<std::uint8_t>((outputs.digital & ~(1 << pin)) | (high ? 1 << pin : 0));
    set_outputs(outputs);
}

void Daq::set_pwm(int channel, double duty) {
    if (duty != 0) duty_.enforce(context_, "a duty", duty, "");  // off is always allowed
    auto outputs = outputs_;
    outputs.duty[channel] = static_cast<std::uint16_t>(std::lround(duty * protocol::pwm_top));
    set_outputs(outputs);
}

protocol::Sampling Daq::timing_of(const Sampling& sampling) const {
    const auto oversample = static_cast<unsigned>(sampling.oversample);
    if (!std::has_single_bit(oversample) || oversample > 1U << protocol::most_doublings)
        context_.fail(Cause::refused, "oversample is a power of two up to 256, not {}", oversample);
    const double conversions = sampling.rate * oversample * static_cast<double>(sampling.inputs.size());
    SafeRange{0.2, protocol::tick_rate / static_cast<double>(protocol::fewest_ticks)}.enforce(
        context_, "rate × inputs × oversample", conversions, "Hz");

    const double ticks = protocol::tick_rate / conversions;
    const double every = std::ceil(ticks / 0xFFFF);
    protocol::Sampling timing{0, static_cast<std::uint8_t>(std::countr_zero(oversample)),
                              static_cast<std::uint16_t>(std::lround(ticks / every)),
                              static_cast<std::uint8_t>(every), static_cast<std::uint32_t>(sampling.frames)};
    for (const int input : sampling.inputs) timing.inputs |= static_cast<std::uint8_t>(1 << input);
    return timing;
}

Recording Daq::sample(const Sampling& sampling) {
    const auto timing = timing_of(sampling);
    const auto width = sampling.inputs.size();
    const double value_time =
        static_cast<double>(timing.ticks) * timing.every * sampling.oversample / protocol::tick_rate;
    Recording recording{.rate = 1 / (value_time * static_cast<double>(width)), .source = context_.setup.role};
    for (const int input : sampling.inputs) recording.channels.push_back({fmt::format("a{}", input), "V"});

    const auto started = port_.request(protocol::command::start, bytes_of(timing));
    check(started.result, port_.unpack<protocol::Status>(started.data));
    const double deadline =
        context_.clock().now() + 2 + 1.05 * static_cast<double>(sampling.frames) / recording.rate;
    const auto total = sampling.frames * width;
    for (std::uint32_t taken = 0, last_count = 0; taken < total;) {
        const auto next_count = std::min<std::size_t>(protocol::block_size, total - taken);
        if (last_count < protocol::block_size)
            context_.clock().wait(std::min(0.2, value_time * static_cast<double>(next_count)));
        const auto reply = port_.request(protocol::command::fetch, bytes_of(taken));
        const auto block = port_.unpack<protocol::Block>(reply.data);
        check(reply.result, block.status);
        if (block.status.overruns > 0) {
            context_.fail(
                Cause::instrument,
                "its buffer overran, and {} frames were lost; the link carries about 3000 values a second",
                +block.status.overruns);
        }
        if (block.count > next_count ||
            (block.count == 0 && (block.status.sampling == 0 || context_.clock().now() > deadline))) {
            context_.fail(Cause::instrument, "sampling has stopped after {} of {} values", taken, total);
        }
        for (std::size_t i = 0; i < block.count; ++i)
            recording.channels[taken++ % width].values.push_back((block.values[i] + half_step) / 65536 *
                                                                 reference_);
        last_count = block.count;
    }
    return recording;
}

bool Daq::is_at_rail(double volts) const {
    return volts < reference_ / 1024 || volts > reference_ * 1023 / 1024;
}

std::unique_ptr<Instrument> make_daq(const DriverContext& context) {
    return std::make_unique<Daq>(context);
}

std::unique_ptr<Instrument> make_daq_input(const DriverContext& context) {
    return std::make_unique<DaqInput>(context);
}

}  // namespace calstation
