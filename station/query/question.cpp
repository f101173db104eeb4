#include "station/query/question.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "station/core/utc.hpp"
#include "station/store/summary_rows.hpp"

namespace calstation {
namespace {

constexpr std::int64_t milliseconds_in_an_hour = 3'600'000;
constexpr std::int64_t milliseconds_in_a_day = 24 * milliseconds_in_an_hour;
/// 1970 began on a Thursday.
constexpr std::int64_t days_from_monday_to_1970 = 3;

/// The first and the last moment whose stored time begins with this text.
std::int64_t first_moment_of(std::string text) {
    constexpr std::string_view earliest = "0000-01-01T00:00:00.000";
    if (text.ends_with('Z')) text.pop_back();
    if (text.size() < earliest.size()) text += earliest.substr(text.size());
    return summary_time(text);
}

std::int64_t last_moment_of(std::string text) {
    constexpr std::string_view latest = "9999-12-31T23:59:59.999";
    if (text.ends_with('Z')) text.pop_back();
    if (text.ends_with("T0") || text.ends_with("T1")) text += '9';
    if (text.size() < latest.size()) text += latest.substr(text.size());
    // A day that the month lacks, such as 30 February, must not reach into the next.
    const auto time = summary_time(text);
    const auto month = stored_time(static_cast<double>(time) / 1000).substr(0, 7);
    return text.starts_with(month) ? time : summary_time(month) - 1;
}

std::string expression_of(RunField field) {
    switch (field) {
        case RunField::hour: return fmt::format("r.time / {}", milliseconds_in_an_hour);
        case RunField::day: return fmt::format("r.time / {}", milliseconds_in_a_day);
        case RunField::week:
            return fmt::format("(r.time / {} + {}) / 7", milliseconds_in_a_day, days_from_monday_to_1970);
        case RunField::month: return "substr(r.started, 1, 7)";
        default: return "r." + described(field).name;
    }
}

std::string key_in_cell(RunField field, const SqlCells& cells, int column) {
    const auto date_of = [](std::int64_t day) {
        return stored_time(static_cast<double>(day) * seconds_in_a_day).substr(0, 10);
    };
    switch (field) {
        case RunField::hour:
            return stored_time(3600 * static_cast<double>(cells.integer(column))).substr(0, 13);
        case RunField::day: return date_of(cells.integer(column));
        case RunField::week: return date_of(7 * cells.integer(column) - days_from_monday_to_1970);
        default: return cells.text(column);
    }
}

std::string tests_chosen_by(RunQuestion& question, const MeasurementChoice& choice) {
    std::string select = "SELECT test FROM summary_tests WHERE 1 = 1";
    if (!choice.name.empty()) select += " AND name = " + question.parameter(summary_name(choice.name));
    if (!choice.step.empty()) select += " AND step = " + question.parameter(summary_name(choice.step));
    if (choice.population) select += fmt::format(" AND test = {}", *choice.population);
    return select;
}

}  // namespace

RunQuestion::RunQuestion(SqlSource& source, const RunFilter& filter) : source_(source) {
    for (const auto& each : run_fields()) {
        if (is_period(each.field) || text_for(filter, each.field).empty()) continue;
        require(fmt::format("r.{} = {}", each.name, parameter(summary_name(text_for(filter, each.field)))));
    }
    if (!filter.verdict.empty()) require("r.verdict = " + parameter(summary_name(filter.verdict)));
    if (filter.simulated) require(*filter.simulated ? "r.simulated = 1" : "r.simulated = 0");
    if (!filter.with_debugging) require("r.debugging = 0");
    if (!filter.since.empty()) first_ = first_moment_of(filter.since);
    if (!filter.until.empty()) last_ = last_moment_of(filter.until);
}

std::string RunQuestion::parameter(SqlParameter value) {
    parameters_.push_back(std::move(value));
    return fmt::format("${}", parameters_.size());
}

void RunQuestion::require(const std::string& condition) {
    conditions_ += " AND " + condition;
}

void RunQuestion::require(Attempts attempts) {
    switch (attempts) {
        case Attempts::first: return require("r.attempt = 1");
        case Attempts::last: return require("r.is_latest = 1");
        case Attempts::all: return require("r.attempt > 0");
    }
}

// Each end of the time is named once, because SQLite would not know which of two is the narrower.
void RunQuestion::require_before(std::int64_t time, std::int64_t run) {
    last_ = std::min(last_.value_or(time), time);
    require(fmt::format("NOT (r.time + 0 = {} AND r.run + 0 >= {})", time, run));
}

void RunQuestion::require_after(std::int64_t time, std::int64_t run) {
    first_ = std::max(first_.value_or(time), time);
    require(fmt::format("NOT (r.time + 0 = {} AND r.run + 0 <= {})", time, run));
}

std::string RunQuestion::within_times(const std::string& alias) const {
    std::string conditions;
    if (first_) conditions += fmt::format(" AND {}.time >= {}", alias, *first_);
    if (last_) conditions += fmt::format(" AND {}.time <= {}", alias, *last_);
    return conditions;
}

std::string RunQuestion::runs() const {
    return fmt::format("FROM summary_runs AS r WHERE 1 = 1{}{}", within_times("r"), conditions_);
}

// SQLite keeps the order of a CROSS JOIN, and finds a run's rows by their key. PostgreSQL chooses for itself,
// and reads only the stretch of time in both tables.
std::string RunQuestion::runs_with(const std::string& table, const std::string& alias) const {
    return fmt::format("FROM summary_runs AS r CROSS JOIN {0} AS {1} WHERE {1}.run = r.run{2}{3}{4}", table,
                       alias, within_times("r"), is_sqlite() ? "" : within_times(alias), conditions_);
}

void RunQuestion::ask(const std::string& sql, const std::function<void(const SqlCells&)>& each) const {
    source_.query(sql, parameters_, each);
}

std::string Grouping::columns() const {
    std::string list;
    for (std::size_t i = 0; i < fields_.size(); ++i)
        list += fmt::format(", {} AS key{}", expression_of(fields_[i]), i);
    return list;
}

std::string Grouping::names() const {
    std::string list;
    for (std::size_t i = 0; i < fields_.size(); ++i) list += fmt::format(", key{}", i);
    return list;
}

std::vector<std::string> Grouping::keys(const SqlCells& cells, int first) const {
    std::vector<std::string> found;
    found.reserve(fields_.size());
    for (const auto field : fields_) found.push_back(key_in_cell(field, cells, first++));
    return found;
}

std::string chosen_values(SqlSource& source, RunQuestion& question, const MeasurementChoice& choice) {
    if (choice.name.empty() && choice.step.empty())
        return choice.population ? fmt::format("v.test = {}", *choice.population) : "1 = 1";
    // A few keys are spelled out, so that the planner knows how many values they have.
    const long few = question.is_sqlite() ? 8 : 200;
    std::vector<std::int64_t> tests;
    RunQuestion lookup(source, {});
    lookup.ask(tests_chosen_by(lookup, choice) + limit_clause(few + 1),
               [&](const SqlCells& cells) { tests.push_back(cells.integer(0)); });
    if (tests.empty()) return "1 = 0";
    if (std::ssize(tests) <= few) return fmt::format("v.test IN ({})", fmt::join(tests, ", "));
    // The plus keeps SQLite from looking in each run for each of them.
    return fmt::format("{}v.test IN ({})", question.is_sqlite() ? "+" : "",
                       tests_chosen_by(question, choice));
}

ValuePopulation population_in(const SqlCells& cells) {
    return {.key = cells.integer(0),
            .procedure = cells.text(1),
            .step = cells.text(2),
            .name = cells.text(3),
            .part = cells.text(4),
            .unit = cells.text(5),
            .min = real_or_none(cells, 6),
            .max = real_or_none(cells, 7),
            .equals = real_or_none(cells, 8)};
}

std::optional<double> real_or_none(const SqlCells& cells, int column) {
    if (cells.is_null(column)) return {};
    return cells.real(column);
}

std::size_t count_in(const SqlCells& cells, int column) {
    return static_cast<std::size_t>(cells.integer(column));
}

std::string started_in(const SqlCells& cells, int column) {
    return cells.is_null(column) ? "" : stored_time(static_cast<double>(cells.integer(column)) / 1000);
}

std::string limit_clause(long limit) {
    return limit < 0 ? "" : fmt::format(" LIMIT {}", limit);
}

}  // namespace calstation
