#pragma once

#include <string>

namespace calstation {

/// A VISA resource string.
struct Address {
    enum class Kind { none, serial, tcp, simulated };

    Kind kind = Kind::none;
    std::string text;    ///< as it was written
    std::string target;  ///< the device, the host, or the name of a twin
    unsigned port = 0;
};

/// ASRL/dev/ttyACM0::INSTR, TCPIP::host::5025::SOCKET, or SIM::name::INSTR on the virtual bench.
Address parse_address(const std::string& text);

}  // namespace calstation
