#include "station/store/verification.hpp"

#include <optional>

#include "station/core/text.hpp"
#include "station/store/chain.hpp"
#include "station/store/store.hpp"
#include "station/store/summary.hpp"

namespace calstation {
namespace {

/// One row of the table `chain`.
struct ChainLink {
    std::int64_t number = 0;
    std::int64_t run = 0;
    std::int64_t note = 0;  ///< 0 in the link of the run itself
    std::string id;
    std::string hash;
    std::string digest;
};

void check_file(Connection& connection, Verification& found) {
    connection.query("PRAGMA quick_check", [&](SqlRow& row) {
        if (text_at(row, 0) != "ok") found.problems.push_back({"", Alteration::damaged, text_at(row, 0)});
    });
}

/// The number of the run that the link's record belongs to now, or 0 if the record is gone.
std::int64_t present_run_number(Connection& connection, const ChainLink& link) {
    if (link.note != 0) return connection.integer(R"(SELECT run FROM notes WHERE note = ?)", link.note);
    return connection.integer(R"(SELECT run FROM runs WHERE id = ?)", link.id);
}

std::optional<Alteration> alteration_of_record(Connection& connection, const ChainLink& link) {
    const auto run = present_run_number(connection, link);
    if (run == 0) return Alteration::removed;
    if (run != link.run) return Alteration::reordered;
    if (hash_of_rows(connection, link.run, link.note) != link.hash) return Alteration::edited;
    return {};
}

void check_link(Connection& connection, const ChainLink& link, const ChainLink& previous,
                Verification& found) {
    const auto name = record_name(link.id, link.note != 0);
    if (link.number != previous.number + 1) {
        found.problems.push_back(
            {link.id, Alteration::removed, fmt::format("what came just before {} has been removed", name)});
    } else if (link.digest != digest_of(previous.digest, link.run, link.id, link.hash)) {
        found.problems.push_back(
            {link.id, Alteration::reordered, name + " has been reordered, or its link edited"});
    }
    if (const auto alteration = alteration_of_record(connection, link)) {
        found.problems.push_back(
            {link.id, *alteration, fmt::format("{} has been {}", name, to_string(*alteration))});
    }
}

/// SQLite remembers the highest number that it has given to a link, even once that link is deleted.
void check_end_of_chain(Connection& connection, const ChainLink& last, Verification& found) {
    if (connection.has_row(R"(SELECT 1 FROM sqlite_sequence WHERE name = 'chain' AND seq > ?)", last.number))
        found.problems.push_back({last.id, Alteration::removed, "the newest records have been removed"});
}

void check_for_unlinked_records(Connection& connection, Verification& found) {
    constexpr const char* select_unlinked = R"(
        SELECT id FROM runs
        WHERE (verdict IS NOT NULL AND run NOT IN (SELECT run FROM chain WHERE note = 0))
           OR run IN (SELECT run FROM notes WHERE note NOT IN (SELECT note FROM chain)))";
    connection.query(select_unlinked, [&](SqlRow& row) {
        const auto id = text_at(row, 0);
        found.problems.push_back(
            {id, Alteration::added, "run " + id + ", or a note on it, is not in the chain"});
    });
}

}  // namespace

std::string_view to_string(Alteration alteration) {
    switch (alteration) {
        case Alteration::edited: return "edited";
        case Alteration::removed: return "removed";
        case Alteration::reordered: return "reordered";
        case Alteration::added: return "added";
        case Alteration::damaged: break;
    }
    return "damaged";
}

std::string record_name(const std::string& run_id, bool is_note) {
    return (is_note ? "a note on run " : "run ") + run_id;
}

bool Store::is_unchanged(const std::string& run) {
    constexpr const char* select_note_links = R"(SELECT note, hash FROM chain WHERE run = ? AND note != 0)";
    return using_store(connection_->path(), "read", [&] {
        auto& connection = *connection_;
        const SQLite::Transaction snapshot(connection.database());
        const auto number = resolve(run);
        bool is_same = is_intact(connection, number);
        std::int64_t linked_notes = 0;
        const auto check_note = [&](SqlRow& row) {
            is_same = is_same && hash_of_rows(connection, number, integer_at(row, 0)) == text_at(row, 1);
            ++linked_notes;
        };
        connection.query(select_note_links, check_note, number);
        return is_same &&
               linked_notes == connection.integer(R"(SELECT count(*) FROM notes WHERE run = ?)", number);
    });
}

Verification Store::verify(const std::string& digest) {
    constexpr const char* select_links =
        R"(SELECT number, run, note, id, hash, digest FROM chain ORDER BY number)";
    return using_store(connection_->path(), "read", [&] {
        auto& connection = *connection_;
        const SQLite::Transaction snapshot(connection.database());
        Verification found;
        check_file(connection, found);

        ChainLink last;
        bool holds_digest = digest.empty();
        connection.query(select_links, [&](SqlRow& row) {
            const ChainLink link{integer_at(row, 0), integer_at(row, 1), integer_at(row, 2),
                                 text_at(row, 3),    text_at(row, 4),    text_at(row, 5)};
            check_link(connection, link, last, found);
            if (link.digest.starts_with(lower(digest))) holds_digest = true;
            last = link;
            ++found.records;
        });
        found.head = last.digest;

        check_end_of_chain(connection, last, found);
        check_for_unlinked_records(connection, found);
        // Records that have been altered would disagree with it too.
        if (found.problems.empty()) check_summary(connection, found);
        if (!holds_digest)
            found.problems.push_back({"", Alteration::removed, "no record has the digest " + digest});
        return found;
    });
}

}  // namespace calstation
