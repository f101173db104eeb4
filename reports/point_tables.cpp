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

/// "DC volts" for "dc_volts".
std::string mode_in_words(const std::string& mode) {
    auto words = split(mode, '_');
    for (auto& word : words) {
        if (word == "dc" || word == "ac") word = upper(word);
    }
    return join(words, " ");
}

std::vector<PointGroup> groups_of(const std::vector<FinalResult>& points) {
    std::vector<PointGroup> groups;
    for (const auto& each : points) {
        const auto& point = *each.measurement->point;
        const auto title = point.group.empty() ? mode_in_words(point.mode) : point.group;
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

/// The point's name, with a prefix for its nominal value, and without the range, which has its own column.
std::string point_label(const Measurement& measurement, const ShownResult& shown) {
    const auto& point = *measurement.point;
    const auto says = [&](const std::string& part, const std::string& start, std::optional<double> value) {
        if (!value) return false;
        const auto spelt = canonical_unit(part);
        return spelt == canonical_unit(start + with_unit(format_in_full(*value), point.unit)) ||
               spelt == canonical_unit(start + prefixed_text(*value, point.unit));
    };
    // A table that has a point twice names the second "10 V, on 10 V (2)".
    auto name = measurement.name;
    // The table's heading and columns say this much.
    for (const std::string_view start : {"error at ", "as found at ", "as left at "}) {
        if (name.starts_with(start)) name.erase(0, start.size());
    }
    const auto count_at = name.ends_with(')') ? std::min(name.rfind(" ("), name.size()) : name.size();
    std::vector<std::string> parts;
    for (const auto& part : split(name.substr(0, count_at), ',')) {
        if (says(part, "", point.nominal) && parts.empty()) {
            parts.push_back(shown.nominal);
        } else if (says(part, "", point.reference) && parts.empty()) {
            parts.push_back(prefixed_text(point.reference, point.unit));
        } else if (!says(part, "on ", point.range) || parts.empty()) {
            parts.push_back(part);
        }
    }
    const auto frequency = point.frequency ? prefixed_text(*point.frequency, "Hz") : "";
    if (point.frequency && name.find("Hz") == std::string::npos) parts.push_back(" " + frequency);
    return join(parts, ",") + name.substr(count_at);
}

/// The note that every row has, if there are several.
std::string shared_note(const PointGroup& group) {
    auto note = note_of(*group.rows[0].measurement);
    const auto has_it = [&](const FinalResult& each) { return note_of(*each.measurement) == note; };
    return group.rows.size() > 1 && std::ranges::all_of(group.rows, has_it) ? note : "";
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
               {"Range", true},
               {"Nominal", true, true},
               {group.is_source ? "Setting" : "Reference", true, true},
               {group.is_source ? "Measured" : "Indication", true, true},
               {"Error", true, true},
               {"U", true, true},
               {"k", true},
               {"Tolerance", true, true},
               {"Guard band", true, true},
               {"Result"}}};
    const bool shares_note = !shared_note(group).empty();
    bool has_nominal = false;
    for (std::size_t i = 0; i < points.size(); ++i)
        has_nominal = has_nominal || nominal_says_something(*points[i], shown[i]);
    for (std::size_t i = 0; i < points.size(); ++i) {
        const auto& texts = shown[i];
        const bool is_assumed = points[i]->point->is_limit_assumed && !texts.limits.empty();
        const auto& point = *points[i]->point;
        const auto label =
            fmt::format("{}{}{}", names.size() < points.size() ? group.rows[i].step->name + ": " : "",
                        point_label(*points[i], texts), group.rows[i].is_repeated ? " †" : "");
        grid.rows.push_back({{{label, {}, shares_note ? "" : note_of(*points[i])},
                              {point.range ? prefixed_text(*point.range, point.unit) : ""},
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

/// A procedure fails a point that gave no number, such as an overload, by a measurement in words. A table
/// that has all the other points of that step must not look complete without it.
void add_unread_points(Grid& grid, const PointGroup& group, const std::vector<PointGroup>& groups) {
    std::set<const Step*> steps;
    for (const auto& each : group.rows) steps.insert(each.step);
    for (const auto& other : groups) {
        if (&other == &group) continue;
        for (const auto& each : other.rows) steps.erase(each.step);
    }
    for (const auto* step : steps) {
        for (const auto& each : step->attempts.back().measurements) {
            const auto* words = std::get_if<std::string>(&each.value);
            if (words == nullptr || each.point || !is_bad(each.verdict)) continue;
            if (grid.columns.back().title != "Result") {
                grid.columns.push_back({"Result"});
                for (auto& row : grid.rows) row.fields.emplace_back();
            }
            grid.rows.push_back({{{fmt::format("{}: {}", each.name, *words)}, result_field(each)}, true});
        }
    }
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
        if (const auto note = shared_note(group); !note.empty())
            blocks.emplace_back(
                Paragraph{fmt::format("Each point: {}{}", note, note.ends_with('.') ? "" : ".")});
        auto grid = point_grid(group);
        add_unread_points(grid, group, groups);
        blocks.emplace_back(std::move(grid));
    }
}

}  // namespace calstation::report
