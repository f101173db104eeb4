#include "station/formats/workbook/sheet_builder.hpp"

#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"

namespace calstation {
namespace {

constexpr std::size_t longest_sheet_row = std::size_t{16} << 20;

}  // namespace

void SheetBuilder::put(std::size_t row, std::size_t column, std::string_view text, std::size_t times) {
    if (row < row_ || (row == row_ && column < column_))
        refuse_damaged_workbook(fmt::format("a cell of row {} is out of order", row + 1));
    if (row > row_) {
        end_row();
        write("\n", row - row_);
        row_ = row;
    }
    const auto gap = column - column_;
    require_room(1, gap);
    require_room(text.size() + 1, times);
    limit_workbook_list(line_.size() + gap + (text.size() + 1) * times, longest_sheet_row,
                        "bytes in one row");
    line_.append(gap, '\t');
    for (std::size_t copy = 0; copy < times; ++copy) {
        line_ += text;
        line_ += '\t';
    }
    column_ = column + times;
}

void SheetBuilder::merge(const MergedCells& cells) {
    merged_.push_back(cells);
    limit_workbook_list(merged_.size(), Workbook::most_merged, "merged cells");
}

void SheetBuilder::end_row(std::size_t times) {
    if (line_.empty()) return;
    line_ += '\n';
    write(line_, times);
    line_.clear();
    row_ += times;
    column_ = 0;
}

void SheetBuilder::require_room(std::size_t length, std::size_t times) const {
    if (times > (most_bytes_ - size_) / length) refuse_large_workbook("the text of its sheet", most_bytes_);
}

void SheetBuilder::write(std::string_view text, std::size_t times) {
    require_room(text.size(), times);
    size_ += text.size() * times;
    if (!kept_all()) return;
    // Short lines go in blocks, or a count of millions would take seconds.
    constexpr std::size_t block_lines = 1024;
    if (times > block_lines && text.size() < block_lines) {
        std::string block;
        for (std::size_t line = 0; line < block_lines; ++line) block += text;
        for (; times >= block_lines; times -= block_lines) spool_.append(block);
    }
    for (; times > 0; --times) spool_.append(text);
}

}  // namespace calstation
