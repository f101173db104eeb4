#include "instruments/drivers/tester/tester_drives.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/drivers/tester/tester_alarms.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

using wire::tester::axis_count;
using wire::tester::Direction;
using wire::tester::PlaybackReport;

/// Samples that are judged together, so that a long playback cannot hide a short jam.
constexpr std::uint32_t judged_stretch = 10 * wire::tester::tick_rate;
// Of ticks that may be late, and of each drive's targets that may be missed: so many, and this share.
constexpr double forgiven_lapses = 3;
constexpr double allowed_lapses = 0.02;
constexpr double longest_reply_delay = 0.0031;  // s: 3 ms, and a byte for the board's timing of it

const char* name_of(Direction direction) {
    return direction == Direction::clockwise ? "cw" : "ccw";
}

Direction read_direction(const std::optional<TomlValue>& given) {
    if (!given) return Direction::as_saved;
    for (const auto each : {Direction::clockwise, Direction::anticlockwise}) {
        if (lower(given->text()) == name_of(each)) return each;
    }
    given->refuse(R"("cw" or "ccw" is needed here)");
}

double read_within(const TomlValue& settings, std::string_view key, double usual, double highest,
                   std::string_view what) {
    const double value = settings.number(key, usual);
    if (!(value >= 0 && value <= highest))
        settings.require(key).refuse(fmt::format("{}, from 0 to {}, is needed here", what, highest));
    return value;
}

double percent_of_scale(double pulses, std::uint8_t axis) {
    return 100 * pulses / wire::tester::pulses_per_unit(axis) / wire::tester::full_scale;
}

/// Over the encoder's readings between two reports, in % of full scale.
double mean_error(const PlaybackReport& from, const PlaybackReport& to, std::uint8_t axis) {
    const std::uint32_t readings = to.following[axis].readings - from.following[axis].readings;
    const std::uint32_t pulses = to.following[axis].total_error - from.following[axis].total_error;
    return readings == 0 ? 0 : percent_of_scale(pulses, axis) / readings;
}

}  // namespace

TesterDrives::TesterDrives(const DriverContext& context, TesterBoard& board)
    : context_(context),
      board_(board),
      allowed_error_(read_within(context.setup.settings, "following_error", 0.1, 10, "a % of full scale")) {
    const auto& fixture = context.setup.settings;
    const auto directions = fixture.find("direction").value_or(TomlValue());
    directions.allow({chart::channels.begin(), chart::channels.begin() + axis_count});
    for (std::uint8_t axis = 0; axis < axis_count; ++axis)
        settings_.direction[axis] = read_direction(directions.find(chart::channels[axis]));
    const double lag = read_within(fixture, "servo_lag", wire::tester::usual_servo_lag_ms / 1e3,
                                   wire::tester::longest_servo_lag_ms / 1e3, "a time in seconds");
    settings_.servo_lag_ms = static_cast<std::uint8_t>(std::lround(1e3 * lag));
}

void TesterDrives::configure() {
    if (!board_.port().has_first_firmware()) {
        board_.ask(wire::tester::command::configure, bytes_of(settings_));
        return;
    }
    if (std::ranges::count(settings_.direction, Direction::as_saved) != axis_count)
        board_.port().require_current_firmware("set the `direction` of its drives");
    context_.host.remark_once(
        context_.setup.role +
        ": its firmware neither sets the drives' ramps nor follows their encoders, so a "
        "failure of a motor channel may be the tester's own.");
}

wire::tester::DriveReport TesterDrives::report(std::uint8_t axis) {
    return board_.read<wire::tester::DriveReport>(wire::tester::command::read_drive, bytes_of(axis));
}

void TesterDrives::log_changes() {
    if (board_.port().has_first_firmware()) return;
    for (std::uint8_t axis = 0; axis < axis_count; ++axis) {
        const auto drive = report(axis);
        std::vector<std::string> changes;
        for (std::size_t i = 0; i < wire::tester::parameter_count; ++i) {
            const auto [number, value] = wire::tester::parameters[i];
            if (drive.found[i] != value)
                changes.push_back(
                    fmt::format("{} from {} to {}", parameter_name(number), +drive.found[i], value));
        }
        if (!changes.empty())
            context_.log(fmt::format("set the {} drive's {}", chart::channels[axis], join(changes)));
    }
}

std::map<std::string, Tester::Drive> TesterDrives::reports() {
    board_.port().require_current_firmware("report on its drives");
    std::map<std::string, Tester::Drive> drives;
    for (std::uint8_t axis = 0; axis < axis_count; ++axis) {
        const auto drive = report(axis);
        const bool is_set_up = drive.confirmed > wire::tester::parameter_count;
        drives[std::string(chart::channels[axis])] = {
            .version = drive.frame_version,
            .reply_delay = drive.reply_delay_us / 1e6,
            .is_set_up = is_set_up,
            .direction = is_set_up ? name_of(drive.direction) : "",
            .is_on = (drive.flags & wire::tester::flag::servo_on) != 0,
            .is_held = (drive.flags & wire::tester::flag::emergency_stop) != 0};
    }
    return drives;
}

void TesterDrives::judge_timing(const PlaybackReport& now) {
    const unsigned missed = board_.status().missed_updates;
    if (now.late_ticks <= forgiven_lapses + allowed_lapses * now.played &&
        missed <= forgiven_lapses + allowed_lapses * now.played * axis_count)
        return;
    double slowest = 0;
    for (const auto& [name, drive] : reports()) slowest = std::max(slowest, drive.reply_delay);
    const auto cause =
        slowest > longest_reply_delay
            ? fmt::format("A drive has taken {:.1f} ms to answer, where 3 are allowed", 1e3 * slowest)
            : "A drive's ramps may be slow, or its replies lost";
    context_.fail(Cause::instrument,
                  "of {} ticks {} were late, and {} targets were missed, so the playback does not count. {}. "
                  "This is the tester's fault, not the unit's. Run board-selftest",
                  +now.played, +now.late_ticks, missed, cause);
}

void TesterDrives::judge_playback(bool is_over) {
    if (board_.port().has_first_firmware()) return;
    if (!is_over && board_.status().played < judged_.played + judged_stretch) return;
    const auto now = board_.read<PlaybackReport>(wire::tester::command::read_playback);
    for (std::uint8_t axis = 0; axis < axis_count; ++axis) {
        const double error = mean_error(judged_, now, axis);
        if (error <= allowed_error_) continue;
        context_.fail(
            Cause::instrument,
            "the {} carriage was not where it was sent: its encoder was off by {:.3g} % of full scale on "
            "average, where {} % is allowed. This is the tester's fault, not the unit's. Look for a jam, "
            "and run board-selftest",
            chart::channels[axis], error, allowed_error_);
    }
    judge_timing(now);
    judged_ = now;
}

void TesterDrives::describe_playback(Tester::Playback& playback) {
    if (board_.port().has_first_firmware()) return;
    const auto whole = board_.read<PlaybackReport>(wire::tester::command::read_playback);
    playback.late_ticks = whole.late_ticks;
    for (std::uint8_t axis = 0; axis < axis_count; ++axis) {
        const auto& following = whole.following[axis];
        if (following.readings == 0) continue;
        playback.following[std::string(chart::channels[axis])] = {
            following.readings, mean_error({}, whole, axis), percent_of_scale(following.worst_error, axis),
            allowed_error_};
    }
}

}  // namespace calstation
