// The tester: three motor channels and a resistor ladder, played at 60 Hz.

#include <avr/interrupt.h>

#include "firmware/common/board.hpp"
#include "firmware/common/host_port.hpp"
#include "firmware/tester/drive_bus.hpp"
#include "firmware/tester/ladder.hpp"
#include "firmware/tester/playback.hpp"
#include "firmware/tester/player.hpp"
#include "firmware/tester/state.hpp"

namespace {

using namespace wire::tester;
using host::with;
using wire::Result;

Result take_samples(const host::Request& request) {
    uint32_t first = 0;
    if (request.size <= sizeof first || (request.size - sizeof first) % sizeof(Sample) != 0)
        return Result::bad_length;
    memcpy(&first, request.data, sizeof first);
    return playback::accept(first, reinterpret_cast<const Sample*>(request.data + sizeof first),
                            (request.size - sizeof first) / sizeof(Sample));
}

Result write_calibration(const LadderCalibration& calibration) {
    // Writing stalls everything else, so the motors must be off.
    if (state::now.state != State::off) return Result::wrong_state;
    if (calibration.stored != Stored::valid && calibration.stored != Stored::nothing)
        return Result::out_of_range;
    return ladder::save(calibration) ? Result::ok : Result::storage_failed;
}

Result write_switches(Switches kind) {
    if (state::now.state != State::off) return Result::wrong_state;
    if (kind != Switches::open_on_high && kind != Switches::close_on_high && kind != Switches::unknown)
        return Result::out_of_range;
    return ladder::save(kind) ? Result::ok : Result::storage_failed;
}

Result act(const host::Request& request) {
    switch (request.command) {
        case wire::command::stop: state::stop(); return Result::ok;
        case wire::command::status: return Result::ok;
        case command::enable: return with<Travel>(request, player::enable);
        case command::prepare: return with<uint32_t>(request, playback::prepare);
        case command::samples: return take_samples(request);
        case command::set_ladder: return with<uint16_t>(request, player::set_ladder);
        case command::write_ladder: return with<LadderCalibration>(request, write_calibration);
        case command::configure: return with<DriveSettings>(request, player::configure);
        case command::write_switches: return with<Switches>(request, write_switches);
        case wire::command::starve_watchdog: board::starve_watchdog(); return Result::ok;
        default: return Result::unknown_command;
    }
}

}  // namespace

wire::Result host::obey(const Request& request, Reply& reply) {
    Result result = Result::ok;
    if (request.command == wire::command::hello) {
        reply.write(identity);
    } else if (request.command == command::read_ladder) {
        reply.write(ladder::load());
    } else if (request.command == command::read_switches) {
        reply.write(ladder::switches());
    } else if (request.command == command::read_playback) {
        reply.write(playback::report());
    } else if (request.command == command::read_drive) {
        result = with<uint8_t>(request, [&reply](uint8_t axis) {
            if (axis >= axis_count) return Result::out_of_range;
            reply.write(drives[axis].report());
            return Result::ok;
        });
    } else {
        result = act(request);
        reply.write(state::status());
    }
    return result;
}

int main() {
    board::start();
    ladder::start();
    bus::start();
    host::start();
    player::start();
    sei();
    for (;;) player::run();
}
