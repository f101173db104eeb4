// The tester built on an Arduino Mega 2560, running firmware/tester.

#include <algorithm>
#include <array>
#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/base/safe_range.hpp"
#include "instruments/drivers/tester/tester_alarms.hpp"
#include "instruments/drivers/tester/tester_drives.hpp"
#include "instruments/drivers/tester/tester_ladder.hpp"
#include "station/core/text.hpp"
#include "station/polygraph/marker.hpp"
#include "station/polygraph/playback_limits.hpp"

namespace calstation {
namespace {

namespace protocol = wire::tester;
using protocol::Sample;

constexpr double glide_seconds = 1;

/// The tester: an Arduino Mega 2560 running firmware/tester.
class MegaTester final : public Tester {
public:
    explicit MegaTester(const DriverContext& context)
        : Tester(context), board_(context), ladder_(context, board_), drives_(context, board_) {
        std::vector<std::string> names(chart::channels.begin(), chart::channels.end());
        names.emplace_back("resistance");
        resistance_ = SafeRange::from_among(context.setup, names, "resistance", {1e3, 4.096e6});
        for (std::size_t index = 0; index < chart::channels.size(); ++index) {
            const auto [low, high] = SafeRange::from_among(
                context.setup, names, names[index], {chart::reach[index].low, chart::reach[index].high});
            travel_[index] = {low, high};
        }
    }

    Identity connect() override { return board_.port().connect(protocol::identity); }
    void keep_alive() override { board_.port().keep_alive(); }
    const chart::Ranges& travel() const override { return travel_; }

    void make_safe() override { board_.switch_off(); }
    std::vector<std::string> safe_messages() const override { return {BoardPort::stop_frame()}; }
    std::vector<std::string> unconfirmed_settings() const override { return {"ladder"}; }

    Playback play(const Recording& signal, Judging judging) override {
        if (const auto obstacle = playback_obstacle(signal, travel_); !obstacle.empty())
            context().fail(Cause::refused, "{}", obstacle);
        if (judging == Judging::by_caller) board_.port().require_current_firmware("follow its encoders");
        auto playback = play_samples(signal, judging);
        // A playback is confirmed by its checksum. Here the bench learns where it has left the outputs.
        request_carriages(resting_, [] {});
        if (find_named(signal.channels, "gsr") != nullptr) request_ladder(resting_.ladder);
        return playback;
    }

    void park() override {
        request_carriages({}, [this] {
            board_.ask(wire::command::status);
            const auto glide = glide_to({{}, resting_.ladder});
            if (board_.status().state == protocol::State::ready && !glide.empty()) stream(glide, [] {});
        });
    }

    std::map<std::string, Drive> drives() override { return drives_.reports(); }

    int alarm() override {
        board_.ask(wire::command::status);
        const auto number = static_cast<int>(board_.status().alarm);
        if (number != 0) board_.await_off();
        return number;
    }

    int trip(BoardTrip cause) override {
        board_.port().require_current_firmware("test its own time-outs");
        make_ready();
        board_.port().trip(cause);
        request_ladder(resting_.ladder);  // which a reset has changed
        return alarm();
    }

    void set_code(std::uint16_t code) override {
        request_ladder(code);
        ladder_is_known_ = true;
    }

    std::uint16_t set_resistance(double ohms) override {
        resistance_.enforce(context(), "a resistance", ohms, "ohm");
        const auto code = ladder_.map().nearest(ohms);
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

    StoredLadder stored_ladder() override { return ladder_.stored(); }

    void store_ladder(const std::optional<Ladder>& ladder) override {
        make_safe();
        ladder_.store(ladder);
    }

private:
    /// The ladder holds each sample for a tick, which puts it half a tick late. Cardio reaches a sample as
    /// the ladder takes it, thoracic a slot later and abdominal two, and a move may end half a slot either
    /// way.
    Delay delay_of(std::size_t axis) override {
        constexpr double tick = 1 / chart::rate;
        if (board_.port().has_first_firmware()) return {0, tick};  // which had no slots
        constexpr std::array<double, 3> slots = {1, 2, 0};
        return {slots.at(axis) * tick / 3 - tick / 2, tick / 6};
    }

    Playback play_samples(const Recording& signal, Judging judging) {
        const auto* gsr = find_named(signal.channels, "gsr");
        const LadderMap* const ladder = gsr != nullptr ? &ladder_.map() : nullptr;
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
        const auto resends = board_.port().resends();
        const auto& status = board_.status();
        drives_.begin_playback();
        stream(samples, [&, is_new = true]() mutable {
            const std::size_t played = status.played;
            context().host.playing({signal, std::exchange(is_new, false),
                                    played - std::min(played, glide.size()), status.received - played,
                                    status.underruns});
            context().host.collect();
            const bool is_over = status.state == protocol::State::ready;
            if (judging == Judging::by_tester) drives_.judge_playback(is_over);
        });
        Playback playback{signal.size(), status.missed_updates, board_.port().resends() - resends};
        drives_.describe_playback(playback);
        return playback;
    }

    /// The samples hold codes of the ladder, and the board takes the levels of its pins.
    void stream(std::vector<Sample> samples, const std::function<void()>& on_status) {
        const auto last = samples.back();
        for (auto& sample : samples) sample.ladder = ladder_.pins_for(sample.ladder);
        board_.stream(samples, on_status);
        resting_ = last;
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
            board_.ask(protocol::command::set_ladder, bytes_of(ladder_.pins_for(code)));
            resting_.ladder = code;
        };
        context().settings.request({.name = "ladder", .value = fmt::format("code {}", code), .apply = apply});
    }

    void make_ready() {
        board_.ask(wire::command::status);
        if (board_.status().state == protocol::State::ready) return;
        if (board_.status().alarm != protocol::Alarm::none)
            context().log("homing again after " + describe_alarm(board_.status()));
        make_safe();
        drives_.configure();
        protocol::Travel limits{};
        for (std::size_t axis = 0; axis < protocol::axis_count; ++axis)
            limits.max[axis] = static_cast<std::uint16_t>(travel_[axis].high);
        board_.home(limits);
        drives_.log_changes();
        resting_ = {{}, resting_.ladder};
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

    TesterBoard board_;
    TesterLadder ladder_;
    TesterDrives drives_;
    SafeRange resistance_{};
    chart::Ranges travel_;
    Sample resting_{{}, 0xFFFF};
    bool ladder_is_known_ = false;
};

const Registered<Driver> tester_driver({.name = "tester",
                                        .kind = "tester",
                                        .make = make_driver<MegaTester>,
                                        .keys = gauge_keys({"limits", "direction", "switches", "servo_lag",
                                                            "following_error", "travel_accuracy",
                                                            "clock_accuracy"})});

}  // namespace

}  // namespace calstation
