#include "station/formats/grid.hpp"

#include <csv.h>

#include <algorithm>
#include <map>
#include <memory>

#include <array>
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/cells.hpp"

namespace calstation {
namespace {

/// A spreadsheet's error also begins with #, and its row must not vanish.
bool marks_a_comment(std::string_view line) {
    constexpr std::array errors = {"#DIV/0!", "#N/A",  "#NV",     "#NAME?", "#NULL!",
                                   "#NUM!",   "#REF!", "#VALUE!", "#WERT!", "#SPILL!"};
    const auto cell = line.substr(0, line.find_first_of(",;\t "));
    const bool is_too_narrow = cell.size() > 3 && cell.find_first_not_of('#') == std::string_view::npos &&
                               cell.size() < line.size() && line[cell.size()] != ' ';
    return line.starts_with('#') && !is_too_narrow && std::ranges::count(errors, cell) == 0;
}

constexpr char single_column = '\x1F';

std::string_view take_line(std::string_view& text) {
    const auto line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
}

std::string_view trim_cell(std::string_view cell) {
    for (cell = trim(cell); cell.starts_with("\u00A0");) cell = trim(cell.substr(2));
    while (cell.ends_with("\u00A0")) cell = trim(cell.substr(0, cell.size() - 2));
    return cell;
}

}  // namespace

Grid::Grid(std::string_view text, const std::string& name) : Grid(text, find_delimiter(text)) {
    if (open_quote_ != 0) fail(Cause::input, "{}:{}: a quote is opened and never closed", name, open_quote_);
}

Grid::Grid(std::string_view text, char delimiter) : delimiter_(delimiter) {
    csv_parser parser{};
    csv_init(&parser, 0);
    const std::unique_ptr<csv_parser, void (*)(csv_parser*)> owner(&parser, csv_free);
    csv_set_delim(&parser, static_cast<unsigned char>(delimiter));
    const auto on_cell = [](void* letters, std::size_t size, void* grid) {
        static_cast<Grid*>(grid)->add_cell({static_cast<const char*>(letters), size});
    };
    const auto on_row = [](int, void* grid) { static_cast<Grid*>(grid)->end_row(); };

    // Line by line, so that each row knows where it began, although a quoted cell may span several.
    for (std::uint32_t number = 1; !text.empty(); ++number) {
        auto line = take_line(text);
        if (open_row_.line == 0) {
            if (trim(line).empty() || line.starts_with("sep=")) continue;
            open_row_ = {static_cast<std::uint32_t>(cell_ends_.size() - 1), 0, number,
                         marks_a_comment(trim(line))};
            if (open_row_.comment) line = line.substr(line.find('#') + 1);
        }
        csv_set_quote(&parser, open_row_.comment ? '\0' : '"');
        csv_parse(&parser, line.data(), line.size(), on_cell, on_row, this);
        csv_parse(&parser, "\n", 1, on_cell, on_row, this);
        if (open_row_.comment) end_row();
    }
    open_quote_ = open_row_.line;
}

void Grid::add_cell(std::string_view cell) {
    cell = trim_cell(cell);
    if (delimiter_ == ' ' && cell.empty()) return;
    const auto count = static_cast<std::uint32_t>(cell_ends_.size() - 1 - open_row_.first_cell);
    // Between spaces, "time (s)" is still one heading.
    if (delimiter_ == ' ' && count > 0 && (cell.starts_with('(') || cell.starts_with('[')) &&
        !letters_.ends_with(')') && !letters_.ends_with(']')) {
        cell_ends_.back() = static_cast<std::uint32_t>(letters_.append(" ").append(cell).size());
        return;
    }
    cell_ends_.push_back(static_cast<std::uint32_t>(letters_.append(cell).size()));
    open_row_.cells = count + 1;
    if (!cell.empty()) open_row_.width = count + 1;
}

void Grid::end_row() {
    if (open_row_.width > 0) rows_.push_back(open_row_);
    open_row_ = {};
}

std::string_view Grid::cell(std::size_t row, std::size_t column) const {
    if (column >= width(row)) return {};
    const auto index = rows_[row].first_cell + column;
    return std::string_view(letters_).substr(cell_ends_[index], cell_ends_[index + 1] - cell_ends_[index]);
}

char Grid::find_delimiter(std::string_view text) {
    if (text.starts_with("sep=") && text.size() > 5 && text[5] == '\n')
        return text[4];  // as Excel declares it
    auto rest = text;
    for (int i = 0; i < 500; ++i) take_line(rest);
    const auto sample = text.substr(0, text.size() - rest.size());

    // The right delimiter leaves the fewest cells that are neither a number nor in a row of words,
    // and cuts the most rows to one width. Between equals, the one less likely to occur by chance wins.
    char best = single_column;
    double best_merit = 0;
    for (const char candidate : {'\t', ';', ',', '|', ' ', single_column}) {
        if (candidate != single_column && sample.find(candidate) == std::string_view::npos) continue;
        const Grid grid(sample, candidate);
        std::map<std::size_t, double> merit_by_width;
        double several = 0;
        for (std::size_t row = 0; row < grid.rows(); ++row) {
            const std::size_t width = grid.width(row) < 2 ? grid.rows_[row].cells : grid.width(row);
            if (grid.is_comment(row) || (width < 2 && candidate != single_column)) continue;
            double numbers = 0;
            for (std::size_t column = 0; column < width; ++column)
                numbers += is_quantity(grid.cell(row, column)) ? 1 : 0;
            const double share = numbers / static_cast<double>(width);
            const bool weak = candidate == single_column || candidate == ' ';  // these cut any text
            merit_by_width[width] += share + (weak && numbers == 0 ? 0.01 : 1);
            several += share > 0 ? 0.5 : 0;  // optional cells at the end make the widths differ
        }
        for (const auto& [width, merit] : merit_by_width) {
            if (merit + several > best_merit) {
                best_merit = merit + several;
                best = candidate;
            }
        }
    }
    return best;
}

}  // namespace calstation
