#pragma once

// The form in which a finished run or a note travels between a station and the central database.

#include <cstdint>
#include <string>

namespace calstation {

/// One link of a store's chain with the rows that it covers: a finished run, or a note on one.
/// It holds all that is needed to check it, without the store that it came from.
struct ChainEntry {
    std::string digest;
    std::string previous_digest;  ///< empty for the first link of a station
    std::string rows_hash;
    std::string run_id;
    std::int64_t run_number = 0;  ///< the run's key in its station's store
    bool is_note = false;
    std::string rows_json;   ///< the rows of each table, without blobs; entry_encoding.hpp gives the form
    std::string blobs_cbor;  ///< the attachments and the transcript; empty if they were not fetched
};

/// Whether the entry's rows still give its hash, and that hash its digest. A run needs its blobs for this.
bool is_intact(const ChainEntry& entry);

}  // namespace calstation
