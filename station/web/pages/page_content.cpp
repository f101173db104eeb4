#include "station/web/pages/page_content.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "station/core/text.hpp"

namespace calstation::web {

PageContent::PageContent(const std::string& title, const ChosenRuns& chosen)
    : study(title), is_simulated(chosen.is_simulated()), has_other_kind(chosen.has_other_kind) {
    study.document.subtitle = chosen.period;
    study.json()["simulated"] = is_simulated;
    auto& selection = study.json()["selection"] = Json::object();
    for (const auto& [name, text] : named_values(chosen.scope.filter)) selection[name] = text;
    if (chosen.left_out == 0) return;
    study.json()["left_out"] = chosen.left_out;
    study.add(report::Notice{
        fmt::format("This page leaves out {} that cannot be read. 'calstation verify' tells more.",
                    counted(chosen.left_out, "run"))});
    end_section();
}

void PageContent::end_section(Area area) {
    if (!study.document.blocks.empty()) sections.push_back({area, std::exchange(study.document.blocks, {})});
}

void PageContent::add_blocks_of(const Study& other) {
    const auto& blocks = other.document.blocks;
    const auto own = std::ranges::find_if_not(blocks, [](const report::Block& block) {
        const auto* notice = std::get_if<report::Notice>(&block);
        return std::holds_alternative<report::Facts>(block) ||
               (notice != nullptr && notice->text.starts_with("SIMULATED"));
    });
    study.document.blocks.insert(study.document.blocks.end(), own, blocks.end());
}

void PageContent::add_nothing_found(const Visit& visit, const ChosenRuns& chosen) {
    if (chosen.is_store_empty) {
        study.add(report::Heading{"There are no runs yet"});
        study.add(report::Paragraph{
            "They will show here as soon as a station has stored one. To try these pages on a made-up week, "
            "run 'calstation sim line --db week.db' and then 'calstation serve --db week.db'."});
        return;
    }
    const auto& query = visit.query;
    const auto& filter = chosen.scope.filter;
    study.add(report::Heading{"No run matches"});
    report::List ways;
    if (query.takes("period") && (!filter.since.empty() || !filter.until.empty())) {
        ways.items.push_back({.text = "Look at all dates",
                              .link = query.changed({{"period", "all"}, {"since", ""}, {"until", ""}})});
    }
    const auto sought = query.text("q");
    if (upper(sought) != sought)
        ways.items.push_back({.text = fmt::format("Search for “{}”", upper(sought)),
                              .link = query.changed({{"q", upper(sought)}})});
    // Spaces are not dropped unasked, since a stored name may have them.
    PageParameters trimmed;
    for (const auto& [name, text] : named_values(filter)) {
        if (trim(text) != text) trimmed.emplace_back(name, trim(text));
    }
    if (!trimmed.empty())
        ways.items.push_back(
            {.text = "Look without the spaces around the filter's text", .link = query.changed(trimmed)});
    if (chosen.has_other_kind) {
        ways.items.push_back(
            {.text = is_simulated ? "Look among the real runs" : "Look among the simulated runs",
             .link = query.changed({{"simulated", is_simulated ? "0" : "1"}})});
    }
    ways.items.push_back(
        {.text = "See the latest runs", .link = page_link("runs", {{"simulated", query.text("simulated")}})});
    // The last date takes in its whole day, so only as much of the first is compared.
    if (!filter.until.empty() && filter.since.substr(0, filter.until.size()) > filter.until) {
        study.add(report::Paragraph{"The period ends before it begins: From (since) is after To (until)."});
    } else if (!sought.empty()) {
        study.add(
            report::Paragraph{"The search takes the start of a serial number or of a run's id, or a whole "
                              "lot or work order. Upper and lower case differ."});
    } else {
        study.add(report::Paragraph{"A filter takes a whole name, as the station stored it."});
    }
    study.add(ways);
}

}  // namespace calstation::web
