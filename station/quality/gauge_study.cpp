// Presents the gauge R&R of one measurement. metrology/process.hpp computes it.

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"

namespace calstation {
namespace {

/// By part, then by appraiser. Every appraiser must have measured every part equally often.
std::vector<Subgroups> crossed_trials(const Observations& seen) {
    std::map<std::string, std::map<std::string, std::vector<double>>> cells;
    for (std::size_t i = 0; i < seen.values.size(); ++i)
        cells[seen.parts[i]][seen.appraisers[i]].push_back(seen.values[i]);
    const std::set<std::string> appraisers(seen.appraisers.begin(), seen.appraisers.end());
    const auto repeats = cells.begin()->second.begin()->second.size();
    std::vector<Subgroups> trials;
    for (auto& [part, by_appraiser] : cells) {
        auto& of_part = trials.emplace_back();
        for (const auto& appraiser : appraisers) {
            const auto& values = by_appraiser[appraiser];
            if (values.size() != repeats)
                fail(Cause::input,
                     "the study is not balanced: '{}' has {} trials of part '{}', where others have {}",
                     appraiser, values.size(), part, repeats);
            of_part.push_back(values);
        }
    }
    return trials;
}

/// Adds the analysis of variance to `json`, and returns it as a table.
report::Grid tabulate_anova(const GaugeStudy& found, Json& json) {
    report::Grid grid{{{"Source"},
                       {"Freedom", true},
                       {"Sum of squares", true},
                       {"Mean square", true},
                       {"F", true},
                       {"p", true}}};
    for (const auto& [name, dof, squares, f, p] : found.anova) {
        json["anova"].push_back({{"source", name},
                                 {"dof", dof},
                                 {"ss", squares},
                                 {"ms", squares / dof},
                                 {"f", number_or_null(f)},
                                 {"p", number_or_null(p)}});
        const bool is_tested = f && std::isfinite(*f);  // it is not against a scatter of 0
        grid.rows.push_back(row_of({name, format_number(dof), format_number(squares),
                                    format_number(squares / dof), is_tested ? number_or_blank(f, 6) : "",
                                    is_tested && p ? fmt::format("{:.3f}", *p) : ""}));
    }
    return grid;
}

/// Adds the components of the variance to `json`, and returns them as a table.
report::Grid tabulate_components(const GaugeStudy& found, const Observations& seen, Json& json) {
    const double total = found.gauge() + found.part;
    const bool has_tolerance = seen.min && seen.max;
    report::Grid grid{{{"Component"}, {"Variance", true}, {"Contribution", true}, {"Study variation", true}}};
    if (has_tolerance) grid.columns.push_back({"Of the tolerance", true});
    for (const auto& [name, variance] : {std::pair{"repeatability", found.repeatability},
                                         {"appraiser", found.appraiser},
                                         {"interaction", found.interaction},
                                         {"grr", found.gauge()},
                                         {"part", found.part}}) {
        Json entry = {{"variance", variance}};
        auto row = row_of({name, format_number(variance, 4)});
        const auto add_percentage = [&](const char* key, double value) {
            entry[key] = value;
            row.fields.push_back({fmt::format("{:.2f} %", value)});
        };
        add_percentage("percent_contribution", 100 * variance / total);
        add_percentage("percent_study_variation", 100 * std::sqrt(variance / total));
        // A spread of 6 σ, in percent of the tolerance.
        if (has_tolerance)
            add_percentage("percent_tolerance", 600 * std::sqrt(variance) / (*seen.max - *seen.min));
        json[name] = std::move(entry);
        grid.rows.push_back(std::move(row));
    }
    return grid;
}

Plot trials_by_part(const Observations& seen) {
    std::map<std::string, double> x_of_part;
    std::map<std::string, Trace> by_appraiser;
    for (std::size_t i = 0; i < seen.values.size(); ++i) {
        x_of_part.try_emplace(seen.parts[i], static_cast<double>(x_of_part.size() + 1));
        auto& trace = by_appraiser[seen.appraisers[i]];
        trace.x.push_back(x_of_part.at(seen.parts[i]));
        trace.y.push_back(seen.values[i]);
    }
    Panel panel{axis_label(seen.name, seen.unit)};
    for (const auto& [appraiser, trace] : by_appraiser)
        panel.traces.push_back({appraiser, "points", trace.x, trace.y});
    return {"Part, in order of appearance", false, {panel}};
}

}  // namespace

void add_gauge_study(Study& study, const Observations& seen) {
    const auto found = study_gauge(crossed_trials(seen));
    // AIAG's number of distinct categories. The bound is for a gauge that shows no scatter at all.
    const int categories = static_cast<int>(std::min(1e6, 1.41 * std::sqrt(found.part / found.gauge())));
    Json json = {{"pooled", found.is_pooled}, {"categories", categories}};
    const auto anova = tabulate_anova(found, json);
    const auto components = tabulate_components(found, seen, json);
    study.json()["gauge_rr"] = json;

    const auto* interaction = found.is_pooled ? "pooled with repeatability, as its p is above 0.25" : "kept";
    study.add(report::Heading{"Gauge R&R of " + seen.name});
    study.add(components);
    study.add(report::Paragraph{
        fmt::format("Distinct categories: {}. The interaction is {}.", categories, interaction)});
    study.add(anova);
    study.add(report::Figure{"Trials by part", trials_by_part(seen)});
}

}  // namespace calstation
