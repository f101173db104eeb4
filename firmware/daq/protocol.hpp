#pragma once

// The acquisition board's own commands and messages; compiled for the board and the host.

#include "firmware/common/protocol.hpp"

namespace wire {
namespace daq {

constexpr Identity identity = {1, {1, 1, 0}, "daq"};

constexpr uint8_t input_count = 8;
constexpr uint8_t pwm_count = 3;
constexpr uint16_t pwm_top = 1000;  ///< a duty of 100 %
constexpr uint32_t tick_rate = 2000000;
constexpr uint16_t fewest_ticks = 250;  ///< a conversion takes 104 µs
constexpr uint8_t most_doublings = 8;
constexpr uint16_t ring_size = 2048;  ///< values
constexpr uint8_t block_size = 40;

namespace command {
constexpr uint8_t set_outputs = 0x10;  ///< Outputs
constexpr uint8_t start = 0x11;        ///< Sampling; ends any sampling that is under way
constexpr uint8_t fetch = 0x12;        ///< uint32 index of the first value wanted; replies with a Block
}  // namespace command

/// Why the board has switched its outputs off. They cannot be set until `stop` clears the alarm.
enum class Alarm : uint8_t { none = 0, host_silent = 1, watchdog = 9, reset = 11 };

/// The digital outputs, a bit for each, and the duty of each PWM output from 0 to `pwm_top`.
struct __attribute__((packed)) Outputs {
    uint8_t digital;
    uint16_t duty[pwm_count];
};

/// What to sample. Conversions are evenly spaced, and go round the inputs. A frame is one value of each.
struct __attribute__((packed)) Sampling {
    uint8_t inputs;     ///< a bit for each
    uint8_t doublings;  ///< each value is the mean of 2^doublings conversions, scaled to 16 bits
    uint16_t ticks;     ///< between conversions, times `every`
    uint8_t every;
    uint32_t frames;
};

/// The state of the board, which replies and notices carry.
struct __attribute__((packed)) Status {
    Alarm alarm;
    uint8_t sampling;
    Outputs outputs;
    uint16_t overruns;  ///< frames that found the ring full, since `start`
    uint16_t damaged_frames;
};

/// The reply to `fetch`: the status, and the next `count` sampled values.
struct __attribute__((packed)) Block {
    Status status;
    uint8_t count;
    uint16_t values[block_size];
};

}  // namespace daq
}  // namespace wire
