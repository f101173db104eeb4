#pragma once

// The interface of a link to an instrument, and the functions that open each sort of link.

#include <memory>
#include <string>
#include <string_view>
#include "instruments/links/address.hpp"

namespace calstation {

/// A pipe of bytes to one instrument. A broken pipe is an `Error`; silence is not.
class Link {
public:
    virtual ~Link() = default;

    virtual void write(std::string_view bytes) = 0;

    /// What has arrived, or the first that arrives within `timeout` seconds, or nothing.
    virtual std::string read(double timeout) = 0;

    virtual bool is_serial() const = 0;

    /// On USBTMC and VXI-11 an instrument speaks only when it is asked to.
    virtual void ask_for_reply(double /*time_limit*/) {}

    // A link that keeps a transcript overrides these, to tell heartbeats and silences from other traffic.
    virtual void write_heartbeat(std::string_view bytes) { write(bytes); }
    virtual void note_silence() {}
};

/// The speed and framing of a serial port.
struct SerialSettings {
    unsigned baud = 9600;
    unsigned data_bits = 8;
    char parity = 'n';  ///< n, e or o
    unsigned stop_bits = 1;
};

/// Refuses a port that another process has opened through this function.
std::unique_ptr<Link> open_serial(const std::string& device, const SerialSettings& settings);

/// If `exclusive`, refuses an address that another process has opened through this function.
std::unique_ptr<Link> open_tcp(const std::string& host, unsigned port, bool exclusive = true);
std::unique_ptr<Link> open_vxi11(const Address& address);
std::unique_ptr<Link> open_usb(const Address& address);

}  // namespace calstation
