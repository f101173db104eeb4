#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "station/formats/table/decisions.hpp"
#include "station/formats/table/headings.hpp"
#include "station/formats/table/table_purpose.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// A table that is held whole, for those who need its text as well as its numbers. It may have 1 GiB.
class TextTable {
public:
    TextTable(const TableSource& source, const TableOptions& options, const TablePurpose& purpose = {});
    ~TextTable();
    TextTable(const TextTable&) = delete;
    TextTable& operator=(const TextTable&) = delete;

    const std::string& name() const;
    const Decisions& decisions() const { return decisions_; }

    /// Without a header the columns are named 1, 2, 3.
    const std::vector<Heading>& columns() const;

    /// The column with this name, in any letter case. Two columns of that name are an error.
    std::optional<std::size_t> find(std::string_view name) const;
    /// By its name, its whole heading or its number.
    std::size_t require(std::string_view wanted) const;

    std::size_t rows() const { return rows_.size(); }
    /// Empty beyond the row's end.
    std::string_view text(std::size_t row, std::size_t column) const;

    /// Whether the row ends before this column, without so much as an empty cell for it.
    bool lacks(std::size_t row, std::size_t column) const;

    /// Nothing for an empty cell; an error for one that is not a plain number.
    std::optional<double> number(std::size_t row, std::size_t column) const;

    /// The same for a part of that cell.
    double number_in(std::string_view digits, std::size_t row, std::size_t column) const;

    /// The whole column as it is written. An empty cell is an error, and a word such as OVLD is an overload.
    std::vector<double> numbers(std::size_t column) const;

    /// The whole column in `unit(column)`, with NaN where it has no value, and overloads as they are.
    std::vector<double> readings(std::size_t column) const;
    /// From its heading, its name or its cells.
    const std::string& unit(std::size_t column) const;

    /// Whether most of what the column holds is numbers. With `or_with_units`, "2.5 V" counts as one.
    bool is_numeric(std::size_t column, bool or_with_units = false) const;

    [[noreturn]] void refuse_missing(std::size_t row, std::size_t column) const;

    std::size_t line(std::size_t row) const { return rows_[row].line; }
    /// The row's place for a message, as "file:line".
    std::string where(std::size_t row) const;

private:
    /// Where a row's cells are kept, and the line on which it began.
    struct HeldRow {
        std::uint32_t first_cell;
        std::uint32_t cells;
        std::size_t line;
    };
    struct Readers;

    void drop_labelled_summaries();
    void doubt_rows_set_apart();
    std::vector<double> numbers_above(std::size_t row, std::size_t column) const;
    /// Whether each number of the row is what its label says of the first so many rows.
    bool sums_up(std::size_t row, std::size_t readings) const;

    std::unique_ptr<Readers> readers_;
    Decisions decisions_;
    std::string letters_;
    std::vector<std::uint32_t> cell_ends_ = {0};
    std::vector<HeldRow> rows_;
};

}  // namespace calstation
