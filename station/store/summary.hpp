#pragma once

// Keeps a store's summary in step with its records. Triggers list each new or changed run in `unsummarised`,
// so a run that could not be summarised at once is never forgotten.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "station/core/record.hpp"
#include "station/store/verification.hpp"

namespace calstation {

class Connection;

/// Commits what `write` does together with what `summarise` does. If the summary is what makes that fail, as
/// on a disk that is nearly full, `write` is done again alone.
void commit_with_summary(Connection& connection, const std::function<void()>& write,
                         const std::function<void()>& summarise);
/// Within a transaction, from a record that is just what the store holds of the run.
void summarise_record(Connection& connection, std::int64_t run, const Record& record);
/// Within a transaction, from what the store holds.
void summarise_stored(Connection& connection, const std::vector<std::int64_t>& runs);

/// How many runs wait to be summarised, counted no further than `most`.
std::int64_t unsummarised_runs(Connection& connection, std::int64_t most);
/// Summarises them all, in short transactions between which a station can write.
void catch_up_summary(Connection& connection);
/// Makes a summary of all runs in TEMP tables, which hide any of the store's own from this connection.
void summarise_temporarily(Connection& connection);

/// Compares the summary with one that is made afresh, within a transaction that is then rolled back.
void check_summary(Connection& connection, Verification& found);
/// Throws the summary away, and makes it again from the records.
void rebuild_summary(const std::filesystem::path& store);

}  // namespace calstation
