#pragma once

// One try to hand a payload to each sort of receiver. None of these knows the queue.

#include "station/app/delivery/after_entry.hpp"
#include "station/core/clock.hpp"
#include "station/core/modules.hpp"

namespace calstation::delivery {

/// What is sent for one run.
struct Payload {
    std::string bytes;
    std::string name_ending;  ///< of its file, such as ".json"
};

/// How one try came out.
struct TryResult {
    /// What it says of the receiver and of the record.
    enum class Kind {
        delivered,
        down,      ///< the receiver can take nothing now, whatever it is sent
        doubtful,  ///< it failed, and either the receiver or this record may be to blame
        refused,   ///< this record is not taken, although others may be
    };

    Kind kind = Kind::delivered;
    std::string error;
};

/// When a try must end.
class TryLimit {
public:
    TryLimit(double seconds, std::function<bool()> is_stopped)
        : seconds_(seconds), deadline_(wall_seconds() + seconds), is_stopped_(std::move(is_stopped)) {}

    bool is_reached() const { return wall_seconds() >= deadline_ || is_stopped_(); }
    /// The result of a try that has reached it. `what` is the start of its message: "no reply".
    TryResult result(TryResult::Kind if_timed_out, std::string_view what) const;

private:
    double seconds_;
    double deadline_;
    std::function<bool()> is_stopped_;
};

/// Each throws if something on this station is amiss, such as a missing program.
TryResult send(const CommandTarget& target, const Record& record, const Payload& payload,
               const TryLimit& limit);
TryResult send(const FolderTarget& target, const Record& record, const Payload& payload,
               const TryLimit& limit);
inline ModuleFunction<TryResult(const UrlTarget& target, const Record& record, const Payload& payload,
                                const TryLimit& limit)>
    post_to_url{"network_delivery"};
inline TryResult send(const UrlTarget& target, const Record& record, const Payload& payload,
                      const TryLimit& limit) {
    return post_to_url(target, record, payload, limit);
}
inline ModuleFunction<TryResult(const PrinterTarget& target, const Payload& payload, const TryLimit& limit)>
    send_to_printer{"network_delivery"};
inline TryResult send(const PrinterTarget& target, const Record& /*record*/, const Payload& payload,
                      const TryLimit& limit) {
    return send_to_printer(target, payload, limit);
}

/// Refuses all but a well-formed http or https URL that has no password, and no field in its host.
inline ModuleFunction<void(const std::string& url)> check_url{"network_delivery"};
/// "Name: value". Fails if its secret cannot be read.
inline ModuleFunction<std::string(const PostHeader& header)> header_line{"network_delivery"};
/// Fails if the folder is missing and may not be made.
void check_folder(const FolderTarget& target);

/// What a receiver said, as one short line that follows a colon; empty if it said nothing.
std::string quoted_reply(std::string_view reply);

}  // namespace calstation::delivery
