#pragma once

// Cuts text into lines, and lines into cells, with no view yet on what they mean.

#include <string>
#include <string_view>
#include <vector>

#include "station/formats/text_decoder.hpp"

namespace calstation {

/// As a separator: the whole line is one cell.
constexpr char no_separator = '\n';
/// As a separator: any run of spaces and tabs.
constexpr char blanks = ' ';
constexpr std::size_t most_columns = 16384;

/// One row of a table. Its text and cells last until the next row is read.
struct Row {
    std::size_t line = 0;  ///< on which it begins
    std::string_view text;
    std::vector<std::string_view> cells;  ///< trimmed, and without their quotes
    bool is_comment = false;              ///< it stood behind a #

    /// Empty beyond the row's end.
    std::string_view cell(std::size_t column) const { return column < cells.size() ? cells[column] : ""; }
    /// The number of cells, not counting empty ones at the end.
    std::size_t width() const {
        auto count = cells.size();
        while (count > 0 && cells[count - 1].empty()) --count;
        return count;
    }
};

/// Cuts `row.text` into `row.cells`. A cell with doubled quotes is spelt out in `room`. False if a quote is
/// still open at the end; that quote is then taken as a letter.
bool cut_row(Row& row, char separator, std::string& room);

/// Gives the lines of a text one by one.
class TextLines {
public:
    TextLines(const Bytes& bytes, const std::string& encoding)
        : decoder_(bytes, encoding), name_(bytes.name()) {}

    /// The line lasts until the next is read. False at the end.
    bool next(std::string_view& line);
    /// Of the line that was read last.
    std::size_t number() const { return number_; }
    const TextDecoder& decoder() const { return decoder_; }
    const std::string& name() const { return name_; }

private:
    TextDecoder decoder_;
    std::string name_;
    std::string text_;
    std::size_t at_ = 0;
    std::size_t number_ = 0;
};

/// Gives the rows of a text that are not empty. A quoted cell may span lines.
class RowReader {
public:
    /// Lines before `first_line` are passed over uncut.
    RowReader(const Bytes& bytes, const std::string& encoding, char separator, std::size_t first_line);

    /// False at the end.
    bool next(Row& row);
    const TextDecoder& decoder() const { return lines_.decoder(); }

private:
    void join_lines(Row& row);

    TextLines lines_;
    char separator_;
    std::string room_;
    std::string joined_;
};

}  // namespace calstation
