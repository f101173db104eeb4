// Each calibration that the run has saved: its equation, coefficients, units and range.

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "reports/printed_unit.hpp"
#include "reports/sections.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

/// "²" for 2, and nothing for 1.
std::string raised(std::size_t power) {
    static constexpr std::array superscripts = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    std::string text;
    if (power == 1) return text;
    for (const char digit : std::to_string(power))
        text += superscripts.at(static_cast<std::size_t>(digit - '0'));
    return text;
}

bool is_thermistor_model(const Calibration& calibration) {
    return calibration.model == "beta" || calibration.model == "steinhart-hart";
}

std::string x_symbol(const Calibration& calibration) {
    if (!calibration.x_name.empty()) return calibration.x_name;
    return is_thermistor_model(calibration) ? "R" : "x";
}

std::string y_symbol(const Calibration& calibration) {
    if (!calibration.y_name.empty()) return calibration.y_name;
    return is_thermistor_model(calibration) ? "t" : "y";
}

/// These are the formulas of `shape_of`, in station/metrology/curve.cpp.
std::string equation_text(const Calibration& calibration) {
    if (!calibration.equation.empty()) return calibration.equation;
    const auto x = x_symbol(calibration);
    const auto y = y_symbol(calibration);
    const auto& names = calibration.names;
    if (calibration.model == "beta" && names.size() == 2)
        return fmt::format("1/({} + 273.15) = 1/298.15 + ln({}/{})/{}", y, x, names[1], names[0]);
    if (calibration.model == "steinhart-hart" && names.size() == 3) {
        return fmt::format("1/({0} + 273.15) = {2} + {3}·ln({1}) + {4}·(ln({1}))³", y, x, names[0], names[1],
                           names[2]);
    }
    if (calibration.model != "poly") return "";
    auto terms = names;
    for (std::size_t power = 1; power < terms.size(); ++power)
        terms[power] = fmt::format("{}·{}{}", names[power], x, raised(power));
    return y + " = " + join(terms, " + ");
}

std::string bracketed_symbol(const std::string& unit) {
    const auto symbol = unit_symbol(unit);
    return symbol.find_first_of("/*^ ") == std::string::npos ? symbol : "(" + symbol + ")";
}

std::string coefficient_unit(const Calibration& calibration, std::size_t place) {
    const auto& x = calibration.x_unit;
    const auto& y = calibration.y_unit;
    if (place < calibration.units.size()) {
        auto symbol = unit_symbol(calibration.units[place]);
        for (std::size_t power = 2; power <= 9; ++power) {
            if (symbol.ends_with(fmt::format("^{}", power)))
                symbol.replace(symbol.size() - 2, 2, raised(power));
        }
        return symbol;
    }
    if (calibration.model == "beta") return place == 0 ? "K" : unit_symbol(x);
    if (calibration.model == "steinhart-hart") return "1/K";
    if (calibration.model == "values") return unit_symbol(y);
    if (calibration.model != "poly") return "";
    if (place == 0 || x.empty() || x == "1") return unit_symbol(y);
    return fmt::format("{}/{}{}", y.empty() ? "1" : bracketed_symbol(y), bracketed_symbol(x), raised(place));
}

Facts equation_facts(const Calibration& calibration, const ProcedureInfo& procedure) {
    const auto x = x_symbol(calibration);
    const auto y = y_symbol(calibration);
    const auto range = fmt::format("{} to {}", format_number(calibration.low),
                                   with_unit(format_number(calibration.high), calibration.x_unit));
    if (calibration.model == "values" && calibration.equation.empty())
        return without_blanks({{{"Range of use", calibration.x_unit.empty() ? "" : range}}});

    auto equation = equation_text(calibration);
    if (equation.empty()) equation = fmt::format("not stated; the procedure {} defines it", procedure.name);
    std::vector<std::string> units;
    if (!calibration.x_unit.empty()) units.push_back(x + " in " + unit_symbol(calibration.x_unit));
    if (!calibration.y_unit.empty()) units.push_back(y + " in " + unit_symbol(calibration.y_unit));
    Facts facts{{{"Equation", equation}, {"Units", join(units)}, {"Range of use", x + " from " + range}}};
    if (const auto& scatter = calibration.scatter) {
        // The scatter of a temperature is an interval.
        const auto unit = canonical_unit(calibration.y_unit) == "degC" ? "K" : calibration.y_unit;
        facts.entries.emplace_back(
            "Scatter",
            fmt::format("{}, the standard deviation of the points about the curve",
                        prefixed_text(
                            parse_number(round_result(0, scatter->standard).uncertainty).value_or(0), unit)));
    }
    return without_blanks(std::move(facts));
}

Grid coefficient_grid(const Calibration& calibration) {
    const bool is_list = calibration.model == "values";
    Grid grid{{{is_list ? "Name" : "Coefficient"},
               {"Value", true, true},
               {"Standard uncertainty", true, true},
               {"Unit"}}};
    for (std::size_t i = 0; i < calibration.names.size(); ++i) {
        // Correlated coefficients need more digits than their own uncertainty suggests.
        Rounded shown{format_number(calibration.coefficients[i], 10), "not stated"};
        if (!calibration.covariance.empty()) {
            const double standard = std::sqrt(calibration.covariance[i][i]);
            shown.uncertainty = format_number(standard, 2);
            if (is_list) shown = round_result(calibration.coefficients[i], standard);
        }
        grid.rows.push_back({{{calibration.names[i]},
                              {shown.value},
                              {shown.uncertainty},
                              {coefficient_unit(calibration, i)}}});
    }
    return without_empty_columns(std::move(grid));
}

}  // namespace

std::string equation_with_units(const Calibration& calibration) {
    auto text = equation_text(calibration);
    if (text.empty()) return text;
    if (!calibration.x_unit.empty())
        text += "; " + x_symbol(calibration) + " in " + unit_symbol(calibration.x_unit);
    if (!calibration.y_unit.empty())
        text += "; " + y_symbol(calibration) + " in " + unit_symbol(calibration.y_unit);
    return text;
}

void add_equations(Blocks& blocks, const Record& record) {
    if (record.calibrations.empty()) return;
    blocks.emplace_back(Heading{"Equations and values for use"});
    if (record.outcome.verdict != Verdict::pass)
        blocks.emplace_back(Notice{"The run did not pass, so this is not in force, and must not be used."});
    bool has_correlation = false;
    for (const auto& each : record.calibrations) {
        blocks.emplace_back(Heading{capitalised(each.name), 2});
        if (auto facts = equation_facts(each, record.header.procedure); !facts.entries.empty())
            blocks.emplace_back(std::move(facts));
        blocks.emplace_back(coefficient_grid(each));
        has_correlation = has_correlation || (each.model != "values" && each.covariance.size() > 1);
    }
    if (has_correlation) {
        blocks.emplace_back(Paragraph{
            "The coefficients of an equation are correlated. Use all their digits, and do not combine "
            "their uncertainties as if they were independent; the record has their covariance."});
    }
}

}  // namespace calstation::report
