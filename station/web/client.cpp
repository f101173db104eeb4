#include "station/web/client.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

#include "station/core/clock.hpp"

namespace calstation::web {
namespace {

bool would_only_block() {
    return errno == EAGAIN || errno == EINTR;
}

/// It takes a bare LF for a line's end too, so that such a request is refused at once.
std::size_t end_of_head(const std::string& text) {
    const auto proper = text.find("\n\r\n");
    const auto bare = text.find("\n\n");
    if (proper < bare) return proper + 3;
    return bare == std::string::npos ? bare : bare + 2;
}

}  // namespace

Client::Client(int socket) : socket_(socket), waiting_since_(NAN) {
    reset_on_close(true);
    // Left to itself, the system would keep megabytes for a reader that takes nothing.
    const int buffer = 128 * 1024;
    setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &buffer, sizeof buffer);
}

void Client::reset_on_close(bool resets) const {
    const linger setting{resets ? 1 : 0, 0};
    setsockopt(socket(), SOL_SOCKET, SO_LINGER, &setting, sizeof setting);
}

void Client::wait_for(short events) const {
    constexpr int milliseconds = 100;
    pollfd waiting{socket(), events, 0};
    poll(&waiting, 1, milliseconds);
}

std::optional<double> Client::waiting_since() const {
    const double since = waiting_since_;
    if (std::isnan(since)) return std::nullopt;
    return since;
}

RequestHead Client::read_head() {
    using State = RequestHead::State;
    const double began = wall_seconds();
    std::string text;
    std::array<char, 4096> buffer{};
    while (!is_dropped_) {
        const auto count = recv(socket(), buffer.data(), buffer.size(), 0);
        if (count == 0 || (count < 0 && !would_only_block())) break;
        if (count > 0) {
            text.append(buffer.data(), static_cast<std::size_t>(count));
            if (const auto end = end_of_head(text); end <= RequestHead::most_bytes) {
                waiting_since_ = NAN;
                return {State::whole, text.substr(0, end)};
            }
            if (text.size() >= RequestHead::most_bytes) return {State::too_long, text};
        } else if (wall_seconds() > began + RequestHead::most_seconds) {
            // A browser opens connections that it may never use.
            return {text.empty() ? State::abandoned : State::too_slow, text};
        } else {
            waiting_since_ = began;
            wait_for(POLLIN);
        }
    }
    return {};
}

bool Client::send(std::string_view bytes) {
    constexpr double least_bytes_a_second = 4096;
    const double began = wall_seconds();
    while (!bytes.empty() && !is_dropped_) {
        const auto count = ::send(socket(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count > 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
            patience_ =
                std::min(longest_stall, patience_ + static_cast<double>(count) / least_bytes_a_second);
        } else if (!would_only_block() || patience_ <= 0) {
            drop();
        } else {
            const double before = wall_seconds();
            waiting_since_ = began;
            wait_for(POLLOUT);
            patience_ -= wall_seconds() - before;
        }
    }
    waiting_since_ = NAN;
    return bytes.empty();
}

void Client::finish() {
    reset_on_close(false);
    shutdown(socket(), SHUT_WR);
    // To close with bytes unread would reset the connection, and the reader might lose the answer.
    constexpr double most_seconds = 1;
    constexpr long most_bytes = 1 << 20;
    const double began = wall_seconds();
    waiting_since_ = began;
    std::array<char, 4096> unwanted{};
    for (long total = 0; total < most_bytes && wall_seconds() < began + most_seconds && !is_dropped_;) {
        const auto count = recv(socket(), unwanted.data(), unwanted.size(), 0);
        if (count == 0 || (count < 0 && !would_only_block())) return;
        if (count < 0) wait_for(POLLIN);
        total += std::max(count, 0L);
    }
}

}  // namespace calstation::web
