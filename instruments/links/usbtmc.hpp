#pragma once

// The bulk messages of USBTMC, with no USB.

#include <cstdint>
#include <string>
#include <string_view>

namespace calstation::usbtmc {

/// Where an instrument departs from the standard.
struct Quirks {
    /// A reply has one header with a wrong EOM, and starts again if it is asked for twice.
    bool one_header = false;
    bool trust_block = false;        ///< a block's own length is right, where the header's is not
    bool one_packet = false;         ///< it cannot fill a transfer of several packets
    bool no_remote_control = false;  ///< although it claims to have it
    bool no_clear = false;           ///< it hangs at INITIATE_CLEAR
    bool clear_on_open = false;
    bool reset_on_open = false;
    bool never_ends = false;  ///< it never sets EOM
    bool needs_lockout = false;
    std::uint32_t largest_transfer = 1 << 20;  ///< bytes of payload
};

Quirks quirks_of(unsigned vendor, unsigned product);

/// Tags count from 1 to 255, and then from 1 again.
constexpr std::uint8_t next_tag(std::uint8_t tag) {
    return static_cast<std::uint8_t>(tag % 255 + 1);
}

/// A transfer that carries `payload` to the instrument, with its header and its padding.
std::string message(std::uint8_t tag, std::string_view payload, bool is_last);
std::string read_request(std::uint8_t tag, std::uint32_t most);

/// Takes the reply to one request out of the transfers that bring it.
class Reply {
public:
    /// How far the reply has come. `continued` needs another request; `foreign` answers some other request.
    enum class State { awaited, arriving, continued, ended, foreign };

    Reply(std::uint8_t tag, const Quirks& quirks) : tag_(tag), quirks_(quirks) {}

    /// Takes the next transfer, and returns the payload in it.
    std::string feed(std::string_view transfer);
    State state() const { return state_; }
    bool is_open() const { return state_ == State::awaited || state_ == State::arriving; }

private:
    void read_header(std::string_view transfer);

    std::uint8_t tag_;
    Quirks quirks_;
    State state_ = State::awaited;
    std::size_t left_ = 0;
    bool is_last_ = false;
};

}  // namespace calstation::usbtmc
