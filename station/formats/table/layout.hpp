#pragma once

// Where a table's data are, and what its columns are called.

#include <functional>
#include <optional>
#include <set>

#include "station/formats/table/head.hpp"
#include "station/formats/table/headings.hpp"
#include "station/formats/table/table_purpose.hpp"

namespace calstation {

/// What a file says of its time beside its rows.
struct StatedTime {
    std::optional<std::size_t> column;
    double column_seconds = 0;  ///< in one step of that column, if it only counts; else 0
    double interval = 0;        ///< s between rows; 0 if it is not stated
    double start = 0;           ///< s: of the first row, or of a counting column's 0
    bool has_no_column = false;
};

/// How to read one table. The general search finds it, or a maker's recogniser does.
struct Layout {
    std::string maker;  ///< empty from the general search
    std::vector<Heading> columns;
    bool has_names = false;       ///< otherwise the columns are named 1, 2, 3
    std::size_t header_line = 0;  ///< 0 if no one line has the names
    std::size_t units_line = 0;   ///< likewise
    std::size_t first_line = 0;   ///< of the data
    StatedTime time;
    std::set<std::size_t> bookkeeping;  ///< columns of numbers that are no channels
    std::optional<std::size_t> events;  ///< a column whose text marks the moment of its row
    /// Puts the cells of a row in the order of `columns`, where the file has them otherwise. False if the row
    /// is text and no data. A row that it leaves empty is passed over without a word.
    std::function<bool(Row&)> arrange;
    bool keeps_letter_case = false;  ///< in the names of channels, which are otherwise in lower case
    std::vector<std::string> doubts;
};

/// By the first maker that recognises the file, or else by `general_layout`.
Layout find_layout(const Head& head, const TableOptions& options, const TablePurpose& purpose);

/// Finds the block of data, then its names and units, then a rate in the lines above.
Layout general_layout(const Head& head, const TableOptions& options = {}, const TablePurpose& purpose = {});

/// With the names in this row of the head, units in the next if it has them, and the data below.
Layout layout_below(const Head& head, std::size_t header);

/// The line on which this row of the head begins, or the one after them all.
std::size_t line_of(const Head& head, std::size_t row);

}  // namespace calstation
