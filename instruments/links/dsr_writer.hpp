#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "instruments/links/link.hpp"

namespace calstation {

/// The DTR/DSR handshake, which Linux lacks. A thread sends a few bytes at a time while DSR is on, so that
/// a write does not wait, just as it does not with the kernel's own handshakes.
class DsrWriter {
public:
    /// Null unless the settings ask for this handshake and the port has modem lines.
    static std::unique_ptr<DsrWriter> if_needed(int descriptor, const SerialSettings& settings);

    DsrWriter(int descriptor, const SerialSettings& settings);

    /// Throws if earlier bytes could not be sent.
    void write(std::string_view bytes);

private:
    void send_until_stopped(const std::stop_token& stop);
    void await_dsr(const std::stop_token& stop);

    int descriptor_;
    double seconds_a_byte_;
    double patience_;  ///< for DSR to come on, in s

    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::string unsent_;
    std::string failure_;
    std::jthread thread_;  // last: it uses all the rest, and sends what is left before it ends
};

}  // namespace calstation
