#include "station/formats/workbook/ods_cell.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/headings.hpp"
#include "station/formats/workbook/cell_dates.hpp"
#include "station/formats/workbook/workbook_fault.hpp"

namespace calstation {

OdsCell::OdsCell(const XmlAttributes& attributes) : has_formula_(!attributes.get("formula").empty()) {
    const auto take = [&](Type type, std::string_view attribute) {
        type_ = type;
        append_to_cell(value_, attributes.get(attribute));
    };
    const auto type = attributes.get("value-type");
    // LibreOffice says so in a second value-type, of its own namespace.
    if (attributes.has("value-type", "error")) {
        take(Type::error, "string-value");
    } else if (type == "float" || type == "currency") {
        take(Type::number, "value");
    } else if (type == "percentage") {
        take(Type::percent, "value");
    } else if (type == "date") {
        take(Type::date_or_time, "date-value");
    } else if (type == "time") {
        take(Type::date_or_time, "time-value");
    } else if (type == "boolean") {
        take(Type::boolean, "boolean-value");
    } else if (type == "string") {
        take(Type::text, "string-value");
        // Until a paragraph shows otherwise, no text was stored: not even an empty one.
        if (value_.empty() && !attributes.has("string-value", "")) type_ = Type::none;
    } else if (!type.empty() && type != "void") {
        refuse_damaged_workbook(fmt::format("'{}' is not a type of cell", type));
    }
}

bool OdsCell::open(std::string_view name, const XmlAttributes& attributes) {
    if (depth_ == 0) {
        // Annotations and drawings have paragraphs too.
        if (name != "p" && name != "h") return false;
        if (has_paragraph_) append_to_cell(shown_, " ");
        has_paragraph_ = true;
    } else if (name == "s" || name == "tab" || name == "line-break") {
        append_to_cell(shown_, std::string(std::min(attributes.count("c", 1), longest_sheet_cell + 1), ' '));
        return false;
    } else if (name == "annotation" || name == "note" || name == "ruby-text" || name == "frame") {
        return false;
    }
    ++depth_;
    return true;
}

/// ODF would fold a run of spaces into one, but LibreOffice writes them in cells as they are.
void OdsCell::text(std::string_view piece) {
    if (depth_ > 0) append_to_cell(shown_, piece);
}

/// Some writers store a failed formula as the number 0, and only its text tells.
bool OdsCell::shows_error() const {
    if (!has_formula_ || type_ == Type::text || type_ == Type::none) return false;
    const bool is_named = shown_.size() > 1 && shown_[0] == '#' && shown_[1] >= 'A' && shown_[1] <= 'Z';
    return is_named || shown_.starts_with("Err:");
}

/// There is none if the number is shown on another scale, as 4700 is in "4.7 kΩ".
std::string_view OdsCell::shown_unit() const {
    if (shown_.empty() || is_digit(shown_.back())) return "";
    const auto [digits, unit] = cut_number_and_unit(shown_);
    const auto stored = parse_number(value_);
    const auto is_stored = [&, digits = digits](Decimal mark) {
        const auto shown = parse_cell_number(digits, mark);
        return shown && stored && std::abs(*shown - *stored) <= 0.5 + 0.05 * std::abs(*stored);
    };
    return (is_stored(Decimal::point) || is_stored(Decimal::comma)) && is_known_unit(unit) ? unit : "";
}

SheetCell OdsCell::spell(CellFormat format) const {
    if (shows_error()) return error_cell(shown_);
    // LibreOffice may store a truth value as a number.
    if (type_ == Type::number && (shown_ == "TRUE" || shown_ == "FALSE")) return boolean_cell(shown_);
    switch (type_) {
        case Type::none:
            return has_formula_ && !has_paragraph_ ? error_cell(cell_without_value) : text_cell(shown_);
        case Type::text: return text_cell(value_.empty() ? shown_ : value_);
        case Type::error: return error_cell(shown_.empty() ? value_ : shown_);
        default: break;
    }
    if (value_.empty()) return error_cell(cell_without_value);
    switch (type_) {
        case Type::percent: return percent_cell(value_);
        case Type::date_or_time: return iso_date_cell(value_, format);
        case Type::boolean: return boolean_cell(value_);
        default: return with_shown_unit(number_cell(value_), shown_unit());
    }
}

}  // namespace calstation
