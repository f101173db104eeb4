// Works out the capability of one population, and what speaks against trusting it.

#include "station/quality/capability_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"

namespace calstation {
namespace {

constexpr std::size_t fewest_values_for_capability = 30;

std::optional<report::Histogram> histogram_of_values(const CapabilityStudy& found) {
    if (found.values.empty()) return {};
    const auto [least, greatest] = std::ranges::minmax(found.values);
    auto histogram = histogram_bins(found, least, greatest);
    if (!histogram) return {};
    for (const double value : found.values) {
        const double bin = std::floor((value - histogram->low) / histogram->width);
        if (bin < 0) {
            ++histogram->below;
        } else if (bin >= static_cast<double>(histogram->counts.size())) {
            ++histogram->above;
        } else {
            ++histogram->counts[static_cast<std::size_t>(bin)];
        }
    }
    return histogram;
}

std::string few_values_caution(const CapabilityStudy& found) {
    if (found.subgroups < 2 && found.subgroup_size > 1)
        return fmt::format("Too few data: control charts and Cpk need two subgroups of {}, and this has {}.",
                           found.subgroup_size, counted(found.count, "value"));
    if (found.subgroups < 2) return "Too few data: σ, Cpk and control charts need at least two values.";
    const auto& cpk = found.capability.cpk;
    return fmt::format("Too few data: {} values, where {} are the least to rely on. {}", found.sample.count,
                       fewest_values_for_capability,
                       cpk ? fmt::format("Cpk may be anywhere from {}.", index_interval_text(cpk))
                           : "The control limits are rough.");
}

std::string not_normal_caution(const CapabilityStudy& found, const Normality& normality) {
    std::string shape = "they do not follow the line of the normal plot";
    if (std::abs(normality.skewness) > 0.4)
        shape = fmt::format("they trail off towards {} values", normality.skewness > 0 ? "high" : "low");
    return fmt::format("The values are not normal: {}. {}", shape,
                       found.capability.cpk
                           ? "Cpk, Ppk and their intervals assume that they are, so more units may fail than "
                             "these suggest. Go by the histogram, and by the count of failures."
                           : "The control charts may signal without cause.");
}

/// A long chart of a steady process has signals too, so they must be more than chance gives.
std::vector<std::string> signs_of_no_control(const CapabilityStudy& found) {
    std::vector<std::string> signs;
    if (found.charts) {
        const auto& level = found.charts->level;
        const auto points = level.points.size();
        const auto exceeds = [&](std::size_t count, double chance) {
            return proportion_interval(count, points).low > chance &&
                   static_cast<double>(count) > 2 * chance * static_cast<double>(points);
        };
        const auto beyond = [](const ControlChart& chart) {
            return static_cast<std::size_t>(
                std::ranges::count(chart.signals, 1, &ControlChart::Signal::rule));
        };
        std::set<std::size_t> signalled;
        for (const auto& signal : level.signals) signalled.insert(signal.point);
        if (exceeds(beyond(level), 0.0027)) {
            signs.push_back(
                fmt::format("{} of {} points lie beyond the control limits", beyond(level), points));
        } else if (signalled.size() >= 6 && exceeds(signalled.size(), 0.04)) {  // these come in clusters
            signs.push_back(fmt::format("{} of {} points break a run rule", signalled.size(), points));
        } else if (const auto ranges = beyond(found.charts->spread); ranges > 2 && exceeds(ranges, 0.01)) {
            signs.push_back(fmt::format("{} ranges lie beyond their control limits", ranges));
        }
    }
    if (wanders(found.sample))
        signs.push_back(
            fmt::format("σ overall is {:.1f} times σ within", found.sample.overall / found.sample.within));
    return signs;
}

Json control_chart_json(const ControlChart& chart) {
    Json json = {{"name", chart.name}, {"centre", chart.centre}, {"lcl", chart.low},
                 {"ucl", chart.high},  {"points", chart.points}, {"signals", Json::array()}};
    for (const auto& [point, rule] : chart.signals)
        json["signals"].push_back({{"point", point}, {"rule", rule}});
    return json;
}

}  // namespace

CapabilityStudy study_capability(const Observations& seen, const Subgroups& groups, std::size_t size,
                                 std::size_t baseline) {
    CapabilityStudy found{seen.name,          seen.unit, seen.min,      seen.max,
                          seen.values.size(), size,      groups.size(), baseline};
    if (groups.size() < 2) {
        found.values = seen.values;
        found.sample = {seen.values.size(), mean(seen.values), sample_deviation(seen.values)};
    } else {
        found.charts = study_process(groups, baseline, {}, {});
        found.sample = found.charts->sample;
        for (std::size_t group = 0; group < baseline; ++group)
            found.values.insert(found.values.end(), groups[group].begin(), groups[group].end());
    }
    found.capability = capability_of(found.sample, found.min, found.max);
    found.normality = test_normality(found.values);
    found.histogram = histogram_of_values(found);
    return found;
}

bool is_not_capable(const std::optional<CapabilityIndex>& index) {
    return index && index->value < 1.33;
}

bool has_few_values(const ProcessSample& sample) {
    return sample.count < fewest_values_for_capability;
}

bool wanders(const ProcessSample& sample, double least) {
    if (sample.count < 3 || sample.within <= 0) return false;
    // The ratio of an efficient estimate to another scatters by the difference of their variances.
    const double variance = 0.5 / sample.within_dof - 0.5 / static_cast<double>(sample.count - 1);
    return std::log(sample.overall / sample.within) >
           std::max(least, 3.5 * std::sqrt(std::max(0.0, variance)));
}

std::vector<CapabilityCaution> cautions_of(const CapabilityStudy& found) {
    using Kind = CapabilityCaution::Kind;
    if (found.subgroups < 2) return {{Kind::few_values, few_values_caution(found)}};
    if (found.sample.within == 0)
        return {
            {Kind::no_scatter,
             fmt::format("No scatter: the values {}are all equal, so there is no Cpk. If they should differ, "
                         "the resolution is too coarse or the reading is stuck.",
                         found.sample.overall > 0 ? "of each subgroup " : "")}};
    std::vector<CapabilityCaution> cautions;
    if (has_few_values(found.sample)) cautions.push_back({Kind::few_values, few_values_caution(found)});
    // A few values that happen to be equal say nothing of the resolution.
    const double step = found.values.size() < 10 ? 0 : apparent_resolution(found.values);
    const bool is_coarse = step > found.sample.overall;
    if (is_coarse)
        cautions.push_back(
            {Kind::coarse_resolution,
             fmt::format("The resolution is coarse: the values move in steps of {}, which is more "
                         "than σ. So σ, Cpk and the control limits are rough.",
                         with_unit(format_number(step, 3), found.unit))});
    if (found.normality && found.normality->departs && !is_coarse)
        cautions.push_back({Kind::not_normal, not_normal_caution(found, *found.normality)});
    // Where most values are equal, any other lies beyond the control limits, however steady the process.
    if (const auto signs = signs_of_no_control(found); !signs.empty() && !is_coarse)
        cautions.push_back(
            {Kind::out_of_control,
             fmt::format(
                 "Out of control: {}.{}", join(signs, ", and "),
                 found.capability.cpk
                     ? " Cpk tells what the process could do if it were steady; Ppk tells what it did."
                     : "")});
    return cautions;
}

Json capability_json(const CapabilityStudy& found) {
    const auto if_known = [](bool is_known, double value) { return is_known ? Json(value) : Json(); };
    Json json = {{"measurement", found.name},
                 {"unit", found.unit},
                 {"count", found.count},
                 {"mean", if_known(found.count > 0, found.sample.mean)},
                 {"sigma_within", if_known(found.subgroups > 1, found.sample.within)},
                 {"sigma_within_dof", if_known(found.subgroups > 1, found.sample.within_dof)},
                 {"sigma_overall", if_known(found.count > 1, found.sample.overall)},
                 {"min", number_or_null(found.min)},
                 {"max", number_or_null(found.max)}};
    const auto add_index = [&](const std::string& name, const std::optional<CapabilityIndex>& index) {
        json[name] = index ? Json(index->value) : Json();
        json[name + "_interval"] = index ? Json::array({index->interval.low, index->interval.high}) : Json();
    };
    add_index("cp", found.capability.cp);
    add_index("cpk", found.capability.cpk);
    add_index("pp", found.capability.pp);
    add_index("ppk", found.capability.ppk);
    return json;
}

Json capability_study_json(const CapabilityStudy& found) {
    auto json = capability_json(found);
    json.update({{"subgroups", found.subgroups},
                 {"subgroup_size", found.subgroup_size},
                 {"baseline", found.baseline},
                 {"level_chart", found.charts ? control_chart_json(found.charts->level) : Json()},
                 {"spread_chart", found.charts ? control_chart_json(found.charts->spread) : Json()},
                 {"normality", nullptr},
                 {"histogram", nullptr},
                 {"cautions", Json::array()}});
    if (const auto& test = found.normality)
        json["normality"] = {{"count", test->count},
                             {"w", test->w},
                             {"p", test->p},
                             {"skewness", test->skewness},
                             {"departs", test->departs}};
    if (const auto& bins = found.histogram)
        json["histogram"] = {{"low", bins->low},
                             {"width", bins->width},
                             {"counts", bins->counts},
                             {"below", bins->below},
                             {"above", bins->above}};
    constexpr std::array kinds = {"few_values", "no_scatter", "coarse_resolution", "not_normal",
                                  "out_of_control"};
    for (const auto& [kind, text] : cautions_of(found))
        json["cautions"].push_back({{"kind", kinds.at(static_cast<std::size_t>(kind))}, {"text", text}});
    return json;
}

std::string rounded_to_scatter(double value, double sigma) {
    // Small values get plain decimals, as their limits mostly have.
    const auto with_digits = [value](int digits) {
        const auto size = std::abs(value);
        if (!(size >= 1e-9 && size < 1e-4)) return format_number(value, digits);
        auto text =
            fmt::format("{:.{}f}", value, digits - 1 - static_cast<int>(std::floor(std::log10(size))));
        text.erase(text.find_last_not_of('0') + 1);
        return text;
    };
    if (!std::isnormal(sigma)) return with_digits(7);
    const int decimals = 2 - static_cast<int>(std::floor(std::log10(sigma)));
    if (decimals >= 0 && decimals <= 8 && std::abs(value) < 1e12)
        return fmt::format("{:.{}f}", value, decimals);
    const double digits = std::floor(std::log10(std::abs(value))) + 1 + decimals;
    return with_digits(static_cast<int>(std::clamp(digits, 2.0, 15.0)));
}

std::string index_text(const std::optional<CapabilityIndex>& index) {
    return index ? fmt::format("{:.2f}", index->value) : "";
}

std::string index_interval_text(const std::optional<CapabilityIndex>& index) {
    return index ? fmt::format("{:.2f} to {:.2f}", index->interval.low, index->interval.high) : "";
}

std::vector<report::Mark> limit_marks(std::optional<double> min, std::optional<double> max) {
    std::vector<report::Mark> marks;
    if (min) marks.push_back({"min " + format_number(*min, 10), *min});
    if (max) marks.push_back({"max " + format_number(*max, 10), *max});
    return marks;
}

}  // namespace calstation
