// Opens the database, and answers the questions about whole runs.

#include "station/query/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "station/query/question.hpp"
#include "station/query/sql_source.hpp"
#include "station/store/central.hpp"

namespace calstation {

Results::Results(const std::string& address)
    : source_(is_central(address) ? open_postgres_source(address) : open_sqlite_source(address)) {}

Results::~Results() = default;

std::string Results::name() const {
    return source_->name();
}

void Results::limit_time(double seconds) {
    source_->limit_time(seconds);
}

SqlSource& Results::source() {
    return *source_;
}

std::size_t Results::left_out() {
    std::size_t runs = 0;
    source_->query(R"(SELECT count(*) FROM unsummarised)", {},
                   [&](const SqlCells& cells) { runs = count_in(cells, 0); });
    return runs;
}

std::vector<UnsafeRun> Results::unsafe_runs() {
    return source_->unsafe_runs();
}

bool Results::is_unchanged(const std::string& id) {
    return source_->is_unchanged(id);
}

std::vector<YieldCounts> Results::yields(const RunFilter& filter, const std::vector<RunField>& by) {
    constexpr const char* select_yields = R"(
        SELECT count(*), count(*) FILTER (WHERE r.attempt = 0), count(*) FILTER (WHERE r.attempt = 1),
               count(*) FILTER (WHERE r.attempt = 1 AND r.verdict = 'pass'),
               count(*) FILTER (WHERE r.attempt = 1 AND r.passed_last = 1),
               min(r.time), max(r.time), sum(r.duration){} {} {})";
    RunQuestion question(*source_, filter);
    question.require("r.counts = 1");
    const Grouping grouping(by);
    const auto groups = by.empty() ? "" : "GROUP BY" + grouping.names().substr(1);
    std::vector<YieldCounts> found;
    question.ask(fmt::format(select_yields, grouping.columns(), question.runs(), groups),
                 [&](const SqlCells& cells) {
                     found.push_back({.keys = grouping.keys(cells, 8),
                                      .runs = count_in(cells, 0),
                                      .not_judged = count_in(cells, 1),
                                      .units = count_in(cells, 2),
                                      .passed_first = count_in(cells, 3),
                                      .passed_last = count_in(cells, 4),
                                      .first_started = started_in(cells, 5),
                                      .last_started = started_in(cells, 6),
                                      .seconds = cells.real(7)});
                 });
    std::ranges::sort(found, {}, &YieldCounts::keys);
    return found;
}

std::vector<FailureCount> Results::failures(const RunFilter& filter, Attempts attempts,
                                            const std::vector<RunField>& by) {
    constexpr const char* select_failures = R"(
        SELECT r.procedure, f.step, f.name, count(*){} {} GROUP BY r.procedure, f.step, f.name{})";
    RunQuestion question(*source_, filter);
    question.require(attempts);
    question.require("r.verdict != 'pass'");
    const Grouping grouping(by);
    std::vector<FailureCount> found;
    question.ask(fmt::format(select_failures, grouping.columns(), question.runs_with("summary_failures", "f"),
                             grouping.names()),
                 [&](const SqlCells& cells) {
                     found.push_back({grouping.keys(cells, 4), cells.text(0), cells.text(1), cells.text(2),
                                      count_in(cells, 3)});
                 });
    std::ranges::sort(found, [](const FailureCount& one, const FailureCount& other) {
        return std::tie(other.runs, one.procedure, one.step, one.name, one.keys) <
               std::tie(one.runs, other.procedure, other.step, other.name, other.keys);
    });
    return found;
}

std::vector<StepTime> Results::step_times(const RunFilter& filter) {
    constexpr const char* select_times = R"(
        SELECT r.procedure, s.step, count(*), avg(s.duration), max(s.duration) {} GROUP BY r.procedure, s.step)";
    RunQuestion question(*source_, filter);
    question.require(Attempts::all);
    question.require("s.verdict != 'skipped'");
    std::vector<StepTime> found;
    question.ask(
        fmt::format(select_times, question.runs_with("summary_steps", "s")), [&](const SqlCells& cells) {
            found.push_back({cells.text(0), cells.text(1), count_in(cells, 2), cells.real(3), cells.real(4)});
        });
    std::ranges::sort(found, [](const StepTime& one, const StepTime& other) {
        return std::tie(other.mean, one.procedure, one.step) <
               std::tie(one.mean, other.procedure, other.step);
    });
    return found;
}

}  // namespace calstation
