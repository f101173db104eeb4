#include "instruments/links/block_header.hpp"

#include <charconv>

namespace calstation {

std::size_t find_block(std::string_view reply) {
    for (std::size_t at = 0; at <= longest_block_prefix && at + 1 < reply.size(); ++at) {
        if (reply[at] == '\r' || reply[at] == '\n') break;
        if (reply[at] == '#' && reply[at + 1] >= '0' && reply[at + 1] <= '9') return at;
    }
    return std::string_view::npos;
}

std::size_t whole_block_size(std::string_view reply) {
    if (find_block(reply) != 0 || reply[1] == '0') return 0;
    const auto digits = reply.substr(2, reply[1] - '0');
    std::size_t size = 0;
    const bool is_number = std::from_chars(digits.begin(), digits.end(), size).ptr == digits.end();
    return is_number ? 2 + digits.size() + size : 0;
}

}  // namespace calstation
