// Finds runs, lists them, and streams them with their measurements.

#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>
#include <span>

#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/query/question.hpp"
#include "station/query/results.hpp"
#include "station/store/summary_rows.hpp"

namespace calstation {
namespace {

/// A run, with its place in the order of all.
struct PlacedRun {
    std::int64_t time = 0;
    std::int64_t run = 0;
    RunRow row;
};

PlacedRun placed_run_in(const SqlCells& cells) {
    RunRow row{.id = cells.text(2),
               .started = cells.text(3),
               .procedure = cells.text(4),
               .version = cells.text(5),
               .serial = cells.text(6),
               .unit = {cells.text(7), cells.text(8), cells.text(9), cells.text(10)},
               .station = cells.text(11),
               .socket = cells.text(12),
               .fixture = cells.text(13),
               .operator_name = cells.text(14),
               .simulated = cells.integer(15) != 0,
               .verdict = parse_verdict(cells.text(16)),
               .attempt = static_cast<int>(cells.integer(17)),
               .duration = cells.real(18),
               .message = cells.text(19),
               .debugging = cells.integer(20) != 0,
               .mocked = cells.integer(21) != 0,
               .recorded_attempt = static_cast<int>(cells.integer(23))};
    if (const auto others = cells.text(22); !others.empty()) Json::parse(others).get_to(row.unit.others);
    return {cells.integer(0), cells.integer(1), std::move(row)};
}

/// A station's newest run is that which it stored last, whatever its clock said.
std::string_view newest_run_first(const RunQuestion& question) {
    return question.is_sqlite() ? "r.run DESC" : "r.time DESC, r.run DESC";
}

std::vector<PlacedRun> placed_runs(const RunQuestion& question, std::string_view order, long limit) {
    constexpr const char* select_runs = R"(
        SELECT r.time, r.run, r.id, r.started, r.procedure, r.version, r.serial, r.part, r.revision, r.lot,
               r.work_order, r.station, r.socket, r.fixture, r.operator, r.simulated, r.verdict, r.attempt,
               r.duration, r.message, r.debugging, r.mocked, r.others, r.recorded_attempt
        {} ORDER BY {}{})";
    std::vector<PlacedRun> found;
    question.ask(fmt::format(select_runs, question.runs(), order, limit_clause(limit)),
                 [&](const SqlCells& cells) { found.push_back(placed_run_in(cells)); });
    return found;
}

/// A range, which an index serves and in which no character is a wildcard.
std::string column_begins_with(RunQuestion& question, std::string_view column, const std::string& start) {
    const auto first = question.parameter(start);
    return fmt::format("({0} >= {1} AND {0} < {2})", column, first, question.parameter(start + "\U0010FFFF"));
}

void require_search_text(RunQuestion& question, const std::string& given) {
    // Shorter starts of ids would bury the serial numbers that were meant.
    constexpr std::size_t shortest_id = 4;
    const auto text = summary_name(given);
    auto choices = column_begins_with(question, "r.serial", text);
    if (text.size() >= shortest_id) choices += " OR " + column_begins_with(question, "r.id", lower(text));
    question.require(
        fmt::format("({0} OR r.lot = {1} OR r.work_order = {1})", choices, question.parameter(text)));
}

/// PostgreSQL takes the matches to be spread evenly over time, and would walk back through all runs to find
/// an old lot. So only the newest runs are walked. If they do not fill the page, the indexes give all
/// matches.
std::vector<PlacedRun> newest_matches(RunQuestion question, const std::string& text, long limit) {
    if (question.is_sqlite()) {
        require_search_text(question, text);
        return placed_runs(question, newest_run_first(question), limit);
    }
    const auto among_newest =
        fmt::format(R"(r.time >= (SELECT r.time {} ORDER BY r.time DESC OFFSET {} LIMIT 1))", question.runs(),
                    10 * limit);
    require_search_text(question, text);
    if (limit > 0) {
        auto recent = question;
        recent.require(among_newest);
        auto found = placed_runs(recent, newest_run_first(recent), limit);
        if (std::ssize(found) == limit) return found;
    }
    return placed_runs(question, "r.time + 0 DESC, r.run DESC", limit);
}

PlacedRun find_one_run(SqlSource& source, const std::string& run) {
    RunQuestion question(source, {});
    std::vector<PlacedRun> found;
    if (run == "last") {
        found = placed_runs(question, newest_run_first(question), 1);
    } else if (!run.empty()) {
        question.require(column_begins_with(question, "r.id", lower(summary_name(run))));
        found = placed_runs(question, "r.id", 2);
    }
    if (found.empty())
        fail(Cause::input, "there is no run '{}' in {}; 'calstation runs' lists them", run, source.name());
    if (found.size() > 1) fail(Cause::input, "several runs begin with '{}'; give more of the id", run);
    return found.front();
}

ResultRow result_row_in(const SqlCells& cells) {
    ResultRow row{.step = cells.text(1),
                  .name = cells.text(2),
                  .unit = cells.text(3),
                  .min = real_or_none(cells, 4),
                  .max = real_or_none(cells, 5),
                  .expanded_uncertainty = real_or_none(cells, 8),
                  .verdict = parse_verdict(cells.text(9)),
                  .note = cells.text(10)};
    if (!cells.is_null(6)) row.equals = cells.real(6);
    if (!cells.is_null(7)) row.value = cells.real(7);
    if (cells.is_null(11)) return row;
    const auto exact = Json::parse(cells.text(11));
    row.value = parse_value(exact.at(0));
    row.equals = parse_value(exact.at(3));
    return row;
}

std::string keys_of_runs(std::span<const PlacedRun> runs) {
    std::vector<std::int64_t> keys;
    keys.reserve(runs.size());
    for (const auto& each : runs) keys.push_back(each.run);
    return fmt::format("{}", fmt::join(keys, ", "));
}

/// Cuts a page into stretches whose values take little memory, since one run may have ten thousand.
std::vector<std::span<const PlacedRun>> small_stretches(SqlSource& source, std::span<const PlacedRun> page) {
    constexpr std::size_t most_values = 2000;
    std::map<std::int64_t, std::size_t> sizes;
    source.query(fmt::format(R"(SELECT run, count(*) FROM summary_values WHERE run IN ({}) GROUP BY run)",
                             keys_of_runs(page)),
                 {}, [&](const SqlCells& cells) { sizes[cells.integer(0)] = count_in(cells, 1); });
    std::vector<std::span<const PlacedRun>> stretches;
    for (std::size_t first = 0, values = 0, end = 1; end <= page.size(); ++end) {
        values += sizes[page[end - 1].run];
        if (values < most_values && end < page.size()) continue;
        stretches.push_back(page.subspan(first, end - first));
        first = end;
        values = 0;
    }
    return stretches;
}

std::map<std::int64_t, std::vector<ResultRow>> result_rows_of(SqlSource& source,
                                                              std::span<const PlacedRun> runs,
                                                              const MeasurementChoice& choice) {
    constexpr const char* select_results = R"(
        SELECT v.run, t.step, t.name, t.unit, t.min, t.max, t.equals, v.number, v.uncertainty, v.verdict, v.note,
               v.exact
        FROM summary_values AS v CROSS JOIN summary_tests AS t
        WHERE t.test = v.test AND v.run IN ({}) AND {} ORDER BY v.run, v.place)";
    RunQuestion question(source, {});
    const auto chosen = chosen_values(source, question, choice);
    std::map<std::int64_t, std::vector<ResultRow>> found;
    question.ask(fmt::format(select_results, keys_of_runs(runs), chosen),
                 [&](const SqlCells& cells) { found[cells.integer(0)].push_back(result_row_in(cells)); });
    return found;
}

}  // namespace

std::vector<RunRow> Results::runs(const RunFilter& filter, const RunSearch& search) {
    RunQuestion question(*source_, filter);
    if (!search.before.empty()) {
        const auto last_shown = find_one_run(*source_, search.before);
        if (question.is_sqlite()) {
            question.require(fmt::format("r.run < {}", last_shown.run));
        } else {
            question.require_before(last_shown.time, last_shown.run);
        }
    }
    auto placed = search.text.empty() ? placed_runs(question, newest_run_first(question), filter.limit)
                                      : newest_matches(question, search.text, filter.limit);
    std::vector<RunRow> found;
    found.reserve(placed.size());
    for (auto& each : placed) found.push_back(std::move(each.row));
    return found;
}

Record Results::load(const std::string& run) {
    return source_->load(find_one_run(*source_, run).row.id);
}

void Results::for_each_run(const RunFilter& filter, Attempts attempts, const MeasurementChoice& choice,
                           const std::function<void(const RunRow&, const std::vector<ResultRow>&)>& each) {
    constexpr long page_size = 500;
    std::vector<PlacedRun> page;
    do {
        RunQuestion question(*source_, filter);
        if (attempts != Attempts::all) question.require(attempts);
        if (!page.empty()) question.require_after(page.back().time, page.back().run);
        page = placed_runs(question, "r.time, r.run", page_size);
        if (page.empty()) return;
        for (const auto stretch : small_stretches(*source_, page)) {
            auto results = result_rows_of(*source_, stretch, choice);
            for (const auto& run : stretch) each(run.row, results[run.run]);
        }
    } while (std::ssize(page) == page_size);
}

}  // namespace calstation
