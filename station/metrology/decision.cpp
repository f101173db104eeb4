#include "station/metrology/decision.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/metrology/monte_carlo.hpp"
#include "station/metrology/risk.hpp"

namespace calstation {
namespace {

using Kind = DecisionRule::Kind;
const std::vector<std::string> rule_names = {"simple", "guard-band", "method-6", "four-way",
                                             "four-way-lenient"};

/// How far the true value may lie from the measured one, and how likely it is to be within the limits.
struct Doubt {
    double below = 0;
    double above = 0;
    double conformance = 0;
};

void cannot_tell(Measurement& measurement, const std::string& reason) {
    measurement.verdict = Verdict::error;
    measurement.add_note(reason);
}

/// Method 6 is defined by the ratio. Without one, the widest band that it ever has is the safe choice.
DecisionRule rule_for(const Limits& limits, const Uncertainty& uncertainty, const DecisionRule& rule) {
    const bool has_ratio = limits.min && limits.max && uncertainty.expanded > 0;
    return rule.kind == Kind::method_6 && !has_ratio ? DecisionRule{Kind::guard_band} : rule;
}

void apply_rule(Measurement& measurement, const Doubt& doubt, const DecisionRule& asked_for) {
    const auto& limits = measurement.limits;
    const auto rule = rule_for(limits, *measurement.uncertainty, asked_for);
    auto& decision =
        measurement.decision.emplace(Decision{.rule = rule.name(), .conformance = doubt.conformance});
    if (limits.min && limits.max && doubt.below + doubt.above > 0)
        decision.ratio = (*limits.max - *limits.min) / (doubt.below + doubt.above);
    double band = rule.kind == Kind::simple ? 0 : rule.band;
    if (rule.kind == Kind::method_6) band = method_6_multiplier(decision.ratio.value_or(INFINITY));

    // The nearer limit decides, unless the value is only inside the guard band of the other.
    const double value = std::get<double>(measurement.value);
    const double above_min = limits.min ? value - *limits.min : INFINITY;
    const double below_max = limits.max ? *limits.max - value : INFINITY;
    const bool is_in_lower_band = above_min < band * doubt.below;
    const bool is_in_upper_band = below_max < band * doubt.above;
    const bool is_in_one_band = is_in_lower_band != is_in_upper_band;
    const bool min_decides = is_in_one_band ? is_in_lower_band : above_min < below_max;
    const double distance = min_decides ? above_min : below_max;
    decision.guard_band = band * (min_decides ? doubt.below : doubt.above);

    const bool inside = distance >= decision.guard_band;
    const bool four_way = rule.kind == Kind::four_way || rule.kind == Kind::four_way_lenient;
    decision.conditional = four_way && !inside && distance >= -decision.guard_band;
    decision.conforms = decision.conditional ? distance >= 0 : inside;
    const bool passes = inside || (decision.conforms && rule.kind == Kind::four_way_lenient);
    measurement.verdict = passes ? Verdict::pass : Verdict::fail;
    if (passes || distance < 0) return;
    if (decision.ratio && *decision.ratio < band) {
        cannot_tell(measurement,
                    "the guard bands leave no room, so no unit could pass; a better standard is needed");
    } else if (!four_way) {
        measurement.add_note("within its limits, but inside the guard band");
    }
}

void decide_by_budget(Measurement& measurement, const DecisionRule& rule) {
    auto& uncertainty = *measurement.uncertainty;
    // The risk of method 6 holds only for the U of a normal distribution.
    if (rule.kind == Kind::method_6) {
        uncertainty.probability = usual_coverage;
        uncertainty.coverage_factor = coverage_factor(uncertainty.dof);
        uncertainty.expanded = uncertainty.coverage_factor * uncertainty.standard;
    }
    if (!margin(measurement)) return;
    const double conformance = conformance_probability(
        std::get<double>(measurement.value), uncertainty.standard, uncertainty.dof, measurement.limits);
    apply_rule(measurement, {uncertainty.expanded, uncertainty.expanded, conformance}, rule);
}

/// U becomes the longer side of the interval.
void decide_by_trials(Measurement& measurement, MonteCarlo trials, const DecisionRule& rule) {
    const double value = std::get<double>(measurement.value);
    const Doubt doubt{std::max(0.0, value - trials.interval[0]), std::max(0.0, trials.interval[1] - value),
                      trials.conformance};
    trials.decides = true;
    auto& uncertainty = *measurement.uncertainty;
    uncertainty.monte_carlo = trials;
    uncertainty.standard = trials.standard;
    uncertainty.probability = usual_coverage;
    uncertainty.expanded = std::max(doubt.below, doubt.above);
    uncertainty.coverage_factor = trials.standard > 0 ? uncertainty.expanded / trials.standard : 2;
    if (margin(measurement)) apply_rule(measurement, doubt, rule);
}

/// `trials` decide, if they are given.
Measurement decide_one_value(Measurement measurement, const Uncertain& value, const DecisionRule& rule,
                             const std::optional<MonteCarlo>& trials) {
    measurement.value = value.value();
    judge(measurement);
    if (measurement.verdict == Verdict::error) return measurement;
    measurement.uncertainty = statement_of(value);
    if (const auto* gap = value.gap()) {
        const auto reason = "no uncertainty statement: " + gap->name + " is unknown";
        if (margin(measurement) >= 0.0 && rule.kind != Kind::simple) {
            cannot_tell(measurement, reason + ", and the rule " + rule.name() + " needs one");
        } else {
            measurement.add_note(reason);
        }
    } else if (trials) {
        decide_by_trials(measurement, *trials, rule);
    } else if (measurement.uncertainty && !std::isfinite(measurement.uncertainty->expanded)) {
        measurement.uncertainty.reset();
        cannot_tell(measurement, "its uncertainty is not finite");
    } else if (measurement.uncertainty) {
        decide_by_budget(measurement, rule);
    }
    return measurement;
}

bool is_worse(const Measurement& first, const Measurement& second) {
    if (first.verdict != second.verdict) return worse(second.verdict, first.verdict) != second.verdict;
    const auto room = [](const Measurement& each) {
        return margin(each).value_or(-std::abs(std::get<double>(each.value))) -
               (each.decision ? each.decision->guard_band : 0);
    };
    return room(first) < room(second);
}

}  // namespace

DecisionRule DecisionRule::parse(std::string_view text) {
    const auto equals = text.find('=');
    const auto name = text.substr(0, equals);
    const auto found = std::ranges::find(rule_names, name);
    if (found == rule_names.end())
        fail(Cause::input, "there is no decision rule '{}'; {}", name, suggest(name, rule_names));
    DecisionRule rule{static_cast<Kind>(found - rule_names.begin())};
    if (equals == std::string_view::npos) return rule;
    if (rule.kind == Kind::simple || rule.kind == Kind::method_6)
        fail(Cause::input, "the rule {} takes no value", name);
    rule.band = parse_number(text.substr(equals + 1)).value_or(0);
    if (rule.band <= 0)
        fail(Cause::input, "'{}': the band is a positive multiple of the expanded uncertainty", text);
    return rule;
}

std::string DecisionRule::name() const {
    return rule_names[static_cast<std::size_t>(kind)] + (band == 1 ? "" : "=" + format_number(band));
}

void decide(Measurement& measurement, std::span<const Uncertain> values, const DecisionRule& rule,
            MonteCarloUse use, const std::function<void()>& now_and_then) {
    const bool is_series = std::exchange(measurement.series, std::nullopt).has_value();
    measurement.exact_series.clear();
    const auto trials_of = [&](const Uncertain& value) -> std::optional<MonteCarlo> {
        if (value.terms().empty() || value.gap() != nullptr || !is_reading(value.value())) return {};
        return monte_carlo(value, usual_trials, usual_coverage, 1, now_and_then, measurement.limits);
    };
    std::optional<Measurement> worst;
    std::size_t place = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        auto next = decide_one_value(measurement, values[i], rule,
                                     use == MonteCarloUse::decides ? trials_of(values[i]) : std::nullopt);
        if (worst && !is_worse(next, *worst)) continue;
        worst = std::move(next);
        place = i;
    }
    if (use == MonteCarloUse::checks && worst->uncertainty) {
        const auto trials = worst->uncertainty->monte_carlo = trials_of(values[place]);
        // A budget that the trials refute cannot give a pass which they would not.
        auto by_trials = decide_one_value(measurement, values[place], rule, trials);
        if (!trials->agrees && !is_bad(worst->verdict) && is_bad(by_trials.verdict))
            worst = std::move(by_trials);
    }
    measurement = std::move(*worst);
    if (is_series) measurement.series = values_of(values);
}

}  // namespace calstation
