#include "firmware/tester/state.hpp"

#include "firmware/common/board.hpp"
#include "firmware/common/host_port.hpp"

using namespace wire::tester;

namespace state {
namespace {

constexpr uint8_t reminder_ticks = 6;
constexpr uint8_t beacon_ticks = 30;

bool has_ended = false;
bool news = false;
uint8_t ticks_since_notice = 0;

/// Asks for samples until they come, and lets a host that has just opened the port hear the board.
void tell_host() {
    if (ticks_since_notice < beacon_ticks) ++ticks_since_notice;
    if (ticks_since_notice >= reminder_ticks && now.wanted != 0) news = true;
    if (ticks_since_notice >= beacon_ticks && host::is_silent()) news = true;
    if (!news) return;
    const Status report = status();
    if (host::notify(&report, sizeof report)) {
        news = false;
        ticks_since_notice = 0;
    }
}

}  // namespace

Status now = {};

Status status() {
    Status report = now;
    report.damaged_frames = host::damaged_frames();
    return report;
}

void enter(State next) {
    now.state = next;
    now.wanted = 0;
    has_ended = true;
    news = true;
}

void begin_work() {
    has_ended = false;
}

bool goes_on() {
    return !has_ended;
}

void stop() {
    ticks::cancel_ladder();
    // A start-up may be waiting long for a drive, and nothing is fast enough yet to need a gentle stop.
    if (now.state == State::homing) bus::permit_motion(false);
    if (now.state != State::stopping) enter(State::stopping);
}

void raise(Alarm alarm, uint8_t axis, uint8_t detail) {
    if (now.alarm == Alarm::none) {
        now.alarm = alarm;
        now.alarm_axis = axis;
        now.alarm_detail = detail;
    }
    stop();
}

bool all_is_well(uint8_t axis, Trouble trouble) {
    // Once it has been told to stop, a drive's refusal is no news.
    if (trouble && now.state != State::stopping) raise(trouble.alarm, axis, trouble.detail);
    if (host::is_silent() && now.state != State::off && now.state != State::stopping)
        raise(Alarm::host_silent);
    return goes_on();
}

bool wait_until(ticks::Time time) {
    while (goes_on() && ticks::since(time) < 0) {
        board::sleep();
        host::serve();
    }
    return goes_on();
}

bool begin_tick(ticks::Time time) {
    if (!wait_until(time)) return false;
    board::feed_watchdog();
    tell_host();
    return all_is_well(0, no_trouble);
}

void tell_host_soon() {
    news = true;
}

void host_was_told() {
    ticks_since_notice = 0;
}

}  // namespace state
