// How many units pass: at their first attempt, and in the end.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "station/quality/formatting.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_rows_of_yields = 200;

/// The table of the groups' yields. A field that no group has a value for gets no column.
class YieldTable {
public:
    YieldTable(const std::vector<RunField>& fields, const std::vector<YieldCounts>& groups)
        : fields_(fields) {
        for (std::size_t i = 0; i < fields.size(); ++i) {
            const auto has_value = [&](const YieldCounts& group) { return !group.keys[i].empty(); };
            if (i > 0 && std::ranges::none_of(groups, has_value)) continue;
            shown_.push_back(i);
            grid_.columns.push_back({described(fields[i]).label});
        }
        for (const auto* title : {"Runs", "Not judged", "Units", "First-pass yield", "95 % interval",
                                  "Final yield", "95 % interval"})
            grid_.columns.push_back({title, true});
    }

    void add_total(const YieldCounts& all) {
        std::vector<std::string> names(shown_.size());
        names.at(0) = "All";
        add_row(row_of(names), all);
    }

    void add_group(const YieldCounts& group, const StudyScope& scope) {
        std::vector<std::string> names;
        names.reserve(shown_.size());
        for (const auto i : shown_) names.push_back(group.keys[i]);
        auto row = row_of(names);
        // No filter chooses the runs that lack a value.
        if (std::ranges::count(names, "") == 0)
            row.fields.back().link = link_in_scope("yield", narrowed_scope(scope, fields_, group.keys));
        add_row(row, group);
    }

    const report::Grid& grid() const { return grid_; }

private:
    void add_row(report::Row row, const YieldCounts& counts) {
        row.fields.insert(row.fields.end(), {{std::to_string(counts.runs)},
                                             {std::to_string(counts.not_judged)},
                                             {.text = std::to_string(counts.units),
                                              .stands_out = counts.units < enough_units_for_a_yield},
                                             {share_in_percent(share_of(counts.passed_first, counts.units))},
                                             {interval_in_percent(counts.passed_first, counts.units)},
                                             {share_in_percent(share_of(counts.passed_last, counts.units))},
                                             {interval_in_percent(counts.passed_last, counts.units)}});
        grid_.rows.push_back(std::move(row));
    }

    std::vector<RunField> fields_;
    std::vector<std::size_t> shown_;  ///< places in `fields_`
    report::Grid grid_;
};

void add_warnings_on_yields(Study& study, const std::vector<YieldCounts>& groups) {
    const auto small = std::ranges::count_if(groups, [](const YieldCounts& group) {
        return group.units > 0 && group.units < enough_units_for_a_yield;
    });
    if (small > 0) {
        const auto where =
            groups.size() == 1 ? "" : fmt::format(" in {} of the {} groups", small, groups.size());
        study.add(report::Notice{fmt::format("Too few units{}: with fewer than {}, go by a yield's interval.",
                                             where, enough_units_for_a_yield)});
    }
    if (std::ranges::any_of(groups, [](const YieldCounts& group) {
            return group.units == 0 && group.runs > group.not_judged;
        }))
        study.add(report::Paragraph{
            "Runs without units are retests: a unit counts only where its first attempt was."});
}

}  // namespace

void add_yield(Study& study, Results& results, const StudyScope& scope) {
    const auto fields = fields_to_group_by({RunField::procedure, RunField::part}, scope.by);
    const auto groups = results.yields(scope.filter, fields);
    YieldCounts all;
    std::map<std::string, YieldCounts> by_procedure;
    auto groups_json = Json::array();
    for (const auto& group : groups) {
        add_counts(all, group);
        add_counts(by_procedure[group.keys[0]], group);
        auto json = Json::object();
        for (std::size_t i = 0; i < fields.size(); ++i) json[described(fields[i]).name] = group.keys[i];
        json.update(yield_json(group));
        groups_json.push_back(std::move(json));
    }
    study.json().update(yield_json(all));
    study.json()["procedures"] = Json::object();
    for (const auto& [procedure, counts] : by_procedure)
        study.json()["procedures"][procedure] = yield_json(counts);
    study.json()["yield_groups"] = std::move(groups_json);

    study.add(report::Heading{"Yield"});
    if (groups.empty()) return study.add(report::Paragraph{"No run that counts matches this selection."});
    YieldTable table(fields, groups);
    if (groups.size() > 1) table.add_total(all);
    const auto shown = std::min(groups.size(), most_rows_of_yields);
    for (std::size_t i = 0; i < shown; ++i) table.add_group(groups[i], scope);
    study.add(table.grid());
    if (shown < groups.size())
        study.add(report::Paragraph{fmt::format("These are the first {} of {} groups. The JSON has them all.",
                                                shown, groups.size())});
    add_warnings_on_yields(study, groups);
}

}  // namespace calstation
