#include "instruments/links/address.hpp"

#include "station/core/error.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"

namespace calstation {

Address parse_address(const std::string& text) {
    const std::string trimmed(trim(text).substr(0, 1000));
    Pattern::Groups parts;
    const auto matches = [&](const char* pattern) {
        parts = Pattern(pattern, Pattern::Case::ignored).match(trimmed).value_or(Pattern::Groups());
        return !parts.empty();
    };
    const auto number = [&](int part) {
        const auto digits = lower(parts[part]);
        return static_cast<unsigned>(std::stoul(digits, nullptr, digits.starts_with("0x") ? 16 : 10));
    };
    if (matches(R"((?:ASRL)?(/.+?)(::INSTR)?)")) return {Address::Kind::serial, text, parts[1]};
    if (matches(R"(SIM::([^:]+)::INSTR)")) return {Address::Kind::simulated, text, parts[1]};
    if (matches(R"(TCPIP\d*::(?:\[(.+)\]|([^:]+))::(\d{1,5})::SOCKET)") && number(3) > 0 &&
        number(3) < 65536) {
        return {Address::Kind::tcp, text, parts[parts[1].empty() ? 2 : 1], number(3)};
    }
    if (matches(R"(TCPIP\d*::([^:]+)(?:::((?:inst|gpib)\d[\d,]*))?(::INSTR)?)")) {
        return {Address::Kind::vxi11, text, parts[1], 0, parts[2].empty() ? "inst0" : parts[2]};
    }
    if (matches(
            R"(USB\d*::(0x[\da-f]{1,4}|\d{1,5})::(0x[\da-f]{1,4}|\d{1,5})(?:::(?!INSTR$)([^:]*)(?:::(\d{1,3}))?)?(::INSTR)?)")) {
        return {.kind = Address::Kind::usb,
                .text = text,
                .target = parts[3],
                .vendor = number(1),
                .product = number(2),
                .interface = parts[4].empty() ? -1 : static_cast<int>(number(4))};
    }
    fail(Cause::input,
         "'{}' is not an address that calstation can open; write ASRL/dev/ttyUSB0::INSTR, "
         "TCPIP::host::5025::SOCKET, "
         "TCPIP::host::INSTR or USB::0x2A8D::0x1301::SERIAL::INSTR",
         text);
}

}  // namespace calstation
