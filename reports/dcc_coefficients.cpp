#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "reports/dcc_parts.hpp"
#include "reports/dcc_quantity.hpp"
#include "reports/dcc_text.hpp"
#include "reports/sections.hpp"
#include "station/core/unit_table.hpp"

namespace calstation::report {

namespace {

/// Nothing if it is not known.
std::optional<std::string> dcc_coefficient_unit(const Calibration& curve, std::size_t place) {
    if (place < curve.units.size()) return curve.units[place];
    if (curve.model == "steinhart-hart") return "1/K";
    if (curve.model == "beta") return place == 0 ? "K" : "ohm";
    if (curve.model == "values" && !curve.y_unit.empty()) return curve.y_unit;
    if (curve.model != "poly") return {};
    if (place == 0) return curve.y_unit;
    const auto x = curve.x_unit.empty() ? "1" : curve.x_unit;
    const auto y = curve.y_unit.empty() ? "1" : curve.y_unit;
    const auto power = place == 1 ? "" : fmt::format("^{}", place);
    return derive_unit(y, x, -static_cast<int>(place)).value_or(fmt::format("{}/({}){}", y, x, power));
}

void add_dcc_coefficient(const Element& list, const Calibration& curve, std::size_t place) {
    const auto& name = curve.names[place];
    const auto unit = dcc_coefficient_unit(curve, place);
    DccNumbers numbers{.values = {curve.coefficients[place]},
                       .unit = unit.value_or("(its unit is not stated)"),
                       .label = name};
    if (!curve.covariance.empty()) numbers.standard_uncertainty = std::sqrt(curve.covariance[place][place]);
    add_dcc_quantity(list, name, numbers).with("refType", "calstation_coefficient");
}

/// Without these, the uncertainties of fitted coefficients cannot be combined.
void add_dcc_correlations(const Element& metadata, const Calibration& curve) {
    const auto& covariance = curve.covariance;
    if (covariance.size() < 2) return;
    const auto data = add_dcc_named(metadata, "dcc:metaData", "Correlation of the coefficients")
                          .with("refType", "calstation_correlation")
                          .add("dcc:data");
    for (std::size_t i = 0; i < covariance.size(); ++i) {
        DccNumbers row{.values = covariance[i], .is_column = true};
        for (std::size_t j = 0; j < row.values.size(); ++j)
            row.values[j] /= std::sqrt(covariance[i][i] * covariance[j][j]);
        add_dcc_quantity(data, curve.names[i], row);
    }
}

void add_dcc_validity(const Element& metadata, const Calibration& curve, bool is_in_force) {
    const bool has_range = std::isfinite(curve.low) && std::isfinite(curve.high) && curve.low < curve.high;
    const auto* text = has_range ? "The coefficients are valid within this range." : "No range is stated.";
    if (!is_in_force) text = "The run did not pass, so these coefficients must not be used.";
    const auto validity = metadata.add("dcc:metaData").with("refType", "basic_validityRange");
    add_dcc_text(validity, "dcc:declaration", text);
    validity.add("dcc:valid", to_text(is_in_force));
    if (!has_range) return;
    const auto range = validity.add("dcc:data");
    add_dcc_quantity(range, "Lower limit", curve.low, curve.x_unit).with("refType", "basic_validityRangeMin");
    add_dcc_quantity(range, "Upper limit", curve.high, curve.x_unit)
        .with("refType", "basic_validityRangeMax");
}

}  // namespace

void add_dcc_coefficients(const Element& results, const Record& record) {
    for (const auto& curve : record.calibrations) {
        if (curve.names.empty()) continue;
        const auto result =
            add_dcc_named(results, "dcc:result", curve.name).with("refType", "gp_coefficients");
        const auto equation = equation_with_units(curve);
        add_dcc_text(result, "dcc:description",
                     equation.empty() ? "The procedure says how these values are used." : equation);
        const auto list = result.add("dcc:data").add("dcc:list");
        for (std::size_t place = 0; place < curve.names.size(); ++place)
            add_dcc_coefficient(list, curve, place);
        const auto metadata = list.add("dcc:measurementMetaData");
        add_dcc_validity(metadata, curve, record.outcome.verdict == Verdict::pass);
        add_dcc_correlations(metadata, curve);
    }
}

}  // namespace calstation::report
