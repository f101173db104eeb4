#pragma once

// One Ezi-SERVO drive: finding it, its parameters, its servo and its flags.

#include <stdint.h>

#include "firmware/tester/drive_bus.hpp"
#include "firmware/tester/protocol.hpp"

/// What a drive has to report; `alarm` is none if all is well.
struct Trouble {
    wire::tester::Alarm alarm;
    uint8_t detail;

    explicit operator bool() const { return alarm != wire::tester::Alarm::none; }
};

constexpr Trouble no_trouble = {wire::tester::Alarm::none, 0};

/// Speaks to one drive in the frames of its version, and keeps what it has learnt of it.
class Drive {
public:
    /// How many ms to wait for a reply, from the start of the request.
    enum Patience : uint8_t {
        in_playback = 8,   ///< 3 ms of delay, 3 of bytes, and a margin
        in_stopping = 15,  ///< there may be no drives at all
        otherwise = 100,   ///< as long as the maker's library waits
    };

    explicit constexpr Drive(uint8_t id) : id_(id) {}

    /// Finds the version of its frames. False if it answers to neither.
    bool find(Patience patience);
    bool is_found() const { return report_.frame_version != 0; }

    /// Reads, sets and confirms all that playback depends on. The servo must be off.
    Trouble set_parameters(wire::tester::Direction direction);

    bus::Reply ask(bus::Command command, Patience patience, const void* data = nullptr, uint8_t size = 0);
    /// Asks again if the request or its reply is lost, so it is only for commands that are harmless to
    /// repeat.
    bus::Reply insist(bus::Command command, const void* data = nullptr, uint8_t size = 0);
    Trouble switch_servo(bool on);
    /// Does what it can, and does not wait long for a drive that is not there.
    void switch_off();
    /// What a reply's status means.
    Trouble diagnose(uint8_t status);

    /// Reads the flags that `has` then reports. A drive's own alarm is trouble.
    Trouble read_flags();
    /// The same, of a drive whose servo should be on.
    Trouble poll();
    bool has(uint32_t flag) const { return (report_.flags & flag) != 0; }

    /// The longest that it has taken to answer since it was found, in counts of the clock.
    int32_t reply_delay() const { return 2 * static_cast<int32_t>(report_.reply_delay_us); }
    const wire::tester::DriveReport& report() const { return report_; }

private:
    Trouble read_parameter(bus::Command command, uint8_t number, int32_t& value);
    Trouble set_parameter(uint8_t number, int32_t value, int32_t& found);

    uint8_t id_;
    uint8_t sync_ = 0;
    wire::tester::DriveReport report_ = {};
};

extern Drive drives[wire::tester::axis_count];
