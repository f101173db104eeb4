#pragma once

#include "instruments/drivers/tester/tester_board.hpp"
#include "instruments/kinds/tester.hpp"

namespace calstation {

/// What the tester's board knows of its drives, and the judging of how they follow a playback. Firmware 1.0
/// knows none of it.
class TesterDrives {
public:
    /// Reads the fixture's `direction`, `servo_lag` and `following_error`.
    TesterDrives(const DriverContext& context, TesterBoard& board);

    /// Before homing: gives the board what the fixture says.
    void configure();
    /// After it: logs the parameters that the board had to change.
    void log_changes();
    std::map<std::string, Tester::Drive> reports();

    void begin_playback() { judged_ = {}; }
    /// Judges what has been played since the last time, once that is some seconds or `is_over`. A carriage
    /// that was not where it was sent is an error, and so are many late ticks.
    void judge_playback(bool is_over);
    /// Adds how the drives followed the playback that has just ended.
    void describe_playback(Tester::Playback& playback);

private:
    wire::tester::DriveReport report(std::uint8_t axis);
    void judge_timing(const wire::tester::PlaybackReport& now);

    DriverContext context_;
    TesterBoard& board_;
    wire::tester::DriveSettings settings_{};
    double allowed_error_;  ///< % of full scale
    wire::tester::PlaybackReport judged_{};
};

}  // namespace calstation
