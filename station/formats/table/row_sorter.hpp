#pragma once

#include <set>

#include "station/formats/table/decisions.hpp"
#include "station/formats/table/layout.hpp"

namespace calstation {

/// What the rows of one table are judged by.
struct TableShape {
    std::string name;  ///< of the file
    Layout layout;
    TablePurpose purpose;
    char separator = ',';
    bool is_sheet = false;
    std::vector<CellKind> kinds;        ///< what each column mostly holds
    std::set<std::string> lines_above;  ///< the titles and headings, which a file may repeat
    std::size_t top_line = 0;           ///< the --header-row that chooses this table
    bool was_chosen = false;            ///< by that option, so that another table may follow it
};

/// Tells the rows of data from what stands among and below them, in the order of the file.
class RowSorter {
public:
    RowSorter(const TableShape& shape, Decisions& decisions);

    /// What becomes of a row. At `end` another table begins, and the rest is not read.
    enum class Fate { data, left_out, end };
    /// Also arranges the row's cells. Text with more data below it is an error.
    Fate sort(Row& row);
    /// At the end of the file.
    void finish();

private:
    /// What a row is that does not plainly begin with a number.
    enum class Sort { data, repeated_heading, summary, text };
    bool is_plainly_data(const Row& row) const;
    Sort sort_closely(const Row& row) const;
    void hold_text(const Row& row);
    Fate take_data(const Row& row);
    void check_width(const Row& row) const;

    /// Rows of text since the last row of data. They are a footer if no more data follow.
    struct HeldText {
        std::size_t first = 0;
        std::size_t last = 0;
        std::size_t header = 0;  ///< the line that would be the next table's header
        std::size_t words = 0;
        bool has_settings = false;
        std::string complaint;
    };

    const TableShape& shape_;
    Decisions& decisions_;
    std::function<bool(Row&)> arrange_;  ///< a copy, since it may keep a state
    std::size_t key_;                    ///< the first column of numbers or times
    bool follows_summary_ = false;
    HeldText held_;
};

/// The row's text in the form that `TableShape::lines_above` has.
std::string line_to_compare(const Row& row);

}  // namespace calstation
