#include "station/formats/table/text_table.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/number_reader.hpp"
#include "station/formats/table/summary_labels.hpp"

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
}

TextTable::~TextTable() = default;

/// A last row labelled "Max" is a summary, unless others have that label too, as the rows of one person do.
void TextTable::drop_labelled_summaries() {
    while (rows() > 1) {
        const auto label = text(rows() - 1, 0);
        if (label.size() < 2 || summary_label_of(label) == SummaryLabel::none) return;
        for (std::size_t row = 0; row + 1 < rows(); ++row) {
            if (text(row, 0) == label) return;
        }
        const auto line = rows_.back().line;
        auto& skipped = decisions_.skipped;
        skipped.insert(std::ranges::upper_bound(skipped, line, {}, &SkippedLines::first),
                       {line, line, SkipReason::summary});
        rows_.pop_back();
        decisions_.last_line = rows_.back().line;
    }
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
    return readers_->numbers.number(cell, column, rows_[row].line);
}

std::vector<double> TextTable::numbers(std::size_t column) const {
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
        auto value = parse_overload_word(text(row, column));
        if (!value) value = number(row, column);
        if (!value)
            fail(Cause::input, "{}: the value in column '{}' is missing", where(row), columns()[column].name);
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

std::string TextTable::where(std::size_t row) const {
    return fmt::format("{}:{}", name(), rows_[row].line);
}

}  // namespace calstation
