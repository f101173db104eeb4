#pragma once

// The socket on which the server listens.

#include <string>

#include "station/core/files.hpp"

namespace calstation::web {

/// A TCP port that no other process shares.
class Listener {
public:
    /// `address` is numeric. With a `port` of 0, the system chooses a free one.
    Listener(const std::string& address, int port);

    /// Such as "http://127.0.0.1:8080".
    std::string url() const;
    /// The descriptor of the next connection, which never blocks; -1 if none comes within that time.
    int accept_within(double seconds);

private:
    Descriptor socket_;
};

/// That of this end of a socket, as a URL has it: "127.0.0.1" or "[::1]".
std::string local_address_of(int socket);

}  // namespace calstation::web
