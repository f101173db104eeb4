#include "station/formats/table/number_reader.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_words.hpp"

namespace calstation {
namespace {

bool has_mark(std::string_view cell) {
    return std::ranges::any_of(cell, [](char letter) { return letter == '.' || letter == ','; });
}

/// The quick way for a number with no groups of thousands.
std::optional<double> parse_ungrouped(std::string_view cell, Decimal mark) {
    std::array<char, 32> letters{};
    if (cell.size() > 1 && cell[0] == '+' && is_digit(cell[1])) cell.remove_prefix(1);
    if (cell.empty() || cell.size() > letters.size()) return {};
    for (std::size_t i = 0; i < cell.size(); ++i) {
        if (cell[i] == '.' && mark != Decimal::point) return {};
        letters[i] = cell[i] == ',' && mark == Decimal::comma ? '.' : cell[i];
    }
    double value = 0;
    const auto [end, problem] = std::from_chars(letters.data(), letters.data() + cell.size(), value);
    if (problem != std::errc() || end != letters.data() + cell.size() || !std::isfinite(value)) return {};
    return value;
}

/// As in "V AC" and "VAC", which a meter writes when its function has been changed.
bool is_alternating(std::string_view unit) {
    return lower(unit).ends_with("ac") || lower(unit).ends_with("rms");
}

std::string_view first_filled(const std::vector<std::string>& cells) {
    const auto found = std::ranges::find_if(
        cells, [](const std::string& cell) { return !means_no_value(cell) && !parse_overload_word(cell); });
    return found == cells.end() ? std::string_view() : *found;
}

}  // namespace

NumberReader::NumberReader(const TableReader& table)
    : table_(table), columns_(table.columns().size()), has_seen_all_(table.is_sampled_whole()) {
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        columns_[column].mark = table.options().decimal;
        find_unit(column);
        for (const auto& cell : table.samples(column)) note_mark(cell, column);
    }
    share_marks();
}

void NumberReader::find_unit(std::size_t column) {
    auto& own = columns_[column];
    const auto& headings = table_.columns();
    const auto kind = table_.kind(column);
    if (kind == CellKind::word || kind == CellKind::stamp) return;
    std::string_view in_cells;
    if (kind == CellKind::number_with_unit) {
        in_cells = cut_number_and_unit(first_filled(table_.samples(column))).unit;
    } else if (column + 1 < headings.size() && table_.kind(column + 1) == CellKind::word &&
               headings[column].unit.empty()) {
        const auto name = lower(headings[column + 1].name);
        const auto beside = first_filled(table_.samples(column + 1));
        const bool is_unnamed = !table_.layout().has_names || name.empty();
        const bool is_named_so = name == "unit" || name == "units" || name == "einheit";
        own.has_unit_beside = (is_named_so || is_unnamed) && is_known_unit(beside) &&
                              (is_named_so || beside.size() > 1 || beside == "V");
        if (own.has_unit_beside) in_cells = beside;
    }
    own.unit = unit_of(headings[column]);
    own.needs_unit = !in_cells.empty() && headings[column].unit.empty();
    if (own.needs_unit) own.unit = usual_spelling(in_cells);
}

void NumberReader::note_mark(std::string_view cell, std::size_t column) {
    auto& mark = columns_[column].mark;
    if (mark != Decimal::unknown || !has_mark(cell)) return;
    mark = decimal_shown_by(
        table_.kind(column) == CellKind::number_with_unit ? cut_number_and_unit(cell).number : cell);
}

/// A mark that some columns prove, and none contradicts, is that of them all.
void NumberReader::share_marks() {
    const auto is_shown = [&](Decimal mark) { return std::ranges::count(columns_, mark, &Column::mark) > 0; };
    const bool has_points = is_shown(Decimal::point);
    const bool is_agreed = has_points != is_shown(Decimal::comma);
    for (auto& each : columns_) {
        if (is_agreed) each.mark = has_points ? Decimal::point : Decimal::comma;
        each.is_plain = !each.needs_unit && !each.has_unit_beside;
    }
}

Decimal NumberReader::settle_mark(std::string_view cell, std::size_t column, std::size_t line) {
    note_mark(cell, column);
    if (columns_[column].mark == Decimal::unknown && !std::exchange(has_seen_all_, true)) {
        table_.read_rows([&](const Row& row) {
            for (std::size_t each = 0; each < columns_.size(); ++each) note_mark(row.cell(each), each);
        });
        share_marks();
    }
    if (columns_[column].mark != Decimal::unknown) {
        share_marks();
        return columns_[column].mark;
    }
    if (kind_of_cell(cell) != CellKind::number) return Decimal::point;
    // Nothing in the file settles 1.234 or 1,234. Semicolons go with decimal commas, and the rest with
    // points.
    const bool has_comma = cell.find(',') != std::string_view::npos;
    if (has_comma != (table_.separator() == ';'))
        fail(Cause::input,
             "{}:{}: '{}' could be a decimal or a thousand; settle it with --decimal point or --decimal "
             "comma, or save the file without thousands separators",
             table_.name(), line, cell);
    assumed_ = has_comma ? Decimal::comma : Decimal::point;
    return assumed_;
}

std::optional<double> NumberReader::peek(std::string_view cell, std::size_t column) const {
    if (table_.kind(column) == CellKind::number_with_unit) cell = cut_number_and_unit(cell).number;
    const auto mark = columns_[column].mark;
    return parse_cell_number(cell,
                             mark == Decimal::unknown && table_.separator() == ';' ? Decimal::comma : mark);
}

void NumberReader::refuse_doubtful_sheet_cell(std::string_view cell, std::size_t line) const {
    if (cell == "#VALUE!")
        fail(Cause::input,
             "{}:{}: a formula gives #VALUE!, or was never worked out; open the workbook in a spreadsheet, "
             "and save it",
             table_.name(), line);
    // Stored numbers have no comma, so their points say nothing of this text.
    if (cell.find(',') != std::string_view::npos && decimal_shown_by(cell) == Decimal::unknown &&
        kind_of_cell(cell) == CellKind::number &&
        std::ranges::count(columns_, Decimal::comma, &Column::mark) == 0)
        fail(Cause::input,
             "{}:{}: '{}' is stored as text, and could be a decimal or a thousand; type it as a number",
             table_.name(), line, cell);
}

double NumberReader::number(std::string_view cell, std::size_t column, std::size_t line) {
    if (table_.is_sheet()) refuse_doubtful_sheet_cell(cell, line);
    auto mark = columns_[column].mark;
    if (mark == Decimal::unknown && has_mark(cell)) mark = settle_mark(cell, column, line);
    if (const auto value = parse_ungrouped(cell, mark)) return *value;
    if (const auto value = parse_cell_number(cell, mark)) return *value;
    fail(Cause::input, "{}:{}: '{}' in column '{}' is not a number{}", table_.name(), line,
         cell.substr(0, 60), table_.columns()[column].name,
         decimal_shown_by(cell) != Decimal::unknown ? " with the decimal mark that the rest of the column has"
                                                    : "");
}

double NumberReader::read_closely(const Row& row, std::size_t column) {
    const auto cell = row.cell(column);
    const auto& own = columns_[column];
    const bool ends_with_digit = !cell.empty() && is_digit(cell.back());
    if (!ends_with_digit) {
        if (means_no_value(cell)) return NAN;
        if (const auto overload = parse_overload_word(cell)) return *overload;
        const auto [digits, unit] = cut_number_and_unit(cell);
        const bool has_unit = !digits.empty() && !unit.empty() && !own.unit.empty() &&
                              (unit == own.last_unit || is_known_unit(unit));
        if (has_unit) return in_column_unit(number(digits, column, row.line), unit, column, row.line);
    }
    const double value = number(cell, column, row.line);
    if (!own.needs_unit || is_overload(value)) return value;
    return in_column_unit(value, own.has_unit_beside ? row.cell(column + 1) : "", column, row.line);
}

double NumberReader::in_column_unit(double value, std::string_view unit, std::size_t column,
                                    std::size_t line) {
    auto& own = columns_[column];
    if (unit != own.last_unit || unit.empty()) {
        const auto conversion = find_conversion(usual_spelling(unit), own.unit);
        const bool changes_function =
            !own.last_unit.empty() && is_alternating(unit) != is_alternating(own.last_unit);
        if (!conversion || changes_function)
            fail(Cause::input, "{}:{}: column '{}' is in {}, but this row {}", table_.name(), line,
                 table_.columns()[column].name, changes_function ? own.last_unit : own.unit,
                 unit.empty() ? "names no unit" : "is in " + std::string(unit));
        own.last_unit = unit;
        own.from_last_unit = *conversion;
    }
    return is_overload(value) ? value : own.from_last_unit(value);
}

std::string NumberReader::marks_text() const {
    if (table_.is_sheet()) return "";
    const auto is_used = [&](Decimal mark) {
        return assumed_ == mark || std::ranges::count(columns_, mark, &Column::mark) > 0;
    };
    if (is_used(Decimal::point)) return is_used(Decimal::comma) ? "both" : "point";
    return is_used(Decimal::comma) ? "comma" : "";
}

}  // namespace calstation
