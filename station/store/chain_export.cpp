// Reads a store's chain out, to be sent to the central database.

#include "station/store/connection.hpp"
#include "station/store/entry_encoding.hpp"
#include "station/store/store.hpp"

namespace calstation {

std::vector<std::string> Store::digests(std::size_t first) {
    return using_store(connection_->path(), "read", [&] {
        std::vector<std::string> found;
        connection_->query(R"(SELECT digest FROM chain WHERE number > ? ORDER BY number)",
                           [&](SqlRow& row) { found.push_back(text_at(row, 0)); }, first);
        return found;
    });
}

ChainEntry Store::export_entry(std::size_t index) {
    constexpr const char* select_link = R"(
        SELECT digest, (SELECT digest FROM chain WHERE number = ?1 - 1), hash, id, run, note
        FROM chain WHERE number = ?1)";
    return using_store(connection_->path(), "read", [&] {
        ChainEntry entry;
        std::int64_t note = 0;
        const auto read_link = [&](SqlRow& row) {
            note = integer_at(row, 5);
            entry = {.digest = text_at(row, 0),
                     .previous_digest = text_at(row, 1),
                     .rows_hash = text_at(row, 2),
                     .run_id = text_at(row, 3),
                     .run_number = integer_at(row, 4),
                     .is_note = note != 0};
        };
        connection_->query(select_link, read_link, index + 1);  // links are numbered from 1
        if (entry.is_note) {
            encode_note(*connection_, note, entry);
        } else {
            encode_run(*connection_, entry.run_number, entry);
        }
        return entry;
    });
}

}  // namespace calstation
