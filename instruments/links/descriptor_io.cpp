#include "instruments/links/descriptor_io.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {
namespace {

[[noreturn]] void fail_for_lost_connection(const std::string& reason) {
    fail(Cause::instrument, "the connection was lost ({}); check the cable and the power", reason);
}

/// False if the deadline comes first. An error or a hang-up counts as ready, and the next call reports it.
bool await_ready(int descriptor, short event, double deadline) {
    for (;;) {
        const double left = std::clamp(deadline - wall_seconds(), 0.0, 1e6);
        const timespec limit{static_cast<time_t>(left), static_cast<long>(std::fmod(left, 1) * 1e9)};
        pollfd state{descriptor, event, 0};
        const int ready = ppoll(&state, 1, &limit, nullptr);
        if (ready >= 0) return ready > 0;
        if (errno != EINTR) fail_for_lost_connection(system_reason());
    }
}

}  // namespace

void make_non_blocking(int descriptor) {
    fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
}

void write_within_limit(int descriptor, bool is_serial, std::string_view bytes) {
    constexpr double time_limit = 2;
    const double deadline = wall_seconds() + time_limit;
    while (!bytes.empty()) {
        const auto count = is_serial ? write(descriptor, bytes.data(), bytes.size())
                                     : send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count < 0 && errno != EAGAIN && errno != EINTR) fail_for_lost_connection(system_reason());
        if (count > 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (wall_seconds() >= deadline || !await_ready(descriptor, POLLOUT, deadline)) {
            fail(Cause::instrument, "it has taken no data for {} s; check the cable", time_limit);
        }
    }
}

std::string read_within(int descriptor, double timeout) {
    // A shorter wait would still cost the 50 µs by which the kernel lets a timer slip.
    const double deadline = wall_seconds() + (timeout < 1e-6 ? 0 : timeout);
    while (await_ready(descriptor, POLLIN, deadline)) {
        std::array<char, 16384> buffer;  // not cleared, which would take longer than the read
        const auto count = read(descriptor, buffer.data(), buffer.size());
        if (count > 0) return {buffer.data(), static_cast<std::size_t>(count)};
        if (count == 0) fail_for_lost_connection("End of file");
        if (errno != EAGAIN && errno != EINTR) fail_for_lost_connection(system_reason());
        if (wall_seconds() >= deadline) break;
    }
    return "";
}

}  // namespace calstation
