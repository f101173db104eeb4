// Sends a label to a printer's raw port. libcurl makes the connection, since it can give up a look-up.

#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <cerrno>

#include "station/app/delivery/network/curl_transfer.hpp"

namespace calstation::delivery {
namespace {

/// How long a printer that has acknowledged every byte is given to close its end, or to reset it.
constexpr double printer_closing_time = 0.3;

void wait_on_printer(int socket, short event) {
    pollfd state{socket, event, 0};
    poll(&state, 1, static_cast<int>(1000 * Clock::slice));
}

bool is_all_acknowledged(int socket) {
    int unacknowledged = 0;
    return ioctl(socket, SIOCOUTQ, &unacknowledged) == 0 && unacknowledged == 0;
}

TryResult printer_lost(int error) {
    return {TryResult::Kind::down,
            "the printer dropped the connection: " + std::generic_category().message(error)};
}

/// A raw port gives no receipt. The best there is, is that all bytes arrived and the printer did not reset.
TryResult wait_until_taken(int socket, const TryLimit& limit) {
    shutdown(socket, SHUT_WR);
    const double patience = wall_seconds() + printer_closing_time;
    while (!limit.is_reached()) {
        wait_on_printer(socket, POLLIN);
        std::array<char, 512> ignored{};
        const auto count = recv(socket, ignored.data(), ignored.size(), MSG_DONTWAIT);
        int error = count < 0 && errno != EAGAIN && errno != EINTR ? errno : 0;
        socklen_t size = sizeof error;
        if (error == 0) getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
        if (error != 0) return printer_lost(error);
        if (is_all_acknowledged(socket) && (count == 0 || wall_seconds() > patience)) return {};
        if (count == 0) WallClock().wait(0.005);  // a closed end is always readable
    }
    return limit.result(TryResult::Kind::down, "the printer did not take the label");
}

TryResult send_to_raw_port(const PrinterTarget& target, const Payload& payload, const TryLimit& limit) {
    const bool needs_brackets = target.host.find(':') != std::string::npos && !target.host.starts_with('[');
    CurlTransfer transfer(
        fmt::format("http://{}:{}", needs_brackets ? "[" + target.host + "]" : target.host, target.port));
    transfer.set(CURLOPT_CONNECT_ONLY, 1L);
    transfer.set(CURLOPT_PROXY, "");
    const auto code = transfer.perform(limit);
    if (!code) return limit.result(TryResult::Kind::down, "no connection");
    if (*code != CURLE_OK) return {TryResult::Kind::down, transfer.reason(*code)};

    curl_socket_t socket = CURL_SOCKET_BAD;
    curl_easy_getinfo(transfer.handle(), CURLINFO_ACTIVESOCKET, &socket);
    for (std::string_view rest = payload.bytes; !rest.empty();) {
        if (limit.is_reached())
            return limit.result(TryResult::Kind::down, "the printer did not take the label");
        wait_on_printer(socket, POLLOUT);
        const auto count = ::send(socket, rest.data(), rest.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
        if (count < 0 && errno != EAGAIN && errno != EINTR) return printer_lost(errno);
        if (count > 0) rest.remove_prefix(static_cast<std::size_t>(count));
    }
    return wait_until_taken(socket, limit);
}

const ModuleBody send_to_printer_body(send_to_printer, send_to_raw_port);

}  // namespace
}  // namespace calstation::delivery
