#pragma once

// Inside the store: the SQL that makes the central database's views and its summary.
// Each script may be run again, and expects the schema `calstation` to be first on the search path.

#include <string>
#include <vector>

namespace calstation {

/// Writers take turns, so that the order of `arrival` is that in which readers see the rows.
constexpr const char* take_writers_lock = R"(SELECT pg_advisory_xact_lock(1128352851))";
/// At a stricter level, a writer would not see what the one before it did.
inline const std::string begin_writers_turn =
    std::string("BEGIN ISOLATION LEVEL READ COMMITTED;") + take_writers_lock;

/// Whether the database's encoding has every character.
enum class Repertoire { unicode, narrow };

/// The views `runs` and `measurements`, and the functions by which they read any text.
std::string central_record_views(Repertoire repertoire);

/// The tables of summary_schema.cpp, and `unsummarised`.
const std::vector<std::string>& central_summary_table_names();
/// Those tables, `summary_state`, and the typed views.
std::string central_summary_tables();
/// The function `add_runs`, which does in SQL what summary_rows.cpp does.
std::string central_summary_rows(Repertoire repertoire);
/// The triggers on `links`, and the functions that any role may call.
std::string central_summary_triggers();

}  // namespace calstation
