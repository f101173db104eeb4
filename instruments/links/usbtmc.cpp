#include "instruments/links/usbtmc.hpp"

#include <algorithm>
#include <array>

#include "instruments/links/block_header.hpp"

namespace calstation::usbtmc {

namespace {

constexpr std::size_t header_size = 12;
constexpr char message_out = 1;
constexpr char message_in = 2;

/// The quirks of one model, or of all models of one maker.
struct QuirkRow {
    unsigned vendor;
    unsigned product;  ///< 0 for all
    Quirks quirks;
};

constexpr std::array<QuirkRow, 9> quirk_rows = {{
    {0x1AB1, 0x0588, {.one_header = true, .one_packet = true, .no_remote_control = true}},  // Rigol DS1000
    {0x1AB1,
     0x04CE,
     {.one_header = true, .trust_block = true, .one_packet = true, .no_clear = true}},  // Rigol DS1000Z
    {0x1AB1, 0x04B0, {.no_remote_control = true}},
    {0x1AB1, 0x04B1, {.no_remote_control = true}},
    {0x1AB1, 0x0515, {.no_remote_control = true}},
    {0x0957, 0x0588, {.no_remote_control = true}},                                     // Agilent
    {0x0B21, 0, {.no_remote_control = true}},                                          // Yokogawa
    {0xF4EC, 0, {.no_remote_control = true}},                                          // Siglent
    {0x1334, 0, {.never_ends = true, .needs_lockout = true, .largest_transfer = 63}},  // Advantest
}};

std::string header(char kind, std::uint8_t tag, std::size_t length, bool flag) {
    std::string bytes = {kind, static_cast<char>(tag), static_cast<char>(~tag), 0};
    for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(length >> shift);
    bytes += flag ? '\1' : '\0';
    bytes.resize(header_size);
    return bytes;
}

}  // namespace

Quirks quirks_of(unsigned vendor, unsigned product) {
    for (const auto& row : quirk_rows) {
        if (row.vendor == vendor && (row.product == 0 || row.product == product)) return row.quirks;
    }
    return {};
}

std::string message(std::uint8_t tag, std::string_view payload, bool is_last) {
    auto bytes = header(message_out, tag, payload.size(), is_last).append(payload);
    bytes.resize((bytes.size() + 3) / 4 * 4);
    return bytes;
}

std::string read_request(std::uint8_t tag, std::uint32_t most) {
    return header(message_in, tag, most, false);
}

void Reply::read_header(std::string_view transfer) {
    for (std::size_t at = 7; at >= 4; --at) left_ = left_ << 8 | static_cast<unsigned char>(transfer[at]);
    is_last_ = (transfer[8] & 1) != 0 || quirks_.one_header ||
               (quirks_.never_ends && left_ < quirks_.largest_transfer);
    const bool is_ours = transfer.substr(0, 3) == header(message_in, tag_, 0, false).substr(0, 3);
    state_ = is_ours && (left_ <= quirks_.largest_transfer || quirks_.one_header) ? State::arriving
                                                                                  : State::foreign;
    if (const auto own = whole_block_size(transfer.substr(header_size)); own > 0 && quirks_.trust_block)
        left_ = own;
}

std::string Reply::feed(std::string_view transfer) {
    // What is too short for a header is an empty packet, or the last reply's padding.
    if (state_ == State::awaited && transfer.size() >= header_size) {
        read_header(transfer);
        transfer.remove_prefix(header_size);
    }
    if (state_ != State::arriving) return "";
    const auto payload = transfer.substr(0, left_);
    left_ -= payload.size();
    if (left_ == 0) state_ = is_last_ ? State::ended : State::continued;
    return std::string(payload);
}

}  // namespace calstation::usbtmc
