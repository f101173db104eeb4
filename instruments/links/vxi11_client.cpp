// The numbers and the layout of the messages are those of the VXI-11 specification, sections B.5 and B.6.

#include "instruments/links/vxi11_client.hpp"

#include <netdb.h>
#include <netinet/tcp.h>
#include <rpc/rpc.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <vector>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {
namespace {

constexpr std::uint32_t core_program = 0x0607AF;
constexpr std::uint32_t core_version = 1;

constexpr std::uint32_t create_link = 10;
constexpr std::uint32_t device_write = 11;
constexpr std::uint32_t device_read = 12;
constexpr std::uint32_t device_clear = 15;
constexpr std::uint32_t destroy_link = 23;

constexpr std::uint32_t end_flag = 8;
constexpr std::uint32_t ended_by_character_or_end = 2 | 4;
constexpr std::uint32_t io_timeout = 15;

constexpr std::uint32_t time_limit_ms = 3000;
constexpr std::uint32_t largest_read = 1 << 20;

/// The arguments or the results of a call. Each is some 32-bit words, and perhaps bytes after them.
struct Fields {
    std::vector<std::uint32_t> words;
    std::optional<std::string> bytes;
};

bool_t code_fields(XDR* stream, Fields* fields) {
    for (auto& word : fields->words) {
        if (xdr_u_int(stream, &word) == 0) return 0;
    }
    if (!fields->bytes) return 1;
    auto size = static_cast<u_int>(fields->bytes->size());
    if (xdr_u_int(stream, &size) == 0 || size > largest_read) return 0;
    fields->bytes->resize(size);
    return xdr_opaque(stream, fields->bytes->data(), size);
}

std::string reason_for(std::uint32_t error) {
    const auto reason = [error](const char* meaning, const char* advice) {
        return fmt::format("{} (VXI-11 error {}); {}", meaning, error, advice);
    };
    const auto* check_name = "check the device's name in the address, such as inst0 or gpib0,22";
    const auto* close_others = "close the other programs that use it, or switch it off and on";
    switch (error) {
        case 1: return reason("syntax error", check_name);
        case 3: return reason("the device is not accessible", check_name);
        case 21: return reason("invalid address", check_name);
        case 9: return reason("it is out of resources", close_others);
        case 11: return reason("it is locked by another link", close_others);
        case 4: return reason("it does not know the link", "it may have been restarted");
        case 15: return reason("I/O timeout", "check that it is not busy");
        case 17: return reason("I/O error", "behind a gateway, check its GPIB address, cable and power");
        case 5: return reason("parameter error", "try its raw socket instead");
        case 8: return reason("the operation is not supported", "try its raw socket instead");
        default: return reason("an unusual failure", "see its manual");
    }
}

sockaddr_in address_of(const std::string& host) {
    const addrinfo wanted{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found); error != 0)
        fail(Cause::instrument, "cannot find the host {}: {}", host, gai_strerror(error));
    sockaddr_in address{};
    std::memcpy(&address, found->ai_addr, sizeof address);
    freeaddrinfo(found);
    return address;
}

}  // namespace

/// A TCP connection to one RPC program. The socket is our own, since libtirpc's connect has no time limit.
class Vxi11Client::Connection {
public:
    Connection(sockaddr_in address, std::uint32_t port, std::uint32_t program, std::uint32_t version) {
        address.sin_port = htons(static_cast<std::uint16_t>(port));
        const timeval limit{.tv_sec = time_limit_ms / 1000};
        const int on = 1;
        setsockopt(socket(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
        setsockopt(socket(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        if (connect(socket(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0)
            fail(Cause::instrument, "{}", errno == EINPROGRESS ? "it does not answer" : system_reason());
        const netbuf peer{sizeof address, sizeof address, &address};
        client_ = clnt_vc_create(socket(), &peer, program, version, 0, 0);
        if (client_ == nullptr) fail(Cause::instrument, "{}", clnt_spcreateerror("RPC"));
    }
    ~Connection() { clnt_destroy(client_); }
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    int socket() const { return socket_.get(); }

    /// `results` comes with the shape that the reply has. The instrument may take `busy_ms` for its work.
    Fields call(std::uint32_t procedure, Fields arguments, Fields results, std::uint32_t busy_ms = 0) {
        // By way of the generic function type, which the compiler lets any other be cast to.
        const auto code = reinterpret_cast<xdrproc_t>(reinterpret_cast<void (*)()>(code_fields));
        const timeval limit{.tv_sec = (busy_ms + time_limit_ms + 999) / 1000};
        if (status_ == RPC_SUCCESS)
            status_ = clnt_call(client_, procedure, code, &arguments, code, &results, limit);
        if (status_ != RPC_SUCCESS) {
            fail(Cause::instrument, "the connection was lost ({}); check the cable and the power",
                 clnt_sperrno(status_));
        }
        return results;
    }

private:
    Descriptor socket_{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
    CLIENT* client_ = nullptr;
    clnt_stat status_ = RPC_SUCCESS;  ///< after a failure, no further call is made
};

Vxi11Client::Vxi11Client(const std::string& host, const std::string& device) {
    const auto address = address_of(host);
    try {
        const auto port = Connection(address, PMAPPORT, PMAPPROG, PMAPVERS)
                              .call(PMAPPROC_GETPORT, {{core_program, core_version, IPPROTO_TCP, 0}}, {{0}})
                              .words[0];
        if (port == 0 || port > 65535) fail(Cause::instrument, "it offers no VXI-11 service");
        connection_ = std::make_unique<Connection>(address, port, core_program, core_version);
    } catch (const Error& error) {
        fail(Cause::instrument,
             "cannot connect to {} by VXI-11: {}; check that it is switched on and on the network, or try "
             "TCPIP::{}::5025::SOCKET",
             host, error.what(), host);
    }
    // No lock is asked for. The results are the error, the link, the abort port and the largest write.
    const auto results = connection_->call(create_link, {{0, 0, 0}, device}, {{0, 0, 0, 0}}).words;
    if (results[0] != 0)
        fail(Cause::instrument, "{} has refused a link to '{}': {}", host, device, reason_for(results[0]));
    link_ = results[1];
    largest_write_ = results[3] == 0 ? 1024 : std::min(results[3], largest_read);
}

Vxi11Client::~Vxi11Client() {
    try {
        connection_->call(destroy_link, {{link_}}, {{0}});
    } catch (const Error&) {
        // Closing the connection ends the link as well.
    }
}

void Vxi11Client::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const std::string part(bytes.substr(0, largest_write_));
        const auto flags = part.size() == bytes.size() ? end_flag : 0;
        const auto results =
            connection_->call(device_write, {{link_, time_limit_ms, 0, flags}, part}, {{0, 0}}, time_limit_ms)
                .words;
        if (results[0] != 0 || results[1] == 0) {
            fail(Cause::instrument, "it did not take a command: {}",
                 reason_for(results[0] != 0 ? results[0] : io_timeout));
        }
        bytes.remove_prefix(std::min<std::size_t>(results[1], part.size()));
    }
}

Vxi11Client::Part Vxi11Client::read(double time_limit) {
    const auto limit_ms = static_cast<std::uint32_t>(1000 * time_limit);
    auto results =
        connection_->call(device_read, {{link_, largest_read, limit_ms, 0, 0, 0}}, {{0, 0}, ""}, limit_ms);
    const auto error = results.words[0];
    if (error != 0 && error != io_timeout) fail(Cause::instrument, "it gave no reply: {}", reason_for(error));
    return {std::move(*results.bytes), error == 0 && (results.words[1] & ended_by_character_or_end) != 0,
            error == io_timeout};
}

void Vxi11Client::clear() {
    connection_->call(device_clear, {{link_, 0, 0, time_limit_ms}}, {{0}}, time_limit_ms);
}

int Vxi11Client::socket() const {
    return connection_->socket();
}

}  // namespace calstation
