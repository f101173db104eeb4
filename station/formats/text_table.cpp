#include "station/formats/text_table.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// How many cells of a row or a column hold numbers, and how many words.
struct CellCounts {
    std::size_t numbers = 0;
    std::size_t words = 0;

    void add(std::string_view cell) {
        if (cell.empty()) return;
        if (is_quantity(cell)) {
            ++numbers;
        } else {
            ++words;
        }
    }
};

CellCounts count_cells(const Grid& grid, std::size_t row) {
    CellCounts cells;
    for (std::size_t column = 0; column < grid.width(row); ++column) cells.add(grid.cell(row, column));
    return cells;
}

}  // namespace

TextTable::TextTable(std::string_view text, std::string name, const Options& options)
    : grid_(text, name), name_(std::move(name)) {
    for (std::size_t row = find_header(options); row < grid_.rows(); ++row) {
        if (grid_.is_comment(row)) continue;
        rows_.push_back(row);
        if (!has_header_) {
            while (columns_.size() < grid_.width(row))
                columns_.push_back({std::to_string(columns_.size() + 1)});
        } else if (grid_.width(row) > columns_.size()) {
            fail(Cause::input, "{}: this row has {} cells but the header has {}{}", where(rows_.size() - 1),
                 grid_.width(row), columns_.size(),
                 grid_.delimiter() == ',' ? "; a number with a comma in it needs quotes" : "");
        }
    }
    if (rows_.empty()) fail(Cause::input, "{} has no rows of data", name_);
    find_decimal_marks(options.decimal);
}

/// A logger's preamble also holds numbers ("Rate, 30"), but fewer to a row than the data does.
std::size_t TextTable::first_row_of_numbers() const {
    std::vector<std::size_t> counts;
    for (std::size_t row = grid_.rows(); row-- > 0 && counts.size() < 50;) {
        const auto numbers = grid_.is_comment(row) ? 0 : count_cells(grid_, row).numbers;
        if (numbers > 0) counts.push_back(numbers);
    }
    if (counts.empty()) return std::min<std::size_t>(1, grid_.rows());
    std::sort(counts.begin(), counts.end());
    std::size_t row = 0;
    while (grid_.is_comment(row) || count_cells(grid_, row).numbers < counts[counts.size() / 2]) ++row;
    return row;
}

/// Returns the first row after the header.
std::size_t TextTable::find_header(const Options& options) {
    if (!options.heading.empty()) {
        for (std::size_t row = 0; row < grid_.rows(); ++row) {
            if (grid_.is_comment(row) || count_cells(grid_, row).words < 2) continue;
            take_headings(row);
            if (find(options.heading))
                return row + 1 < grid_.rows() && take_units(row + 1) ? row + 2 : row + 1;
        }
        fail(Cause::input, "{} has no header row with a column '{}'", name_, options.heading);
    }

    const auto data = first_row_of_numbers();
    const auto width = data < grid_.rows() ? grid_.width(data) : 0;
    const auto is_words = [&](std::size_t row) {
        const auto cells = count_cells(grid_, row);
        return cells.numbers == 0 && 2 * cells.words > width &&
               (!grid_.is_comment(row) || grid_.width(row) == width);
    };
    // The nearest row of words above the data; a row with gaps between the two is data, and is reported.
    for (const bool in_comments : {false, true}) {
        for (std::size_t row = data; row-- > 0;) {
            if (grid_.is_comment(row) != in_comments || !is_words(row)) continue;
            if (row > 0 && is_words(row - 1)) {
                take_headings(row - 1);
                if (take_units(row)) return row + 1;
            }
            take_headings(row);
            return row + 1 < data && take_units(row + 1) ? row + 2 : row + 1;
        }
    }
    std::size_t first = data;
    while (first > 0 && !grid_.is_comment(first - 1) && is_quantity(grid_.cell(first - 1, 0))) --first;
    return first;
}

void TextTable::take_headings(std::size_t row) {
    has_header_ = true;
    columns_.clear();
    for (std::size_t column = 0; column < grid_.width(row); ++column)
        columns_.push_back(parse_heading(grid_.cell(row, column)));
}

/// Takes the row as the columns' units if it is a row of units. One known unit is enough to show that, since
/// the others may be peculiar to a trade.
bool TextTable::take_units(std::size_t row) {
    if (count_cells(grid_, row).numbers > 0 || grid_.width(row) > columns_.size()) return false;
    std::size_t known = 0;
    for (std::size_t column = 0; column < grid_.width(row); ++column)
        known += parse_unit_cell(grid_.cell(row, column)) ? 1 : 0;
    const bool first_is_unit = grid_.cell(row, 0).empty() || parse_unit_cell(grid_.cell(row, 0));
    if (known == 0 || !first_is_unit) return false;
    for (std::size_t column = 0; column < grid_.width(row); ++column) {
        const auto cell = grid_.cell(row, column);
        if (!cell.empty()) columns_[column].unit = parse_unit_cell(cell).value_or(std::string(cell));
    }
    return true;
}

void TextTable::find_decimal_marks(Decimal given) {
    decimals_.assign(columns_.size(), given);
    if (given != Decimal::unknown) return;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        for (std::size_t row = 0; row < rows() && decimals_[column] == Decimal::unknown; ++row) {
            decimals_[column] = decimal_shown_by(text(row, column));
        }
    }
    const auto shown = [&](Decimal mark) {
        return std::find(decimals_.begin(), decimals_.end(), mark) != decimals_.end();
    };
    if (shown(Decimal::point) != shown(Decimal::comma)) {
        decimals_.assign(columns_.size(), shown(Decimal::point) ? Decimal::point : Decimal::comma);
    }
}

std::optional<std::size_t> TextTable::find(std::string_view heading) const {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        if (lower(columns_[column].name) != lower(heading)) continue;
        if (found) fail(Cause::input, "{} has two columns named '{}'", name_, heading);
        found = column;
    }
    return found;
}

std::size_t TextTable::require(std::string_view heading) const {
    if (const auto column = find(heading)) return *column;
    fail(Cause::input, "{} has no column '{}'; {}", name_, heading,
         has_header_ ? suggest(heading, names_of(columns_)) : "it has no header row to name them");
}

std::optional<double> TextTable::number(std::size_t row, std::size_t column) const {
    const auto cell = text(row, column);
    if (cell.empty()) return {};
    auto decimal = decimals_[column];
    if (decimal == Decimal::unknown && cell.find_first_of(".,") != std::string_view::npos &&
        is_quantity(cell)) {
        // Nothing in the file settles 1.234 or 1,234. Semicolons go with decimal commas, and the rest with
        // points.
        const bool comma = cell.find(',') != std::string_view::npos;
        if (comma != (grid_.delimiter() == ';')) {
            fail(Cause::input,
                 "{}: '{}' could be a decimal or a thousand; settle it with --decimal point or --decimal "
                 "comma, "
                 "or save the file without thousands separators",
                 where(row), cell);
        }
        decimal = comma ? Decimal::comma : Decimal::point;
    }
    if (const auto value = parse_cell_number(cell, decimal)) return value;
    fail(Cause::input, "{}: '{}' in column '{}' is not a number{}", where(row), cell, columns_[column].name,
         decimal_shown_by(cell) != Decimal::unknown ? " with the decimal mark that the rest of the column has"
                                                    : "");
}

std::vector<double> TextTable::numbers(std::size_t column) const {
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
        const auto value = number(row, column);
        if (!value)
            fail(Cause::input, "{}: the value in column '{}' is missing", where(row), columns_[column].name);
        values[row] = *value;
    }
    return values;
}

bool TextTable::is_numeric(std::size_t column) const {
    CellCounts cells;
    for (std::size_t row = 0; row < rows() && cells.numbers < 100; ++row) {
        cells.add(text(row, column));
    }
    return cells.numbers > 0 && cells.numbers >= cells.words;
}

std::string TextTable::where(std::size_t row) const {
    return fmt::format("{}:{}", name_, grid_.line(rows_[row]));
}

}  // namespace calstation
