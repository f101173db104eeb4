#include "station/web/listener.hpp"

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <memory>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation::web {
namespace {

using ListeningAddress = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

ListeningAddress parse_listening_address(std::string address, int port) {
    if (address.starts_with('[') && address.ends_with(']')) address = address.substr(1, address.size() - 2);
    addrinfo hints{};
    hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (getaddrinfo(address.c_str(), std::to_string(port).c_str(), &hints, &found) != 0)
        fail(Cause::input,
             "--listen takes an IP address of this computer, or 0.0.0.0 for all, not '{}'; "
             "the port goes in --port",
             address);
    return {found, freeaddrinfo};
}

int unbound_socket_for(const std::string& address) {
    const auto family = parse_listening_address(address, 0)->ai_family;
    return socket(family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

/// One end of a socket, in figures.
struct SocketName {
    std::string address;
    std::string port;
};

SocketName local_name_of(int socket) {
    sockaddr_storage storage{};
    socklen_t size = sizeof storage;
    auto* plain = reinterpret_cast<sockaddr*>(&storage);
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    if (getsockname(socket, plain, &size) != 0 ||
        getnameinfo(plain, size, host.data(), host.size(), port.data(), port.size(),
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return {};
    const std::string address = host.data();
    if (storage.ss_family == AF_INET) return {address, port.data()};
    // An IPv4 reader of a socket that listens on "::".
    if (address.starts_with("::ffff:") && address.find('.') != std::string::npos)
        return {address.substr(address.rfind(':') + 1), port.data()};
    return {"[" + address + "]", port.data()};
}

}  // namespace

Listener::Listener(const std::string& address, int port) : socket_(unbound_socket_for(address)) {
    const auto parsed = parse_listening_address(address, port);
    // SO_REUSEADDR lets it restart at once. SO_REUSEPORT would let two servers take turns at answering.
    const int on = 1;
    if (socket_.valid() && setsockopt(socket_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(socket_.get(), parsed->ai_addr, parsed->ai_addrlen) == 0 &&
        listen(socket_.get(), SOMAXCONN) == 0)
        return;
    if (errno == EADDRINUSE)
        fail(Cause::input,
             "port {} of {} is in use; choose another with --port, or any free one with --port 0", port,
             address);
    fail(Cause::input, "cannot listen on port {} of {}: {}", port, address, system_reason());
}

std::string Listener::url() const {
    const auto name = local_name_of(socket_.get());
    return fmt::format("http://{}:{}", name.address, name.port);
}

int Listener::accept_within(double seconds) {
    pollfd waiting{socket_.get(), POLLIN, 0};
    if (poll(&waiting, 1, static_cast<int>(1000 * seconds)) <= 0) return -1;
    const int accepted = accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
    // With no descriptor to spare, the connection stays queued, and the next poll would not wait.
    if (accepted < 0 && (errno == EMFILE || errno == ENFILE)) WallClock().wait(seconds);
    return accepted;
}

std::string local_address_of(int socket) {
    return local_name_of(socket).address;
}

}  // namespace calstation::web
