// Sets the sockets, stations and lots of one population side by side, and names those that stand out.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/core/utc.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/measurement_groups.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_compared_rows = 40;
constexpr std::size_t most_named_socket_lines = 8;

/// Names a socket, a station or a lot. Its first text is a socket's station, and is otherwise empty.
using ComparedKey = std::pair<std::string, std::string>;

/// Shorter texts first, so that socket 10 follows socket 9.
struct ComparedOrder {
    bool operator()(const ComparedKey& one, const ComparedKey& other) const {
        const auto rank = [](const ComparedKey& key) {
            return std::tuple<std::size_t, const std::string&, std::size_t, const std::string&>(
                key.first.size(), key.first, key.second.size(), key.second);
        };
        return rank(one) < rank(other);
    }
};
template <typename Value>
using ByComparedKey = std::map<ComparedKey, Value, ComparedOrder>;

template <typename Place>
ComparedKey compared_key(const Place& place, RunField field) {
    if (field == RunField::socket) return {place.station, place.socket};
    return {"", field == RunField::station ? place.station : place.lot};
}

std::string compared_name(const ComparedKey& key) {
    return key.first.empty() ? key.second : fmt::format("{}, socket {}", key.first, key.second);
}

/// Runs that name no such socket, station or lot are left out.
ByComparedKey<MeasurementCell> compared_totals(const std::vector<MeasurementCell>& cells, RunField field) {
    ByComparedKey<MeasurementCell> totals;
    for (const auto& cell : cells) {
        if (const auto key = compared_key(cell, field); !key.second.empty()) totals[key].add(cell);
    }
    return totals;
}

/// A straight line through values over time, with a level of its own for each socket or each socket's lot.
struct CellTrend {
    double slope = 0;  ///< in a second
    double error = INFINITY;
    double sigma = 0;  ///< of single values about the line
};

CellTrend trend_of_cells(const std::vector<MeasurementCell>& cells, bool is_within_lots) {
    std::map<std::tuple<std::string, std::string, std::string>, std::pair<Moments, Moments>> levels;
    const auto level_of = [&](const MeasurementCell& cell) -> std::pair<Moments, Moments>& {
        return levels[{cell.station, cell.socket, is_within_lots ? cell.lot : ""}];
    };
    for (const auto& cell : cells) {
        auto& [times, values] = level_of(cell);
        times.add({cell.values.count, cell.middle_time()});
        values.add(cell.values);
    }
    double products = 0;
    for (const auto& cell : cells) {
        const auto& [times, values] = level_of(cell);
        products += cell.values.count * (cell.middle_time() - times.mean) * (cell.values.mean - values.mean);
    }
    double time_squares = 0;
    double squares = 0;
    double dof = -1;
    for (const auto& [key, level] : levels) {
        time_squares += level.first.squares;
        squares += level.second.squares;
        dof += level.second.count - 1;
    }
    if (time_squares < 1 || dof < 5) return {};
    const double slope = products / time_squares;
    const double sigma = std::sqrt(std::max(0.0, squares - slope * products) / dof);
    return {slope, sigma / std::sqrt(time_squares), sigma};
}

/// Lots follow one another, so a bad one also tilts a line through them all. Only a drift shows within them.
std::optional<CellTrend> drift_through_lots(const std::vector<MeasurementCell>& cells) {
    const auto across = trend_of_cells(cells, false);
    const auto within = trend_of_cells(cells, true);
    if (across.slope * within.slope <= 0 || std::abs(across.slope) <= 4 * across.error) return {};
    const bool agree = std::abs(across.slope - within.slope) <= 3 * within.error;
    if (std::abs(within.slope) <= (agree ? 2 : 4) * within.error) return {};
    return agree ? across : within;
}

/// Compares the cells of one group. Sockets come first, then stations, then lots, and what stood out is left
/// out of the later tests, so that one bad socket does not also blame its station and the lots that it saw.
class CellComparer {
public:
    CellComparer(const MeasurementGroup& group, RunField period)
        : population_(group.summary.population), period_(period), cells_(group.cells) {
        for (const auto& cell : cells_) all_.add(cell);
        if (period == RunField::hour && all_.time.high - all_.time.low > 2 * seconds_in_a_day) {
            period_ = RunField::day;
            for (auto& cell : cells_) cell.period.resize(10);
        }
        unexplained_ = cells_;
    }

    MeasurementComparison compare() {
        if (all_.range.low == all_.range.high) return {};
        for (const auto field : {RunField::socket, RunField::station, RunField::lot}) {
            const auto totals = compared_totals(cells_, field);
            if (totals.size() < 2) continue;
            if (field == RunField::lot) take_out_drift();
            const auto before = found_.findings.size();
            find_shifts(field);
            auto& charts = found_.findings.size() > before ? found_.charts_of_findings : found_.other_charts;
            const auto drifts = [&](const MeasurementFinding& each) {
                return each.field == field && each.shift.kind == GroupShift::Kind::drifts;
            };
            if (field == RunField::socket || std::ranges::any_of(found_.findings, drifts)) {
                if (auto lines = means_over_time(field)) charts.push_back(std::move(*lines));
            }
            charts.push_back(side_by_side(field, totals));
        }
        return found_;
    }

private:
    /// A twentieth of the tolerance. With one limit, that is taken as twice the distance to it.
    double least_shift_that_matters() const {
        if (population_.min && population_.max) return (*population_.max - *population_.min) / 20;
        return std::abs(population_.min.value_or(population_.max.value_or(all_.values.mean)) -
                        all_.values.mean) /
               10;
    }

    /// Names a drift that runs through the lots, and leaves them to be compared without it.
    void take_out_drift() {
        const auto trend = drift_through_lots(unexplained_);
        if (!trend) return;
        MeasurementCell left;
        for (const auto& cell : unexplained_) left.add(cell);
        const double change = trend->slope * (left.time.high - left.time.low);
        if (std::abs(change) < std::max(trend->sigma, least_shift_that_matters())) return;
        found_.findings.push_back(
            {.field = period_,
             .shift = {0, GroupShift::Kind::drifts, change, trend->sigma},
             .text = fmt::format("The values drift, within the lots too: they {} by {} from {} to {}.",
                                 change > 0 ? "rose" : "fell",
                                 with_unit(format_number(std::abs(change), 2), population_.unit),
                                 stored_time(left.time.low).substr(0, 10),
                                 stored_time(left.time.high).substr(0, 10))});
        for (auto& cell : unexplained_)
            cell.values.mean -= trend->slope * (cell.middle_time() - left.middle_time());
    }

    void find_shifts(RunField field) {
        const auto totals = compared_totals(unexplained_, field);
        std::vector<ComparedKey> keys;
        ByComparedKey<std::size_t> numbers;
        for (const auto& [key, total] : totals) {
            numbers[key] = keys.size();
            keys.push_back(key);
        }
        std::map<std::tuple<std::string, std::string, std::string>, std::size_t> blocks;
        std::vector<GroupCell> cells;
        for (const auto& cell : unexplained_) {
            const auto key = compared_key(cell, field);
            if (key.second.empty()) continue;
            const auto block =
                field == RunField::lot
                    ? 0
                    : blocks.try_emplace({key.first, cell.lot, cell.period}, blocks.size()).first->second;
            cells.push_back({numbers.at(key), block, cell.middle_time(), cell.values});
        }
        for (const auto& shift : find_group_shifts(cells, least_shift_that_matters())) {
            const auto& key = keys[shift.group];
            MeasurementFinding finding{
                .field = field, .shift = shift, .text = sentence_on(field, key, shift, totals)};
            if (field == RunField::lot) {
                finding.lot = key.second;
            } else {
                finding.station = totals.at(key).station;
                finding.socket = field == RunField::socket ? key.second : "";
            }
            found_.findings.push_back(std::move(finding));
            std::erase_if(unexplained_,
                          [&](const MeasurementCell& cell) { return compared_key(cell, field) == key; });
        }
    }

    /// Of two, the data cannot tell which is wrong, so the other is named too.
    static std::string others_than(RunField field, const ComparedKey& key,
                                   const ByComparedKey<MeasurementCell>& totals) {
        std::vector<std::string> others;
        for (const auto& [other, total] : totals) {
            if (other != key && other.first == key.first) others.push_back(other.second);
        }
        if (others.size() == 1) return fmt::format("{} {}", described(field).name, others[0]);
        return field == RunField::socket ? "the station's other sockets"
                                         : fmt::format("the other {}s", described(field).name);
    }

    /// Where a lot met only one of several stations, either may be the cause.
    std::string doubt_about_lot(const std::string& lot) const {
        std::set<std::string> all;
        std::set<std::string> own;
        for (const auto& cell : cells_) {
            all.insert(cell.station);
            if (cell.lot == lot) own.insert(cell.station);
        }
        if (own.size() > 1 || all.size() == 1) return "";
        return fmt::format(" It was tested only on {}, which may be the cause.", *own.begin());
    }

    std::string sentence_on(RunField field, const ComparedKey& key, const GroupShift& shift,
                            const ByComparedKey<MeasurementCell>& totals) const {
        auto who = fmt::format("{} {}", described(field).label, key.second);
        if (!key.first.empty()) who += " of " + key.first;
        auto size = with_unit(format_number(std::abs(shift.size), 2), population_.unit);
        if (const double sigmas = std::abs(shift.size) / shift.sigma; sigmas < 1000)
            size += fmt::format(" ({:.1f} σ)", sigmas);
        const auto others = others_than(field, key, totals);
        if (shift.kind == GroupShift::Kind::differs)
            return fmt::format("{} reads {} {} than {}.{}", who, size, shift.size > 0 ? "higher" : "lower",
                               others, field == RunField::lot ? doubt_about_lot(key.second) : "");
        const auto& time = totals.at(key).time;
        return fmt::format("{} drifts: against {} it {} by {} from {} to {}.", who, others,
                           shift.size > 0 ? "rose" : "fell", size, stored_time(time.low).substr(0, 10),
                           stored_time(time.high).substr(0, 10));
    }

    bool stands_out(RunField field, const ComparedKey& key) const {
        return std::ranges::any_of(found_.findings, [&](const MeasurementFinding& each) {
            return each.field == field && compared_key(each, field) == key;
        });
    }

    report::Chart side_by_side(RunField field, const ByComparedKey<MeasurementCell>& totals) const {
        std::vector<double> ends;
        ends.reserve(totals.size());
        for (const auto& [key, total] : totals) ends.push_back(total.time.high);
        std::ranges::sort(ends, std::greater());
        const double oldest_shown = ends[std::min(ends.size(), most_compared_rows) - 1];
        report::Comparison rows{.value_label = axis_label(population_.name, population_.unit),
                                .overall = report::Mark{"mean", all_.values.mean},
                                .limits = limit_marks(population_.min, population_.max)};
        for (const auto& [key, total] : totals) {
            const bool is_marked = stands_out(field, key);
            if (!is_marked && total.time.high < oldest_shown) continue;
            const auto [low, high] = total.values.mean_interval();
            rows.groups.push_back(
                {compared_name(key),
                 total.values.mean,
                 {low, high},
                 {{total.range.low, total.range.high}},
                 is_marked,
                 fmt::format("{}, n = {}",
                             rounded_to_scatter(total.values.mean, 10 * all_.values.deviation()),
                             std::lround(total.values.count))});
        }
        std::string caption =
            "Each mean with its 95 % interval. The thin line runs from the least value to the greatest.";
        if (rows.groups.size() < totals.size())
            caption += fmt::format(" Of {}, these are the latest and those that stand out.", totals.size());
        return {described(field).label + "s side by side", std::move(rows), caption};
    }

    std::optional<report::Chart> means_over_time(RunField field) const {
        using Series = report::SeriesChart::Series;
        ByComparedKey<std::map<std::string, MeasurementCell>> courses;
        std::set<std::string> periods;
        for (const auto& cell : cells_) {
            if (const auto key = compared_key(cell, field); !key.second.empty())
                courses[key][cell.period].add(cell);
            periods.insert(cell.period);
        }
        if (periods.size() < 2) return {};
        const auto& noun = described(field).name;
        const bool has_marked = std::ranges::count(found_.findings, field, &MeasurementFinding::field) > 0;
        const bool names_all = !has_marked && courses.size() <= most_named_socket_lines;
        report::SeriesChart::Panel panel{axis_label(population_.name, population_.unit)};
        std::vector<Series> marked;
        for (const auto& [key, course] : courses) {
            const bool is_marked = stands_out(field, key);
            Series line{compared_name(key), Series::Style::line_and_points};
            if (!is_marked && !names_all)
                line = {fmt::format("each {}{}", has_marked ? "other " : "", noun), Series::Style::line};
            for (const auto& [period, cell] : course) {
                line.x.push_back(cell.middle_time());
                line.y.push_back(cell.values.mean);
            }
            (is_marked ? marked : panel.series).push_back(std::move(line));
        }
        panel.series.insert(panel.series.end(), marked.begin(), marked.end());
        auto caption = fmt::format(
            "Lines that move together follow the units. One that leaves the rest points to its {}.", noun);
        for (const auto& limit : limit_marks(population_.min, population_.max)) {
            // A far limit would flatten the lines.
            if (limit.at >= all_.range.low && limit.at <= all_.range.high) {
                panel.series.push_back(
                    {"limits", Series::Style::limit, {all_.time.low, all_.time.high}, {limit.at, limit.at}});
            } else {
                caption += fmt::format(" No value reaches the limit {}, which is not drawn.",
                                       with_unit(limit.label, population_.unit));
            }
        }
        return report::Chart{fmt::format("Each {}'s mean by {}", noun, described(period_).name),
                             report::SeriesChart{"Time (UTC)", report::SeriesChart::Axis::time, {panel}},
                             std::move(caption)};
    }

    const ValuePopulation& population_;
    RunField period_;
    std::vector<MeasurementCell> cells_;
    std::vector<MeasurementCell> unexplained_;
    MeasurementCell all_;
    MeasurementComparison found_;
};

}  // namespace

MeasurementComparison compare_within(const MeasurementGroup& group, RunField period) {
    return CellComparer(group, period).compare();
}

}  // namespace calstation
