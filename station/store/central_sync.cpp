// One round of `calstation sync`: finds which of a store's records the server lacks, and sends them.

#include <algorithm>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"

namespace calstation {
namespace {

/// Those of `digests` that the server has.
std::set<std::string> digests_on_server(Postgres& server, const std::vector<std::string>& digests) {
    constexpr std::ptrdiff_t digests_per_query = 5000;
    constexpr const char* select_known = R"(
        SELECT digest FROM calstation.links WHERE digest = ANY(string_to_array($1, ',')))";
    std::set<std::string> known;
    auto first = digests.begin();
    while (first != digests.end()) {
        const auto last = first + std::min(digests_per_query, digests.end() - first);
        const auto list = join({first, last}, ",");
        for (const auto& row : server.query(select_known, {{list}})) known.insert(row[0]);
        first = last;
    }
    return known;
}

/// False if the file has been replaced since the last round, as by a backup of itself.
bool store_continues(Store& store, const SyncProgress& progress) {
    const auto digests = store.digests(progress.confirmed - 1);
    return !digests.empty() && digests.front() == progress.last_confirmed_digest;
}

ChainEntry intact_entry(Store& store, std::size_t index, const std::string& digest) {
    auto entry = store.export_entry(index);
    if (entry.digest != digest || !is_intact(entry))
        fail(Cause::store,
             "record {} of this store is not intact, so neither it nor a later one was sent; see "
             "'calstation verify'",
             index + 1);
    return entry;
}

}  // namespace

bool CentralDatabase::still_holds(const SyncProgress& progress, const ServerState& now) {
    // The era shows that a record has been deleted, or on a server without one, the count. A backup brings
    // its era back, but not the record that was the newest. That can be met again by chance when other
    // stations refill the database, but they do not bring back this station's last record.
    constexpr const char* select_newest =
        R"(SELECT FROM calstation.links WHERE arrival = $1 AND digest = $2)";
    const auto& then = progress.server;
    if (then.era != now.era) return false;
    const bool has_newest =
        now.era.empty()
            ? arrival_if_unchanged(then).has_value()
            : !server_.query(select_newest, {{std::to_string(then.newest_arrival)}, {then.newest_digest}})
                   .empty();
    return has_newest && !digests_on_server(server_, {progress.last_confirmed_digest}).empty();
}

SyncCounts CentralDatabase::send_missing(Store& store, SyncProgress& progress) {
    // Taken first, so that the next round also notices what the server loses during this one.
    const auto state = present_state();
    if (progress.confirmed > 0 && !(store_continues(store, progress) && still_holds(progress, state)))
        progress = {};

    const std::size_t first = progress.confirmed;
    const auto digests = store.digests(first);
    const auto known = digests_on_server(server_, digests);

    // What this round sends is not part of `state`, so it is left for the next round to confirm.
    progress.server = state;
    for (const auto& digest : digests) {
        if (!known.contains(digest)) break;
        ++progress.confirmed;
        progress.last_confirmed_digest = digest;
    }

    SyncCounts counts{.already_there = first + known.size(), .asked_about = digests.size()};
    for (std::size_t i = 0; i < digests.size(); ++i) {
        if (known.contains(digests[i])) continue;
        insert(intact_entry(store, first + i, digests[i]));
        ++counts.sent;
    }
    return counts;
}

}  // namespace calstation
