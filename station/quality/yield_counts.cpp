#include "station/quality/yield_counts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "station/core/text.hpp"
#include "station/quality/formatting.hpp"
#include "station/query/sql_source.hpp"

namespace calstation {
namespace {

std::string percent_digits(double share) {
    const double to_nearer_end = 100 * std::min(share, 1 - share);
    int decimals = 1;
    while (to_nearer_end > 0 && to_nearer_end < std::pow(10, -decimals) && decimals < 6) ++decimals;
    return fmt::format("{:.{}f}", 100 * share, decimals);
}

Json yield_interval_json(std::size_t passed, std::size_t units) {
    if (units == 0) return {};
    const auto [low, high] = proportion_interval(passed, units);
    return Json::array({low, high});
}

}  // namespace

void add_counts(YieldCounts& sum, const YieldCounts& more) {
    if (more.runs == 0) return;
    sum.first_started = sum.runs == 0 ? more.first_started : std::min(sum.first_started, more.first_started);
    sum.last_started = std::max(sum.last_started, more.last_started);
    sum.runs += more.runs;
    sum.not_judged += more.not_judged;
    sum.units += more.units;
    sum.passed_first += more.passed_first;
    sum.passed_last += more.passed_last;
    sum.seconds += more.seconds;
}

std::optional<double> share_of(std::size_t part, std::size_t whole) {
    if (whole == 0) return {};
    return static_cast<double>(part) / static_cast<double>(whole);
}

Json yield_json(const YieldCounts& counts) {
    return {{"runs", counts.runs},
            {"not_judged", counts.not_judged},
            {"units", counts.units},
            {"passed_first", counts.passed_first},
            {"passed_last", counts.passed_last},
            {"first_pass_yield", number_or_null(share_of(counts.passed_first, counts.units))},
            {"first_pass_interval", yield_interval_json(counts.passed_first, counts.units)},
            {"final_yield", number_or_null(share_of(counts.passed_last, counts.units))},
            {"final_interval", yield_interval_json(counts.passed_last, counts.units)},
            {"too_few_units", counts.units < enough_units_for_a_yield}};
}

std::string share_in_percent(std::optional<double> share) {
    return share ? percent_digits(*share) + " %" : "none";
}

std::string interval_in_percent(std::size_t part, std::size_t whole) {
    if (whole == 0) return "";
    const auto [low, high] = proportion_interval(part, whole);
    return fmt::format("{} to {} %", percent_digits(low), percent_digits(high));
}

std::vector<RunField> fields_to_group_by(std::vector<RunField> first, const std::vector<RunField>& more) {
    const auto add = [&](RunField field) {
        if (std::ranges::count(first, field) == 0) first.push_back(field);
    };
    for (const auto field : more) {
        if (field == RunField::socket) add(RunField::station);
        add(field);
    }
    return first;
}

std::string procedure_and_part(const std::string& procedure, const std::string& part) {
    return part.empty() ? procedure : fmt::format("{}, {}", procedure, part);
}

std::string warning_of_runs_left_out(Results& results) {
    const auto runs = results.left_out();
    if (runs == 0) return "";
    return fmt::format(
        "This leaves out {} that the database could not read; 'calstation verify' checks the records.",
        counted(runs, "run"));
}

Attempts attempts_for_failures(const StudyScope& scope) {
    return scope.attempts.value_or(scope.filter.serial.empty() ? Attempts::first : Attempts::all);
}

StudyScope narrowed_scope(StudyScope scope, const std::vector<RunField>& fields,
                          const std::vector<std::string>& keys) {
    for (std::size_t i = 0; i < fields.size(); ++i) {
        if (!keys[i].empty()) scope.filter = narrowed(scope.filter, fields[i], keys[i]);
    }
    return scope;
}

std::string link_in_scope(const std::string& page, const StudyScope& scope, PageParameters more) {
    if (scope.attempts) more.emplace_back("attempts", to_string(*scope.attempts));
    return page_link(page, scope.filter, more);
}

std::string link_to_failed_runs(const StudyScope& scope) {
    auto failed = scope.filter;
    failed.verdict = "fail";
    return page_link("runs", failed);
}

std::string name_of_failure(const FailureCount& failure) {
    return failure.name.empty() ? failure.step : fmt::format("{}: {}", failure.step, failure.name);
}

FailureLinks::FailureLinks(Results& results, const std::vector<FailureCount>& failures) {
    constexpr const char* select_with_numbers = R"(
        SELECT DISTINCT procedure, step, name FROM summary_tests
        WHERE name IN ({}) AND coalesce(min, max, equals) IS NOT NULL)";
    if (failures.empty()) return;
    std::vector<SqlParameter> names;
    std::vector<std::string> places;
    names.reserve(failures.size());
    places.reserve(failures.size());
    for (const auto& failure : failures) {
        names.emplace_back(failure.name);
        places.push_back(fmt::format("${}", names.size()));
    }
    results.source().query(fmt::format(select_with_numbers, join(places)), names, [&](const SqlCells& row) {
        with_numbers_.push_back({row.text(0), row.text(1), row.text(2)});
    });
}

bool FailureLinks::has_study(const FailureCount& failure) const {
    return std::ranges::count(with_numbers_, std::vector{failure.procedure, failure.step, failure.name}) > 0;
}

std::string FailureLinks::link(const FailureCount& failure, StudyScope scope) const {
    scope.filter.procedure = failure.procedure;
    if (!has_study(failure)) return link_to_failed_runs(scope);
    return link_in_scope("measurement", scope, {{"name", failure.name}, {"step", failure.step}});
}

}  // namespace calstation
