#include "station/metrology/process.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>
#include <numbers>

#include "station/core/error.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {

namespace {

/// The mean and the standard deviation of the range of n normal values, from n = 2.
constexpr std::array d2 = {1.128, 1.693, 2.059, 2.326, 2.534, 2.704, 2.847, 2.970,
                           3.078, 3.173, 3.258, 3.336, 3.407, 3.472, 3.532, 3.588,
                           3.640, 3.689, 3.735, 3.778, 3.819, 3.858, 3.895, 3.931};
constexpr std::array d3 = {0.8525, 0.8884, 0.8798, 0.8641, 0.8480, 0.8332, 0.8198, 0.8078,
                           0.7971, 0.7873, 0.7785, 0.7704, 0.7630, 0.7562, 0.7499, 0.7441,
                           0.7386, 0.7335, 0.7287, 0.7242, 0.7199, 0.7159, 0.7121, 0.7084};

/// A run rule: it signals when `count` of `among` points in a row lie over `sigmas` from the centre, on one
/// side.
struct Rule {
    long among;
    long count;
    double sigmas;
    const char* text;
};
constexpr std::array<Rule, 4> rules = {{{1, 1, 3, "beyond a control limit"},
                                        {3, 2, 2, "2 of 3 beyond 2 σ on one side"},
                                        {5, 4, 1, "4 of 5 beyond 1 σ on one side"},
                                        {8, 8, 0, "8 in a row on one side"}}};

void apply_rules(ControlChart& chart) {
    const double sigma = (chart.high - chart.centre) / 3;
    for (long last = 0; last < std::ssize(chart.points); ++last) {
        const double side = chart.points[last] > chart.centre ? 1 : -1;
        for (int number = 1; const auto& rule : rules) {
            const auto is_beyond = [&](double point) {
                return side * (point - chart.centre) > rule.sigmas * sigma;
            };
            const auto end = chart.points.begin() + last + 1;
            if (is_beyond(chart.points[last]) &&
                std::count_if(end - std::min(last + 1, rule.among), end, is_beyond) >= rule.count)
                chart.signals.push_back({static_cast<std::size_t>(last + 1), number});
            ++number;
        }
    }
}

double chance_of(double f, double upper_dof, double lower_dof) {
    return std::isfinite(f) ? cdf(complement(boost::math::fisher_f(upper_dof, lower_dof), f))
           : std::isnan(f)  ? 1
                            : 0;
}

}  // namespace

std::string run_rule(int number) {
    return rules.at(number - 1).text;
}

ProcessSample sample_from_ranges(std::size_t subgroups, std::size_t size, double centre, double overall,
                                 double mean_range) {
    const auto row = std::max<std::size_t>(size, 2) - 2;
    const auto ranges = static_cast<double>(size > 1 ? subgroups : subgroups - 1);
    // The variance of the mean range, over the square of its mean.
    double variance = std::pow(d3.at(row) / d2.at(row), 2) / ranges;
    if (size == 1) {
        // Neighbouring moving ranges share a value, and so are correlated.
        using std::numbers::pi;
        constexpr double correlation = (std::numbers::sqrt3 / 2 + pi / 12 - 1) / (pi / 2 - 1);
        variance *= 1 + 2 * correlation * (ranges - 1) / ranges;
    }
    // The degrees of freedom of a standard deviation that scatters as much, by the series for c4.
    const double first_term = 1 / (2 * variance);
    const double dof = first_term + 0.25 - 3 / (16 * first_term) + 3 / (64 * first_term * first_term);
    return {subgroups * size, centre, overall, mean_range / d2.at(row), std::max(1.0, dof)};
}

void check_process(std::size_t subgroups, std::size_t baseline, std::optional<double> min,
                   std::optional<double> max) {
    if (baseline < 2 || baseline > subgroups)
        fail(Cause::input, "the control limits need from 2 to all {} subgroups, not {}", subgroups, baseline);
    if (min && max && *min >= *max) fail(Cause::input, "the lower limit must lie below the upper");
}

ProcessStudy study_process(const Subgroups& groups, std::size_t baseline, std::optional<double> min,
                           std::optional<double> max) {
    check_process(groups.size(), baseline, min, max);
    const auto size = groups[0].size();
    if (size > d2.size() + 1)
        fail(Cause::input, "a subgroup can hold at most {} values, not {}", d2.size() + 1, size);
    ProcessStudy study{{size > 1 ? "X-bar" : "Individuals"}, {size > 1 ? "Range" : "Moving range"}};
    std::vector<double> all;
    for (std::size_t i = 0; i < groups.size(); ++i) {
        if (groups[i].size() != size)
            fail(Cause::input, "subgroup {} has {} values, and the first has {}", i + 1, groups[i].size(),
                 size);
        const auto [least, most] = std::ranges::minmax(groups[i]);
        study.level.points.push_back(mean(groups[i]));
        study.spread.points.push_back(size > 1 ? most - least
                                      : i > 0  ? std::abs(most - groups[i - 1][0])
                                               : NAN);
        if (i < baseline) all.insert(all.end(), groups[i].begin(), groups[i].end());
    }
    const auto row = std::max<std::size_t>(size, 2) - 2;
    const double range = study.spread.centre =
        mean(Values(study.spread.points).first(baseline).subspan(size > 1 ? 0 : 1));
    const double centre = study.level.centre = mean(all);
    study.sample = sample_from_ranges(baseline, size, centre, sample_deviation(all), range);
    study.within = study.sample.within;
    study.overall = study.sample.overall;
    study.level.high = centre + 3 * study.within / std::sqrt(size);
    study.level.low = 2 * centre - study.level.high;
    study.spread.high = range + 3 * d3[row] * study.within;
    study.spread.low = std::max(0.0, 2 * range - study.spread.high);
    apply_rules(study.level);
    for (std::size_t i = 0; i < groups.size(); ++i) {
        if (study.spread.points[i] > study.spread.high || study.spread.points[i] < study.spread.low)
            study.spread.signals.push_back({i + 1, 1});
    }
    const auto [cp, cpk, pp, ppk] = capability_of(study.sample, min, max);
    if (cp) study.cp = cp->value;
    if (cpk) study.cpk = cpk->value;
    if (pp) study.pp = pp->value;
    if (ppk) study.ppk = ppk->value;
    return study;
}

GaugeStudy study_gauge(const std::vector<Subgroups>& trials) {
    if (trials.size() < 2 || trials[0].size() < 2 || trials[0][0].size() < 2)
        fail(Cause::input, "gauge R&R needs at least two parts, two appraisers and two trials");
    const auto parts = static_cast<double>(trials.size());
    const auto people = static_cast<double>(trials[0].size());
    const auto repeats = static_cast<double>(trials[0][0].size());
    std::vector<double> by_part(trials.size());
    std::vector<double> by_person(trials[0].size());
    for (std::size_t i = 0; i < by_part.size(); ++i) {
        for (std::size_t j = 0; j < by_person.size(); ++j) {
            by_part[i] += mean(trials[i][j]) / people;
            by_person[j] += mean(trials[i][j]) / parts;
        }
    }
    GaugeStudy study{{{"Part", parts - 1},
                      {"Appraiser", people - 1},
                      {"Interaction", (parts - 1) * (people - 1)},
                      {"Repeatability", parts * people * (repeats - 1)}}};
    auto& anova = study.anova;
    const double grand = mean(by_part);
    for (std::size_t i = 0; i < by_part.size(); ++i) {
        for (std::size_t j = 0; j < by_person.size(); ++j) {
            const double cell = mean(trials[i][j]);
            anova[0].squares += repeats * std::pow(by_part[i] - grand, 2);
            anova[1].squares += repeats * std::pow(by_person[j] - grand, 2);
            anova[2].squares += repeats * std::pow(cell - by_part[i] - by_person[j] + grand, 2);
            for (const double value : trials[i][j]) anova[3].squares += std::pow(value - cell, 2);
        }
    }
    const auto mean_square = [&](std::size_t source) { return anova[source].squares / anova[source].dof; };
    for (const std::size_t source : {0, 1, 2}) {
        const std::size_t against = source == 2 ? 3 : 2;
        const double f = mean_square(source) / mean_square(against);
        anova[source].f = f;
        anova[source].p = chance_of(f, anova[source].dof, anova[against].dof);
    }
    study.is_pooled = anova[2].p > 0.25;
    study.repeatability = study.is_pooled
                              ? (anova[2].squares + anova[3].squares) / (anova[2].dof + anova[3].dof)
                              : mean_square(3);
    const double noise = study.is_pooled ? study.repeatability : mean_square(2);
    study.interaction = std::max(0.0, noise - study.repeatability) / repeats;
    study.appraiser = std::max(0.0, mean_square(1) - noise) / (parts * repeats);
    study.part = std::max(0.0, mean_square(0) - noise) / (people * repeats);
    if (study.gauge() == 0)
        fail(Cause::input,
             "the repeats do not differ at all, so the gauge's resolution is too coarse for a study");
    return study;
}

Drift project_drift(const std::vector<double>& times, const std::vector<double>& values,
                    std::optional<double> min, std::optional<double> max) {
    const auto [slope, intercept] = fit_line(times, values);
    Drift drift{slope, intercept + slope * times.back()};
    if (const auto limit = slope > 0 ? max : min; limit && slope != 0)
        drift.leaves = (*limit - intercept) / slope;
    const double explained = std::pow(slope * sample_deviation(times) / sample_deviation(values), 2);
    const double dof = static_cast<double>(times.size()) - 2;
    drift.is_significant =
        dof > 0 && explained > 0 && chance_of(dof * explained / std::max(0.0, 1 - explained), 1, dof) < 0.05;
    return drift;
}

}  // namespace calstation
