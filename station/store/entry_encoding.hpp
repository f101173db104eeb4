#pragma once

// Inside the store: how the rows of a ChainEntry are written. Central databases hold this form, so it is
// fixed.
//
//     rows_json    {"runs": [["de1805da-…", "resistor", …]], …, "attachments": [[0, 0, 0, null]], …}
//     blobs_cbor   a list with one string of bytes for each null, in order
//
// A table is a list of rows, and a row is a list of cells in the order that chain.hpp gives. A blob is always
// the last cell of its row. Text that is not UTF-8, or holds a zero byte, is written as a list of its bytes.

#include <cstdint>
#include <string>

#include "station/core/record_json.hpp"
#include "station/store/chain_entry.hpp"

namespace calstation {

class Connection;

/// Sets `rows_json` and `blobs_cbor` from the rows of a run.
void encode_run(Connection& connection, std::int64_t run, ChainEntry& entry);
/// Sets `rows_json` and `blobs_cbor` from the row of a note.
void encode_note(Connection& connection, std::int64_t note, ChainEntry& entry);

/// The rows by table name, with each blob back in its cell. If the entry was fetched without its blobs, the
/// tables that hold blobs are empty. Throws a Json::exception if the entry is not of the form above.
Json decode_tables(const ChainEntry& entry);

/// The content of a decoded cell that holds text or a blob.
std::string bytes_in_cell(const Json& cell);

}  // namespace calstation
