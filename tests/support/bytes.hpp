#pragma once

// Bytes as the vectors of a protocol spell them.

#include <sstream>
#include <string>

namespace calstation::test {

/// "AA CC" as two bytes.
inline std::string from_hex(const std::string& text) {
    std::istringstream stream(text);
    std::string bytes;
    for (unsigned byte = 0; stream >> std::hex >> byte;) bytes += static_cast<char>(byte);
    return bytes;
}

}  // namespace calstation::test
