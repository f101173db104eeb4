#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <tuple>

#include "reports/dcc_parts.hpp"
#include "reports/dcc_quantity.hpp"
#include "reports/dcc_text.hpp"
#include "reports/results.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {

namespace {

using DccRows = std::vector<const Measurement*>;

/// The points of one group, or the other measurements of one step.
struct DccSection {
    std::string title;
    Stage stage = Stage::none;
    bool has_points = false;
    bool is_source = false;
    DccRows rows;
};

std::vector<DccSection> dcc_sections(const Record& record, bool superseded) {
    std::vector<DccSection> sections;
    const auto key = [](const DccSection& each) {
        return std::tie(each.title, each.stage, each.has_points, each.is_source);
    };
    for (const auto& result : final_results(record)) {
        const auto& step = *result.step;
        const auto& each = *result.measurement;
        if (step.is_superseded != superseded) continue;
        const auto& point = each.point;
        const DccSection wanted{.title = point && !point->group.empty() ? point->group : step.name,
                                .stage = step.stage,
                                .has_points = point.has_value(),
                                .is_source = point && point->is_source};
        const auto found = std::ranges::find(sections, key(wanted), key);
        (found == sections.end() ? sections.emplace_back(wanted) : *found).rows.push_back(&each);
    }
    return sections;
}

std::string dcc_title(const DccSection& section) {
    const auto stage = stage_missing_from(section.title, section.stage);
    return stage.empty() ? section.title : fmt::format("{}, {}", section.title, stage);
}

bool has_conformity(const Measurement& each) {
    return each.verdict == Verdict::pass || each.verdict == Verdict::fail;
}

std::string dcc_conformity(const Measurement& each) {
    const auto& decision = each.decision;
    if (decision && decision->conditional) return decision->conforms ? "conditionalPass" : "conditionalFail";
    return std::string(to_string(each.verdict));
}

/// An interval from trials has two guard bands that differ, of which the record keeps only one.
double dcc_guard_band(const Measurement& each) {
    if (!each.decision || each.decision->guard_band == 0) return 0;
    const bool is_by_trials =
        each.uncertainty && each.uncertainty->monte_carlo && each.uncertainty->monte_carlo->decides;
    return is_by_trials ? NAN : each.decision->guard_band;
}

using DccGetter = std::function<std::optional<double>(const Measurement&)>;

/// A number from each row, in the unit of the measurements. Points give columns.
DccNumbers dcc_numbers(const DccRows& rows, const DccGetter& get) {
    const bool are_points = rows[0]->point.has_value();
    DccNumbers numbers{.unit = rows[0]->unit, .is_column = are_points, .is_difference = are_points};
    numbers.values.reserve(rows.size());
    for (const auto* row : rows) numbers.values.push_back(get(*row).value_or(NAN));
    return numbers;
}

DccNumbers dcc_measured_numbers(const DccRows& rows) {
    auto numbers = dcc_numbers(rows, [](const Measurement& each) { return number_in(each.value); });
    numbers.uncertainties.reserve(rows.size());
    for (const auto* row : rows)
        numbers.uncertainties.push_back(row->uncertainty ? &*row->uncertainty : nullptr);
    return numbers;
}

/// A number from each point, in the unit of its reference.
template <typename Member>
DccNumbers dcc_point_column(const DccRows& rows, Member TestPoint::*member) {
    auto numbers = dcc_numbers(rows, [&](const Measurement& each) { return (*each.point).*member; });
    numbers.unit = rows[0]->point->unit;
    numbers.is_difference = false;
    return numbers;
}

bool has_any_value(const DccNumbers& numbers) {
    return std::ranges::any_of(numbers.values, [](double value) { return std::isfinite(value); });
}

void add_dcc_if_given(const Element& parent, const char* name, const char* ref_type,
                      const DccNumbers& numbers) {
    if (has_any_value(numbers)) add_dcc_quantity(parent, name, numbers).with("refType", ref_type);
}

void add_dcc_limits(const Element& about, const DccRows& rows) {
    const auto lower_limits = dcc_numbers(rows, [](const Measurement& each) { return each.limits.min; });
    const auto upper_limits = dcc_numbers(rows, [](const Measurement& each) { return each.limits.max; });
    if (!has_any_value(lower_limits) && !has_any_value(upper_limits)) return;
    auto lowest_accepted = lower_limits;
    auto highest_accepted = upper_limits;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        lowest_accepted.values[i] += dcc_guard_band(*rows[i]);
        highest_accepted.values[i] -= dcc_guard_band(*rows[i]);
    }
    const auto data = about.add("dcc:data");
    add_dcc_if_given(data, "Lower acceptance limit", "basic_acceptanceLimitLower", lowest_accepted);
    add_dcc_if_given(data, "Upper acceptance limit", "basic_acceptanceLimitUpper", highest_accepted);
    add_dcc_if_given(data, "Lower tolerance limit", "basic_toleranceLimitLower", lower_limits);
    add_dcc_if_given(data, "Upper tolerance limit", "basic_toleranceLimitUpper", upper_limits);
}

std::string dcc_conformity_declaration(const DccRows& rows) {
    std::set<std::string> rules;
    std::vector<std::string> assumed;
    std::set<std::string> specifications;
    for (const auto* row : rows) {
        rules.insert(row->decision ? row->decision->rule : "simple");
        if (row->point && row->point->is_limit_assumed) assumed.push_back(row->name);
        if (row->point && !row->point->specification.empty())
            specifications.insert(row->point->specification);
    }
    auto text = fmt::format("Decision rule: {}.", join({rules.begin(), rules.end()}));
    if (!specifications.empty())
        text +=
            fmt::format(" Specification: {}.", join({specifications.begin(), specifications.end()}, "; "));
    const auto& limits = rows[0]->limits;
    // A number in D-SI is a double, which cannot hold every digit of such limits.
    if (!std::holds_alternative<std::monostate>(limits.equals) || limits.whole_min || limits.whole_max)
        text += fmt::format(" Required: {}.", with_unit(show(*rows[0]).limits, rows[0]->unit));
    if (assumed.size() == rows.size()) return text + " The tolerances are assumed, and not published.";
    if (assumed.empty()) return text;
    return text + fmt::format(" The tolerance is assumed, and not published, for: {}.", join(assumed, "; "));
}

/// Either every row was judged, or none.
void add_dcc_conformity(const Element& quantity, const DccRows& rows) {
    if (!has_conformity(*rows[0])) return;
    const auto about =
        quantity.add("dcc:measurementMetaData").add("dcc:metaData").with("refType", "basic_conformity");
    add_dcc_text(about, "dcc:declaration", dcc_conformity_declaration(rows));
    std::vector<std::string> words;
    words.reserve(rows.size());
    for (const auto* row : rows) words.push_back(dcc_conformity(*row));
    about.add(rows[0]->point ? "dcc:conformityXMLList" : "dcc:conformity", join(words, " "));
    add_dcc_limits(about, rows);
}

void add_dcc_measurement(const Element& parent, const Measurement& each) {
    const auto* number = std::get_if<double>(&each.value);
    const auto quantity = number != nullptr && is_reading(*number)
                              ? add_dcc_quantity(parent, each.name, dcc_measured_numbers({&each}))
                              : add_dcc_words(parent, each.name, with_unit(to_text(each.value), each.unit));
    auto described =
        each.series ? fmt::format("The worst of {}. ", counted(each.series->size(), "value")) : "";
    described += each.note;
    if (!described.empty()) {
        auto node = quantity.node;
        node.insert_move_after(add_dcc_text(quantity, "dcc:description", described).node, node.first_child());
    }
    add_dcc_conformity(quantity, {&each});
}

void add_dcc_values(const Element& list, const DccRows& rows) {
    const auto references = dcc_point_column(rows, &TestPoint::reference);
    // The true value of a source is the measured one, so its setting must not be taken for a reference.
    if (rows[0]->point->is_source) {
        add_dcc_quantity(list, "Set value", references).with("refType", "basic_nominalValue");
    } else {
        const auto column =
            add_dcc_quantity(list, "Reference value", references).with("refType", "basic_referenceValue");
        if (const auto nominals = dcc_point_column(rows, &TestPoint::nominal); has_any_value(nominals)) {
            const auto about = column.add("dcc:measurementMetaData").add("dcc:metaData");
            add_dcc_quantity(about.with("refType", "basic_calibrationValue").add("dcc:data"), "Nominal value",
                             nominals);
        }
    }
    add_dcc_quantity(list, rows[0]->point->is_source ? "Measured value" : "Indicated value",
                     dcc_point_column(rows, &TestPoint::indication))
        .with("refType", "basic_measuredValue");
    const auto errors = add_dcc_quantity(list, "Measurement error", dcc_measured_numbers(rows));
    add_dcc_conformity(errors.with("refType", "basic_measurementError"), rows);
}

void add_dcc_point_details(const Element& list, const DccRows& rows) {
    auto frequencies = dcc_point_column(rows, &TestPoint::frequency);
    frequencies.unit = "Hz";
    auto resolutions = dcc_point_column(rows, &TestPoint::resolution);
    auto ranges = dcc_point_column(rows, &TestPoint::range);
    resolutions.is_difference = ranges.is_difference = true;
    add_dcc_if_given(list, "Range", "calstation_range", ranges);
    add_dcc_if_given(list, "Frequency", "calstation_frequency", frequencies);
    add_dcc_if_given(list, "Resolution", "calstation_resolution", resolutions);
    const auto names = add_dcc_named(list, "dcc:quantity", "Point")
                           .with("refType", "calstation_pointName")
                           .add("dcc:noQuantity");
    for (const auto* row : rows) {
        const auto text = row->note.empty() ? row->name : fmt::format("{} ({})", row->name, row->note);
        names.add("dcc:content", dcc_string(text)).with("lang", "en");
    }
}

void add_dcc_table(const Element& parent, const DccRows& rows, bool precedes_adjustment) {
    const auto& first = *rows[0]->point;
    const auto list =
        parent.add("dcc:list")
            .with("refType", first.is_source ? "calstation_points calstation_source" : "calstation_points");
    add_dcc_values(list, rows);
    add_dcc_point_details(list, rows);
    if (precedes_adjustment) {
        const auto condition =
            add_dcc_named(list.add("dcc:influenceConditions"), "dcc:influenceCondition", "Adjustment");
        condition.with("refType", "basic_adjustment").add("dcc:status", "beforeAdjustment");
        add_dcc_text(condition.add("dcc:data"), "dcc:text",
                     "These points were measured as the item was found.");
    }
    if (first.mode.empty()) return;
    const auto mode = add_dcc_named(list.add("dcc:measurementMetaData"), "dcc:metaData", "Mode");
    add_dcc_text(mode.with("refType", "calstation_mode"), "dcc:declaration", first.mode);
}

/// A list has one mode and one unit, and a statement of conformity for all its rows or for none.
std::vector<DccRows> rows_by_dcc_list(const DccRows& rows) {
    const auto key = [](const Measurement* each) {
        return std::tuple(each->point->mode, each->point->unit, each->unit, has_conformity(*each));
    };
    std::vector<DccRows> lists;
    for (const auto* row : rows) {
        const auto found =
            std::ranges::find(lists, key(row), [&](const DccRows& list) { return key(list[0]); });
        (found == lists.end() ? lists.emplace_back() : *found).push_back(row);
    }
    return lists;
}

void add_dcc_section(const Element& parent, const DccSection& section, bool precedes_adjustment) {
    if (section.has_points) {
        for (const auto& rows : rows_by_dcc_list(section.rows))
            add_dcc_table(parent, rows, precedes_adjustment);
    } else {
        for (const auto* row : section.rows) add_dcc_measurement(parent, *row);
    }
}

}  // namespace

void add_dcc_results(const Element& results, const Record& record) {
    const bool is_adjusted = record.header.condition && record.header.condition->adjusted;
    for (const auto& section : dcc_sections(record, false)) {
        add_dcc_section(add_dcc_named(results, "dcc:result", dcc_title(section)).add("dcc:data"), section,
                        is_adjusted && section.stage == Stage::found);
    }
}

void add_dcc_superseded_results(const Element& data, const Record& record) {
    for (const auto& section : dcc_sections(record, true))
        add_dcc_section(add_dcc_named(data, "dcc:list", dcc_title(section)), section, false);
}

}  // namespace calstation::report
