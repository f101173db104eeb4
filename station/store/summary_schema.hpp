#pragma once

// Inside the store: the tables that summarise the records, and the typed views over them.

#include <string>
#include <string_view>

namespace calstation {

/// What format 3 adds: the summary's tables in the database `schema`, which is "main" or "temp".
std::string summary_tables(std::string_view schema);
/// The rest of format 3: the list of runs that wait to be summarised, and the typed views.
std::string summary_queue_and_views();

}  // namespace calstation
