// The tables of points: one for each group, as found and as left.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "reports/printed_unit.hpp"
#include "reports/sections.hpp"
#include "reports/shown_results.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

/// The points that stand in one table.
struct PointGroup {
    Stage stage;
    std::string title;
    bool is_source;
    std::string unit;  ///< without its prefix; it keeps apart the tables that have no title
    std::vector<FinalResult> rows;
};

std::vector<PointGroup> groups_of(const std::vector<FinalResult>& points) {
    std::vector<PointGroup> groups;
    for (const auto& each : points) {
        const auto& point = *each.measurement->point;
        auto title = point.group.empty() ? point.mode : point.group;
        if (point.group.empty()) std::ranges::replace(title, '_', ' ');
        const auto unit = title.empty() ? without_prefix(point.unit) : "";
        auto group = std::ranges::find_if(groups, [&](const PointGroup& other) {
            return other.stage == each.step->stage && other.title == title &&
                   other.is_source == point.is_source && other.unit == unit;
        });
        if (group == groups.end())
            group = groups.insert(group, {each.step->stage, title, point.is_source, unit, {}});
        group->rows.push_back(each);
    }
    return groups;
}

/// Whether the text has this quantity as a whole: "110 V" does not have "10 V".
bool names_quantity(const std::string& text, const std::string& quantity) {
    const auto spelt = " " + canonical_unit(text);
    return spelt.find(" " + canonical_unit(quantity)) != std::string::npos;
}

/// A nominal value says nothing if the point's name or its reference already gives it.
bool nominal_says_something(const Measurement& measurement, const ShownResult& shown) {
    const auto& point = *measurement.point;
    if (!point.nominal || *point.nominal == point.reference) return false;
    const auto& name = measurement.name;
    return !names_quantity(name, shown.nominal) &&
           !names_quantity(name, prefixed_text(*point.nominal, point.unit)) &&
           !names_quantity(name, with_unit(format_number(*point.nominal, 10), point.unit));
}

Field point_name_field(const FinalResult& result, bool needs_step) {
    const auto& measurement = *result.measurement;
    const auto& point = *measurement.point;
    std::vector<std::string> details;
    if (point.frequency) {
        const auto frequency = prefixed_text(*point.frequency, "Hz");
        if (!names_quantity(measurement.name, frequency)) details.push_back(frequency);
    }
    if (point.range && !names_quantity(measurement.name, "on " + prefixed_text(*point.range, point.unit))) {
        const auto range = prefixed_text(*point.range, point.unit) + " range";
        if (!names_quantity(measurement.name, range)) details.push_back(range);
    }
    if (const auto note = note_of(measurement); !note.empty()) details.push_back(note);
    return {fmt::format("{}{}{}", needs_step ? result.step->name + ": " : "", measurement.name,
                        result.is_repeated ? " †" : ""),
            {},
            join(details)};
}

Grid point_grid(const PointGroup& group) {
    std::vector<const Measurement*> points;
    std::set<std::string> names;
    points.reserve(group.rows.size());
    for (const auto& each : group.rows) {
        points.push_back(each.measurement);
        names.insert(each.measurement->name);
    }
    const auto shown = show_points(points);
    Grid grid{{{"Point"},
               {"Nominal", true, true},
               {group.is_source ? "Setting" : "Reference", true, true},
               {group.is_source ? "Measured" : "Indication", true, true},
               {"Error", true, true},
               {"U", true, true},
               {"k", true},
               {"Tolerance", true, true},
               {"Guard band", true, true},
               {"Result"}}};
    bool has_nominal = false;
    for (std::size_t i = 0; i < points.size(); ++i)
        has_nominal = has_nominal || nominal_says_something(*points[i], shown[i]);
    for (std::size_t i = 0; i < points.size(); ++i) {
        const auto& texts = shown[i];
        const bool is_assumed = points[i]->point->is_limit_assumed && !texts.limits.empty();
        grid.rows.push_back({{point_name_field(group.rows[i], names.size() < points.size()),
                              {has_nominal ? texts.nominal : ""},
                              {texts.reference},
                              {texts.indication},
                              {texts.value},
                              {texts.uncertainty.empty() ? "not stated" : texts.uncertainty},
                              {texts.coverage_factor},
                              {is_assumed ? texts.limits + "*" : texts.limits},
                              {texts.guard_band},
                              result_field(*points[i])}});
    }
    return without_empty_columns(std::move(grid));
}

std::string group_heading(const PointGroup& group, bool is_also_as_left) {
    const auto stage =
        group.stage == Stage::found && is_also_as_left ? "As found and as left" : stage_title(group.stage);
    if (!stage.empty() && !group.title.empty()) return stage + ": " + group.title;
    return stage.empty() ? capitalised(group.title) : stage;
}

}  // namespace

void add_point_tables(Blocks& blocks, const Record& record, const std::vector<FinalResult>& points) {
    const auto groups = groups_of(points);
    const auto& condition = record.header.condition;
    const bool is_also_as_left =
        condition && !condition->adjusted &&
        (record.outcome.verdict == Verdict::pass || record.outcome.verdict == Verdict::fail) &&
        std::ranges::count(groups, Stage::left, &PointGroup::stage) == 0;
    for (const auto& group : groups) {
        const auto heading = group_heading(group, is_also_as_left);
        if (!heading.empty() || groups.size() > 1)
            blocks.emplace_back(Heading{heading.empty() ? "Points" : heading, 2});
        blocks.emplace_back(point_grid(group));
    }
}

}  // namespace calstation::report
