// When a procedure's version or limits changed. Each line, which is one socket of one station with one
// procedure and part, is followed by itself: so two that differ side by side have not changed. Only its turns
// are read, the runs whose plan is not that of the run before.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "station/core/utc.hpp"
#include "station/query/question.hpp"
#include "station/query/results.hpp"

namespace calstation {
namespace {

/// A run on a line.
struct LineTurn {
    std::int64_t time = 0;
    std::int64_t run = 0;
    std::int64_t line = 0;
    std::int64_t plan = 0;
    std::string procedure;
    std::string version;
};

/// Procedure, part, step and name.
using MeasurementKey = std::tuple<std::string, std::string, std::string, std::string>;
/// A step may measure one name several times, under different limits.
using LimitsInUse = std::map<MeasurementKey, std::vector<ValuePopulation>>;

/// The newest first.
std::vector<LineTurn> line_turns(const RunQuestion& question, long limit) {
    constexpr const char* select_turns = R"(
        SELECT r.time, r.run, r.line, r.plan, r.procedure, r.version {} ORDER BY r.time DESC, r.run DESC{})";
    std::vector<LineTurn> turns;
    question.ask(fmt::format(select_turns, question.runs(), limit_clause(limit)), [&](const SqlCells& cells) {
        turns.push_back({cells.integer(0), cells.integer(1), cells.integer(2), cells.integer(3),
                         cells.text(4), cells.text(5)});
    });
    return turns;
}

/// The oldest first. Limits that are computed anew for each unit make every run a turn with a plan of its
/// own; then only the latest are given.
std::vector<LineTurn> turns_within(SqlSource& source, const RunFilter& filter) {
    constexpr std::size_t most_plans = 2000;
    constexpr long page_size = 20000;
    std::vector<LineTurn> turns;
    std::set<std::int64_t> plans;
    for (bool has_more = true; has_more;) {
        RunQuestion question(source, {.procedure = filter.procedure,
                                      .since = filter.since,
                                      .until = filter.until,
                                      .simulated = filter.simulated,
                                      .unit = {.part = filter.unit.part},
                                      .station = filter.station,
                                      .socket = filter.socket,
                                      .fixture = filter.fixture});
        question.require("r.is_turn = 1");
        if (!turns.empty()) question.require_before(turns.back().time, turns.back().run);
        auto page = line_turns(question, page_size);
        for (auto& turn : page) {
            plans.insert(turn.plan);
            if (plans.size() > most_plans) break;
            turns.push_back(std::move(turn));
        }
        has_more = std::ssize(page) == page_size && plans.size() <= most_plans;
    }
    std::ranges::reverse(turns);
    return turns;
}

/// What each line ran before its first turn, the oldest first. One run would not tell: it may have stopped
/// early.
std::vector<LineTurn> runs_before_turns(SqlSource& source, const std::vector<LineTurn>& turns) {
    constexpr long look_back = 100;
    std::set<std::int64_t> lines;
    std::vector<LineTurn> earlier;
    for (const auto& turn : turns) {
        if (!lines.insert(turn.line).second) continue;
        RunQuestion question(source, {});
        question.require(fmt::format("r.line = {} AND r.judged = 1", turn.line));
        question.require_before(turn.time, turn.run);
        std::set<std::int64_t> plans;
        for (auto& run : line_turns(question, look_back)) {
            if (plans.insert(run.plan).second) earlier.push_back(std::move(run));
        }
    }
    std::ranges::reverse(earlier);
    return earlier;
}

std::vector<ValuePopulation> populations_not_among(std::vector<ValuePopulation> all,
                                                   const std::vector<ValuePopulation>& others) {
    std::erase_if(all, [&](const ValuePopulation& each) {
        return std::ranges::find(others, each.key, &ValuePopulation::key) != others.end();
    });
    return all;
}

/// Follows the lines through their turns. A change that reaches one line after another is told once.
class ChangeFinder {
public:
    explicit ChangeFinder(SqlSource& source) : source_(source) {}

    void follow(const LineTurn& turn) {
        auto& line = lines_[turn.line];
        if (line.agreeing_plans.contains(turn.plan)) return;
        if (line.version && *line.version != turn.version) {
            tell_version(turn, *line.version);
            line.agreeing_plans.clear();
        }
        line.version = turn.version;
        for (const auto& [measurement, now] : limits_of(turn)) {
            auto& known = line.limits[measurement];
            const auto added = populations_not_among(now, known);
            if (added.empty()) continue;
            tell_limits(turn, measurement, populations_not_among(known, now), added);
            known = now;
            line.agreeing_plans.clear();
        }
        line.agreeing_plans.insert(turn.plan);
    }

    /// Those found since it was last called.
    std::vector<Change> take_changes() {
        told_versions_.clear();
        told_limits_.clear();
        return std::exchange(changes_, {});
    }

private:
    /// What a line is known to run.
    struct Line {
        std::optional<std::string> version;
        LimitsInUse limits;
        std::set<std::int64_t> agreeing_plans;
    };

    static std::string start_of(const LineTurn& turn) {
        return stored_time(static_cast<double>(turn.time) / 1000);
    }

    const LimitsInUse& limits_of(const LineTurn& turn) {
        constexpr const char* select_tests = R"(
            SELECT {} FROM summary_values AS v CROSS JOIN summary_tests AS t
            WHERE v.run = {} AND t.test = v.test ORDER BY v.place)";
        const auto [found, is_new] = plans_.try_emplace(turn.plan);
        auto& limits = found->second;
        if (!is_new) return limits;
        std::set<std::int64_t> seen;
        source_.query(fmt::format(select_tests, population_columns, turn.run), {},
                      [&](const SqlCells& cells) {
                          const auto test = population_in(cells);
                          if (seen.insert(test.key).second)
                              limits[{test.procedure, test.part, test.step, test.name}].push_back(test);
                      });
        return limits;
    }

    void tell_version(const LineTurn& turn, const std::string& before) {
        const std::pair versions(before, turn.version);
        if (std::exchange(told_versions_[turn.procedure], versions) == versions) return;
        changes_.push_back({Change::Kind::version, start_of(turn), turn.procedure, before, turn.version});
    }

    void tell_limits(const LineTurn& turn, const MeasurementKey& measurement,
                     const std::vector<ValuePopulation>& before, const std::vector<ValuePopulation>& after) {
        const auto pairs = std::min(before.size(), after.size());
        std::vector<std::int64_t> keys;
        for (std::size_t i = 0; i < pairs; ++i) keys.insert(keys.end(), {before[i].key, after[i].key});
        if (pairs == 0 || std::exchange(told_limits_[measurement], keys) == keys) return;
        for (std::size_t i = 0; i < pairs; ++i) {
            changes_.push_back({.kind = Change::Kind::limits,
                                .started = start_of(turn),
                                .procedure = turn.procedure,
                                .before = before[i],
                                .after = after[i]});
        }
    }

    SqlSource& source_;
    std::map<std::int64_t, Line> lines_;
    std::map<std::int64_t, LimitsInUse> plans_;
    std::map<std::string, std::pair<std::string, std::string>> told_versions_;  ///< the latest, by procedure
    std::map<MeasurementKey, std::vector<std::int64_t>> told_limits_;
    std::vector<Change> changes_;
};

}  // namespace

std::vector<Change> Results::changes(const RunFilter& filter) {
    const auto turns = turns_within(*source_, filter);
    ChangeFinder finder(*source_);
    for (const auto& run : runs_before_turns(*source_, turns)) finder.follow(run);
    finder.take_changes();  // they lie before the filter's time
    for (const auto& turn : turns) finder.follow(turn);
    return finder.take_changes();
}

}  // namespace calstation
