#pragma once

// The tester's own commands and messages; compiled for the board and the host.

#include <stdint.h>

#include "firmware/common/protocol.hpp"

namespace wire {
namespace tester {

constexpr Identity identity = {1, {1, 1, 0}, "tester"};

constexpr uint8_t tick_rate = 60;
constexpr uint8_t ring_size = 120;
constexpr uint8_t burst_size = 30;
constexpr uint8_t axis_count = 3;  ///< thoracic, abdominal, cardio; also their drive ids
constexpr uint16_t full_scale = 10000;
constexpr uint32_t top_speed = 500000;  ///< pulses/s: 3,000 rpm at 10,000 pulses a turn

constexpr uint8_t pulses_per_unit(uint8_t axis) {
    return axis == 2 ? 1 : 5;
}

/// The most chart units that an axis can travel in one tick.
constexpr uint16_t largest_step(uint8_t axis) {
    return axis == 2 ? top_speed / tick_rate : top_speed / tick_rate / 5;
}

namespace command {
constexpr uint8_t enable = 0x10;        ///< Travel: clears an alarm, powers the drives and homes them
constexpr uint8_t prepare = 0x11;       ///< uint32 count: opens a playback of that many samples
constexpr uint8_t samples = 0x12;       ///< uint32 index of the first, then up to 30 of Sample
constexpr uint8_t set_ladder = 0x13;    ///< uint16 code
constexpr uint8_t read_ladder = 0x14;   ///< replies with a LadderCalibration, not a Status
constexpr uint8_t write_ladder = 0x15;  ///< LadderCalibration
// These came with firmware 1.1.
constexpr uint8_t configure = 0x16;       ///< DriveSettings, for the next `enable`
constexpr uint8_t read_drive = 0x17;      ///< uint8 axis; replies with a DriveReport
constexpr uint8_t read_playback = 0x18;   ///< replies with a PlaybackReport
constexpr uint8_t read_switches = 0x19;   ///< replies with Switches
constexpr uint8_t write_switches = 0x1A;  ///< Switches
}  // namespace command

/// A drive's parameter, and the value that playback needs.
struct Parameter {
    uint8_t number;
    int32_t value;
};

constexpr uint8_t parameter_count = 6;
constexpr Parameter parameters[parameter_count] = {
    {0, 9},                  // 10,000 pulses a turn
    {1, top_speed}, {2, 1},  // the speed at which a move starts
    {3, 1},                  // ms of acceleration
    {4, 1},                  // ms of deceleration
    {5, 100},                // % of each commanded speed
};
constexpr uint8_t direction_parameter = 28;

/// The bits of a drive's status.
namespace flag {
constexpr uint32_t error = 1UL << 0;
constexpr uint32_t emergency_stop = 1UL << 16;
constexpr uint32_t homing = 1UL << 18;
constexpr uint32_t servo_on = 1UL << 20;
constexpr uint32_t homed = 1UL << 25;
constexpr uint32_t moving = 1UL << 27;
}  // namespace flag

/// What the tester is doing, which decides the commands that it accepts.
enum class State : uint8_t { off = 0, homing = 1, ready = 2, playing = 3, stopping = 4 };

/// Why the tester has stopped by itself. `enable` clears it.
enum class Alarm : uint8_t {
    none = 0,
    host_silent = 1,
    drive_silent = 2,
    drive_alarm = 3,
    drive_refused = 4,
    bus_overrun = 5,
    travel_limit = 6,
    speed_limit = 7,
    homing_failed = 8,
    watchdog = 9,
    position_lost = 10,
    // 11 is the acquisition board's.
    parameter = 12,
    stop_input_ignored = 13,
    stop_input_held = 14,
    servo_not_on = 15,
    home_not_zero = 16,
};

/// Which way a motor turns to leave home. The first two are the values of the drive's parameter.
enum class Direction : uint8_t { clockwise = 0, anticlockwise = 1, as_saved = 2 };

constexpr uint8_t usual_servo_lag_ms = 10;
constexpr uint8_t longest_servo_lag_ms = 60;

/// What the fixture says of the drives.
struct __attribute__((packed)) DriveSettings {
    Direction direction[axis_count];
    uint8_t servo_lag_ms;  ///< by which a motor may run behind its commands
};

/// What the tester has learnt of one drive since it last looked for it.
struct __attribute__((packed)) DriveReport {
    uint8_t frame_version;           ///< 6 or 8; 0 if it has not answered
    uint32_t reply_delay_us;         ///< the longest
    uint32_t flags;                  ///< as last read
    uint8_t confirmed;               ///< how many of `parameters`, and then the direction, it has confirmed
    int32_t found[parameter_count];  ///< their values before they were set
    Direction direction;
};

/// How far an encoder was from the path of its samples, in pulses.
struct __attribute__((packed)) Following {
    uint32_t readings;
    uint32_t total_error;  ///< wraps
    uint16_t worst_error;
};

/// How the present or the last playback has gone.
struct __attribute__((packed)) PlaybackReport {
    uint32_t played;
    uint16_t late_ticks;
    Following following[axis_count];
};

/// How far each carriage may go.
struct __attribute__((packed)) Travel {
    uint16_t max[axis_count];  ///< chart units from home
};

/// Where the carriages and the ladder are to be at one tick.
struct __attribute__((packed)) Sample {
    uint16_t position[axis_count];  ///< chart units
    uint16_t ladder;                ///< the levels of its pins
};

/// The state of the tester and of its playback, which replies and notices carry.
struct __attribute__((packed)) Status {
    State state;
    Alarm alarm;
    uint8_t alarm_axis;
    uint8_t alarm_detail;  ///< the drive's alarm type, its reply status, or the parameter's number
    uint8_t wanted;        ///< samples that the board asks for now
    uint32_t received;
    uint32_t played;
    uint16_t played_crc;      ///< of the samples played, in order
    uint16_t underruns;       ///< ticks that found the ring empty
    uint16_t missed_updates;  ///< targets that a drive took a tick late, or not at all
    uint16_t damaged_frames;  ///< from the host, since reset
};

/// Whether the EEPROM holds a calibration of the ladder.
enum class Stored : uint8_t { nothing = 0, valid = 1, damaged = 2 };

/// What a high pin does to a switch of the ladder, as the EEPROM has it.
enum class Switches : uint8_t { open_on_high = 1, close_on_high = 2, unknown = 0xFF };

/// The ladder's resistance at code 0, and what each bit adds to it.
struct __attribute__((packed)) LadderCalibration {
    Stored stored;
    uint32_t r0_milliohm;
    uint32_t weight_milliohm[16];
};

}  // namespace tester
}  // namespace wire
