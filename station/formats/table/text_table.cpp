#include "station/formats/table/text_table.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/number_reader.hpp"
#include "station/formats/table/summary_labels.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {

/// Kept out of the header, which many include.
struct TextTable::Readers {
    Readers(const TableSource& source, const TableOptions& options, const TablePurpose& purpose)
        : table(source, options, purpose), numbers(table) {}

    TableReader table;
    NumberReader numbers;
};

TextTable::TextTable(const TableSource& source, const TableOptions& options, const TablePurpose& purpose) {
    if (source.text.size() > std::size_t{1} << 30)
        fail(Cause::input, "cannot read {}: it is over 1 GiB", source.text.name());
    readers_ = std::make_unique<Readers>(source, options, purpose);
    decisions_ = readers_->table.read_rows([&](const Row& row) {
        const auto cells = std::min(row.cells.size(), columns().size());
        rows_.push_back(
            {static_cast<std::uint32_t>(cell_ends_.size() - 1), static_cast<std::uint32_t>(cells), row.line});
        for (std::size_t column = 0; column < cells; ++column)
            cell_ends_.push_back(static_cast<std::uint32_t>(letters_.append(row.cells[column]).size()));
    });
    decisions_.decimal = readers_->numbers.marks_text();
    if (!purpose.takes_every_row && !purpose.keeps_labelled_summaries) drop_labelled_summaries();
    if (!purpose.takes_every_row) doubt_rows_set_apart();
}

/// Summaries are often set apart by an empty row, and not always labelled.
void TextTable::doubt_rows_set_apart() {
    constexpr std::size_t most_summaries = 5;
    std::size_t readings = 1;
    while (readings < rows() && line(readings) == line(readings - 1) + 1) ++readings;
    if (readings >= rows() || readings + most_summaries < rows()) return;
    for (auto row = readings; row < rows(); ++row) {
        for (std::size_t column = 0; column < columns().size(); ++column) {
            const auto values = numbers_above(readings, column);
            const auto figure = readers_->numbers.peek(text(row, column), column);
            if (!figure || values.size() < 3 ||
                std::abs(*figure - mean(values)) > 0.05 * sample_deviation(values))
                continue;
            decisions_.doubts.push_back(
                fmt::format("Line {} stands apart, and holds the mean of the rows above, but was read as "
                            "data. If it is a summary, write Mean beside it.",
                            line(row)));
            return;
        }
    }
}

std::vector<double> TextTable::numbers_above(std::size_t row, std::size_t column) const {
    std::vector<double> values;
    for (std::size_t above = 0; above < row; ++above) {
        if (const auto value = readers_->numbers.peek(text(above, column), column)) values.push_back(*value);
    }
    return values;
}

TextTable::~TextTable() = default;

/// A last row labelled "Max" may be a point of a calibration. It is a summary if its numbers show that.
void TextTable::drop_labelled_summaries() {
    auto readings = rows();
    while (readings > 2 && rows() - readings < 12 &&
           summary_label_of(text(readings - 1, 0)) != SummaryLabel::none)
        --readings;
    while (rows() > readings && sums_up(rows() - 1, readings)) {
        const auto line = rows_.back().line;
        auto& skipped = decisions_.skipped;
        skipped.insert(std::ranges::upper_bound(skipped, line, {}, &SkippedLines::first),
                       {line, line, SkipReason::summary});
        rows_.pop_back();
        decisions_.last_line = rows_.back().line;
    }
}

bool TextTable::sums_up(std::size_t row, std::size_t readings) const {
    const auto& numbers = readers_->numbers;
    bool has_figure = false;
    for (std::size_t column = 1; column < columns().size(); ++column) {
        const auto figure = numbers.peek(text(row, column), column);
        if (!figure) continue;
        if (!is_figure_of(numbers_above(readings, column), *figure, text(row, 0))) return false;
        has_figure = true;
    }
    return has_figure;
}

const std::string& TextTable::name() const {
    return readers_->table.name();
}

const std::vector<Heading>& TextTable::columns() const {
    return readers_->table.columns();
}

std::optional<std::size_t> TextTable::find(std::string_view name) const {
    return column_named(columns(), name, this->name());
}

std::size_t TextTable::require(std::string_view wanted) const {
    if (const auto column = find_column(columns(), wanted, name())) return *column;
    fail(Cause::input, "{} has no column '{}'; {}", name(), wanted,
         readers_->table.layout().has_names
             ? suggest(wanted, names_of(columns()))
             : fmt::format(
                   "no header row was found to name them, so give a number from 1 to {}, or --header-row",
                   columns().size()));
}

std::string_view TextTable::text(std::size_t row, std::size_t column) const {
    if (column >= rows_[row].cells) return {};
    const auto index = rows_[row].first_cell + column;
    return std::string_view(letters_).substr(cell_ends_[index], cell_ends_[index + 1] - cell_ends_[index]);
}

bool TextTable::lacks(std::size_t row, std::size_t column) const {
    return column >= rows_[row].cells && !readers_->table.is_sheet();
}

std::optional<double> TextTable::number(std::size_t row, std::size_t column) const {
    const auto cell = text(row, column);
    if (cell.empty()) return {};
    return number_in(cell, row, column);
}

double TextTable::number_in(std::string_view digits, std::size_t row, std::size_t column) const {
    return readers_->numbers.number(digits, column, rows_[row].line);
}

std::vector<double> TextTable::numbers(std::size_t column) const {
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
        auto value = parse_overload_word(text(row, column));
        if (!value) value = number(row, column);
        if (!value) refuse_missing(row, column);
        values[row] = *value;
    }
    return values;
}

std::vector<double> TextTable::readings(std::size_t column) const {
    std::vector<double> values(rows());
    Row cells{.cells = std::vector<std::string_view>(column + 2)};
    for (std::size_t row = 0; row < rows(); ++row) {
        cells.line = rows_[row].line;
        cells.cells[column] = text(row, column);
        cells.cells[column + 1] = text(row, column + 1);
        values[row] = readers_->numbers.reading(cells, column);
    }
    return values;
}

const std::string& TextTable::unit(std::size_t column) const {
    return readers_->numbers.unit(column);
}

bool TextTable::is_numeric(std::size_t column, bool or_with_units) const {
    constexpr std::size_t enough = 100;
    std::size_t numbers = 0;
    std::size_t others = 0;
    for (std::size_t row = 0; row < rows() && numbers < enough; ++row) {
        const auto cell = text(row, column);
        const auto kind = kind_of_cell(cell);
        if (kind == CellKind::number || (or_with_units && kind == CellKind::number_with_unit)) {
            ++numbers;
        } else if (!cell.empty()) {
            ++others;
        }
    }
    return numbers > 0 && numbers >= others;
}

void TextTable::refuse_missing(std::size_t row, std::size_t column) const {
    fail(Cause::input, "{}: the value in column '{}' is missing", where(row), columns()[column].name);
}

std::string TextTable::where(std::size_t row) const {
    return fmt::format("{}:{}", name(), rows_[row].line);
}

}  // namespace calstation
