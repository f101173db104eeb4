// The acquisition board: eight analog inputs, and outputs that drop when the host goes quiet.

#include "firmware/common/board.hpp"
#include "firmware/common/host_port.hpp"
#include "firmware/daq/outputs.hpp"
#include "firmware/daq/sampler.hpp"

namespace {

using namespace wire::daq;
using wire::Result;

constexpr uint16_t notice_interval_ms = 500;

Alarm alarm = Alarm::reset;

Status status() {
    return {alarm, sampler::is_running(), outputs::current(), sampler::overruns(), host::damaged_frames()};
}

void halt(Alarm why) {
    outputs::set({});
    sampler::stop();
    alarm = why;
}

Result set_outputs(const Outputs& wanted) {
    return alarm == Alarm::none ? outputs::set(wanted) : Result::wrong_state;
}

Result act(const host::Request& request) {
    switch (request.command) {
        case wire::command::stop: halt(Alarm::none); return Result::ok;
        case wire::command::status: return Result::ok;
        case command::set_outputs: return host::with<Outputs>(request, set_outputs);
        case command::start: return host::with<Sampling>(request, sampler::start);
        case wire::command::starve_watchdog: board::starve_watchdog(); return Result::ok;
        default: return Result::unknown_command;
    }
}

}  // namespace

wire::Result host::obey(const Request& request, Reply& reply) {
    Result result = Result::ok;
    if (request.command == wire::command::hello) {
        reply.write(identity);
    } else if (request.command == command::fetch) {
        // The status first: if it says that sampling is over, the block then lacks no value that is to come.
        Block block = {status(), 0, {}};
        result = with<uint32_t>(request, [&block](uint32_t first) { return sampler::fetch(first, block); });
        reply.write(block);
    } else {
        result = act(request);
        reply.write(status());
    }
    return result;
}

int main() {
    board::start();
    outputs::start();
    host::start();
    if (board::was_reset_by_watchdog()) alarm = Alarm::watchdog;

    for (uint16_t noticed_at = 0;;) {
        board::sleep();
        board::feed_watchdog();
        host::serve();
        if (!host::is_silent()) continue;
        if (outputs::any_on() || sampler::is_running()) halt(Alarm::host_silent);
        if (board::milliseconds() - noticed_at >= notice_interval_ms) {
            const Status now = status();
            host::notify(&now, sizeof now);
            noticed_at = board::milliseconds();
        }
    }
}
