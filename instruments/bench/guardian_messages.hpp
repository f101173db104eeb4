#pragma once

// What passes between the station and its guardian. Both are the same program, so this is no stored format.

#include <optional>
#include <string>
#include <vector>

#include "instruments/links/link.hpp"
#include "station/core/record.hpp"

namespace calstation {

/// The name under which the program is started to be a guardian. It differs from the station's, so that
/// `pkill calstation` spares it.
constexpr const char* guardian_name = "bench-guardian";

/// The files that the guardian is started with.
namespace guardian_files {
constexpr int channel = 3;  ///< a socket that keeps the bounds of messages
constexpr int orders = 4;   ///< holds `GuardianOrders`
constexpr int report = 5;
}  // namespace guardian_files

/// What the guardian is told once, at its start.
struct GuardianOrders {
    int station = 0;  ///< its process
    SourceFile fixture;
    std::vector<SourceFile> definitions;
};

/// What the guardian must know of one instrument.
struct GuardedInstrument {
    std::string role;
    std::string address;  ///< empty if it is worked by hand
    SerialSettings serial;
    std::string kind;  ///< that the procedure needs it as
    std::string identity;
    std::vector<std::string> safe_messages;
};

/// One message on the channel.
struct GuardianMessage {
    /// `release_link` is sent back once it has been done.
    enum class Kind { heartbeat, guard, release_link, dismiss };

    Kind kind = Kind::heartbeat;
    GuardedInstrument instrument;
    LinkFiles files;  ///< the receiver gets copies, and owns them
};

std::string encode(const GuardianOrders& orders);
GuardianOrders decode_guardian_orders(const std::string& bytes);

/// Returns whether it was sent. A heartbeat never waits.
bool send_message(int channel, const GuardianMessage& message);
/// Nothing once the other end has closed.
std::optional<GuardianMessage> receive_message(int channel);

}  // namespace calstation
