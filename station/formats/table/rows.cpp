#include "station/formats/table/rows.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/cells.hpp"

namespace calstation {
namespace {

constexpr std::size_t longest_line = std::size_t{4} << 20;
constexpr auto nowhere = std::string_view::npos;

bool is_blank(char letter) {
    return letter == ' ' || letter == '\t';
}

std::string_view trim_cell(std::string_view cell) {
    // Nearly every cell begins and ends with a printing letter of ASCII, which needs no closer look.
    if (cell.empty() ||
        (static_cast<signed char>(cell.front()) > ' ' && static_cast<signed char>(cell.back()) > ' '))
        return cell;
    for (cell = trim(cell); cell.starts_with("\u00A0");) cell = trim(cell.substr(2));
    while (cell.ends_with("\u00A0")) cell = trim(cell.substr(0, cell.size() - 2));
    return cell;
}

/// A spreadsheet's error also begins with #, as does a heading for numbers, and their rows must not vanish.
bool marks_a_comment(std::string_view line) {
    if (!line.starts_with('#')) return false;
    const auto cell = line.substr(0, line.find_first_of(",;\t "));
    const bool is_cell = cell.size() < line.size() && line[cell.size()] != ' ';
    const bool is_hashes = cell.find_first_not_of('#') == nowhere;
    return is_hashes ? !(is_cell && cell.size() > 3) : !is_spreadsheet_error(cell);
}

std::size_t end_of_cell(std::string_view text, std::size_t at, char separator) {
    if (separator == no_separator) return text.size();
    if (separator == blanks) return std::min(text.find_first_of(" \t", at), text.size());
    while (at < text.size() && text[at] != separator) ++at;
    return at;
}

/// Of the quote that closes the one at `open`.
std::size_t closing_quote(std::string_view text, std::size_t open) {
    auto at = text.find('"', open + 1);
    while (at != nowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
    return at;
}

std::string_view without_doubled_quotes(std::string_view cell, std::string& room) {
    if (cell.find('"') == nowhere) return cell;
    const auto start = room.size();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) room += cell[i];
    return std::string_view(room).substr(start);
}

/// Between spaces, "time (s)" is still one heading, and "9:00:00 AM" one time.
bool belongs_to_cell_before(std::string_view cell, std::string_view before) {
    if (cell.starts_with('(') || cell.starts_with('['))
        return !before.ends_with(')') && !before.ends_with(']');
    const auto open = before.find_last_of("([");
    if (open != nowhere && before.size() < 40 && before.find_first_of(")]", open) == nowhere)
        return cell.ends_with(')') || cell.ends_with(']');
    return cell.size() == 2 && (lower(cell) == "am" || lower(cell) == "pm") && before.find(':') != nowhere;
}

}  // namespace

bool cut_row(Row& row, char separator, std::string& room) {
    auto text = row.text;
    row.is_comment = marks_a_comment(trim_cell(text));
    if (row.is_comment) text.remove_prefix(text.find('#') + 1);
    row.cells.clear();
    room.clear();
    room.reserve(text.size());  // so that it does not move under the cells that are in it
    bool is_closed = true;
    bool follows_plain_cell = false;
    for (std::size_t at = 0; at <= text.size() && row.cells.size() <= most_columns;) {
        while (at < text.size() && is_blank(text[at]) && (text[at] != separator || separator == blanks)) ++at;
        const bool is_quoted = at < text.size() && text[at] == '"' && !row.is_comment && is_closed;
        const auto close = is_quoted ? closing_quote(text, at) : nowhere;
        if (is_quoted && close == nowhere) is_closed = false;
        const auto end = end_of_cell(text, close == nowhere ? at : close, separator);
        const auto cell = trim_cell(text.substr(at, end - at));
        // Quotes enclose a cell only if nothing follows them in it; in "Force" F / N they are letters.
        const bool is_enclosed = close != nowhere && cell.size() == close - at + 1;
        if (is_enclosed) {
            row.cells.push_back(trim_cell(without_doubled_quotes(cell.substr(1, cell.size() - 2), room)));
        } else if (separator == blanks && follows_plain_cell &&
                   belongs_to_cell_before(cell, row.cells.back())) {
            row.cells.back() = std::string_view(row.cells.back().begin(), cell.end());
        } else if (separator != blanks || !cell.empty()) {
            row.cells.push_back(cell);
        }
        follows_plain_cell = !is_enclosed && !cell.empty();
        at = end + 1;
    }
    return is_closed;
}

bool TextLines::next(std::string_view& line) {
    auto end = text_.find('\n', at_);
    while (end == nowhere) {
        text_.erase(0, at_);
        at_ = 0;
        const auto searched = text_.size();
        if (searched > longest_line)
            fail(Cause::input, "{}:{}: the line is longer than 4 MiB, so this is no table", name_,
                 number_ + 1);
        if (!decoder_.append_next(text_)) {
            if (text_.empty()) return false;
            text_ += '\n';
        }
        end = text_.find('\n', searched);
    }
    line = std::string_view(text_).substr(at_, end - at_);
    at_ = end + 1;
    ++number_;
    return true;
}

RowReader::RowReader(const Bytes& bytes, const std::string& encoding, char separator, std::size_t first_line)
    : lines_(bytes, encoding), separator_(separator) {
    for (std::string_view line; lines_.number() + 1 < first_line && lines_.next(line);) continue;
}

bool RowReader::next(Row& row) {
    while (lines_.next(row.text)) {
        row.line = lines_.number();
        if (!cut_row(row, separator_, room_)) join_lines(row);
        if (row.cells.size() > most_columns)
            fail(Cause::input, "{}:{}: a table may have {} columns at most", lines_.name(), row.line,
                 most_columns);
        if (row.width() > 0) return true;
    }
    return false;
}

void RowReader::join_lines(Row& row) {
    constexpr std::size_t most_lines = 200;
    joined_ = row.text;
    for (std::string_view line;
         lines_.number() < row.line + most_lines && joined_.size() < longest_line && lines_.next(line);) {
        row.text = joined_.append("\n").append(line);
        if (line.find('"') != nowhere && cut_row(row, separator_, room_)) return;
    }
    fail(Cause::input, "{}:{}: a quote is opened and never closed", lines_.name(), row.line);
}

}  // namespace calstation
