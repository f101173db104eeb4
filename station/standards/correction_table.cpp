#include "station/standards/correction_table.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/unit_words.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/quantity_cells.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_corrections = 10000;

const QuantityCells::Synonyms correction_columns = {
    {"nominal", {"at", "nominal_value", "setting", "set_point", "size"}},
    {"indication", {"reading", "indicated", "indicated_value"}},
    {"reference", {"reference_value", "true_value", "actual", "actual_value", "value"}},
    {"correction", {}},
    {"error", {"error_of_indication"}},
    {"uncertainty", {"u", "expanded_uncertainty"}},
    {"k", {"coverage_factor"}},
    {"unit", {"units"}},
    {"mode", {"function"}},
    {"range", {}},
    {"frequency", {"freq"}},
};

/// The sign of a correction must be beyond doubt.
void check_correction_columns(const TextTable& table, const QuantityCells& cells) {
    const auto refuse = [&](const char* problem) {
        fail(Cause::input, "{}: {}; its columns are {}", table.name(), problem,
             join(names_of(table.columns())));
    };
    const bool has_place = cells.has("nominal") || cells.has("indication");
    if (!has_place) refuse("a column 'nominal' or 'indication' is needed");
    if (!cells.has("uncertainty")) refuse("a column 'uncertainty' is needed");
    if (cells.has("correction") || cells.has("reference") || (cells.has("error") && cells.has("indication")))
        return;
    refuse(
        "a column 'correction' is needed, which is the true value less the nominal or indicated one, or a "
        "column 'reference' with the true value. A deviation or an error beside a nominal value could have "
        "either sign");
}

CertifiedPoint read_certified_point(const QuantityCells& cells, std::size_t row,
                                    const std::string& first_unit) {
    using Sense = QuantityCells::Sense;
    const std::string place = cells.has("indication") ? "indication" : "nominal";
    CertifiedPoint point{.mode = usual_mode(cells.text(row, "mode")),
                         .unit = canonical_unit(usual_spelling(cells.text(row, "unit")))};
    if (point.unit.empty()) point.unit = cells.own_unit(row, place);
    if (point.unit.empty())
        cells.refuse(row,
                     "it has no unit; give one in the heading, as in 'nominal (mm)', or in a column 'unit'");
    if (is_label(point.unit) && !first_unit.empty() && point.unit != first_unit)
        cells.refuse(row,
                     fmt::format("its unit '{}' is not known, and is not that of the first row", point.unit));
    const auto needed = [&](const std::string& key, Sense sense) {
        const auto value = cells.number(row, key, point.unit, sense);
        if (!value) cells.refuse(row, "it has no " + key);
        return *value;
    };
    point.range = cells.number(row, "range", point.unit);
    point.frequency = cells.number(row, "frequency", "Hz");
    point.at = needed(place, Sense::value);
    point.uncertainty = needed("uncertainty", Sense::difference);
    point.k = cells.number(row, "k", "").value_or(2);
    if (point.uncertainty <= 0 || point.k < 1)
        cells.refuse(row, "its uncertainty must be more than 0, and k at least 1");

    std::vector<double> corrections;
    if (cells.has("correction")) corrections.push_back(needed("correction", Sense::difference));
    if (cells.has("reference")) corrections.push_back(needed("reference", Sense::value) - point.at);
    if (cells.has("error") && cells.has("indication"))
        corrections.push_back(-needed("error", Sense::difference));
    point.correction = corrections.front();
    for (const double other : corrections) {
        if (std::abs(other - point.correction) > point.uncertainty)
            cells.refuse(row,
                         "its columns give different corrections; a correction is the true value less "
                         "the nominal or indicated one, and an error is the reverse");
    }
    return point;
}

}  // namespace

ImportedCertificate read_correction_table(const TableSource& source, const TableOptions& options) {
    const TextTable table(source, options,
                          {.heading = "uncertainty",
                           .takes_every_row = true,
                           .other_headings = correction_columns.at("uncertainty")});
    const QuantityCells cells(table, source, correction_columns);
    check_correction_columns(table, cells);
    if (table.rows() == 0 || table.rows() > most_corrections)
        fail(Cause::input, "{} has {}, and from 1 to {} are needed", table.name(),
             counted(table.rows(), "row"), most_corrections);
    ImportedCertificate imported{.remarks = warnings_of(table.decisions())};
    for (std::size_t row = 0; row < table.rows(); ++row)
        imported.points.push_back(read_certified_point(cells, row, row == 0 ? "" : imported.points[0].unit));
    if (const auto& unit = imported.points[0].unit; is_label(unit))
        imported.remarks.push_back(fmt::format(
            "The unit '{}' is not known, so the corrections hold only for values in just that unit.", unit));
    if (!cells.has("k"))
        imported.remarks.emplace_back("The table gives no k, so its uncertainties are taken at k = 2.");
    for (const auto column : cells.other_columns()) {
        if (const auto& name = table.columns()[column].name; !name.empty())
            imported.remarks.push_back(fmt::format("The column '{}' was passed over.", name));
    }
    return imported;
}

}  // namespace calstation
