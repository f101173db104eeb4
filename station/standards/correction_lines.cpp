#include "station/standards/correction_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/quantity_cells.hpp"

namespace calstation {
namespace {

/// The unit of a figure such as "0.8 um"; empty for a plain number.
std::string unit_of_figure(const TomlValue& given) {
    if (number_in(given.value())) return "";
    return canonical_unit(cut_typed_figure(given.text()).unit);
}

/// In `unit`. A plain number is in `plain_unit`.
double read_figure(const TomlValue& given, const std::string& plain_unit, const std::string& unit,
                   QuantityCells::Sense sense = QuantityCells::Sense::difference) {
    const auto text = number_in(given.value()) ? "" : given.text();
    const auto value = text.empty() ? given.number() : parse_number(cut_typed_figure(text).number);
    if (!value || !std::isfinite(*value))
        given.refuse(R"(a number, or one with a unit such as "0.8 um", is needed here)");
    const auto own = unit_of_figure(given);
    auto conversion = find_conversion(own.empty() ? plain_unit : own, unit);
    if (!conversion) given.refuse(fmt::format("it is in '{}', where '{}' is needed", own, unit));
    if (sense == QuantityCells::Sense::difference) conversion->offset = 0;
    return (*conversion)(*value);
}

double read_positive_figure(const TomlValue& given, const std::string& plain_unit, const std::string& unit) {
    const double value = read_figure(given, plain_unit, unit);
    if (value <= 0) given.refuse("it must be more than 0");
    return value;
}

/// Reads the lines of one certificate.
class CorrectionLineReader {
public:
    CorrectionLineReader(const TomlValue& certificate, const TomlValue& standard)
        : certificate_(certificate), shared_drift_(certificate.find("drift")) {
        if (!shared_drift_) shared_drift_ = standard.find("drift");
    }

    void add(const TomlValue& line) {
        if (!line.is_table())
            line.refuse("a line such as { at = 10, correction = 0.002, uncertainty = 0.001 } is needed here");
        line.allow({"at", "correction", "value", "uncertainty", "limit", "k", "unit", "mode", "range",
                    "frequency", "channel", "drift"});
        const auto plain_unit = unit_of_line(line);
        auto& table = table_for(line, plain_unit);
        const auto point = read_point(line, plain_unit, table.unit);
        if (std::ranges::count(table.points, point.at, &CorrectionPoint::at) > 0)
            line.refuse("that value has a line already; give each its mode, range or frequency, or keep one");
        table.points.insert(std::ranges::upper_bound(table.points, point.at, {}, &CorrectionPoint::at),
                            point);

        // Where the lines of a table differ, the largest drift is taken for all.
        const auto drift = read_drift(line, plain_unit, table.unit);
        if (table.points.size() > 1 && drift.has_value() != table.drift.has_value())
            line.refuse("give a drift for all the lines of a range, or for none");
        if (!drift) return;
        const auto so_far = table.drift.value_or(Calibration::Drift());
        table.drift = {std::max(so_far.percent, drift->percent), std::max(so_far.offset, drift->offset)};
    }

    std::vector<CorrectionTable> tables;

private:
    std::string unit_of_line(const TomlValue& line) const {
        auto unit = canonical_unit(line.text("unit", ""));
        if (unit.empty()) unit = unit_of_figure(line.require("at"));
        if (unit.empty()) unit = canonical_unit(certificate_.text("unit", ""));
        if (unit.empty()) line.refuse("give a unit, here or for the whole certificate");
        return unit;
    }

    CorrectionTable& table_for(const TomlValue& line, const std::string& unit) {
        if (line.find("uncertainty").has_value() == line.find("limit").has_value())
            line.refuse("give either its uncertainty or a limit; no standard is exact");
        CorrectionTable wanted{.unit = unit,
                               .mode = usual_mode(line.text("mode", "")),
                               .channel = static_cast<int>(std::clamp(line.number("channel", 1), 0.0, 1e3)),
                               .has_limits = line.find("limit").has_value()};
        if (const auto frequency = line.find("frequency"))
            wanted.frequency = read_positive_figure(*frequency, "Hz", "Hz");
        const auto range_in = [&](const std::string& target) -> std::optional<double> {
            const auto range = line.find("range");
            return range ? std::optional(read_positive_figure(*range, unit, target)) : std::nullopt;
        };
        for (auto& table : tables) {
            if (!find_conversion(unit, table.unit) || table.mode != wanted.mode ||
                table.frequency != wanted.frequency || table.channel != wanted.channel ||
                table.range != range_in(table.unit))
                continue;
            if (table.has_limits != wanted.has_limits)
                line.refuse("the lines of a range give either uncertainties or limits, not some of each");
            return table;
        }
        wanted.range = range_in(unit);
        return tables.emplace_back(wanted);
    }

    CorrectionPoint read_point(const TomlValue& line, const std::string& plain_unit,
                               const std::string& unit) const {
        CorrectionPoint point{read_figure(line.require("at"), plain_unit, unit, QuantityCells::Sense::value)};
        if (line.find("correction") && line.find("value"))
            line.refuse("give its correction or its value, not both");
        if (const auto correction = line.find("correction"))
            point.correction = read_figure(*correction, plain_unit, unit);
        if (const auto value = line.find("value"))
            point.correction = read_figure(*value, plain_unit, unit, QuantityCells::Sense::value) - point.at;
        if (const auto limit = line.find("limit")) {
            point.standard_uncertainty = read_positive_figure(*limit, plain_unit, unit) / std::numbers::sqrt3;
            return point;
        }
        const double k = line.number("k", certificate_.number("k", 2));
        if (!(k >= 1 && k < 100)) line.refuse("k is a coverage factor, usually 2");
        point.standard_uncertainty = read_positive_figure(line.require("uncertainty"), plain_unit, unit) / k;
        return point;
    }

    std::optional<Calibration::Drift> read_drift(const TomlValue& line, const std::string& plain_unit,
                                                 const std::string& unit) {
        const auto own = line.find("drift");
        const auto given = own ? own : shared_drift_;
        if (!given) return {};
        if (!given->is_table())
            given->refuse("a table such as { percent = 0.01 } or { offset = 0 } is needed here");
        given->allow({"percent", "offset"});
        if (given->keys().empty()) given->refuse("give a percent or an offset");
        Calibration::Drift drift{given->number("percent", 0)};
        if (const auto offset = given->find("offset")) {
            if (!own && unit_of_figure(*offset).empty() && offset->value() != Value(0.0)) {
                if (unit_of_shared_drift_.empty()) unit_of_shared_drift_ = plain_unit;
                if (unit_of_shared_drift_ != plain_unit)
                    offset->refuse(R"(the lines are in several units, so it needs its own, as in "2 uV")");
            }
            drift.offset = read_figure(*offset, plain_unit, unit);
        }
        if (!(drift.percent >= 0 && drift.offset >= 0)) given->refuse("it cannot be negative");
        return drift;
    }

    const TomlValue& certificate_;
    std::optional<TomlValue> shared_drift_;
    std::string unit_of_shared_drift_;
};

}  // namespace

std::vector<CorrectionTable> read_correction_lines(const TomlValue& certificate, const TomlValue& standard) {
    CorrectionLineReader reader(certificate, standard);
    if (const auto lines = certificate.find("corrections")) {
        for (const auto& line : lines->list()) reader.add(line);
    }
    return std::move(reader.tables);
}

}  // namespace calstation
