#pragma once

// The framed protocol of our own boards, the tester and the acquisition board. docs/firmware.md gives it.

#include <cstring>

#include "firmware/common/frame.hpp"
#include "firmware/common/protocol.hpp"
#include "instruments/base/instrument.hpp"
#include "instruments/base/port.hpp"

namespace calstation {

/// A message of the protocol as it goes on the wire.
template <typename T>
std::string bytes_of(const T& message) {
    static_assert(std::is_trivially_copyable_v<T>);
    return {reinterpret_cast<const char*>(&message), sizeof message};
}

std::string board_name(const wire::Identity& identity);
Identity describe(const wire::Identity& identity);

/// A time-out on which a board makes itself safe.
enum class BoardTrip { silent_host, watchdog };

/// The host's end of the link to one of our boards: frames, numbers, resends and the heartbeat.
class BoardPort {
public:
    /// A board's answer to one request.
    struct Reply {
        wire::Result result = wire::Result::ok;
        std::string data;
    };

    explicit BoardPort(const DriverContext& context)
        : context_(context), port_(context, {.baud = wire::baud}) {}

    /// Opens the link and sends nothing. True once a board has announced itself.
    bool open();
    wire::Identity identify();
    /// Both of those; refuses another board or protocol, and remarks on older firmware.
    Identity connect(const wire::Identity& expected);

    /// Whether the board runs firmware 1.0, which lacks the later commands.
    bool has_first_firmware() const { return found_.version[0] == 1 && found_.version[1] == 0; }
    /// Refuses if so. `task` is what that firmware cannot do: "follow its encoders".
    void require_current_firmware(std::string_view task) const;

    /// Provokes the time-out, and keeps silent until the board has had time to act on it.
    void trip(BoardTrip cause);

    /// Sends again under the same number until the board replies; the board obeys only once.
    Reply request(std::uint8_t command, std::string_view data = {}, double timeout = 0.15);

    /// The data of the next notice, if one comes by `deadline`.
    std::optional<std::string> await_notice(double deadline);

    /// For when there is no time to wait for a reply. Never throws.
    void send_once(std::uint8_t command);

    void keep_alive();
    /// The frame that stops a board, and has no reply.
    static std::string stop_frame();

    unsigned resends() const { return resends_; }

    template <typename T>
    T unpack(const std::string& data) const {
        if (data.size() != sizeof(T))
            context_.fail(Cause::instrument, "a reply has {} bytes where {} belong; flash the firmware again",
                          data.size(), sizeof(T));
        T message;
        std::memcpy(&message, data.data(), sizeof message);
        return message;
    }

private:
    std::string flash_command(const wire::Identity& wanted) const;
    void send(std::uint8_t sequence, std::uint8_t command, std::string_view data);
    std::optional<Reply> await(std::uint8_t sequence, std::uint8_t type, double deadline);

    DriverContext context_;
    Port port_;
    wire::Decoder<wire::largest_body> decoder_;
    wire::Identity found_{};
    bool keeps_silent_ = false;
    std::string unread_;
    std::uint8_t sequence_ = 0;
    double sent_at_ = 0;
    unsigned resends_ = 0;
};

}  // namespace calstation
