#include "station/metrology/decision.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/metrology/risk.hpp"

namespace calstation {
namespace {

using Kind = DecisionRule::Kind;
const std::vector<std::string> rule_names = {"simple", "guard-band", "method-6", "four-way",
                                             "four-way-lenient"};

void add_note(Measurement& measurement, const std::string& note) {
    measurement.note += (measurement.note.empty() ? "" : "; ") + note;
}

void cannot_tell(Measurement& measurement, const std::string& reason) {
    measurement.verdict = Verdict::error;
    add_note(measurement, reason);
}

void apply_rule(Measurement& measurement, double distance, DecisionRule rule) {
    const auto& limits = measurement.limits;
    const auto& uncertainty = *measurement.uncertainty;
    auto& decision = measurement.decision.emplace();
    if (limits.min && limits.max && uncertainty.expanded > 0)
        decision.ratio = (*limits.max - *limits.min) / (2 * uncertainty.expanded);
    decision.conformance = conformance_probability(std::get<double>(measurement.value), uncertainty.standard,
                                                   uncertainty.dof, limits);

    // Method 6 is defined by the ratio. Without one, the widest band that it ever has is the safe choice.
    if (rule.kind == Kind::method_6 && !decision.ratio) rule = {Kind::guard_band};
    decision.rule = rule.name();
    const double band = rule.kind == Kind::simple     ? 0
                        : rule.kind == Kind::method_6 ? method_6_multiplier(*decision.ratio)
                                                      : rule.band;
    decision.guard_band = band * uncertainty.expanded;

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
        add_note(measurement, "within its limits, but inside the guard band");
    }
}

Measurement decide_one_value(Measurement measurement, const Uncertain& value, const DecisionRule& rule) {
    measurement.value = value.value();
    judge(measurement);
    if (measurement.verdict == Verdict::error) return measurement;
    measurement.uncertainty = statement_of(value);
    const auto distance = margin(measurement);
    if (const auto* gap = value.gap()) {
        const auto reason = "no uncertainty statement: " + gap->name + " is unknown";
        distance >= 0.0 && rule.kind != Kind::simple
            ? cannot_tell(measurement, reason + ", and the rule " + rule.name() + " needs one")
            : add_note(measurement, reason);
    } else if (measurement.uncertainty && !std::isfinite(measurement.uncertainty->expanded)) {
        measurement.uncertainty.reset();
        cannot_tell(measurement, "its uncertainty is not finite");
    } else if (measurement.uncertainty && distance) {
        apply_rule(measurement, *distance, rule);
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

Uncertain decide(Measurement& measurement, std::span<const Uncertain> values, const DecisionRule& rule) {
    const bool is_series = std::exchange(measurement.series, std::nullopt).has_value();
    auto worst = decide_one_value(measurement, values[0], rule);
    std::size_t place = 0;
    for (std::size_t i = 1; i < values.size(); ++i) {
        auto next = decide_one_value(measurement, values[i], rule);
        if (!is_worse(next, worst)) continue;
        worst = std::move(next);
        place = i;
    }
    measurement = std::move(worst);
    if (is_series) measurement.series = values_of(values);
    return values[place];
}

}  // namespace calstation
