#include "instruments/links/address.hpp"

#include <regex>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {

Address parse_address(const std::string& text) {
    const std::string trimmed(trim(text).substr(0, 1000));
    std::smatch parts;
    const auto matches = [&](const char* pattern) {
        return std::regex_match(trimmed, parts, std::regex(pattern, std::regex::icase));
    };
    if (matches(R"(ASRL(/.+?)(::INSTR)?)")) return {Address::Kind::serial, text, parts[1]};
    if (matches(R"(SIM::([^:]+)::INSTR)")) return {Address::Kind::simulated, text, parts[1]};
    if (matches(R"(TCPIP\d*::(?:\[(.+)\]|([^:]+))::(\d{1,5})::SOCKET)")) {
        const auto port = static_cast<unsigned>(std::stoi(parts[3]));
        if (port > 0 && port < 65536)
            return {Address::Kind::tcp, text, parts[parts[1].matched ? 1 : 2], port};
    }
    fail(Cause::input,
         "'{}' is not an address that this version can open; write ASRL/dev/ttyUSB0::INSTR or "
         "TCPIP::host::5025::SOCKET",
         text);
}

}  // namespace calstation
