// The course of a measurement over real dates, with its limits as steps and a mark at each change.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "station/core/text.hpp"
#include "station/core/utc.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/measurement_groups.hpp"

namespace calstation {
namespace {

using CourseSeries = report::SeriesChart::Series;

constexpr std::size_t most_course_charts = 3;
constexpr std::size_t most_course_panels = 4;
constexpr std::size_t most_course_points = 2000;
constexpr std::size_t most_course_marks = 6;

/// The values of one population in one period, or one value.
struct CoursePoint {
    MeasurementCell cell;
    const ValuePopulation* population = nullptr;
    bool has_failed = false;
};

/// The groups that share a panel: those of one procedure, step and part.
using CourseTrack = std::vector<const MeasurementGroup*>;

/// The latest first.
std::vector<CourseTrack> course_tracks(const std::vector<MeasurementGroup>& groups, const std::string& unit) {
    std::vector<CourseTrack> tracks;
    std::map<std::tuple<std::string, std::string, std::string>, std::size_t> places;
    for (const auto& group : groups) {
        const auto& population = group.summary.population;
        if (population.unit != unit || group.summary.count == 0 || population.equals) continue;
        const auto [place, is_new] =
            places.try_emplace({population.procedure, population.step, population.part}, tracks.size());
        if (is_new) tracks.emplace_back();
        tracks[place->second].push_back(&group);
    }
    return tracks;
}

/// Whether the values are at hand, and are few or would fill only a few periods.
bool shows_single_values(const std::vector<CourseTrack>& tracks) {
    std::size_t count = 0;
    Bounds time{INFINITY, -INFINITY};
    for (const auto& track : tracks) {
        for (const auto* group : track) {
            if (group->values.size() < group->summary.count) return false;
            count += group->values.size();
            time = {std::min(time.low, group->values.front().time),
                    std::max(time.high, group->values.back().time)};
        }
    }
    return count <= 500 || (count <= most_course_points && time.high - time.low < seconds_in_a_day / 2);
}

std::vector<CoursePoint> course_points(const CourseTrack& track, bool is_single) {
    std::vector<CoursePoint> points;
    std::map<std::pair<std::int64_t, std::string>, std::size_t> places;
    for (const auto* group : track) {
        const auto* population = &group->summary.population;
        if (is_single) {
            for (const auto& each : group->values)
                points.push_back({{.values = {1, each.value}, .time = {each.time, each.time}},
                                  population,
                                  each.has_failed});
            continue;
        }
        for (const auto& cell : group->cells) {
            const auto [place, is_new] = places.try_emplace({population->key, cell.period}, points.size());
            if (is_new) points.push_back({{}, population});
            points[place->second].cell.add(cell);
        }
    }
    std::ranges::stable_sort(points, {}, [](const CoursePoint& point) { return point.cell.middle_time(); });
    return points;
}

void add_course_point(CourseSeries& series, double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
}

/// A limit holds until the first run that had another. Where two were in use at once, the line breaks.
CourseSeries limit_steps(const std::vector<CoursePoint>& points,
                         std::optional<double> ValuePopulation::*end) {
    CourseSeries steps{"limits", CourseSeries::Style::limit};
    for (const auto& [cell, population, has_failed] : points) {
        const double limit = (population->*end).value_or(NAN);
        if (!steps.y.empty() && steps.y.back() == limit) {
            steps.x.back() = std::max(steps.x.back(), cell.time.high);
            continue;
        }
        if (!steps.y.empty() && cell.time.low >= steps.x.back()) {
            steps.x.back() = cell.time.low;
        } else if (!steps.y.empty()) {
            add_course_point(steps, cell.time.low, NAN);
        }
        add_course_point(steps, cell.time.low, limit);
        add_course_point(steps, cell.time.high, limit);
    }
    return steps;
}

std::vector<CourseSeries> single_value_series(const std::vector<CoursePoint>& points) {
    CourseSeries values{"values", CourseSeries::Style::points};
    CourseSeries failed{"failed", CourseSeries::Style::signals};
    for (const auto& point : points)
        add_course_point(point.has_failed ? failed : values, point.cell.time.low, point.cell.values.mean);
    return {values, failed};
}

/// The line breaks where nothing was measured for a while, as when another part was on the line.
std::vector<CourseSeries> period_series(const std::vector<CoursePoint>& points) {
    std::vector<double> gaps = {0};
    for (std::size_t i = 1; i < points.size(); ++i)
        gaps.push_back(points[i].cell.middle_time() - points[i - 1].cell.middle_time());
    auto sorted = gaps;
    std::ranges::sort(sorted);
    const double long_gap = std::max(3 * 3600.0, 4 * sorted[sorted.size() / 2]);
    CourseSeries range{"least to greatest", CourseSeries::Style::band};
    CourseSeries means{"mean",
                       points.size() > 60 ? CourseSeries::Style::line : CourseSeries::Style::line_and_points};
    CourseSeries beyond{"beyond a limit", CourseSeries::Style::signals};
    const auto add = [&](double time, double centre, Bounds ends) {
        add_course_point(means, time, centre);
        add_course_point(range, time, ends.low);
        range.y_high.push_back(ends.high);
    };
    for (std::size_t i = 0; i < points.size(); ++i) {
        const auto& cell = points[i].cell;
        if (gaps[i] > long_gap) add(cell.middle_time() - gaps[i] / 2, NAN, {NAN, NAN});
        add(cell.middle_time(), cell.values.mean, cell.range);
        const auto& limits = *points[i].population;
        if (limits.min && cell.range.low < *limits.min)
            add_course_point(beyond, cell.middle_time(), cell.range.low);
        if (limits.max && cell.range.high > *limits.max)
            add_course_point(beyond, cell.middle_time(), cell.range.high);
    }
    return {range, means, beyond};
}

/// What tells the track from the others of its chart.
std::string course_track_name(const CourseTrack& track, const std::vector<CourseTrack>& tracks) {
    const auto& own = track[0]->summary.population;
    std::vector<std::string> words;
    for (const auto member : {&ValuePopulation::procedure, &ValuePopulation::step, &ValuePopulation::part}) {
        const auto differs = [&](const CourseTrack& other) {
            return other[0]->summary.population.*member != own.*member;
        };
        if (!(own.*member).empty() && std::ranges::any_of(tracks, differs)) words.push_back(own.*member);
    }
    return words.empty() ? own.name : join(words);
}

/// One for each moment, the oldest first.
std::vector<report::Mark> change_marks(const std::vector<Change>& changes,
                                       const std::vector<CourseTrack>& tracks) {
    std::map<std::string, std::vector<std::string>> labels;
    for (const auto& change : changes) {
        const bool is_of_limits = change.kind == Change::Kind::limits;
        const auto concerns = [&](const CourseTrack& track) {
            const auto& own = track[0]->summary.population;
            return own.procedure == change.procedure &&
                   (!is_of_limits || (own.step == change.after.step && own.part == change.after.part));
        };
        if (!std::ranges::any_of(tracks, concerns)) continue;
        auto label =
            is_of_limits ? std::string("limits changed") : fmt::format("version {}", change.version_after);
        auto& at_once = labels[change.started];
        if (std::ranges::count(at_once, label) == 0) at_once.push_back(std::move(label));
    }
    std::vector<report::Mark> marks;
    marks.reserve(labels.size());
    for (const auto& [started, texts] : labels) marks.push_back({join(texts), utc_seconds(started)});
    return marks;
}

report::Chart course_chart(std::vector<CourseTrack> tracks, RunField period,
                           const std::vector<Change>& changes) {
    const auto& first = tracks[0][0]->summary.population;
    std::vector<std::string> caption(1);
    if (tracks.size() > most_course_panels) {
        caption.push_back(
            fmt::format("These are the latest {} of {} steps and parts.", most_course_panels, tracks.size()));
        tracks.resize(most_course_panels);
    }
    const bool is_single = shows_single_values(tracks);
    caption[0] = is_single
                     ? "Each point is one value."
                     : fmt::format("The mean of each {}, within a band from its least to its greatest value.",
                                   described(period).name);
    report::SeriesChart chart{"Time (UTC)", report::SeriesChart::Axis::time};
    bool is_cut = false;
    for (const auto& track : tracks) {
        auto points = course_points(track, is_single);
        if (points.size() > most_course_points) {
            points.erase(points.begin(), points.end() - most_course_points);
            is_cut = true;
        }
        auto series = is_single ? single_value_series(points) : period_series(points);
        series.push_back(limit_steps(points, &ValuePopulation::min));
        series.push_back(limit_steps(points, &ValuePopulation::max));
        std::erase_if(series, [](const CourseSeries& each) {
            return std::ranges::all_of(each.y, [](double y) { return std::isnan(y); });
        });
        chart.panels.push_back({axis_label(course_track_name(track, tracks), first.unit), std::move(series)});
    }
    if (is_cut) caption.push_back(fmt::format("Only the latest {} points are drawn.", most_course_points));
    chart.marks = change_marks(changes, tracks);
    if (chart.marks.size() > most_course_marks) {
        caption.push_back(
            fmt::format("Of {} changes, the latest {} are marked.", chart.marks.size(), most_course_marks));
        chart.marks.erase(chart.marks.begin(), chart.marks.end() - most_course_marks);
    }
    return {first.name + " over time", std::move(chart), join(caption, " ")};
}

}  // namespace

void add_measurement_course(Study& study, const std::vector<MeasurementGroup>& groups, RunField period,
                            const std::vector<Change>& changes) {
    std::vector<std::string> units;
    for (const auto& group : groups) {
        const auto& unit = group.summary.population.unit;
        if (group.cells.empty() || group.summary.population.equals || std::ranges::count(units, unit) > 0)
            continue;
        if (units.size() == most_course_charts) {
            study.add(report::Paragraph{"The values in further units of measure are not drawn over time."});
            return;
        }
        units.push_back(unit);
        study.add(course_chart(course_tracks(groups, unit), period, changes));
    }
}

}  // namespace calstation
