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
    std::int64_t newest_arrival = 0;
    std::string era;          ///< that of its summary, which the server changes at any loss
    std::size_t records = 0;  ///< of all stations; counted only if there is no era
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
    /// With `create`, an empty database gets the tables, and an older one what this role may add.
    explicit CentralDatabase(const std::string& url, bool create = false);

    /// Sends the records that the server lacks, oldest first, each in a transaction of its own. Pass the same
    /// `progress` to each round. If the server has lost anything since, the round starts from the first
    /// record.
    SyncCounts send_missing(Store& store, SyncProgress& progress);

    /// Brings a store in `folder` up to date with all runs but their waveforms, and returns its path.
    std::filesystem::path mirror(const std::filesystem::path& folder);
    /// The whole id of a run that is named by its id, the start of that, or "last".
    std::string resolve(const std::string& run);
    /// Adds one run to a store, whole and with its notes.
    void fetch(const std::string& id, Store& into);

    /// Adds enough of its unit's later runs, on any station, to tell whether the unit has failed since.
    void fetch_later_failures(const std::string& id, Store& into);
    /// The run of this whole id with its notes, checked against their digests. It has no transcript.
    Record load(const std::string& id);

    /// As Store::unsafe_runs, of the runs that have arrived. It needs the summary.
    std::vector<UnsafeRun> unsafe_runs();
    /// The text as the server's views show it.
    std::string as_shown(const std::string& text);

    /// Checks every record that the server holds now, and its summary if that is whole. With a `digest`, that
    /// must be there too.
    Verification verify(const std::string& digest);

    Postgres& server() { return server_; }

private:
    /// Whether to fetch attachments and transcripts, which are most of a run's size.
    enum class Blobs { fetch, leave };

    /// Entries in the order in which they arrived on the server.
    struct Page {
        std::vector<ChainEntry> entries;
        std::vector<std::int64_t> arrivals;
    };

    std::string format_version();
    ServerState present_state();
    /// The arrival number of that state's newest record, if the server still holds all that it did then.
    std::optional<std::int64_t> arrival_if_unchanged(const ServerState& earlier);
    bool still_holds(const SyncProgress& progress, const ServerState& now);
    void insert(const ChainEntry& entry);
    /// `selection` is the SQL after WHERE, and `value` its one parameter.
    Page select_entries(const std::string& selection, const std::string& value, Blobs blobs);
    /// The run and its notes. It fails if any has been changed.
    std::vector<ChainEntry> intact_entries_of(const std::string& id);
    Page entries_after(std::int64_t arrival, int limit, Blobs blobs);

    Postgres server_;
};

}  // namespace calstation
