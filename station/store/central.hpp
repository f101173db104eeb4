#pragma once

// The central PostgreSQL database: stations send their records to it, and commands read them back.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "station/store/postgres.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// Whether a store's address is that of a PostgreSQL database, and not the path of a file.
bool is_central(std::string_view address);
/// Any text, with the passwords of such addresses starred out.
std::string without_passwords(const std::string& text);

/// What the server held at one moment. It is enough to tell later whether any of that has gone.
struct ServerState {
    std::string newest_digest;
    std::size_t records = 0;  ///< of all stations
};

/// What a round of syncing leaves for the next, which then need not ask about the same records again.
struct SyncProgress {
    std::size_t confirmed = 0;  ///< so many of the store's oldest records were seen on the server
    std::string last_confirmed_digest;
    ServerState server;  ///< from just before they were seen
};

/// What one round of syncing did, in records.
struct SyncCounts {
    std::size_t sent = 0;
    std::size_t already_there = 0;
    std::size_t asked_about = 0;  ///< those whose digests went to the server, to learn whether it has them
};

/// A connection to the central database, which holds a copy of every station's chain.
class CentralDatabase {
public:
    /// With `create`, an empty database gets the tables.
    explicit CentralDatabase(const std::string& url, bool create = false);

    /// Sends the records that the server lacks, oldest first, each in a transaction of its own. Pass the same
    /// `progress` to each round. If the server has lost anything since, the round starts from the first
    /// record.
    SyncCounts send_missing(Store& store, SyncProgress& progress);

    /// Brings a store in `folder` up to date with all runs but their waveforms, and returns its path.
    std::filesystem::path mirror(const std::filesystem::path& folder);
    /// Adds one run to a store, whole and with its notes.
    void fetch(const std::string& id, Store& into);

    /// The run of this whole id with its notes, checked against their digests. It has no transcript.
    Record load(const std::string& id);

    /// Checks every record that the server holds now. With a `digest`, that must be there too.
    Verification verify(const std::string& digest);

    Postgres& server() { return server_; }

private:
    /// Whether to fetch attachments and transcripts, which are most of a run's size.
    enum class Blobs { fetch, leave };

    /// Entries in the order in which they arrived on the server.
    struct Page {
        std::vector<ChainEntry> entries;
        std::int64_t last_arrival = 0;
    };

    std::string format_version();
    ServerState present_state();
    /// The arrival number of that state's newest record, if the server still holds all that it did then.
    std::optional<std::int64_t> arrival_if_unchanged(const ServerState& earlier);
    bool still_holds(const SyncProgress& progress);
    void insert(const ChainEntry& entry);
    /// `selection` is the SQL after WHERE, and `value` its one parameter.
    Page select_entries(const std::string& selection, const std::string& value, Blobs blobs);
    /// The run and its notes. It fails if any has been changed.
    std::vector<ChainEntry> intact_entries_of(const std::string& id);
    Page entries_after(std::int64_t arrival, int limit, Blobs blobs);

    Postgres server_;
};

}  // namespace calstation
