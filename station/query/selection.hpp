#pragma once

// Which runs a question is about. The command line, the console and the pages all name them in this way.

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "station/store/store.hpp"

namespace calstation {

/// What runs can be chosen and grouped by. A week begins on Monday.
enum class RunField {
    procedure,
    version,
    part,
    revision,
    lot,
    work_order,
    station,
    socket,
    fixture,
    operator_name,
    serial,
    hour,
    day,
    week,
    month
};

/// A field as users name it.
struct NamedRunField {
    RunField field;
    std::string name;  ///< in JSON and in a page's address; with hyphens, its option
    std::string label;
};
const std::vector<NamedRunField>& run_fields();
const NamedRunField& described(RunField field);
/// It takes hyphens for underscores, and "date" for "day".
RunField parse_run_field(const std::string& name);
/// Whether it is a stretch of time. Its values are then in UTC: "2030-01-31T23", "2030-01-31", the date of
/// the week's Monday, or "2030-01".
bool is_period(RunField field);

/// The filter's text for a field that is no period.
std::string& text_for(RunFilter& filter, RunField field);
const std::string& text_for(const RunFilter& filter, RunField field);
/// Only those of its runs that have this value.
RunFilter narrowed(RunFilter filter, RunField field, const std::string& value);

/// Which of a unit's runs count: its first that judged it, its latest, or all of them.
enum class Attempts { first, last, all };
std::string_view to_string(Attempts attempts);
Attempts parse_attempts(const std::string& name);

/// The names and texts of all that is set: the fields, `since`, `until` and `verdict`.
std::vector<std::pair<std::string, std::string>> named_values(const RunFilter& filter);
/// The reverse. `given` returns an empty text for a name that is not set. An error names what is wrong with
/// `prefix` before it, such as "--".
RunFilter parse_filter(const std::function<std::string(const std::string& name)>& given,
                       const std::string& prefix = "");

}  // namespace calstation
