#pragma once

#include <string>

namespace calstation {

/// Where an instrument is, parsed from a VISA resource string.
struct Address {
    /// The sort of link that reaches it.
    enum class Kind { none, serial, tcp, vxi11, usb, simulated };

    Kind kind = Kind::none;
    std::string text;    ///< as it was written
    std::string target;  ///< the device, the host, a USB serial number, or the name of a twin
    unsigned port = 0;
    std::string device;  ///< of VXI-11: "inst0", or "gpib0,22" behind a gateway
    unsigned vendor = 0;
    unsigned product = 0;
    int interface = -1;  ///< of USB; -1 for the first that speaks USBTMC

    /// Whether its instrument speaks only when it is asked to, in whole messages.
    bool has_messages() const { return kind == Kind::usb || kind == Kind::vxi11; }
};

/// ASRL/dev/ttyACM0::INSTR or just /dev/ttyACM0, TCPIP::host::5025::SOCKET, TCPIP::host::inst0::INSTR,
/// USB::0x2A8D::0x1301::SERIAL::INSTR, or SIM::name::INSTR on the virtual bench.
Address parse_address(const std::string& text);

}  // namespace calstation
