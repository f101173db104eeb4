#pragma once

// A page's data as JSON and as CSV. A list of runs or of values is streamed, however long it is.

#include <string>

#include "station/core/record_json.hpp"
#include "station/web/pages/visit.hpp"

namespace calstation::web {

constexpr const char* json_content_type = "application/json";
constexpr const char* csv_content_type = "text/csv; charset=utf-8";

Json run_row_json(const RunRow& run);

/// The objects in the list `key` of a study, one on each row, and whether they are simulated. An interval
/// takes two columns, and so do the members of an object within another.
PageReply table_as_csv(const Json& study, const std::string& key, const std::string& file_name);

/// Every run that the search and the filters choose, the newest first.
PageReply all_runs_as_json(const Visit& visit);
PageReply all_runs_as_csv(const Visit& visit);
/// The measurements of the chosen runs, as `calstation export` gives them.
PageReply measurements_as_csv(const Visit& visit);

}  // namespace calstation::web
