// The driver `sound-card`.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <memory>
#include <optional>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/sound_card/sound_capture.hpp"
#include "instruments/kinds/sound_card.hpp"
#include "instruments/links/sound_port.hpp"
#include "station/core/identifiers.hpp"

namespace calstation {
namespace {

/// The same text for the same sound, so that sockets can tell whether they agree.
std::string describe_sound(const Recording& millivolts, const Modulation& modulation) {
    auto all = fmt::format("{} {} {} {}", millivolts.rate, modulation.carrier.value_or(0), modulation.loop,
                           fmt::join(modulation.envelope, " "));
    for (const auto& channel : millivolts.channels)
        all.append(reinterpret_cast<const char*>(channel.values.data()),
                   sizeof(double) * channel.values.size());
    return fmt::format("a signal of {} samples ({})", millivolts.size(), sha256(all).substr(0, 8));
}

/// A sound card of this computer. It is fed at each checkpoint, so it plays during other waits.
class AlsaCard final : public SoundCard {
public:
    explicit AlsaCard(const DriverContext& context);

    Identity connect() override;
    void make_safe() override;
    void keep_alive() override;
    bool is_playing() const override { return is_playing_; }
    void check_playing() override;

    void play(const Recording& millivolts, Modulation modulation) override;
    void stop() override;
    Recording record(double seconds, unsigned rate) override;

private:
    /// A replay has no card, so whatever touches one goes through here.
    std::string use_card(const std::function<std::string()>& work);
    void check() const;

    DriverContext context_;
    SoundPort::Settings playing_;
    std::string input_;
    std::optional<unsigned> input_channel_;
    std::unique_ptr<SoundPort> port_;
    std::optional<Modulator> source_;
    std::string trouble_;
    std::atomic<bool> is_playing_ = false;  ///< also in a replay, which has no `source_`
};

AlsaCard::AlsaCard(const DriverContext& context)
    : SoundCard(context),
      context_(context),
      playing_{context.setup.settings.text("device", "default")},
      input_(context.setup.settings.text("input", playing_.device)) {
    if (const auto rate = context.setup.settings.find("rate")) {
        if (rate->number() < 8000 || rate->number() > 192000)
            rate->refuse("a rate from 8000 to 192000 is needed here");
        playing_.rate = static_cast<unsigned>(rate->number());
    }
    if (const auto channel = context.setup.settings.find("input_channel")) {
        if (channel->number() < 1 || channel->number() > 64 ||
            channel->number() != std::floor(channel->number()))
            channel->refuse("a channel from 1 to 64 is needed here");
        input_channel_ = static_cast<unsigned>(channel->number());
    }
}

std::string AlsaCard::use_card(const std::function<std::string()>& work) {
    try {
        return context_.backend.observe("sound", work);
    } catch (const Error& error) {
        if (error.cause() != Cause::instrument) throw;
        context_.fail(Cause::instrument, "{}", error.what());
    }
}

Identity AlsaCard::connect() {
    return {use_card([this] {
        context_.backend.open_sound(playing_);
        return "sound card " + playing_.device;
    })};
}

void AlsaCard::make_safe() {
    port_.reset();
    source_.reset();
    trouble_.clear();
    is_playing_ = false;
}

void AlsaCard::keep_alive() {
    if (!port_ || !source_ || !trouble_.empty()) return;
    try {
        const auto frames = port_->room();
        if (frames < playing_.rate / 50) return;
        auto block = source_->next(frames);
        block.resize(2 * frames);  // silence after the end
        port_->write(block);
    } catch (const Error& error) {
        trouble_ = error.what();
    }
}

void AlsaCard::check() const {
    if (!trouble_.empty()) throw Error(Cause::instrument, trouble_);
}

void AlsaCard::check_playing() {
    use_card([this] {
        keep_alive();
        check();
        return "";
    });
}

void AlsaCard::play(const Recording& millivolts, Modulation modulation) {
    modulation.audio_rate = playing_.rate;
    const auto description = describe_sound(millivolts, modulation);
    Modulator source(in_millivolts(millivolts), std::move(modulation));
    const auto apply = [this, source = std::make_shared<Modulator>(std::move(source))] {
        is_playing_ = true;
        use_card([&] {
            if (!port_) port_ = context_.backend.open_sound(playing_);
            const double delay = source_ ? port_->delay() : 0;
            source_ = std::move(*source);
            keep_alive();
            context_.clock().wait(delay);
            check();
            return "";
        });
    };
    context_.settings.request({.name = "sound", .value = description, .apply = apply, .can_repeat = false});
}

void AlsaCard::stop() {
    const auto apply = [this] {
        use_card([this] {
            keep_alive();
            port_.reset();
            check();
            return "";
        });
        make_safe();
    };
    context_.settings.request({.name = "sound", .value = "silence", .apply = apply, .is_off = true});
}

Recording AlsaCard::record(double seconds, unsigned rate) {
    const auto count = static_cast<std::size_t>(std::lround(seconds * rate));
    const auto bytes = use_card([&] {
        const auto port = context_.backend.open_sound(
            {input_, true, std::max(rate, playing_.rate), std::max(2U, input_channel_.value_or(1))});
        SoundCapture capture(port->settings(), input_channel_, rate, count);
        for (const double deadline = context_.clock().now() + 3 + 1.1 * seconds; !capture.is_complete();) {
            if (context_.clock().now() > deadline)
                fail(Cause::instrument, "the input '{}' has stopped", input_);
            context_.clock().wait(Clock::slice);
            capture.add(port->read());
        }
        const auto words = capture.finish();
        return std::string(reinterpret_cast<const char*>(words.data()), 2 * words.size());
    });
    Channel channel{"sound"};
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        std::int16_t word = 0;
        std::memcpy(&word, &bytes[i], 2);
        if (std::abs(word) >= 32767)  // between the card's samples
            context_.fail(Cause::instrument, "the recording is clipped; turn its input down");
        channel.values.push_back(word / 32768.0);
    }
    return {static_cast<double>(rate), 0, {channel}, context_.setup.role};
}

const Registered<Driver> sound_card_driver({.name = "sound-card",
                                            .kind = "sound_card",
                                            .make = make_driver<AlsaCard>,
                                            .keys = {"device", "input", "input_channel", "rate",
                                                     "clock_accuracy"},
                                            .has_port = false});

}  // namespace

}  // namespace calstation
