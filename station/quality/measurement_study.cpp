// Presents the study of one measurement: what stands out, its groups, its course, and then each group.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/measurement_reading.hpp"
#include "station/quality/page_links.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_group_rows = 30;
constexpr std::size_t most_changes_in_words = 3;

/// "2030-01-31 23:59".
std::string to_the_minute(const std::string& started) {
    return report::readable_time(started).substr(0, 16);
}

void add_what_was_counted(Study& study, const MeasurementReading& found,
                          const MeasurementQuestion& question) {
    std::size_t values = 0;
    std::size_t not_numbers = 0;
    for (const auto& group : found.groups) {
        values += group.summary.count;
        not_numbers += group.summary.not_numbers;
    }
    study.json()["counted"] = {{"attempts", to_string(found.attempts)},
                               {"values", values},
                               {"other_attempts", found.other_attempts},
                               {"not_numbers", not_numbers}};
    std::vector<std::string> left_out;
    if (found.other_attempts > 0)
        left_out.push_back(fmt::format("{} of {}", counted(found.other_attempts, "value"),
                                       found.attempts == Attempts::first ? "retests" : "earlier attempts"));
    if (not_numbers > 0)
        left_out.push_back(
            fmt::format("{} with no number, such as an overload", counted(not_numbers, "reading")));
    left_out.emplace_back(
        "any run that ended without judging its unit, as when an overload ends it in an error");
    auto text = fmt::format("{} That gives {}. Left out: {}.", found.sentence_on_attempts,
                            counted(values, "value"), join(left_out, "; "));
    if (question.has_own_limits)
        text += " The limits are those given for this study, and the failures are counted by them.";
    study.add(report::Paragraph{text});
}

Json measurement_change_json(const Change& change) {
    const auto limits = [](const ValuePopulation& population) {
        return Json{{"min", number_or_null(population.min)},
                    {"max", number_or_null(population.max)},
                    {"equals", number_or_null(population.equals)},
                    {"unit", population.unit}};
    };
    const bool is_of_limits = change.kind == Change::Kind::limits;
    Json json = {{"kind", is_of_limits ? "limits" : "version"},
                 {"started", change.started},
                 {"procedure", change.procedure},
                 {"before", is_of_limits ? limits(change.before) : Json(change.version_before)},
                 {"after", is_of_limits ? limits(change.after) : Json(change.version_after)}};
    if (is_of_limits) json.update({{"step", change.after.step}, {"part", change.after.part}});
    return json;
}

std::vector<report::Field> sentences_on_limits(const std::vector<Change>& changes) {
    const auto count =
        static_cast<std::size_t>(std::ranges::count(changes, Change::Kind::limits, &Change::kind));
    if (count > most_changes_in_words) return {{fmt::format("The limits changed {} times.", count)}};
    const auto limits = [](const ValuePopulation& population) {
        const auto text = population_limits_text(population);
        return text.empty() ? "none" : text;
    };
    std::vector<report::Field> sentences;
    for (const auto& change : changes) {
        if (change.kind != Change::Kind::limits) continue;
        sentences.push_back(
            {fmt::format("The limits{}{} changed at {} UTC. They were {}, and became {}.",
                         change.after.part.empty() ? "" : " for ", change.after.part,
                         to_the_minute(change.started), limits(change.before), limits(change.after))});
    }
    return sentences;
}

void add_measurement_findings(Study& study, const StudyScope& scope, const MeasurementReading& found,
                              const std::vector<MeasurementComparison>& comparisons) {
    report::List list;
    auto& json = study.json()["measurement_findings"] = Json::array();
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
        const auto& group = found.groups[i];
        for (const auto& each : comparisons[i].findings) {
            auto filter = filter_of_group(scope, group.summary);
            if (each.field == RunField::lot) filter.unit.lot = each.lot;
            if (!each.station.empty()) filter.station = each.station;
            if (each.field == RunField::socket) filter.socket = each.socket;
            list.items.push_back(
                {.text = found.groups.size() > 1 ? fmt::format("{} ({})", each.text, group.title) : each.text,
                 .link = page_link("runs", filter),
                 .stands_out = true});
            json.push_back({{"group", i},
                            {"field", described(each.field).name},
                            {"kind", each.shift.kind == GroupShift::Kind::drifts ? "drifts" : "differs"},
                            {"station", each.station},
                            {"socket", each.socket},
                            {"lot", each.lot},
                            {"shift", each.shift.size},
                            {"sigma", each.shift.sigma},
                            {"text", each.text}});
        }
    }
    for (auto& sentence : sentences_on_limits(found.changes)) list.items.push_back(std::move(sentence));
    if (!list.items.empty()) study.add(list);
}

report::Grid table_of_groups(const MeasurementReading& found) {
    const bool has_labels = !found.groups[0].label.empty();
    report::Grid grid{{{"Limits"},
                       {"From", true},
                       {"To", true},
                       {"n", true},
                       {"Failed", true},
                       {"Mean", true},
                       {"σ within", true},
                       {"Cpk", true},
                       {"95 % interval", true},
                       {"Ppk", true}}};
    if (has_labels) grid.columns.insert(grid.columns.begin(), {"Group"});
    for (std::size_t i = 0; i < std::min(found.groups.size(), most_group_rows); ++i) {
        const auto& group = found.groups[i];
        const auto& figures = found.capabilities[i];
        const auto& cpk = figures.capability.cpk;
        const bool is_exact = group.summary.population.equals.has_value();
        auto row = row_of(
            {with_standing(population_limits_text(group.summary.population), group),
             group.summary.first_started.substr(0, 10), group.summary.last_started.substr(0, 10),
             std::to_string(figures.count), std::to_string(group.summary.failed),
             figures.count > 0 && !is_exact
                 ? with_unit(rounded_to_scatter(figures.sample.mean, figures.sample.overall), figures.unit)
                 : "",
             figures.subgroups > 1 && !is_exact ? format_number(figures.sample.within, 3) : "",
             index_text(cpk), index_interval_text(cpk), index_text(figures.capability.ppk)});

        row.fields[7].stands_out = is_not_capable(cpk);
        row.fields[9].stands_out = is_not_capable(figures.capability.ppk);
        if (has_labels) row.fields.insert(row.fields.begin(), {group.label});
        grid.rows.push_back(std::move(row));
    }
    return grid;
}

report::Notice notice_of_many_groups(const std::vector<MeasurementGroup>& groups) {
    std::set<std::string> labels;
    for (const auto& group : groups) labels.insert(group.label);
    return {fmt::format(
        "There are {} groups. {} the latest {} have a section below. {}", groups.size(),
        groups.size() > most_group_rows ? fmt::format("The table has the latest {}, and", most_group_rows)
                                        : "Only",
        most_groups_in_detail,
        groups.size() > 3 * labels.size() ? "The limits keep changing, as they do where a procedure computes "
                                            "them. To study the values together, "
                                            "give limits of your own: calstation stats takes --min and --max."
                                          : "Narrow the selection to see the others.")};
}

void add_group_section(Study& study, const MeasurementReading& found, std::size_t place,
                       const MeasurementComparison& comparison) {
    const auto& group = found.groups[place];
    const auto& population = group.summary.population;
    study.add(report::Heading{
        with_standing((population.equals ? "Counts: " : "Capability: ") + group.title, group)});
    study.add(report::Paragraph{fmt::format("Step '{}' of {}, from {} to {} UTC.", population.step,
                                            population.procedure, to_the_minute(group.summary.first_started),
                                            to_the_minute(group.summary.last_started))});
    if (population.equals) {
        add_exact_counts(study, group, found.period);
        return;
    }
    add_capability_blocks(study, found.capabilities[place]);
    for (const auto& chart : comparison.other_charts) study.add(chart);
}

}  // namespace

void add_measurement_study(Study& study, Results& results, const StudyScope& scope,
                           const MeasurementQuestion& question) {
    const auto found = read_measurement(results, scope, question);
    const auto& groups = found.groups;
    study.json().update(capability_study_json(found.capabilities[0]));
    Json listed = Json::array();
    for (std::size_t i = 0; i < groups.size(); ++i) {
        auto json = measurement_group_json(groups[i], scope.by);
        json.update(capability_study_json(found.capabilities[i]));
        listed.push_back(std::move(json));
    }
    study.json()["groups"] = std::move(listed);
    study.json()["measurement_changes"] = Json::array();
    for (const auto& change : found.changes)
        study.json()["measurement_changes"].push_back(measurement_change_json(change));

    std::vector<MeasurementComparison> comparisons(std::min(groups.size(), most_groups_in_detail));
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
        // The mean of a status code says nothing.
        if (!groups[i].summary.population.equals) comparisons[i] = compare_within(groups[i], found.period);
    }

    study.add(report::Heading{question.choice.name});
    add_measurement_findings(study, scope, found, comparisons);
    study.add(table_of_groups(found));
    add_what_was_counted(study, found, question);
    if (groups.size() > most_groups_in_detail) study.add(notice_of_many_groups(groups));
    add_measurement_course(study, groups, found.period, found.changes);
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
        for (auto chart : comparisons[i].charts_of_findings) {
            if (groups.size() > 1) chart.title += fmt::format(": {}", groups[i].title);
            study.add(std::move(chart));
        }
    }
    for (std::size_t i = 0; i < comparisons.size(); ++i) add_group_section(study, found, i, comparisons[i]);
}

}  // namespace calstation
