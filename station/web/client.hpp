#pragma once

// The bytes of one connection. Every wait for the other end is bounded.

#include <atomic>
#include <optional>
#include <string>
#include <string_view>

#include "station/core/files.hpp"

namespace calstation::web {

/// A request's line and headers, as far as they came.
struct RequestHead {
    /// Whether it is whole, and if not, why.
    enum class State { whole, abandoned, too_slow, too_long };

    static constexpr std::size_t most_bytes = 32768;
    static constexpr double most_seconds = 10;

    State state = State::abandoned;
    std::string text;
};

/// A connection, which carries one request. Unless `finish` is reached it ends with a reset, even if the
/// process is killed, so that no reader takes a part of an answer for the whole.
class Client {
public:
    /// It takes over the descriptor.
    explicit Client(int socket);

    int socket() const { return socket_.get(); }
    RequestHead read_head();
    /// False if the reader has gone, or takes the bytes too slowly.
    bool send(std::string_view bytes);
    /// Ends the connection in good order.
    void finish();

    // Any thread may call these.

    /// The `wall_seconds` since which it has been waiting for the other end, if it is.
    std::optional<double> waiting_since() const;
    /// Makes this wait fail, and all later ones.
    void drop() { is_dropped_ = true; }
    bool is_dropped() const { return is_dropped_; }

private:
    static constexpr double longest_stall = 30;  ///< s

    /// For a short time only; the caller tries again.
    void wait_for(short events) const;
    void reset_on_close(bool resets) const;

    Descriptor socket_;
    double patience_ = longest_stall;  ///< s; waiting uses it up, and bytes that are taken restore it
    std::atomic<double> waiting_since_;
    std::atomic<bool> is_dropped_ = false;
};

}  // namespace calstation::web
