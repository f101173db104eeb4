#pragma once

// The header of an IEEE 488.2 block: '#', one digit n, and n digits of length. "#0" states no length.

#include <string_view>

namespace calstation {

constexpr std::size_t longest_block = 64 << 20;
/// The most text that may stand before a block.
constexpr std::size_t longest_block_prefix = 200;

/// Where a '#' and a digit stand near the start of the first line; npos if nowhere.
std::size_t find_block(std::string_view reply);

/// The size of the block of stated length that `reply` begins with, its header included; 0 if there is none.
std::size_t whole_block_size(std::string_view reply);

}  // namespace calstation
