#include "station/formats/dcc/dcc_column.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/dsi_units.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// A list has the elements of a single value, with XMLList after each name.
const DccNode& si_child(const DccNode& parent, const std::string& name) {
    const auto& single = parent.at("si:" + name);
    return single.exists() ? single : parent.at("si:" + name + "XMLList");
}

/// `count` items, of which one may stand for all.
std::vector<std::string> si_items(const DccNode& parent, const std::string& name, std::size_t count) {
    const auto& list = si_child(parent, name);
    if (!list.exists()) fail(Cause::input, "line {}: {} lacks its si:{}", parent.line, parent.name, name);
    auto items = xml_list_items(list.text);
    if (items.size() == 1) items.resize(count, std::string(items[0]));
    if (items.size() != count) {
        fail(Cause::input, "line {}: {} has {} for {}; it needs one for all, or one for each", list.line,
             list.name, counted(items.size(), "item"), counted(count, "value"));
    }
    return items;
}

double si_number(const std::string& text, const DccNode& where) {
    if (text == "NaN") return NAN;
    const auto number = parse_number(text);
    if (!number)
        fail(Cause::input, "line {}: '{}' is not a number", where.line, printable(text.substr(0, 40)));
    return *number;
}

std::vector<double> si_numbers(const DccNode& parent, const std::string& name, std::size_t count) {
    const auto& list = si_child(parent, name);
    std::vector<double> numbers;
    numbers.reserve(count);
    for (const auto& item : si_items(parent, name, count)) numbers.push_back(si_number(item, list));
    return numbers;
}

/// 0.01 for "1.25", and 10 for "1.25e3".
double last_digit_of(const std::string& number) {
    const auto end = std::min(number.find_first_of("eE"), number.size());
    const auto point = number.find('.');
    const double decimals = point < end ? static_cast<double>(end - point - 1) : 0;
    const double exponent = end < number.size() ? parse_number(number.substr(end + 1)).value_or(0) : 0;
    return std::pow(10.0, exponent - decimals);
}

void read_expanded(const DccNode& node, const std::string& name, std::vector<DccCell>& cells) {
    const auto expanded = si_numbers(node, name, cells.size());
    const auto factors = si_numbers(node, "coverageFactor", cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
        cells[i].uncertainty = expanded[i];
        cells[i].k = factors[i];
    }
}

void read_standard(const DccNode& node, const std::string& name, std::vector<DccCell>& cells) {
    const auto standard = si_numbers(node, name, cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
        cells[i].uncertainty = standard[i];
        cells[i].k = 1;
    }
}

/// An interval, which need not be symmetric, gives its standard uncertainty.
void read_si_uncertainty(const DccNode& real, std::vector<DccCell>& cells) {
    const auto& current = si_child(real, "measurementUncertaintyUnivariate");
    if (const auto& node = si_child(current, "expandedMU"); node.exists())
        read_expanded(node, "valueExpandedMU", cells);
    if (const auto& node = si_child(real, "expandedUnc"); node.exists())
        read_expanded(node, "uncertainty", cells);
    for (const auto* name : {"standardMU", "coverageIntervalMU"}) {
        if (const auto& node = si_child(current, name); node.exists())
            read_standard(node, "valueStandardMU", cells);
    }
    if (const auto& node = si_child(real, "coverageInterval"); node.exists())
        read_standard(node, "standardUnc", cells);
    if (std::ranges::any_of(cells, [](const DccCell& cell) { return cell.uncertainty < 0 || cell.k < 1; }))
        fail(Cause::input, "line {}: an uncertainty is negative, or a coverage factor is below 1", real.line);
}

DccCell converted_cell(const DccCell& cell, const UnitConversion& conversion, DccScale scale) {
    const UnitConversion difference{conversion.factor, 0};
    return {scale == DccScale::position ? conversion(cell.value) : difference(cell.value),
            cell.last_digit * conversion.factor, difference(cell.uncertainty), cell.k};
}

/// Beside a form in D-SI, a hybrid may have one in any other spelling.
std::optional<std::string> unit_of_si_form(const std::string& text, bool may_be_plain) {
    if (text.starts_with('\\')) return from_dsi(text);
    const auto plain = canonical_unit(text.substr(text.starts_with('|') ? 1 : 0));
    if (!may_be_plain || is_label(plain)) return {};
    return plain;
}

/// Nothing if a unit is unknown. Values with units of their own are converted to the first.
std::optional<DccColumn> read_si_form(const DccNode& real, DccScale scale, bool may_be_plain) {
    const auto& values = si_child(real, "value");
    DccColumn column;
    for (const auto& item : xml_list_items(values.text))
        column.cells.push_back({si_number(item, values), last_digit_of(item), NAN, NAN});
    if (column.cells.empty()) fail(Cause::input, "line {}: {} has no value", real.line, real.name);
    read_si_uncertainty(real, column.cells);
    const auto units = si_items(real, "unit", column.cells.size());
    for (std::size_t i = 0; i < units.size(); ++i) {
        if (i > 0 && units[i] == units[0]) continue;
        const auto unit = unit_of_si_form(units[i], may_be_plain);
        if (!unit) return {};
        if (i == 0) column.unit = *unit;
        const auto conversion = find_conversion(*unit, column.unit);
        if (!conversion)
            fail(Cause::input, "line {}: one list has values in {} and in {}", real.line, column.unit, *unit);
        column.cells[i] = converted_cell(column.cells[i], *conversion, scale);
    }
    return column;
}

/// Compares two forms of a hybrid that are in one unit, and gives `kept` any uncertainty that it lacks.
void reconcile_si_forms(DccColumn& kept, const DccColumn& other, const DccNode& hybrid) {
    if (kept.cells.size() != other.cells.size())
        fail(Cause::input, "line {}: the lists of this hybrid differ in length", hybrid.line);
    for (std::size_t i = 0; i < kept.cells.size(); ++i) {
        auto& cell = kept.cells[i];
        const auto& twin = other.cells[i];
        // Published factors for such units as mmHg differ by some parts in 10^7.
        const double slack = cell.last_digit + twin.last_digit + 1e-6 * std::abs(cell.value);
        if (std::abs(cell.value - twin.value) > slack) {
            fail(Cause::input, "line {}: the forms of this hybrid disagree: {} and {}", hybrid.line,
                 with_unit(format_in_full(cell.value), kept.unit),
                 with_unit(format_in_full(twin.value), kept.unit));
        }
        if (std::isnan(cell.uncertainty)) cell = {cell.value, cell.last_digit, twin.uncertainty, twin.k};
    }
}

bool is_base_form(const DccColumn& column) {
    const auto base = base_unit_of(column.unit);
    return base && base->conversion.changes_nothing();
}

}  // namespace

std::optional<DccColumn> column_in_unit(DccColumn column, const std::string& unit, DccScale scale) {
    const auto conversion = find_conversion(column.unit, unit);
    if (!conversion) return {};
    column.unit = unit;
    for (auto& cell : column.cells) cell = converted_cell(cell, *conversion, scale);
    return column;
}

std::optional<DccColumn> read_dcc_column(const DccNode& quantity, DccScale scale) {
    const auto& hybrid = quantity.at("si:hybrid");
    const auto& holder = hybrid.exists() ? hybrid : quantity;
    auto forms = holder.all("si:real");
    if (forms.empty()) forms = holder.all("si:realListXMLList");
    if (forms.empty()) return {};
    const auto unit_text = [](const DccNode* form) { return si_child(*form, "unit").value(); };
    std::ranges::stable_partition(forms,
                                  [&](const DccNode* form) { return unit_text(form).starts_with('\\'); });

    std::optional<DccColumn> kept;
    for (const auto* form : forms) {
        auto next = read_si_form(*form, scale, kept.has_value());
        if (!kept) {
            kept = std::move(next);
        } else if (next && find_conversion(next->unit, kept->unit)) {
            if (is_base_form(*kept)) std::swap(kept, next);
            reconcile_si_forms(*kept, column_in_unit(*next, kept->unit, scale).value(), hybrid);
        }
    }
    if (!kept) {
        fail(Cause::input, "line {}: the unit '{}' is not one of D-SI that can be converted", forms[0]->line,
             unit_text(forms[0]).substr(0, 100));
    }
    return kept;
}

}  // namespace calstation
