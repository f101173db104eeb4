#include "station/query/selection.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/utc.hpp"

namespace calstation {
namespace {

/// In the order of Attempts.
const std::vector<std::string> names_of_attempts = {"first", "last", "all"};

template <typename Filter>
auto& member_for(Filter& filter, RunField field) {
    switch (field) {
        case RunField::procedure: return filter.procedure;
        case RunField::version: return filter.version;
        case RunField::part: return filter.unit.part;
        case RunField::revision: return filter.unit.revision;
        case RunField::lot: return filter.unit.lot;
        case RunField::work_order: return filter.unit.work_order;
        case RunField::station: return filter.station;
        case RunField::socket: return filter.socket;
        case RunField::fixture: return filter.fixture;
        case RunField::operator_name: return filter.operator_name;
        case RunField::serial: return filter.serial;
        default: throw std::logic_error("a period has no text in a filter");
    }
}

std::string last_day_of(RunField period, const std::string& value) {
    if (period == RunField::week) return stored_time(utc_seconds(value) + 6 * seconds_in_a_day).substr(0, 10);
    if (period != RunField::month) return value;
    for (const auto* day : {"-31", "-30", "-29"}) {
        if (is_date(value + day)) return value + day;
    }
    return value + "-28";
}

/// Which end of a stretch of time a text gives.
enum class TimeBound { since, until };

/// As the start of a stored time, with which it is compared as text: so with two digits for the hour, and no
/// Z.
std::string checked_date_or_time(const std::string& text, TimeBound bound, const std::string& name) {
    static const Pattern form(
        R"(\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([T ](([01]?\d|2[0-3])(:[0-5]\d(:[0-5]\d(\.\d+)?)?)?|24:00(:00)?)Z?)?)");
    if (text.empty()) return text;
    auto date = text.substr(0, 10);
    // Scripts write the 31st for the end of any month.
    const bool is_end_of_month = bound == TimeBound::until && !is_date(date);
    const bool has_time = text.size() > date.size();
    if (text.size() > 40 || !form.match(text) || (!is_date(date) && !is_end_of_month) ||
        (is_end_of_month && has_time && text.substr(11, 5) != "23:59"))
        fail(Cause::input, "{} takes a date such as 2030-01-31, or a time such as 2030-01-31T14:00, not '{}'",
             name, text);
    if (is_end_of_month) return last_day_of(RunField::month, date.substr(0, 7));
    if (!has_time) return date;

    auto time = text.substr(11);
    if (time.ends_with('Z')) time.pop_back();
    if (time.size() == 1 || time[1] == ':') time.insert(0, 1, '0');
    if (!time.starts_with("24")) return date + "T" + time.substr(0, 12);
    if (bound == TimeBound::until) return date;
    return stored_time(utc_seconds(date) + seconds_in_a_day).substr(0, 10);
}

}  // namespace

const std::vector<NamedRunField>& run_fields() {
    static const std::vector<NamedRunField> all = {{RunField::procedure, "procedure", "Procedure"},
                                                   {RunField::version, "version", "Version"},
                                                   {RunField::part, "part", "Part"},
                                                   {RunField::revision, "revision", "Revision"},
                                                   {RunField::lot, "lot", "Lot"},
                                                   {RunField::work_order, "work_order", "Work order"},
                                                   {RunField::station, "station", "Station"},
                                                   {RunField::socket, "socket", "Socket"},
                                                   {RunField::fixture, "fixture", "Fixture"},
                                                   {RunField::operator_name, "operator", "Operator"},
                                                   {RunField::serial, "serial", "Unit"},
                                                   {RunField::hour, "hour", "Hour"},
                                                   {RunField::day, "day", "Day"},
                                                   {RunField::week, "week", "Week"},
                                                   {RunField::month, "month", "Month"}};
    return all;
}

const NamedRunField& described(RunField field) {
    return run_fields().at(static_cast<std::size_t>(field));
}

RunField parse_run_field(const std::string& name) {
    auto spelled = name == "date" ? "day" : name;
    std::ranges::replace(spelled, '-', '_');
    const auto* found = find_named(run_fields(), spelled);
    if (found == nullptr)
        fail(Cause::input, "runs cannot be grouped by '{}'; {}", name, suggest(name, names_of(run_fields())));
    return found->field;
}

bool is_period(RunField field) {
    return field >= RunField::hour;
}

std::string& text_for(RunFilter& filter, RunField field) {
    return member_for(filter, field);
}

const std::string& text_for(const RunFilter& filter, RunField field) {
    return member_for(filter, field);
}

RunFilter narrowed(RunFilter filter, RunField field, const std::string& value) {
    if (!is_period(field)) {
        text_for(filter, field) = value;
        return filter;
    }
    filter.since = std::max(filter.since, field == RunField::month ? value + "-01" : value);
    // An `until` takes in every time that begins with it, so '~' stands for the end of each.
    const auto last = last_day_of(field, value);
    if (filter.until.empty() || last + "~" < filter.until + "~") filter.until = last;
    return filter;
}

std::string_view to_string(Attempts attempts) {
    return names_of_attempts.at(static_cast<std::size_t>(attempts));
}

Attempts parse_attempts(const std::string& name) {
    const auto found = std::ranges::find(names_of_attempts, name);
    if (found == names_of_attempts.end())
        fail(Cause::input, "the attempts that count are first, last or all, not '{}'", name);
    return static_cast<Attempts>(found - names_of_attempts.begin());
}

std::vector<std::pair<std::string, std::string>> named_values(const RunFilter& filter) {
    std::vector<std::pair<std::string, std::string>> values;
    for (const auto& each : run_fields()) {
        if (!is_period(each.field)) values.emplace_back(each.name, text_for(filter, each.field));
    }
    values.insert(values.end(),
                  {{"since", filter.since}, {"until", filter.until}, {"verdict", filter.verdict}});
    std::erase_if(values, [](const auto& value) { return value.second.empty(); });
    return values;
}

RunFilter parse_filter(const std::function<std::string(const std::string& name)>& given,
                       const std::string& prefix) {
    RunFilter filter{.verdict = given("verdict"),
                     .since = checked_date_or_time(given("since"), TimeBound::since, prefix + "since"),
                     .until = checked_date_or_time(given("until"), TimeBound::until, prefix + "until")};
    const std::vector<std::string> verdicts = {"pass", "fail", "error", "aborted", "interrupted", "running"};
    if (!filter.verdict.empty() && std::ranges::count(verdicts, filter.verdict) == 0)
        fail(Cause::input, "{}verdict cannot be '{}'; {}", prefix, filter.verdict,
             suggest(filter.verdict, verdicts));
    for (const auto& each : run_fields()) {
        if (!is_period(each.field)) text_for(filter, each.field) = given(each.name);
    }
    return filter;
}

}  // namespace calstation
