#include "instruments/links/message_reply.hpp"

#include <utility>

#include "instruments/links/block_header.hpp"
#include "station/core/error.hpp"

namespace calstation {

bool MessageReply::has_open_block() const {
    const auto start = find_block(head_);
    return start != std::string::npos && head_[start + 1] == '0';
}

/// Some instruments mark each part of a long block as the last.
bool MessageReply::is_block_short() const {
    return size_ < whole_block_size(head_);
}

std::string MessageReply::take(const std::string& part, bool is_last) {
    head_ += part.substr(0, longest_block_prefix + 11 - head_.size());
    held_ += part;
    size_ += part.size();
    if (const auto last = part.find_last_not_of('\0'); last != std::string::npos)
        ends_in_line_end_ = part[last] == '\n';
    if (held_.size() > longest_block + head_.size()) {
        *this = {};
        fail(Cause::instrument, "a block has passed {} bytes with no end", longest_block);
    }
    if (!is_last && has_open_block()) return "";
    auto bytes = std::exchange(held_, {});
    if (!is_last || is_block_short()) return bytes;
    if (!ends_in_line_end_) bytes += '\n';
    *this = {};
    return bytes;
}

}  // namespace calstation
