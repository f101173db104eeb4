#pragma once

// The tester's own commands and messages; compiled for the board and the host.

#include <stdint.h>

#include "firmware/common/protocol.hpp"

namespace wire {
namespace tester {

constexpr Identity identity = {1, {1, 0, 0}, "tester"};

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
}  // namespace command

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
};

/// How far each carriage may go.
struct __attribute__((packed)) Travel {
    uint16_t max[axis_count];  ///< chart units from home
};

/// Where the carriages and the ladder are to be at one tick.
struct __attribute__((packed)) Sample {
    uint16_t position[axis_count];  ///< chart units
    uint16_t ladder;                ///< code
};

/// The state of the tester and of its playback, which replies and notices carry.
struct __attribute__((packed)) Status {
    State state;
    Alarm alarm;
    uint8_t alarm_axis;
    uint8_t alarm_detail;  ///< the drive's alarm type, or its reply status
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

/// The ladder's resistance at code 0, and what each bit adds to it.
struct __attribute__((packed)) LadderCalibration {
    Stored stored;
    uint32_t r0_milliohm;
    uint32_t weight_milliohm[16];
};

}  // namespace tester
}  // namespace wire
