#pragma once

#include <string>

namespace calstation {

/// Turns the parts of one reply on USBTMC or VXI-11 into the bytes that a `Link` gives. These links know
/// where a reply ends, and their reader does not. So a reply is given a line end if it has none, and a block
/// of no stated length is given whole or not at all.
class MessageReply {
public:
    /// Returns what may be passed on now.
    std::string take(const std::string& part, bool is_last);

private:
    bool has_open_block() const;
    bool is_block_short() const;

    std::string head_;  ///< its first bytes
    std::string held_;
    std::size_t size_ = 0;
    bool ends_in_line_end_ = false;  ///< but for padding
};

}  // namespace calstation
