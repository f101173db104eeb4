#pragma once

// The board's end of the host link, on UART0: framing, numbering, and answering a resent request.

#include <stdint.h>
#include <string.h>

#include "firmware/common/protocol.hpp"

namespace host {

/// A command from the host, with its data.
struct Request {
    uint8_t command;
    uint8_t size;
    const uint8_t* data;

    /// False if the request does not hold exactly one `T`.
    template <typename T>
    bool read(T& value) const {
        if (size != sizeof value) return false;
        memcpy(&value, data, sizeof value);
        return true;
    }
};

/// Calls `action` with the request's one argument.
template <typename Argument, typename Action>
wire::Result with(const Request& request, Action action) {
    Argument argument;
    return request.read(argument) ? action(argument) : wire::Result::bad_length;
}

/// The data of the reply to a request, which `obey` fills in.
struct Reply {
    uint8_t size;
    uint8_t* data;

    template <typename T>
    void write(const T& value) {
        static_assert(sizeof value + 3 <= wire::largest_reply, "too long for a reply");
        memcpy(data, &value, sizeof value);
        size = sizeof value;
    }
};

/// Each board defines this. It is not called for a heartbeat, nor again for a resent request.
wire::Result obey(const Request& request, Reply& reply);

void start();

/// Obeys whatever has arrived.
void serve();

/// Sends a status that was not asked for. False if there is no room for it now.
bool notify(const void* status, uint8_t size);

/// Whether the last undamaged frame is a second old.
bool is_silent();

uint16_t damaged_frames();

}  // namespace host
