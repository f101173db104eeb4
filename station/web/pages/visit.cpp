#include "station/web/pages/visit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "station/core/utc.hpp"
#include "station/web/pages/local_day.hpp"

namespace calstation::web {
namespace {

/// The first date of so many days in UTC, of which the last is that of `time`.
std::string first_date_of_days(int days, double time) {
    return stored_time(time - (days - 1) * seconds_in_a_day).substr(0, 10);
}

/// Without a wish, real runs; but simulated ones if there are no others, of the store or of the unit's page.
void choose_kind_of_runs(const Visit& visit, ChosenRuns& chosen) {
    const auto serial = visit.query.kind().required == "serial" ? visit.query.text("serial") : "";
    const auto has_runs = [&](bool simulated) {
        return !visit.results.runs({.serial = serial, .limit = 1, .simulated = simulated}).empty();
    };
    const bool has_real = has_runs(false);
    const bool has_simulated = has_runs(true);
    const auto wanted = visit.query.text("simulated");
    const bool is_simulated = wanted.empty() ? has_simulated && !has_real : wanted == "1";
    chosen.scope.filter.simulated = is_simulated;
    chosen.has_other_kind = is_simulated ? has_real : has_simulated;
    chosen.is_store_empty = serial.empty() && !has_real && !has_simulated;
}

std::string given_period_in_words(const RunFilter& filter) {
    const auto readable = [](const std::string& time) {
        auto shown = time.substr(0, 19);
        if (shown.size() > 10) shown[10] = ' ';
        if (shown.ends_with('Z')) shown.pop_back();
        return shown;
    };
    if (filter.until.empty()) return fmt::format("Since {} (UTC).", readable(filter.since));
    if (filter.since.empty()) return fmt::format("Up to {} (UTC).", readable(filter.until));
    return fmt::format("From {} to {} (UTC).", readable(filter.since), readable(filter.until));
}

/// Sets the filter's time, and says what it is. Dates in the address come before its `period`.
std::string choose_period(const Visit& visit, UsualPeriod usual, RunFilter& filter) {
    if (!filter.since.empty() || !filter.until.empty()) return given_period_in_words(filter);
    const auto period = visit.query.text("period");
    if (period == "today") {
        filter.since = stored_time(local_midnight(visit.now));
        return fmt::format("Today, since midnight on the server ({}).", local_zone(visit.now));
    }
    if (period == "week" || period == "month") {
        const int days = period == "week" ? 7 : 30;
        filter.since = stored_time(local_midnight(visit.now, 1 - days));
        return fmt::format("The last {} days, since {}.", days, local_date(utc_seconds(filter.since)));
    }
    if (period == "all" || usual == UsualPeriod::all) return "All dates.";
    const auto latest = latest_run_of(visit.results, filter);
    if (!latest) return "All dates.";
    // A station whose clock is ahead must not move the others out of sight.
    const double last = std::min(utc_seconds(latest->started), visit.now);
    filter.since = first_date_of_days(30, last);
    return fmt::format("The 30 days up to the latest run: {} to {} (UTC).", filter.since,
                       stored_time(last).substr(0, 10));
}

}  // namespace

ChosenRuns choose_runs(const Visit& visit, UsualPeriod usual) {
    ChosenRuns chosen{.scope = visit.query.scope()};
    choose_kind_of_runs(visit, chosen);
    chosen.left_out = visit.results.left_out();
    chosen.period = choose_period(visit, usual, chosen.scope.filter);
    return chosen;
}

std::optional<RunRow> latest_run_of(Results& results, RunFilter filter) {
    filter.limit = 1;
    filter.with_debugging = false;
    auto runs = results.runs(filter);
    if (runs.empty()) return std::nullopt;
    return std::move(runs.front());
}

}  // namespace calstation::web
