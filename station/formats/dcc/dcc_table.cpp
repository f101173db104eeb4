#include "station/formats/dcc/dcc_table.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/dcc/dcc_column.hpp"
#include "station/formats/dcc/platinum_column.hpp"

namespace calstation {
namespace {

/// Reads the columns of one table. An error is the measured value less the one that it is compared with: the
/// reference, or for a source the nominal value that it was set to.
class DccTableReader {
public:
    DccTableReader(const DccNode& list, const std::string& name)
        : list_(list),
          is_source_(list.is("calstation_source")),
          compared_type_(is_source_ ? "basic_nominalValue" : "basic_referenceValue") {
        table_.name = name;
    }

    DccTable read() {
        if (const auto obstacle = read_values(); !obstacle.empty()) {
            table_.remarks = {fmt::format("The table '{}' is left out: {}.", table_.name, obstacle)};
            return table_;
        }
        read_conditions();
        std::size_t lacking = 0;
        for (std::size_t row = 0; row < measured_.cells.size(); ++row) {
            auto point = point_at(row);
            if (std::isfinite(point.at + point.correction + point.uncertainty + point.k)) {
                table_.points.push_back(std::move(point));
            } else {
                ++lacking;
            }
        }
        if (lacking > 0) {
            table_.remarks.push_back(
                fmt::format("Left out of the table '{}', for want of a value or an uncertainty: {}.",
                            table_.name, counted(lacking, "point")));
        }
        remark_on_unread_columns();
        return table_;
    }

private:
    std::vector<const DccNode*> quantities(std::string_view ref_type) const {
        auto found = list_.all("dcc:quantity");
        std::erase_if(found, [&](const DccNode* each) { return !each->is(ref_type); });
        return found;
    }

    std::optional<DccColumn> column(std::string_view ref_type, DccScale scale) const {
        const auto found = quantities(ref_type);
        return found.empty() ? std::nullopt : read_dcc_column(*found[0], scale);
    }

    void require_rows(std::size_t count) const {
        if (count == measured_.cells.size()) return;
        fail(Cause::input, "line {}: the table '{}' has columns of {} and of {} values", list_.line,
             table_.name, measured_.cells.size(), count);
    }

    /// Returns why the table cannot give corrections, or nothing if it can.
    std::string read_values() {
        for (const auto* type : {compared_type_, "basic_measuredValue", "basic_measurementError"}) {
            if (quantities(type).size() > 1) return fmt::format("it has several columns of {}", type);
        }
        if (quantities(compared_type_).empty())
            return "it has no basic_referenceValue, so it does not say which of its values are the true ones";
        auto compared = column(compared_type_, DccScale::position);
        auto measured = column("basic_measuredValue", DccScale::position);
        if (!compared || !measured)
            return fmt::format("it lacks {} or basic_measuredValue as real numbers with a unit",
                               compared_type_);
        measured_ = *measured;
        require_rows(compared->cells.size());
        if (!is_source_ && is_temperature(compared->unit) && find_conversion(measured_.unit, "ohm"))
            return read_as_platinum(*compared);

        const auto& unit = is_source_ ? compared->unit : measured->unit;
        if (!find_conversion(compared->unit, measured->unit)) {
            return fmt::format("it sets {} against {}, which gives no correction", measured->unit,
                               compared->unit);
        }
        compared_ = column_in_unit(*compared, unit, DccScale::position).value();
        measured_ = column_in_unit(*measured, unit, DccScale::position).value();
        const auto errors = column("basic_measurementError", DccScale::difference);
        if (!errors) return "";
        require_rows(errors->cells.size());
        errors_ = column_in_unit(*errors, unit, DccScale::difference);
        return errors_ ? "" : fmt::format("its errors are in {}, and its values in {}", errors->unit, unit);
    }

    std::string read_as_platinum(const DccColumn& temperatures) {
        compared_ = column_in_unit(temperatures, "degC", DccScale::position).value();
        const auto platinum =
            on_platinum_curve(column_in_unit(measured_, "ohm", DccScale::position).value(), compared_);
        if (!platinum) return "its resistances are not those of a platinum thermometer of IEC 60751";
        measured_ = platinum->temperatures;
        table_.remarks.push_back(fmt::format(
            "The table '{0}' gives resistances. Each was turned into the temperature that the nominal curve "
            "of IEC "
            "60751 gives for a Pt{1}. The corrections hold only for a readout that is set to that curve, "
            "with R0 = "
            "{1} Ω, and not to the thermometer's own coefficients. They do not include the readout's error.",
            table_.name, platinum->nominal_ohms));
        return "";
    }

    std::optional<DccColumn> condition(std::string_view ref_type, const std::string& unit) const {
        const auto given = column(ref_type, DccScale::difference);
        if (!given) return {};
        require_rows(given->cells.size());
        auto converted = column_in_unit(*given, unit, DccScale::difference);
        if (!converted)
            fail(Cause::input, "line {}: {} is in {}, and not in {}", list_.line, ref_type, given->unit,
                 unit);
        return converted;
    }

    void read_conditions() {
        ranges_ = condition("calstation_range", measured_.unit);
        frequencies_ = condition("calstation_frequency", "Hz");
        for (const auto* each : list_.all("dcc:measurementMetaData/dcc:metaData")) {
            if (each->is("calstation_mode")) mode_ = each->at("dcc:declaration").content();
        }
    }

    /// The stated error may have more digits than the two values, but must agree with them.
    double error_at(std::size_t row) const {
        const auto& measured = measured_.cells[row];
        const auto& compared = compared_.cells[row];
        const double difference = measured.value - compared.value;
        if (!errors_ || std::isnan(errors_->cells[row].value)) return difference;
        const auto& stated = errors_->cells[row];
        const double rounding = (measured.last_digit + compared.last_digit + stated.last_digit) / 2 +
                                1e-12 * (std::abs(measured.value) + std::abs(compared.value) + 1);
        if (std::abs(stated.value - difference) > rounding) {
            fail(Cause::input,
                 "line {}: row {} of the table '{}' states an error of {}, but its measured value less its "
                 "{} is "
                 "{}; ask the issuer which is right",
                 list_.line, row + 1, table_.name, format_number(stated.value),
                 is_source_ ? "setting" : "reference", format_number(difference));
        }
        return stated.value;
    }

    /// That of the error if it has one. Otherwise those of the two values, combined as if independent.
    std::pair<double, double> uncertainty_and_k_at(std::size_t row) const {
        if (errors_ && !std::isnan(errors_->cells[row].uncertainty))
            return {errors_->cells[row].uncertainty, errors_->cells[row].k};
        const auto& measured = measured_.cells[row];
        const auto& compared = compared_.cells[row];
        if (std::isnan(compared.uncertainty)) return {measured.uncertainty, measured.k};
        if (std::isnan(measured.uncertainty)) return {compared.uncertainty, compared.k};
        const double k = std::max(measured.k, compared.k);
        return {k * std::hypot(measured.uncertainty / measured.k, compared.uncertainty / compared.k), k};
    }

    CertifiedPoint point_at(std::size_t row) const {
        const auto given = [row](const std::optional<DccColumn>& values) -> std::optional<double> {
            if (!values || std::isnan(values->cells[row].value)) return {};
            return values->cells[row].value;
        };
        const auto [uncertainty, k] = uncertainty_and_k_at(row);
        return {.mode = mode_,
                .range = given(ranges_),
                .frequency = given(frequencies_),
                .unit = measured_.unit,
                .at = (is_source_ ? compared_ : measured_).cells[row].value,
                .correction = is_source_ ? error_at(row) : 0 - error_at(row),
                .uncertainty = uncertainty,
                .k = k};
    }

    /// Such a column may hold a condition, such as a frequency, on which the corrections depend.
    void remark_on_unread_columns() {
        for (const auto* each : list_.all("dcc:quantity")) {
            const auto known = {"basic_referenceValue",   "basic_nominalValue",  "basic_measuredValue",
                                "basic_measurementError", "calstation_range",    "calstation_frequency",
                                "calstation_resolution",  "calstation_pointName"};
            if (std::ranges::any_of(known, [&](const char* type) { return each->is(type); })) continue;
            table_.remarks.push_back(fmt::format(
                "The column '{}' of the table '{}' was not read. See whether the corrections depend on it.",
                each->title().empty() ? printable(each->ref_types) : each->title(), table_.name));
        }
    }

    const DccNode& list_;
    bool is_source_;
    const char* compared_type_;
    DccTable table_;
    DccColumn compared_;
    DccColumn measured_;
    std::optional<DccColumn> errors_;
    std::optional<DccColumn> ranges_;
    std::optional<DccColumn> frequencies_;
    std::string mode_;
};

}  // namespace

bool is_dcc_table(const DccNode& list) {
    return std::ranges::any_of(list.all("dcc:quantity"), [](const DccNode* each) {
        return each->is("basic_referenceValue") || each->is("basic_nominalValue");
    });
}

DccTable read_dcc_table(const DccNode& list, const std::string& name) {
    return DccTableReader(list, name).read();
}

}  // namespace calstation
