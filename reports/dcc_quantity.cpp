#include "reports/dcc_quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/dcc_text.hpp"
#include "station/core/dsi_units.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {

namespace {

std::string si_decimal(double value) {
    return std::isfinite(value) ? fmt::format("{}", value) : "NaN";
}

/// A list has the elements of a single value, with XMLList after each name.
Element add_si(const Element& parent, const DccNumbers& numbers, const std::string& name,
               const std::string& text = "") {
    return parent.add(fmt::format("si:{}{}", name, numbers.is_column ? "XMLList" : "").c_str(), text);
}

/// One item may stand for all.
std::string si_list_of(const std::vector<std::string>& items) {
    const bool are_alike = std::ranges::count(items, items.front()) == std::ssize(items);
    return are_alike ? items.front() : join(items, " ");
}

void add_si_uncertainty(const Element& real, const DccNumbers& numbers, double factor) {
    const UnitConversion scaled{factor, 0};
    if (numbers.standard_uncertainty) {
        real.add("si:measurementUncertaintyUnivariate")
            .add("si:standardMU")
            .add("si:valueStandardMU", si_decimal(scaled(*numbers.standard_uncertainty)));
    }
    if (std::ranges::count(numbers.uncertainties, nullptr) == std::ssize(numbers.uncertainties)) return;
    std::vector<std::string> expanded(numbers.uncertainties.size(), "NaN");
    auto factors = expanded;
    auto probabilities = expanded;
    for (std::size_t i = 0; i < expanded.size(); ++i) {
        const auto* each = numbers.uncertainties[i];
        if (each == nullptr) continue;
        expanded[i] = si_decimal(scaled(each->expanded));
        // The schema has no factor below 1, which trials with very long tails can give.
        if (each->coverage_factor >= 1) factors[i] = fmt::format("{:.3f}", each->coverage_factor);
        probabilities[i] = fmt::format("{:.4f}", each->probability);
    }
    const auto statement =
        add_si(add_si(real, numbers, "measurementUncertaintyUnivariate"), numbers, "expandedMU");
    add_si(statement, numbers, "valueExpandedMU", si_list_of(expanded));
    add_si(statement, numbers, "coverageFactor", si_list_of(factors));
    add_si(statement, numbers, "coverageProbability", si_list_of(probabilities));
}

void add_si_form(const Element& parent, const DccNumbers& numbers, const std::string& unit,
                 UnitConversion conversion) {
    if (numbers.is_difference) conversion.offset = 0;
    std::vector<std::string> values;
    values.reserve(numbers.values.size());
    for (const double value : numbers.values)
        values.push_back(is_overload(value) ? "NaN" : si_decimal(conversion(value)));
    const auto real = parent.add(numbers.is_column ? "si:realListXMLList" : "si:real");
    if (!numbers.label.empty()) real.add("si:label", dcc_string(numbers.label));
    add_si(real, numbers, "value", join(values, " "));
    add_si(real, numbers, "unit", unit);
    add_si_uncertainty(real, numbers, conversion.factor);
}

std::string numbers_in_words(const DccNumbers& numbers) {
    std::vector<std::string> parts(numbers.values.size());
    for (std::size_t i = 0; i < parts.size(); ++i) {
        parts[i] = si_decimal(numbers.values[i]);
        if (i < numbers.uncertainties.size() && numbers.uncertainties[i] != nullptr)
            parts[i].append(" ± ").append(format_number(numbers.uncertainties[i]->expanded));
    }
    auto text = with_unit(join(parts, "; "), numbers.unit);
    if (numbers.standard_uncertainty)
        text += fmt::format(" (standard uncertainty {})", format_number(*numbers.standard_uncertainty));
    return text;
}

/// A hybrid may give its second form in any unit, but a list would part one that has spaces.
std::string customary_unit(const std::string& unit) {
    if (auto dsi = to_dsi(unit); !dsi.empty()) return dsi;
    auto plain = canonical_unit(unit);
    return plain.find_first_of(" \t\\") == std::string::npos ? plain : "";
}

}  // namespace

Element add_dcc_quantity(const Element& parent, const std::string& name, const DccNumbers& numbers) {
    const auto base = base_unit_of(numbers.unit);
    if (!base && to_dsi(numbers.unit).empty()) return add_dcc_words(parent, name, numbers_in_words(numbers));
    const auto quantity = add_dcc_named(parent, "dcc:quantity", name);
    const auto customary = customary_unit(numbers.unit);
    if (!base) {
        add_si_form(quantity, numbers, customary, {});  // the decibel has no form in base units
    } else if (customary.empty() || customary == base->dsi) {
        add_si_form(quantity, numbers, base->dsi, base->conversion);
    } else {
        const auto hybrid = quantity.add("si:hybrid");
        add_si_form(hybrid, numbers, base->dsi, base->conversion);
        add_si_form(hybrid, numbers, customary, {});
    }
    return quantity;
}

Element add_dcc_quantity(const Element& parent, const std::string& name, double value,
                         const std::string& unit) {
    return add_dcc_quantity(parent, name, {.values = {value}, .unit = unit});
}

Element add_dcc_words(const Element& parent, const std::string& name, const std::string& text) {
    const auto quantity = add_dcc_named(parent, "dcc:quantity", name);
    add_dcc_text(quantity, "dcc:noQuantity", text);
    return quantity;
}

}  // namespace calstation::report
