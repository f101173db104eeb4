#include "station/quality/study.hpp"

#include <nlohmann/json.hpp>

#include "station/query/selection.hpp"

namespace calstation {

Study::Study(const std::string& title)
    : document{.title = title}, json_(std::make_unique<Json>(Json::object())) {}

Study::~Study() = default;
Study::Study(Study&& other) noexcept = default;
Study& Study::operator=(Study&& other) noexcept = default;

void Study::add(report::Block block) {
    document.blocks.push_back(std::move(block));
}

RunFilter of_one_kind(Store& store, RunFilter filter, bool wanted) {
    const auto has_runs = [&](bool simulated) {
        return !store.runs({.limit = 1, .simulated = simulated}).empty();
    };
    filter.simulated = wanted || (!has_runs(false) && has_runs(true));
    return filter;
}

Study begin_study(const std::string& title, const RunFilter& filter) {
    const bool simulated = filter.simulated.value_or(false);
    Study study(title);
    study.json()["simulated"] = simulated;
    if (simulated) {
        study.document.mark = "SIMULATED";
        study.add(report::Notice{
            "SIMULATED. These runs come from the virtual bench, and say nothing of any real unit."});
    }
    report::Facts chosen;
    for (const auto& field : run_fields()) {
        if (!is_period(field.field)) chosen.entries.emplace_back(field.label, text_for(filter, field.field));
    }
    chosen.entries.insert(chosen.entries.end(),
                          {{"Since", filter.since}, {"Until", filter.until}, {"Verdict", filter.verdict}});
    chosen = report::without_blanks(chosen);
    if (!chosen.entries.empty()) study.add(chosen);
    study.json()["selection"] = Json::object();
    for (const auto& [name, text] : named_values(filter)) study.json()["selection"][name] = text;
    if (const auto of_units = filter.unit.by_name(); !of_units.empty()) study.json()["of_units"] = of_units;
    return study;
}

}  // namespace calstation
