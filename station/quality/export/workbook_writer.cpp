#include "station/quality/export/workbook_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/letters.hpp"
#include "station/core/utc.hpp"

namespace calstation::exporting {
namespace {

double days_since_1900(const Moment& moment) {
    constexpr double start_of_1970 = 25569;
    return start_of_1970 + utc_seconds(moment.text) / seconds_in_a_day;
}

/// In the general style, a count or an address of 12 digits would be shown as 1.23457E+11.
bool is_long_whole(double number) {
    return std::abs(number) >= 1e11 && std::abs(number) < 0x1p53 && number == std::floor(number);
}

std::size_t shown_width(const Cell& cell) {
    constexpr std::size_t longest_general_number = 11;
    if (const auto* text = std::get_if<std::string>(&cell)) return terminal_columns(first_bytes(*text, 300));
    if (const auto* whole = std::get_if<std::int64_t>(&cell)) return std::to_string(*whole).size();
    if (const auto* number = std::get_if<double>(&cell)) {
        const auto digits = fmt::formatted_size("{}", *number);
        return is_long_whole(*number) ? digits : std::min(digits, longest_general_number);
    }
    return std::holds_alternative<Moment>(cell) ? std::string_view("2030-01-31 23:59:59 UTC").size() : 0;
}

}  // namespace

WorkbookWriter::WorkbookWriter(const std::filesystem::path& path, SheetLimits limits)
    : limits_(limits), draft_(path) {}

void WorkbookWriter::begin_sheet(const std::string& name, std::size_t number,
                                 const std::vector<std::string>& headings) {
    constexpr std::size_t filter_button = 2;
    draft_.add_sheet(number == 1 ? name : fmt::format("{} {}", name, number));
    widths_.assign(headings.size(), 0);
    put_row({headings.begin(), headings.end()});
    for (auto& width : widths_) width += filter_button;
}

void WorkbookWriter::set_widths() {
    for (std::size_t column = 0; column < widths_.size(); ++column)
        draft_.set_width(column, std::clamp(static_cast<double>(widths_[column]) * 9 / 8 + 1, 9.0, 60.0));
}

void WorkbookWriter::end_results_sheet() {
    set_widths();
    draft_.add_filter(headings_.size());
}

void WorkbookWriter::put_cell(std::size_t column, const Cell& cell) {
    if (const auto* number = std::get_if<double>(&cell))
        draft_.put_number(column, *number,
                          is_long_whole(*number) ? XlsxNumberLook::whole : XlsxNumberLook::general);
    if (const auto* moment = std::get_if<Moment>(&cell))
        draft_.put_number(column, days_since_1900(*moment), XlsxNumberLook::utc_time);
    if (const auto* text = std::get_if<std::string>(&cell)) draft_.put_text(column, fitted_text(*text));
    // A spreadsheet's number is a double, which would lose the last digits.
    if (const auto* whole = std::get_if<std::int64_t>(&cell)) draft_.put_text(column, std::to_string(*whole));
    if (const auto* truth = std::get_if<bool>(&cell)) draft_.put_truth(column, *truth);
}

void WorkbookWriter::put_row(const std::vector<Cell>& cells) {
    constexpr std::size_t rows_that_decide_widths = 1000;
    for (std::size_t column = 0; column < cells.size(); ++column) {
        put_cell(column, cells[column]);
        if (draft_.rows() < rows_that_decide_widths)
            widths_.at(column) = std::max(widths_.at(column), shown_width(cells[column]));
    }
    draft_.end_row();
}

std::string WorkbookWriter::fitted_text(const std::string& text) {
    constexpr std::size_t kept_in_place = 200;
    if (xlsx_cell_start(text, limits_.characters).size() == text.size()) return text;
    ++long_text_count_;
    double piece_number = 0;
    for (std::string_view rest = text; !rest.empty(); ++piece_count_) {
        const auto piece = xlsx_cell_start(rest, limits_.characters);
        pieces_.add({static_cast<double>(long_text_count_), ++piece_number, std::string(piece)});
        rest.remove_prefix(piece.size());
    }
    return fmt::format("[long text {}: see the sheet Long texts] {}…", long_text_count_,
                       xlsx_cell_start(text, kept_in_place));
}

void WorkbookWriter::write_long_texts() {
    pieces_.rewind();
    for (std::size_t sheet = 1; piece_count_ > 0; ++sheet) {
        begin_sheet("Long texts", sheet, {"long text", "piece", "text"});
        for (; piece_count_ > 0 && draft_.rows() < limits_.rows; --piece_count_) put_row(pieces_.take());
        set_widths();
    }
}

void WorkbookWriter::begin(const std::vector<std::string>& headings) {
    if (headings.size() > limits_.columns) {
        fail(Cause::input,
             "a sheet holds {} columns, and this selection needs {}; export it as CSV or with a row for each "
             "measurement, or choose one procedure or step",
             limits_.columns, headings.size());
    }
    headings_ = headings;
    for (auto& heading : headings_) heading = fitted_text(heading);
    begin_sheet("Results", ++result_sheets_, headings_);
}

void WorkbookWriter::add_row(const std::vector<Cell>& cells) {
    if (draft_.rows() == limits_.rows) {
        end_results_sheet();
        begin_sheet("Results", ++result_sheets_, headings_);
    }
    put_row(cells);
}

void WorkbookWriter::finish(const std::vector<std::pair<std::string, Cell>>& selection,
                            const std::function<void()>& checkpoint) {
    end_results_sheet();
    auto facts = selection;
    for (auto& [name, value] : facts) {
        if (auto* text = std::get_if<std::string>(&value)) *text = fitted_text(*text);
    }
    write_long_texts();
    begin_sheet("Selection", 1, {"item", "value"});
    for (const auto& [name, value] : facts) put_row({name, value});
    set_widths();
    draft_.commit(checkpoint);
}

}  // namespace calstation::exporting
