// The driver `daq`.

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <utility>

#include "instruments/base/driver.hpp"
#include "instruments/base/safe_range.hpp"
#include "instruments/kinds/daq.hpp"
#include "instruments/protocols/board_port.hpp"

namespace calstation {
namespace {

constexpr double half_step = 32;  // the converter rounds down; this is half its step, in 16 bits

const char* meaning_of(wire::daq::Alarm alarm) {
    if (alarm == wire::daq::Alarm::host_silent) return "the board heard nothing for 1 s";
    if (alarm == wire::daq::Alarm::watchdog) return "the firmware was restarted by its watchdog";
    return "the board was reset";
}

std::string duty_text(std::uint16_t ticks) {
    return fmt::format("{}", static_cast<double>(ticks) / wire::daq::pwm_top);
}

/// The acquisition board: an Arduino Mega 2560 running firmware/daq.
class MegaDaq final : public Daq {
public:
    explicit MegaDaq(const DriverContext& context);

    Identity connect() override { return port_.connect(wire::daq::identity); }
    void make_safe() override;
    std::vector<std::string> safe_messages() const override { return {BoardPort::stop_frame()}; }
    void keep_alive() override { port_.keep_alive(); }

    void set_digital(int pin, bool high) override;
    void set_pwm(int channel, double duty) override;

    void start_sampling(const Sampling& sampling) override;
    void collect() override;
    Sampled finish_sampling() override;
    bool is_at_rail(double volts) const override;
    Tripped trip(BoardTrip cause, int pin) override;

private:
    /// A sampling that has been started, as far as it has been fetched.
    struct UnderWay {
        Sampled sampled;
        double deadline = 0;  ///< by which its last value must have come
        std::uint32_t taken = 0;

        std::size_t values_left() const { return sampled.asked.frames * sampled.asked.inputs.size() - taken; }
    };

    /// Returns whether the block was full, so that more may be waiting.
    bool fetch_block(UnderWay& sampling);
    double volts_of(std::uint16_t value) const { return (value + half_step) / 65536 * reference_; }
    void set_outputs(const wire::daq::Outputs& outputs);
    /// `pick` gives that output's part of all the outputs, as text.
    ReadBack read_back(const Setting& setting,
                       const std::function<std::string(const wire::daq::Outputs&)>& pick);
    void check(wire::Result result, const wire::daq::Status& status) const;
    wire::daq::Sampling timing_of(const Sampling& sampling) const;

    BoardPort port_;
    double reference_;
    SafeRange duty_;
    wire::daq::Outputs outputs_{};
    std::optional<UnderWay> under_way_;
};

MegaDaq::MegaDaq(const DriverContext& context)
    : Daq(context),
      port_(context),
      reference_(context.setup.settings.number("reference", 5)),
      duty_(SafeRange::from(context.setup, "duty", {0, 1})) {
    if (reference_ < 4 || reference_ > 5.5)
        context.setup.settings.require("reference").refuse("the board's supply, near 5 V, is needed here");
}

void MegaDaq::check(wire::Result result, const wire::daq::Status& status) const {
    const auto alarm = status.alarm;
    if (alarm != wire::daq::Alarm::none) {
        context().fail(Cause::instrument, "alarm {}: {}, and its outputs have dropped",
                       static_cast<int>(alarm), meaning_of(alarm));
    }
    if (result != wire::Result::ok)
        context().fail(Cause::instrument, "the board refused a command with result {}",
                       static_cast<int>(result));
}

void MegaDaq::make_safe() {
    outputs_ = {};
    under_way_.reset();
    const auto reply = port_.request(wire::command::stop);
    check(reply.result, port_.unpack<wire::daq::Status>(reply.data));
}

void MegaDaq::set_outputs(const wire::daq::Outputs& outputs) {
    const auto reply = port_.request(wire::daq::command::set_outputs, bytes_of(outputs));
    check(reply.result, port_.unpack<wire::daq::Status>(reply.data));
    outputs_ = outputs;
}

ReadBack MegaDaq::read_back(const Setting& setting,
                            const std::function<std::string(const wire::daq::Outputs&)>& pick) {
    const auto ask = [this, pick] {
        const auto reply = port_.request(wire::command::status);
        const auto status = port_.unpack<wire::daq::Status>(reply.data);
        check(reply.result, status);
        return pick(status.outputs);
    };
    return {setting.name, "", setting.value, ask,
            [wanted = setting.value](const std::string& answer) { return answer == wanted; }};
}

void MegaDaq::set_digital(int pin, bool high) {
    const auto apply = [this, pin, high] {
        auto outputs = outputs_;
        outputs.digital = static_cast<std::uint8_t>((outputs.digital & ~(1 << pin)) | (high ? 1 << pin : 0));
        set_outputs(outputs);
    };
    Setting setting{.name = fmt::format("digital@{}", pin),
                    .value = high ? "high" : "low",
                    .apply = apply,
                    .is_switch = true,
                    .is_off = !high,
                    .switch_off = [this, pin] { set_digital(pin, false); }};
    setting.read_backs = {read_back(setting, [pin](const wire::daq::Outputs& outputs) {
        return (outputs.digital >> pin & 1) != 0 ? "high" : "low";
    })};
    context().settings.request(std::move(setting));
}

void MegaDaq::set_pwm(int channel, double duty) {
    if (duty != 0) duty_.enforce(context(), "a duty", duty, "");  // off is always allowed
    const auto ticks = static_cast<std::uint16_t>(std::lround(duty * wire::daq::pwm_top));
    if (ticks != 0 && ticks != wire::daq::pwm_top)
        port_.require_current_firmware("give any duty but 0 and 1");
    const auto apply = [this, channel, ticks] {
        auto outputs = outputs_;
        outputs.duty[channel] = ticks;
        set_outputs(outputs);
    };
    Setting setting{.name = fmt::format("pwm@{}", channel),
                    .value = duty_text(ticks),
                    .apply = apply,
                    .is_off = ticks == 0,
                    .switch_off = [this, channel] { set_pwm(channel, 0); }};
    setting.read_backs = {read_back(
        setting, [channel](const wire::daq::Outputs& outputs) { return duty_text(outputs.duty[channel]); })};
    context().settings.request(std::move(setting));
}

wire::daq::Sampling MegaDaq::timing_of(const Sampling& sampling) const {
    const auto oversample = static_cast<unsigned>(sampling.oversample);
    if (!std::has_single_bit(oversample) || oversample > 1U << wire::daq::most_doublings)
        context().fail(Cause::refused, "oversample is a power of two up to 256, not {}", oversample);
    const double conversions = sampling.rate * oversample * static_cast<double>(sampling.inputs.size());
    SafeRange{0.2, wire::daq::tick_rate / static_cast<double>(wire::daq::fewest_ticks)}.enforce(
        context(), "rate × inputs × oversample", conversions, "Hz");

    const double ticks = wire::daq::tick_rate / conversions;
    const double every = std::ceil(ticks / 0xFFFF);
    wire::daq::Sampling timing{0, static_cast<std::uint8_t>(std::countr_zero(oversample)),
                               static_cast<std::uint16_t>(std::lround(ticks / every)),
                               static_cast<std::uint8_t>(every), static_cast<std::uint32_t>(sampling.frames)};
    for (const int input : sampling.inputs) timing.inputs |= static_cast<std::uint8_t>(1 << input);
    return timing;
}

void MegaDaq::start_sampling(const Sampling& sampling) {
    under_way_.reset();
    const auto timing = timing_of(sampling);
    const double value_time =
        static_cast<double>(timing.ticks) * timing.every * sampling.oversample / wire::daq::tick_rate;
    Recording recording{.rate = 1 / (value_time * static_cast<double>(sampling.inputs.size())),
                        .source = context().setup.role};
    for (const int input : sampling.inputs) recording.channels.push_back({fmt::format("a{}", input), "V"});

    const auto started = port_.request(wire::daq::command::start, bytes_of(timing));
    check(started.result, port_.unpack<wire::daq::Status>(started.data));
    const double deadline =
        context().clock().now() + 2 + 1.05 * static_cast<double>(sampling.frames) / recording.rate;
    under_way_ = {{sampling, std::move(recording)}, deadline};
}

bool MegaDaq::fetch_block(UnderWay& sampling) {
    const auto reply = port_.request(wire::daq::command::fetch, bytes_of(sampling.taken));
    const auto block = port_.unpack<wire::daq::Block>(reply.data);
    check(reply.result, block.status);
    if (block.status.overruns > 0) {
        context().fail(
            Cause::instrument,
            "its buffer overran, and {} frames were lost; the link carries about 3000 values a second",
            +block.status.overruns);
    }
    const bool is_over = block.status.sampling == 0 || context().clock().now() > sampling.deadline;
    if (block.count > std::min<std::size_t>(wire::daq::block_size, sampling.values_left()) ||
        (block.count == 0 && is_over)) {
        context().fail(Cause::instrument, "sampling has stopped after {} of {} values", sampling.taken,
                       sampling.taken + sampling.values_left());
    }
    auto& channels = sampling.sampled.recording.channels;
    for (std::size_t i = 0; i < block.count; ++i)
        channels[sampling.taken++ % channels.size()].values.push_back(volts_of(block.values[i]));
    return block.count == wire::daq::block_size;
}

void MegaDaq::collect() {
    if (!under_way_) return;
    // Taken out meanwhile, so that a sampling which has failed is not fetched from again.
    auto sampling = *std::exchange(under_way_, std::nullopt);
    bool has_more = true;
    while (has_more && sampling.values_left() > 0) has_more = fetch_block(sampling);
    under_way_ = std::move(sampling);
}

Daq::Sampled MegaDaq::finish_sampling() {
    if (!under_way_) context().fail(Cause::script, "it is not sampling; call start_sampling first");
    auto sampling = *std::exchange(under_way_, std::nullopt);
    const auto& recording = sampling.sampled.recording;
    const double value_time = 1 / (recording.rate * static_cast<double>(recording.channels.size()));
    for (bool has_more = false; sampling.values_left() > 0; has_more = fetch_block(sampling)) {
        if (has_more) continue;
        context().host.collect();
        const auto next_count = std::min<std::size_t>(wire::daq::block_size, sampling.values_left());
        context().clock().wait(std::min(0.2, value_time * static_cast<double>(next_count)));
    }
    return std::move(sampling.sampled);
}

Daq::Tripped MegaDaq::trip(BoardTrip cause, int pin) {
    port_.require_current_firmware("test its own time-outs");
    set_digital(pin, true);
    port_.trip(cause);
    // The input is read before `stop`, which would drop the output itself. An alarm does not hinder sampling.
    const auto timing = timing_of({.inputs = {pin}, .rate = 1000});
    const auto status =
        port_.unpack<wire::daq::Status>(port_.request(wire::daq::command::start, bytes_of(timing)).data);
    context().clock().wait(0.05);
    const auto block = port_.unpack<wire::daq::Block>(
        port_.request(wire::daq::command::fetch, bytes_of(std::uint32_t{0})).data);
    if (block.count == 0) context().fail(Cause::instrument, "after its time-out the board does not sample");
    make_safe();
    set_digital(pin, false);
    return {static_cast<int>(status.alarm), volts_of(block.values[0])};
}

bool MegaDaq::is_at_rail(double volts) const {
    return volts < reference_ / 1024 || volts > reference_ * 1023 / 1024;
}

const Registered<Driver> daq_driver({.name = "daq",
                                     .kind = "daq",
                                     .make = make_driver<MegaDaq>,
                                     .keys = {"limits", "reference", "wires", "clock_accuracy"}});

}  // namespace

}  // namespace calstation
