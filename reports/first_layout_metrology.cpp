// Uncertainty, decision rules and calibrations in the first layout. Its text must never change.

#include "reports/first_layout_parts.hpp"

#include <cmath>
#include <set>

#include <fmt/format.h>
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report::first_layout {

namespace {

template <typename Visit>
void each_final_measurement(const Record& record, Visit visit) {
    for (const auto& step : record.steps) {
        if (step.attempts.empty()) continue;
        for (const auto& measurement : step.attempts.back().measurements) visit(step, measurement);
    }
}

std::string meaning_of(const std::string& rule) {
    const auto equals = rule.find('=');
    const auto band = equals == std::string::npos ? "U" : rule.substr(equals + 1) + " U";
    if (rule == "simple")
        return "simple acceptance, in which a value passes if it lies within its limits, whatever its "
               "uncertainty";
    if (rule == "method-6")
        return "method 6 of ANSI/NCSL Z540.3, whose guard band keeps the risk of false acceptance under 2 %";
    if (rule.starts_with("guard-band"))
        return fmt::format(
            "a guard band, in which a value passes only if it lies {} or more inside its limits", band);
    return fmt::format(
        "the four-way statement of ILAC-G8, conditional within {} of a limit, with a conditional pass "
        "counted as a {}",
        band, rule.starts_with("four-way-lenient") ? "pass" : "fail");
}

std::string dof_text(double dof) {
    return dof > 1e4 ? "∞" : format_number(dof, 3);
}

/// Never says 0 or 100 %, since no measurement gives certainty.
std::string probability_text(double probability) {
    if (probability > 0.999) return "> 99.9 %";
    if (probability < 0.001) return "< 0.1 %";
    return fmt::format("{:.1f} %", 100 * probability);
}

void add_budget(Grid& grid, const Step& step, const Measurement& measurement) {
    const auto& uncertainty = *measurement.uncertainty;
    const auto size = [&](double value) {
        return first_with_unit(format_number(value, 3), measurement.unit);
    };
    auto detail =
        fmt::format("u = {}, {} effective degrees of freedom, k = {:.2f}", size(uncertainty.standard),
                    dof_text(uncertainty.dof), uncertainty.coverage_factor);
    if (const auto& check = uncertainty.monte_carlo) {
        const double value = std::get<double>(measurement.value);
        detail += fmt::format(
            ". Monte Carlo, {} trials: u = {}, and an interval from {} to {} about the value, which {} the "
            "first-order one",
            check->trials, size(check->standard), size(check->interval[0] - value),
            size(check->interval[1] - value), check->agrees ? "confirms" : "differs from");
    }
    grid.rows.push_back(
        {{{step.name + ": " + measurement.name, {}, detail},
          {"U = " + first_with_unit(round_result(0, uncertainty.expanded).uncertainty, measurement.unit)}},
         true});
    for (const auto& line : uncertainty.budget) {
        grid.rows.push_back(
            {{{line.source},
              {line.distribution},
              {size(line.contribution)},
              {dof_text(line.dof)},
              {fmt::format("{:.1f} %", 100 * std::pow(line.contribution / uncertainty.standard, 2))}}});
    }
}

}  // namespace

void add_conventions(std::vector<Block>& blocks, const Record& record) {
    std::set<std::string> rules;
    bool any_uncertain = false;
    std::size_t without = 0;
    each_final_measurement(record, [&](const Step&, const Measurement& measurement) {
        any_uncertain = any_uncertain || measurement.uncertainty;
        if (measurement.decision) rules.insert(meaning_of(measurement.decision->rule));
        without += !measurement.decision && margin(measurement) ? 1 : 0;
    });
    if (!any_uncertain) return;
    std::string text = "± gives the expanded uncertainty U, for a coverage probability of about 95 %.";
    if (!rules.empty())
        text += " Decided by " + join({rules.begin(), rules.end()}, "; and by ") +
                ". TUR is the test uncertainty ratio, and P the probability that the true value lies within "
                "the limits.";
    if (without > 0)
        text += fmt::format(" {} no uncertainty statement, and {} simply compared with the limits.",
                            without == 1 ? "One value has" : fmt::format("{} values have", without),
                            without == 1 ? "is" : "are");
    blocks.emplace_back(Paragraph{text});
}

std::string decision_detail(const Measurement& measurement) {
    const auto& decision = measurement.decision;
    if (!decision) return "";
    return (decision->ratio ? "TUR " + format_number(*decision->ratio, 2) + ", " : "") + "P " +
           probability_text(decision->conformance);
}

void add_calibrations(std::vector<Block>& blocks, const Record& record) {
    if (record.calibrations.empty()) return;
    blocks.emplace_back(Heading{"Calibration"});
    if (record.outcome.verdict != Verdict::pass)
        blocks.emplace_back(Notice{"The run did not pass, so this is not in force, and must not be used."});
    for (const auto& each : record.calibrations) {
        blocks.emplace_back(Heading{each.name, 2});
        blocks.emplace_back(Paragraph{
            fmt::format("{}Valid from {} to {}. Dated {}{}.{}",
                        each.model == "values" ? "" : "Model: " + each.model + ". ", format_number(each.low),
                        first_with_unit(format_number(each.high), each.x_unit), each.date,
                        each.due.empty() ? "" : ", due " + each.due,
                        each.standards.empty() ? "" : " Standards: " + join(each.standards) + ".")});
        Grid grid{{{"Coefficient"}, {"Value", true}, {"Standard uncertainty", true}}};
        // Correlated coefficients need more digits than their own uncertainty suggests.
        for (std::size_t i = 0; i < each.names.size(); ++i) {
            grid.rows.push_back(
                {{{each.names[i]},
                  {format_number(each.coefficients[i], 10)},
                  {each.covariance.empty() ? "not stated"
                                           : format_number(std::sqrt(each.covariance[i][i]), 2)}}});
        }
        blocks.emplace_back(std::move(grid));
    }
}

void add_budgets(std::vector<Block>& blocks, const Record& record) {
    Grid grid{{{"Source"}, {"Distribution"}, {"Contribution", true}, {"Freedom", true}, {"Share", true}}};
    std::size_t count = 0;
    each_final_measurement(record, [&](const Step& step, const Measurement& measurement) {
        if (!measurement.uncertainty) return;
        add_budget(grid, step, measurement);
        ++count;
    });
    if (count > 0)
        blocks.emplace_back(Folded{fmt::format("Uncertainty budgets ({})", count), std::move(grid)});
}

}  // namespace calstation::report::first_layout
