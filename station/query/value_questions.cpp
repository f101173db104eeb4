// The questions about measured numbers.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "station/query/question.hpp"
#include "station/query/results.hpp"

namespace calstation {
namespace {

/// A summary, with what it is sorted by: its latest run, and then its place in a run.
struct OrderedSummary {
    std::tuple<std::int64_t, std::int64_t, std::int64_t> order;
    ValueSummary summary;
};

OrderedSummary ordered_summary_in(const SqlCells& cells, const Grouping& grouping) {
    constexpr int first = population_column_count;
    ValueSummary summary{.population = population_in(cells),
                         .keys = grouping.keys(cells, first + 12),
                         .count = count_in(cells, first),
                         .failed = count_in(cells, first + 1),
                         .mean = cells.real(first + 2),
                         .deviation = cells.real(first + 3),
                         .mean_moving_range = cells.real(first + 4),
                         .least = cells.real(first + 5),
                         .greatest = cells.real(first + 6),
                         .first_started = started_in(cells, first + 7),
                         .last_started = started_in(cells, first + 8),
                         .not_numbers = count_in(cells, first + 11)};
    if (summary.least == summary.greatest) {  // rounding must not give a constant a spread
        summary.mean = summary.least;
        summary.deviation = 0;
    }
    return {{cells.integer(first + 8), cells.integer(first + 9), cells.integer(first + 10)},
            std::move(summary)};
}

RunQuestion about_numbers_of(SqlSource& source, const RunFilter& filter, Attempts attempts,
                             const ValuePopulation& population) {
    RunQuestion question(source, filter);
    question.require(attempts);
    question.require(fmt::format("v.test = {} AND v.number IS NOT NULL", population.key));
    return question;
}

}  // namespace

std::vector<ValueSummary> Results::summaries(const RunFilter& filter, Attempts attempts,
                                             const MeasurementChoice& choice, const std::vector<RunField>& by,
                                             MovingRange moving_range) {
    // Both databases compute stddev_samp from running differences, not from a sum of squares.
    constexpr const char* select_summaries = R"(
        SELECT {population}, numbers, failures, mean, deviation, mean_range, lowest, highest, first_time,
               last_time, last_run, first_place, not_numbers{keys}
        FROM (SELECT test, count(number) AS numbers, sum(failed) AS failures, avg(number) AS mean,
                     stddev_samp(number) AS deviation, avg(moving_range) AS mean_range, min(number) AS lowest,
                     max(number) AS highest, min(time) AS first_time, max(time) AS last_time,
                     max(run) AS last_run, min(place) AS first_place, count(*) - count(number) AS not_numbers{keys}
              FROM (SELECT test, number, failed, time, run, place, {moving_range} AS moving_range{keys}
                    FROM (SELECT v.test, v.number, v.failed, v.time, v.run, v.place{columns} {runs}) AS chosen
                   ) AS ranged
              GROUP BY test{keys}) AS figures
        CROSS JOIN summary_tests AS t
        WHERE t.test = figures.test AND numbers > 0)";
    // Values that are no numbers form a partition of their own, so that a range reaches across them.
    constexpr const char* distance_to_previous =
        R"(abs(number - lag(number) OVER (PARTITION BY test{}, number IS NULL ORDER BY time, run, place)))";
    RunQuestion question(*source_, filter);
    question.require(attempts);
    question.require(chosen_values(*source_, question, choice));
    const Grouping grouping(by);
    const auto range = moving_range == MovingRange::with ? fmt::format(distance_to_previous, grouping.names())
                                                         : "CAST(NULL AS real)";
    const auto sql = fmt::format(select_summaries, fmt::arg("population", population_columns),
                                 fmt::arg("keys", grouping.names()), fmt::arg("columns", grouping.columns()),
                                 fmt::arg("moving_range", range),
                                 fmt::arg("runs", question.runs_with("summary_values", "v")));
    std::vector<OrderedSummary> ordered;
    question.ask(sql, [&](const SqlCells& cells) { ordered.push_back(ordered_summary_in(cells, grouping)); });
    std::ranges::sort(ordered, {}, [](const OrderedSummary& each) {
        return std::tie(each.order, each.summary.population.key, each.summary.keys);
    });
    std::vector<ValueSummary> found;
    found.reserve(ordered.size());
    for (auto& each : ordered) found.push_back(std::move(each.summary));
    return found;
}

std::vector<std::size_t> Results::histogram(const RunFilter& filter, Attempts attempts,
                                            const ValuePopulation& population, double low, double width,
                                            std::size_t bins) {
    // The first bin needs no division, which in PostgreSQL would refuse to underflow.
    constexpr const char* select_bins = R"(
        SELECT CASE WHEN v.number < {low} THEN -1 WHEN v.number > {high} THEN -2
                    WHEN v.number < {low} + {width} THEN 0
                    ELSE CAST({floor}((v.number - {low}) / {width}) AS bigint) END AS bin, count(*)
        {runs} GROUP BY bin)";
    if (bins == 0 || !std::isfinite(low) || !std::isfinite(width) || width <= 0)
        throw std::logic_error("a histogram needs bins that have a width");
    auto question = about_numbers_of(*source_, filter, attempts, population);
    const auto sql =
        fmt::format(select_bins, fmt::arg("low", question.parameter(low)),
                    fmt::arg("high", question.parameter(low + width * static_cast<double>(bins))),
                    fmt::arg("width", question.parameter(width)),
                    fmt::arg("floor", question.is_sqlite() ? "" : "floor"),  // only PostgreSQL rounds
                    fmt::arg("runs", question.runs_with("summary_values", "v")));
    std::vector<std::size_t> counts(bins + 2);
    question.ask(sql, [&](const SqlCells& cells) {
        const auto bin = cells.integer(0);
        if (bin >= 0) {
            counts[1 + std::min(static_cast<std::size_t>(bin), bins - 1)] += count_in(cells, 1);
        } else {
            counts[bin == -1 ? 0 : bins + 1] = count_in(cells, 1);
        }
    });
    return counts;
}

std::vector<MeasuredValue> Results::values(const RunFilter& filter, Attempts attempts,
                                           const ValuePopulation& population,
                                           const std::vector<RunField>& fields) {
    constexpr const char* select_values = R"(
        SELECT r.time, v.number, v.failed, r.id{0} {1} ORDER BY {2}.time DESC, {2}.run DESC, v.place DESC{3})";
    const auto question = about_numbers_of(*source_, filter, attempts, population);
    const Grouping grouping(fields);
    const auto* in_order_of_time = question.is_sqlite() ? "r" : "v";  // the table whose index gives that
    std::vector<MeasuredValue> found;
    question.ask(fmt::format(select_values, grouping.columns(), question.runs_with("summary_values", "v"),
                             in_order_of_time, limit_clause(filter.limit)),
                 [&](const SqlCells& cells) {
                     found.push_back({static_cast<double>(cells.integer(0)) / 1000, cells.real(1),
                                      cells.integer(2) != 0, cells.text(3), grouping.keys(cells, 4)});
                 });
    std::ranges::reverse(found);
    return found;
}

}  // namespace calstation
