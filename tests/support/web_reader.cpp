#include "tests/support/web_reader.hpp"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <array>
#include <cstdint>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"

namespace calstation::test {
namespace {

/// False unless they end with the last chunk.
bool join_chunks(std::string_view framed, std::string& body) {
    while (framed != "0\r\n\r\n") {
        const auto line_end = framed.find("\r\n");
        if (line_end == std::string_view::npos) return false;
        const auto size = std::stoul(std::string(framed.substr(0, line_end)), nullptr, 16);
        framed.remove_prefix(line_end + 2);
        body += framed.substr(0, size);
        if (framed.size() < size + 2) return false;
        framed.remove_prefix(size + 2);
    }
    return true;
}

WebAnswer parse_web_answer(std::string_view bytes, bool ended_in_order) {
    WebAnswer answer;
    const auto head_end = bytes.find("\r\n\r\n");
    if (head_end == std::string_view::npos) return answer;
    const auto lines = split(bytes.substr(0, head_end), '\n');
    answer.status = std::stoi(split(lines.front(), ' ').at(1));
    for (std::size_t i = 1; i < lines.size(); ++i) {
        const auto colon = lines[i].find(':');
        answer.headers[lower(lines[i].substr(0, colon))] = trim(lines[i].substr(colon + 1));
    }
    bytes.remove_prefix(head_end + 4);
    if (answer.headers.contains("transfer-encoding")) {
        answer.is_complete = join_chunks(bytes, answer.body) && ended_in_order;
        return answer;
    }
    answer.body = bytes;
    const auto length = answer.headers.find("content-length");
    answer.is_complete =
        ended_in_order && (length == answer.headers.end() || std::stoul(length->second) == bytes.size());
    return answer;
}

Process::Options with_environment(Process::Options options, const Words& more) {
    options.environment = options.environment + more;
    return options;
}

}  // namespace

WebConnection::WebConnection(const std::string& address, int port)
    : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    const timeval patience{120, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    // So that a reader who takes nothing soon makes the server wait.
    const int buffer = 65536;
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &buffer, sizeof buffer);
    sockaddr_in peer{.sin_family = AF_INET, .sin_port = htons(static_cast<std::uint16_t>(port))};
    if (!address.starts_with("127.") || inet_pton(AF_INET, address.c_str(), &peer.sin_addr) != 1)
        throw std::runtime_error(address + " is no address of loopback");
    if (connect(socket_.get(), reinterpret_cast<sockaddr*>(&peer), sizeof peer) != 0)
        throw std::runtime_error("cannot connect: " + system_reason());
}

void WebConnection::send(const std::string& bytes) const {
    ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

void WebConnection::await_answer() const {
    char first = 0;
    if (recv(socket_.get(), &first, 1, MSG_PEEK) != 1) throw std::runtime_error("no answer came");
}

WebAnswer WebConnection::answer() const {
    std::string bytes;
    std::array<char, 65536> buffer{};
    long count = 0;
    while ((count = recv(socket_.get(), buffer.data(), buffer.size(), 0)) > 0)
        bytes.append(buffer.data(), static_cast<std::size_t>(count));
    return parse_web_answer(bytes, count == 0);
}

PageServer::PageServer(const Sandbox& sandbox, const Words& more, const Words& environment)
    : process(Words{PROGRAM, "serve", "--port", "0", "--json"} + more,
              with_environment(sandbox.options(), environment)) {
    const auto output = process.await("\"}\n");
    const auto parts = Pattern(R"re(\{"url": "http://([0-9.]+):([0-9]+)"\}\n)re").match_start(output);
    if (!parts) throw std::runtime_error("the server's first line is no URL: " + output);
    address = parts->at(1);
    port = std::stoi(parts->at(2));
}

WebAnswer PageServer::ask(const std::string& request) const {
    const WebConnection connection(address, port);
    connection.send(request);
    return connection.answer();
}

WebAnswer PageServer::get(const std::string& target, const std::string& headers) const {
    return ask(fmt::format("GET {} HTTP/1.1\r\nHost: {}:{}\r\n{}\r\n", target, address, port, headers));
}

WebAnswer PageServer::await(const std::string& target, int status, const std::string& text) const {
    const double deadline = wall_seconds() + 60;
    for (;;) {
        auto answer = get(target);
        if (answer.status == status && answer.body.find(text) != std::string::npos) return answer;
        if (wall_seconds() > deadline)
            throw std::runtime_error(
                fmt::format("{} still gives {}: {}", target, answer.status, answer.body));
        WallClock().wait(0.1);
    }
}

}  // namespace calstation::test
