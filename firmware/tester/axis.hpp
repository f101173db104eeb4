#pragma once

// One Ezi-SERVO drive and its carriage.

#include <stdint.h>

#include "firmware/tester/drive_bus.hpp"
#include "firmware/tester/protocol.hpp"

/// What an axis has to report; `alarm` is none if all is well.
struct Trouble {
    wire::tester::Alarm alarm;
    uint8_t detail;

    explicit operator bool() const { return alarm != wire::tester::Alarm::none; }
};

/// Commands one drive over the bus, and remembers what it accepted and how often it failed.
class Axis {
public:
    explicit constexpr Axis(uint8_t id) : id_(id) {}

    Trouble switch_on();
    void switch_off() const;
    Trouble begin_homing();

    /// Aims to be at `position` (chart units) one tick from now. Counts a failure in `missed`.
    Trouble follow(uint16_t position, uint16_t& missed);

    /// Reads the drive's flags, which `is_homed` and `is_moving` then report.
    Trouble poll();
    bool is_homed() const;
    bool is_moving() const;

    /// At rest: compares the encoder with the last target.
    Trouble confirm_position();

private:
    bus::Reply insist(bus::Command command, const void* data = nullptr, uint8_t size = 0) const;
    uint8_t retarget(int32_t target, uint32_t speed);
    Trouble diagnose(uint8_t status) const;

    uint8_t id_;
    uint8_t failed_updates_ = 0;
    uint8_t failed_polls_ = 0;
    int32_t target_ = 0;  ///< pulses: the last that the drive accepted
    uint32_t speed_ = 0;  ///< pulses/s: the last that the drive accepted
    uint32_t flags_ = 0;
};
