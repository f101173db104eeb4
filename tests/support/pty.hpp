#pragma once

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <stdexcept>

#include "station/core/files.hpp"

namespace calstation::test {

/// The far end of a terminal or of a serial port.
class Pty {
public:
    Pty()
        : master_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)),
          held_open_(unlockpt(master_.get()) == 0 ? open(device().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC)
                                                  : -1) {}

    std::string device() const { return ptsname(master_.get()); }
    int descriptor() const { return master_.get(); }

    void send(const std::string& bytes) const {
        if (write(master_.get(), bytes.data(), bytes.size()) < 0)
            throw std::runtime_error("the pty is closed");
    }

    /// All that has come up to and including `text`.
    std::string await(const std::string& text) {
        while (unread_.find(text) == std::string::npos) {
            pollfd input{master_.get(), POLLIN, 0};
            std::array<char, 1024> buffer{};
            const auto count =
                poll(&input, 1, 60000) == 1 ? read(master_.get(), buffer.data(), buffer.size()) : -1;
            if (count <= 0) throw std::runtime_error("'" + text + "' never came after: " + unread_);
            unread_.append(buffer.data(), count);
        }
        auto seen = unread_.substr(0, unread_.find(text) + text.size());
        unread_.erase(0, seen.size());
        return seen;
    }

private:
    Descriptor master_;
    Descriptor held_open_;
    std::string unread_;
};

}  // namespace calstation::test
