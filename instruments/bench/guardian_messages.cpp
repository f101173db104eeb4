#include "instruments/bench/guardian_messages.hpp"

#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <nlohmann/json.hpp>

namespace calstation {
namespace {

constexpr std::size_t longest_message = 1 << 18;

/// Room for the two files that a message may carry.
struct alignas(cmsghdr) FilesBuffer {
    std::array<char, CMSG_SPACE(2 * sizeof(int))> bytes{};
};

/// CBOR, since the messages of an instrument need not be text.
std::string to_bytes(const nlohmann::json& json) {
    std::string bytes;
    nlohmann::json::to_cbor(json, bytes);
    return bytes;
}

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SourceFile, name, sha256, text)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(GuardianOrders, station, fixture, definitions)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SerialSettings, baud, data_bits, parity, stop_bits, flow)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LinkFiles, stream, lock)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(GuardedInstrument, role, address, serial, kind, identity, safe_messages)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(GuardianMessage, kind, instrument, files)

std::string encode(const GuardianOrders& orders) {
    return to_bytes(orders);
}

GuardianOrders decode_guardian_orders(const std::string& bytes) {
    return nlohmann::json::from_cbor(bytes);
}

bool send_message(int channel, const GuardianMessage& message) {
    auto bytes = to_bytes(message);
    iovec content{bytes.data(), bytes.size()};
    msghdr header{.msg_iov = &content, .msg_iovlen = 1};
    std::vector<int> files = {message.files.stream, message.files.lock};
    std::erase(files, -1);
    FilesBuffer buffer;
    if (!files.empty()) {
        const auto size = files.size() * sizeof(int);
        header.msg_control = buffer.bytes.data();
        header.msg_controllen = CMSG_SPACE(size);
        auto* rights = CMSG_FIRSTHDR(&header);
        rights->cmsg_len = CMSG_LEN(size);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        std::memcpy(CMSG_DATA(rights), files.data(), size);
    }
    const int flags = MSG_NOSIGNAL | (message.kind == GuardianMessage::Kind::heartbeat ? MSG_DONTWAIT : 0);
    while (sendmsg(channel, &header, flags) < 0) {
        if (errno != EINTR) return false;
    }
    return true;
}

std::optional<GuardianMessage> receive_message(int channel) {
    static thread_local std::string bytes(longest_message, '\0');
    iovec content{bytes.data(), bytes.size()};
    FilesBuffer buffer;
    msghdr header{.msg_iov = &content,
                  .msg_iovlen = 1,
                  .msg_control = buffer.bytes.data(),
                  .msg_controllen = buffer.bytes.size()};
    auto count = recvmsg(channel, &header, MSG_CMSG_CLOEXEC);
    // A peer that dies with a message unread is reported once as a reset, ahead of what it had sent.
    while (count < 0 && (errno == EINTR || errno == ECONNRESET))
        count = recvmsg(channel, &header, MSG_CMSG_CLOEXEC);
    if (count <= 0) return {};
    GuardianMessage message = nlohmann::json::from_cbor(bytes.begin(), bytes.begin() + count);

    std::array<int, 2> files = {-1, -1};
    if (const auto* rights = CMSG_FIRSTHDR(&header); rights != nullptr && rights->cmsg_type == SCM_RIGHTS)
        std::memcpy(files.data(), CMSG_DATA(rights), rights->cmsg_len - CMSG_LEN(0));
    const bool has_stream = message.files.stream >= 0;
    message.files = {has_stream ? files[0] : -1, files[has_stream ? 1 : 0]};
    return message;
}

}  // namespace calstation
