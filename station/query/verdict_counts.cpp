#include "station/query/verdict_counts.hpp"

#include <fmt/format.h>

#include "station/query/question.hpp"

namespace calstation {

std::vector<VerdictCounts> count_verdicts(Results& results, const RunFilter& filter,
                                          const std::vector<RunField>& by) {
    constexpr const char* select_verdicts = R"(
        SELECT r.simulated, r.verdict, count(*){} {} GROUP BY r.simulated, r.verdict{})";
    const RunQuestion question(results.source(), filter);
    const Grouping grouping(by);
    std::map<std::pair<bool, std::vector<std::string>>, VerdictCounts> groups;
    question.ask(
        fmt::format(select_verdicts, grouping.columns(), question.runs(), grouping.names()),
        [&](const SqlCells& cells) {
            const bool simulated = cells.integer(0) != 0;
            const auto keys = grouping.keys(cells, 3);
            auto& group = groups.try_emplace({simulated, keys}, VerdictCounts{keys, simulated}).first->second;
            group.runs += count_in(cells, 2);
            group.by_verdict[parse_verdict(cells.text(1))] = count_in(cells, 2);
        });
    std::vector<VerdictCounts> found;
    found.reserve(groups.size());
    for (auto& [place, group] : groups) found.push_back(std::move(group));
    return found;
}

}  // namespace calstation
