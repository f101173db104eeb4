#pragma once

#include <cstdint>
#include <string>

namespace calstation {

/// One link of a store's chain with the rows behind it: a finished run, or a note. It can be checked alone.
struct ChainEntry {
    std::string digest;
    std::string previous;  ///< the digest before it on its station; empty for the first
    std::string hash;
    std::string id;        ///< of the run
    std::int64_t run = 0;  ///< its place in its station's store
    bool is_note = false;
    std::string rows;  ///< JSON: for each table its rows, and null in place of each blob
    std::string bulk;  ///< CBOR: those blobs in order, which are the waveforms and the transcript
};

/// Whether its rows give its hash, and that its digest.
bool is_sound(const ChainEntry& entry);

}  // namespace calstation
