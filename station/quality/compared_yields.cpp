#include "station/quality/compared_yields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "station/core/text.hpp"
#include "station/metrology/strata.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

/// The chance, on a line where all groups are alike, that any of them stands out.
constexpr double chance_of_a_false_finding = 0.01;
/// Below so many standard deviations the exact test cannot reach that chance, and is spared.
constexpr double least_excess_to_test = 2;
/// After so many groups have been set aside one by one, all others that stand out are taken at once.
constexpr std::size_t most_groups_set_aside = 20;

/// Finds the worst group, sets its units aside, and looks again. So a bad socket is not held against its
/// station or against the lots that went through it, and hides no lesser fault.
class WorstGroupSearch {
public:
    WorstGroupSearch(YieldComparison& comparison, const std::vector<RunField>& fields)
        : found_(comparison), set_aside_by_(comparison.cells.size()) {
        // A version may bring tighter limits, for which the lots after it are not to blame.
        std::vector alike = {RunField::procedure, RunField::part};
        if (std::ranges::count(fields, RunField::version) == 0) alike.push_back(RunField::version);
        std::map<std::vector<std::string>, std::size_t> sorts;
        sort_of_.reserve(found_.cells.size());
        for (const auto& cell : found_.cells)
            sort_of_.push_back(
                sorts.emplace(keys_for(alike, found_.fields, cell.keys), sorts.size()).first->second);
        for (const auto field : fields) add_groups_of(field);
    }

    void run() {
        count_strata();
        for (std::size_t group = 0; group < cells_of_.size(); ++group) {
            if (!strata_of(group).empty()) ++found_.compared;
        }
        const auto bad_at_first_sight = bad_groups(cells_of_.size());
        for (auto bad = bad_groups(1); !bad.empty(); bad = bad_groups(1)) {
            const bool is_last_look = found_.standing_out.size() == most_groups_set_aside;
            if (is_last_look) bad = bad_groups(cells_of_.size());
            for (const auto& each : bad) set_aside(each);
            count_strata();
            if (is_last_look) break;
        }
        for (const auto& each : bad_at_first_sight) explain(each.group);
        for (std::size_t group = 0; group < cells_of_.size(); ++group)
            found_.groups[group].yield_of_others = yield_of_others(group);
    }

private:
    /// Units that may be compared: of one sort, and set aside by the same group or by none.
    using StratumKey = std::pair<std::size_t, std::optional<std::size_t>>;

    /// A group that fails more than the rest.
    struct Excess {
        std::size_t group = 0;
        double deviations = 0;
        double chance = 1;
        std::vector<Stratum> strata;
    };

    void add_groups_of(RunField field) {
        const auto own_fields = fields_to_group_by({}, {field});
        std::map<std::vector<std::string>, std::vector<std::size_t>> cells;
        for (std::size_t cell = 0; cell < found_.cells.size(); ++cell) {
            const auto keys = keys_for(own_fields, found_.fields, found_.cells[cell].keys);
            if (!keys.back().empty()) cells[keys].push_back(cell);
        }
        for (const auto& [keys, own_cells] : cells) {
            ComparedYield group{.field = field, .counts = {keys}};
            for (const auto cell : own_cells) add_counts(group.counts, found_.cells[cell]);
            if (group.counts.units == 0) continue;
            found_.groups.push_back(std::move(group));
            cells_of_.push_back(own_cells);
        }
    }

    void count_cell(std::map<StratumKey, Stratum>& strata, std::size_t cell) const {
        auto& stratum = strata[{sort_of_[cell], set_aside_by_[cell]}];
        stratum.units += found_.cells[cell].units;
        stratum.failed += found_.cells[cell].units - found_.cells[cell].passed_first;
    }

    void count_strata() {
        totals_.clear();
        for (std::size_t cell = 0; cell < found_.cells.size(); ++cell) count_cell(totals_, cell);
    }

    /// The sockets of a station that was set aside are still compared with one another.
    bool is_in_play(std::size_t cell, std::size_t group) const {
        const auto& by = set_aside_by_[cell];
        return !by || (found_.groups[*by].field == RunField::station &&
                       found_.groups[group].field == RunField::socket);
    }

    std::vector<Stratum> strata_of(std::size_t group) const {
        std::map<StratumKey, Stratum> own;
        for (const auto cell : cells_of_[group]) {
            if (is_in_play(cell, group)) count_cell(own, cell);
        }
        std::vector<Stratum> strata;
        for (auto& [key, stratum] : own) {
            stratum.rest_units = totals_.at(key).units - stratum.units;
            stratum.rest_failed = totals_.at(key).failed - stratum.failed;
            if (stratum.units > 0 && stratum.rest_units > 0) strata.push_back(stratum);
        }
        return strata;
    }

    /// Units that share a fault of another field are set beside one another: a socket's units of a bad lot
    /// beside that lot's in other sockets. Groups of its own field that stand out are no yardstick.
    std::optional<double> yield_of_others(std::size_t group) const {
        std::map<StratumKey, Stratum> counted;
        std::map<StratumKey, std::size_t> units;
        for (const auto cell : cells_of_[group]) {
            count_cell(counted, cell);
            auto by = set_aside_by_[cell];
            if (by == group) by.reset();
            units[{sort_of_[cell], by}] += found_.cells[cell].units;
        }
        double compared = 0;
        double failed = 0;
        for (const auto& [key, count] : units) {
            const auto all = totals_.find(key);
            if (all == totals_.end()) continue;
            const auto share =
                share_of(all->second.failed - counted[key].failed, all->second.units - counted[key].units);
            if (!share) continue;
            compared += static_cast<double>(count);
            failed += static_cast<double>(count) * *share;
        }
        if (compared == 0) return {};
        return 1 - failed / compared;
    }

    /// Up to `most` of those that chance does not explain, the worst first.
    std::vector<Excess> bad_groups(std::size_t most) const {
        std::vector<Excess> suspects;
        for (std::size_t group = 0; group < cells_of_.size(); ++group) {
            auto strata = strata_of(group);
            const double deviations = excess_of_failures(strata);
            if (deviations > least_excess_to_test)
                suspects.push_back({group, deviations, 1, std::move(strata)});
        }
        std::ranges::stable_sort(suspects, std::greater(), &Excess::deviations);
        std::vector<Excess> bad;
        for (auto& suspect : suspects) {
            if (bad.size() == most) break;
            suspect.chance =
                stratified_chance_of_failing_as_often(suspect.strata) * static_cast<double>(found_.compared);
            if (suspect.chance < chance_of_a_false_finding) bad.push_back(std::move(suspect));
        }
        return bad;
    }

    void set_aside(const Excess& bad) {
        found_.groups[bad.group].chance = bad.chance;
        found_.standing_out.push_back(bad.group);
        for (const auto cell : cells_of_[bad.group]) {
            if (is_in_play(cell, bad.group)) set_aside_by_[cell] = bad.group;
        }
    }

    /// Names the group that took most of this one's failures with it.
    void explain(std::size_t group) {
        if (found_.groups[group].stands_out()) return;
        std::map<std::size_t, std::size_t> failures;
        for (const auto cell : cells_of_[group]) {
            if (const auto& by = set_aside_by_[cell])
                failures[*by] += found_.cells[cell].units - found_.cells[cell].passed_first;
        }
        const auto most =
            std::ranges::max_element(failures, {}, [](const auto& each) { return each.second; });
        if (most != failures.end() && most->second > 0)
            found_.groups[group].explained_by = found_.groups[most->first].title();
    }

    YieldComparison& found_;
    std::vector<std::size_t> sort_of_;                      ///< for each cell
    std::vector<std::optional<std::size_t>> set_aside_by_;  ///< for each cell, a group
    std::vector<std::vector<std::size_t>> cells_of_;        ///< for each group
    std::map<StratumKey, Stratum> totals_;
};

}  // namespace

std::vector<RunField> ComparedYield::fields() const {
    return fields_to_group_by({}, {field});
}

std::string ComparedYield::name() const {
    if (field != RunField::socket) return counts.keys[0];
    const auto& station = counts.keys[0];
    return fmt::format("socket {}{}{}", counts.keys[1], station.empty() ? "" : " of ", station);
}

std::string ComparedYield::title() const {
    return field == RunField::socket ? name() : fmt::format("{} {}", lower(described(field).label), name());
}

YieldComparison compare_yields(Results& results, const RunFilter& filter,
                               const std::vector<RunField>& fields) {
    YieldComparison comparison{
        .fields = fields_to_group_by({RunField::procedure, RunField::part, RunField::version}, fields)};
    comparison.cells = results.yields(filter, comparison.fields);
    WorstGroupSearch(comparison, fields).run();
    return comparison;
}

std::vector<std::string> keys_for(const std::vector<RunField>& wanted, const std::vector<RunField>& fields,
                                  const std::vector<std::string>& keys) {
    std::vector<std::string> chosen;
    chosen.reserve(wanted.size());
    for (const auto field : wanted)
        chosen.push_back(
            keys.at(static_cast<std::size_t>(std::ranges::find(fields, field) - fields.begin())));
    return chosen;
}

}  // namespace calstation
