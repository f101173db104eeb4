// The waits that count as needed. None is read from a procedure, so a procedure that waits longer gains
// nothing. A procedure that is not here has none: the models behind it follow at once, or say for themselves
// how long they take.

#include <cmath>
#include <numbers>

#include "tests/benchmarks/bench_need.hpp"

namespace calstation::test {

std::vector<Allowance> allowances_of(const std::string& procedure) {
    constexpr auto dwell = Allowance::Kind::dwell;
    constexpr auto window = Allowance::Kind::window;

    // The motors lag by 20 ms, and the gauge is read once they are within 1 % of a step.
    const Allowance motors{"generator is set", window, 0.02 * std::log(100)};
    // The detector's level is that of the last whole block of 0.2 s.
    const Allowance detector{"meter reads", dwell, 2 * 0.2};
    // The monitor's high-pass of 0.016 Hz takes the detector's offset of 30 mV to a twentieth of a beat.
    const Allowance monitor{"prompt monitor.wire", dwell,
                            std::log(30 / 0.05) / (2 * std::numbers::pi * 0.016)};

    const std::map<std::string, std::vector<Allowance>> all = {
        // The method holds each pressure for 30 s and the top for 120 s, preloads twice, and looks for a leak
        // for 60 s.
        {"pressure-gauge",
         {{"prompt gauge.reading", dwell, 30},
          {"step as found", dwell, (120 - 30) + 2 * 2 * 30},
          {"step leak", dwell, 30 + 60}}},
        // The method loads it for 300 s. The creep then falls to a tenth, with its time constant of 100 s.
        {"force-cell", {{"step creep", dwell, 300 + 100 * std::log(10)}}},
        {"cam", {motors}},
        {"motor-linearisation", {motors}},
        // The actuator may take 0.4 s to settle on each new command.
        {"actuator-acceptance", {{"prompt actuator.control", dwell, 0.4}}},
        {"audio-level", {detector}},
        {"ecg-playback", {detector, monitor}},
        // It may take 2.5 s to vent.
        {"pressure-controller", {{"prompt bladder.off", dwell, 2.5}}},
        // Its lamps show the last whole count of 0.25 s.
        {"emg-grader", {{"daq samples", dwell, 2 * 0.25}}},
        // It takes one row a second.
        {"adaptive-controller", {{"controller is sent", window, 1}}},
        // A message of 5 s may be finished, and the last alarm must hold for 7 s after it was recorded.
        {"medication-reminder", {{"prompt reminder.shake", dwell, 5}, {"step reminder 6: held", dwell, 7}}},
        // A response is within 15 ohm of rest after 10 s, and over after 90 s. The hold is watched from 10 to
        // 100 s, and the restart comes 3 s into a response. A stimulus must be gone for up to 0.2 s.
        {"skin-impedance",
         {{"step network", dwell, 2 * 10 + 0.2},
          {"step trigger", dwell, 90 - 10},
          {"step final hold", window, 100 - 10},
          {"step restart", dwell, 3 + 2 * 0.2}}},
        // A board gives up on its host, and its watchdog on it, after a second.
        {"board-selftest",
         {{"step tester: host time-out", dwell, 1},
          {"step tester: watchdog", dwell, 1},
          {"step daq: host time-out", dwell, 1},
          {"step daq: watchdog", dwell, 1}}},
    };
    const auto found = all.find(procedure);
    return found == all.end() ? std::vector<Allowance>() : found->second;
}

}  // namespace calstation::test
