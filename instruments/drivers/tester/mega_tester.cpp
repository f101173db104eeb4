// The tester built on an Arduino Mega 2560, running firmware/tester.

#include <algorithm>
#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/base/safe_range.hpp"
#include "instruments/drivers/tester/tester_alarms.hpp"
#include "instruments/kinds/tester.hpp"
#include "instruments/protocols/board_port.hpp"
#include "station/core/text.hpp"
#include "station/polygraph/marker.hpp"
#include "station/polygraph/playback_limits.hpp"

namespace calstation {
namespace {

namespace protocol = wire::tester;
using protocol::Sample;
using protocol::State;

constexpr double glide_seconds = 1;
constexpr double homing_patience = 35;
constexpr double stopping_patience = 2;
constexpr double stall_patience = 3;

/// The tester: an Arduino Mega 2560 running firmware/tester.
class MegaTester final : public Tester {
public:
    explicit MegaTester(const DriverContext& context) : Tester(context), port_(context) {
        std::vector<std::string> names(chart::channels.begin(), chart::channels.end());
        names.emplace_back("resistance");
        resistance_ = SafeRange::from_among(context.setup, names, "resistance", {1e3, 4.096e6});
        for (std::size_t index = 0; index < chart::channels.size(); ++index) {
            const auto [low, high] = SafeRange::from_among(
                context.setup, names, names[index], {chart::reach[index].low, chart::reach[index].high});
            travel_[index] = {low, high};
        }
    }

    Identity connect() override { return port_.connect(protocol::identity); }
    void keep_alive() override { port_.keep_alive(); }
    const chart::Ranges& travel() const override { return travel_; }

    void make_safe() override {
        ask(wire::command::stop);
        await_state(State::off, stopping_patience);
    }

    std::vector<std::string> safe_messages() const override { return {BoardPort::stop_frame()}; }
    std::vector<std::string> unconfirmed_settings() const override { return {"ladder"}; }

    Playback play(const Recording& signal) override {
        if (const auto obstacle = playback_obstacle(signal, travel_); !obstacle.empty())
            context().fail(Cause::refused, "{}", obstacle);
        const auto playback = play_samples(signal);
        // A playback is confirmed by its checksum. Here the bench learns where it has left the outputs.
        request_carriages(resting_, [] {});
        if (find_named(signal.channels, "gsr") != nullptr) request_ladder(resting_.ladder);
        return playback;
    }

    void park() override {
        request_carriages({}, [this] {
            ask(wire::command::status);
            const auto glide = glide_to({{}, resting_.ladder});
            if (status_.state == State::ready && !glide.empty()) stream(glide, [] {});
        });
    }

    void set_code(std::uint16_t code) override {
        request_ladder(code);
        ladder_is_known_ = true;
    }

    std::uint16_t set_resistance(double ohms) override {
        resistance_.enforce(context(), "a resistance", ohms, "ohm");
        const auto code = map().nearest(ohms);
        set_code(code);
        return code;
    }

    double read() override {
        if (!ladder_is_known_) context().fail(Cause::script, "set the ladder before reading it");
        const auto stored = stored_ladder().ladder;
        if (!stored)
            context().fail(Cause::instrument,
                           "the ladder has no calibration, so it cannot serve as a standard; run gsr-ladder");

        return stored->resistance(resting_.ladder);
    }

    StoredLadder stored_ladder() override {
        const auto stored =
            port_.unpack<protocol::LadderCalibration>(port_.request(protocol::command::read_ladder).data);
        if (stored.stored != protocol::Stored::valid)
            return {.damaged = stored.stored != protocol::Stored::nothing};
        Ladder ladder{.r0 = stored.r0_milliohm / 1e3};
        for (int bit = 0; bit < Ladder::bits; ++bit) ladder.weights[bit] = stored.weight_milliohm[bit] / 1e3;
        return {ladder};
    }

    void store_ladder(const std::optional<Ladder>& ladder) override {
        protocol::LadderCalibration message{};
        if (ladder) {
            const auto milliohm = [&](double ohms) {
                SafeRange{0, 4.2e6}.enforce(context(), "a ladder weight", ohms, "ohm");
                return static_cast<std::uint32_t>(std::llround(ohms * 1e3));
            };
            message = {protocol::Stored::valid, milliohm(ladder->r0), {}};
            for (int bit = 0; bit < Ladder::bits; ++bit)
                message.weight_milliohm[bit] = milliohm(ladder->weights[bit]);
        }
        make_safe();
        map_.reset();  // read back from the board when it is next needed
        ask(protocol::command::write_ladder, bytes_of(message), 0.6);
    }

private:
    Playback play_samples(const Recording& signal) {
        const auto* gsr = find_named(signal.channels, "gsr");
        const LadderMap* const ladder = gsr != nullptr ? &map() : nullptr;
        make_ready();

        std::vector<Sample> samples(signal.size(), resting_);
        for (std::size_t i = 0; gsr != nullptr && i < samples.size(); ++i) {
            samples[i].ladder = ladder->nearest(gsr->values[i] * chart::ohm_per_unit);
        }
        for (std::size_t axis = 0; axis < protocol::axis_count; ++axis) {
            const auto* channel = find_named(signal.channels, chart::channels[axis]);
            for (std::size_t i = 0; channel != nullptr && i < samples.size(); ++i) {
                samples[i].position[axis] = static_cast<std::uint16_t>(std::lround(channel->values[i]));
            }
        }
        const auto glide = glide_to(samples.front());
        samples.insert(samples.begin(), glide.begin(), glide.end());
        const auto resends = port_.resends();
        stream(samples, [&, is_new = true]() mutable {
            const std::size_t played = status_.played;
            context().host.playing({signal, std::exchange(is_new, false),
                                    played - std::min(played, glide.size()), status_.received - played,
                                    status_.underruns});
        });
        return {signal.size(), status_.missed_updates, port_.resends() - resends};
    }

    /// `move` brings them to `target`.
    void request_carriages(const Sample& target, std::function<void()> move) const {
        const int thoracic = target.position[0];
        const int abdominal = target.position[1];
        const int cardio = target.position[2];
        context().settings.request({.name = "carriages",
                                    .value = fmt::format("{}, {} and {}", thoracic, abdominal, cardio),
                                    .apply = std::move(move),
                                    .is_off = thoracic == 0 && abdominal == 0 && cardio == 0,
                                    .can_repeat = false});
    }

    void request_ladder(std::uint16_t code) {
        const auto apply = [this, code] {
            ask(protocol::command::set_ladder, bytes_of(code));
            resting_.ladder = code;
        };
        context().settings.request({.name = "ladder", .value = fmt::format("code {}", code), .apply = apply});
    }

    void ask(std::uint8_t command, std::string_view data = {}, double timeout = 0.15) {
        const auto reply = port_.request(command, data, timeout);
        status_ = port_.unpack<protocol::Status>(reply.data);
        if (reply.result == wire::Result::ok) return;
        if (reply.result == wire::Result::storage_failed)
            context().fail(Cause::instrument, "the EEPROM does not keep what is written; replace the board");
        check_alarm();
        context().fail(
            Cause::instrument,
            "the board refused command 0x{:02X} with result {} in state {}; it may have been reset", command,
            static_cast<int>(reply.result), static_cast<int>(status_.state));
    }

    /// Takes the board's next notice, or asks when none comes.
    void refresh() {
        if (const auto notice = port_.await_notice(context().clock().now() + 0.6)) {
            status_ = port_.unpack<protocol::Status>(*notice);
        } else {
            ask(wire::command::status);
        }
    }

    void check_alarm() const {
        if (status_.alarm != protocol::Alarm::none)
            context().fail(Cause::instrument, "{}", describe_alarm(status_));
    }

    void await_state(State wanted, double patience) {
        const double deadline = context().clock().now() + patience;
        while (status_.state != wanted) {
            if (wanted != State::off) check_alarm();
            if (context().clock().now() > deadline) {
                context().fail(Cause::instrument, "the board is still in state {} after {} s",
                               static_cast<int>(status_.state), patience);
            }
            refresh();
        }
    }

    void make_ready() {
        ask(wire::command::status);
        if (status_.state == State::ready) return;
        if (status_.alarm != protocol::Alarm::none)
            context().log("homing again after " + describe_alarm(status_));
        make_safe();
        protocol::Travel limits{};
        for (std::size_t axis = 0; axis < protocol::axis_count; ++axis)
            limits.max[axis] = static_cast<std::uint16_t>(travel_[axis].high);
        stop_on_error([&] {
            ask(protocol::command::enable, bytes_of(limits));
            await_state(State::ready, homing_patience);
        });
        resting_ = {{}, resting_.ladder};
    }

    const LadderMap& map() {
        if (map_) return *map_;
        const auto stored = stored_ladder();
        if (stored.damaged)
            context().fail(Cause::instrument,
                           "the ladder's calibration in EEPROM fails its check; run gsr-ladder");
        if (!stored.ladder)
            context().log(
                "the ladder has no calibration, so nominal weights are used; gsr-ladder calibrates it");
        return map_.emplace(stored.ladder.value_or(Ladder::nominal()));
    }

    std::vector<Sample> glide_to(const Sample& target) const {
        if (std::memcmp(&target, &resting_, offsetof(Sample, ladder)) == 0) return {};
        std::vector<Sample> samples;
        for (std::size_t axis = 0; axis < protocol::axis_count; ++axis) {
            std::vector<double> path = {static_cast<double>(resting_.position[axis])};
            append_glide(path, target.position[axis], glide_seconds);
            samples.resize(path.size(), target);
            for (std::size_t i = 0; i < path.size(); ++i)
                samples[i].position[axis] = static_cast<std::uint16_t>(std::lround(path[i]));
        }
        return samples;
    }

    /// On an abort or a timeout the motors must not play on through the teardown.
    template <typename Work>
    void stop_on_error(Work work) {
        try {
            work();
        } catch (...) {
            port_.send_once(wire::command::stop);
            throw;
        }
    }

    void stream(const std::vector<Sample>& samples, const std::function<void()>& on_status) {
        stop_on_error([&] { feed(samples, on_status); });
        std::uint16_t crc = wire::crc_start;
        for (const auto& sample : samples) crc = wire::crc_of(&sample, sizeof sample, crc);
        if (status_.state != State::ready || status_.played != samples.size() || status_.played_crc != crc) {
            context().fail(Cause::instrument,
                           "the board did not play what was sent ({} of {} samples); it may have been reset",
                           +status_.played, samples.size());
        }
        resting_ = samples.back();
    }

    void feed(const std::vector<Sample>& samples, const std::function<void()>& on_status) {
        Clock& clock = context().clock();
        ask(protocol::command::prepare, bytes_of(static_cast<std::uint32_t>(samples.size())));
        double advanced_at = clock.now();
        while (status_.state == State::playing) {
            const std::uint32_t played = status_.played;
            const std::uint32_t first = status_.received;
            if (status_.wanted > 0 && first + std::size_t{status_.wanted} <= samples.size()) {
                auto burst = bytes_of(first);
                for (std::size_t i = first; i < first + status_.wanted; ++i) burst += bytes_of(samples[i]);
                ask(protocol::command::samples, burst);
            } else {
                refresh();
            }
            on_status();
            check_alarm();
            if (status_.underruns > 0) {
                context().fail(Cause::instrument,
                               "the board ran out of samples {:.1f} s into the playback; check the USB cable "
                               "and the load on this computer",
                               status_.played / chart::rate);
            }
            if (status_.played != played) advanced_at = clock.now();
            if (clock.now() - advanced_at > stall_patience)
                context().fail(Cause::instrument, "playback has stalled at sample {}", played);
        }
    }

    BoardPort port_;
    SafeRange resistance_{};
    chart::Ranges travel_;
    protocol::Status status_{};
    Sample resting_{{}, 0xFFFF};
    bool ladder_is_known_ = false;
    std::optional<LadderMap> map_;
};

const Registered<Driver> tester_driver(
    {.name = "tester", .kind = "tester", .make = make_driver<MegaTester>, .keys = gauge_keys({"limits"})});

}  // namespace

}  // namespace calstation
