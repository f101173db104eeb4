#include "station/quality/export/sheet_file.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iterator>

#include "station/core/letters.hpp"
#include "station/core/utc.hpp"
#include "station/quality/export/cell_spool.hpp"

namespace calstation::exporting {
namespace {

/// In the order of `cellXfs` in `styles_xml`.
enum CellStyle : int { general_style, heading_style, text_style, time_style, whole_style };

/// Excel reads _x0041_ as "A".
bool begins_as_escape(std::string_view text) {
    const auto is_hex = [](unsigned char letter) { return std::isxdigit(letter) != 0; };
    return text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
           std::ranges::all_of(text.substr(2, 4), is_hex);
}

void append_sheet_text(std::string& xml, std::string_view text) {
    const auto is_space = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
    const bool has_outer_space = !text.empty() && (is_space(text.front()) || is_space(text.back()));
    xml += has_outer_space ? R"(<is><t xml:space="preserve">)" : "<is><t>";
    for (std::size_t i = 0; i < text.size(); ++i) {
        switch (text[i]) {
            case '&': xml += "&amp;"; break;
            case '<': xml += "&lt;"; break;
            case '>': xml += "&gt;"; break;
            case '\r': xml += "&#13;"; break;
            case '_': xml += begins_as_escape(text.substr(i)) ? "_x005F_" : "_"; break;
            default: xml += text[i];
        }
    }
    xml += "</t></is>";
}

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

std::string column_letters(std::size_t column) {
    std::string letters;
    for (auto rest = column + 1; rest > 0; rest = (rest - 1) / 26)
        letters.insert(letters.begin(), static_cast<char>('A' + (rest - 1) % 26));
    return letters;
}

std::string_view styles_xml() {
    // Format 49 is "Text": such a cell does not become a number or a formula even when it is edited.
    return R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm:ss&quot; UTC&quot;"/></numFmts>
<fonts count="2">
<font><sz val="11"/><name val="Calibri"/><family val="2"/></font>
<font><b/><sz val="11"/><name val="Calibri"/><family val="2"/></font>
</fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="5">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="1" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>)";
}

SheetFile::SheetFile(std::string name, std::filesystem::path path, const std::vector<std::string>& headings,
                     SheetFilter filter)
    : name_(std::move(name)),
      path_(std::move(path)),
      filter_(filter),
      file_(path_, std::ios::binary),
      widths_(headings.size()) {
    if (!file_) refuse_for_temporary_room();
    letters_.reserve(headings.size());
    for (std::size_t column = 0; column < headings.size(); ++column) {
        constexpr std::size_t filter_button = 2;
        letters_.push_back(column_letters(column));
        widths_[column] = shown_width(headings[column]) + filter_button;
    }
    add_row({headings.begin(), headings.end()});
}

void SheetFile::add_cell(std::size_t column, const Cell& cell) {
    if (std::holds_alternative<std::monostate>(cell)) return;
    if (!is_started_) widths_.at(column) = std::max(widths_.at(column), shown_width(cell));
    const auto out = std::back_inserter(pending_);
    const auto add_number = [&](double number, int style) {
        fmt::format_to(out, FMT_COMPILE(R"( s="{}"><v>{}</v>)"), style, number);
    };
    const auto add_text = [&](std::string_view text) {
        const int style = rows_ == 1 ? heading_style : text_style;
        fmt::format_to(out, FMT_COMPILE(R"( s="{}" t="inlineStr">)"), style);
        append_sheet_text(pending_, text);
    };
    fmt::format_to(out, FMT_COMPILE(R"(<c r="{}{}")"), letters_.at(column), rows_);
    if (const auto* number = std::get_if<double>(&cell))
        add_number(*number, is_long_whole(*number) ? whole_style : general_style);
    if (const auto* moment = std::get_if<Moment>(&cell)) add_number(days_since_1900(*moment), time_style);
    if (const auto* text = std::get_if<std::string>(&cell)) add_text(*text);
    // A spreadsheet's number is a double, which would lose the last digits.
    if (const auto* whole = std::get_if<std::int64_t>(&cell)) add_text(std::to_string(*whole));
    if (const auto* truth = std::get_if<bool>(&cell))
        pending_ += *truth ? R"( t="b"><v>1</v>)" : R"( t="b"><v>0</v>)";
    pending_ += "</c>";
}

void SheetFile::add_row(const std::vector<Cell>& cells) {
    constexpr std::size_t block_size = std::size_t{1} << 18;
    pending_ += fmt::format(R"(<row r="{}">)", ++rows_);
    for (std::size_t column = 0; column < cells.size(); ++column) add_cell(column, cells[column]);
    pending_ += "</row>";
    if (pending_.size() >= block_size) write_pending();
}

void SheetFile::write_start() {
    file_ << R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<sheetViews><sheetView workbookViewId="0">
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/><selection pane="bottomLeft"/>
</sheetView></sheetViews>
<sheetFormatPr defaultRowHeight="15"/>
<cols>)";
    for (std::size_t column = 0; column < widths_.size(); ++column) {
        file_ << fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1"/>)", column + 1,
                             std::clamp<std::size_t>(widths_[column] * 9 / 8 + 2, 9, 60));
    }
    file_ << "</cols><sheetData>";
    is_started_ = true;
}

void SheetFile::write_pending() {
    if (!is_started_) write_start();
    if (!(file_ << pending_)) refuse_for_temporary_room();
    pending_.clear();
}

void SheetFile::finish() {
    const auto range = fmt::format("A1:{}{}", letters_.back(), rows_);
    pending_ += "</sheetData>";
    if (has_filter()) pending_ += fmt::format(R"(<autoFilter ref="{}"/>)", range);
    // Else Excel offers to turn the serial number 007 into 7.
    pending_ += fmt::format(
        R"(<ignoredErrors><ignoredError sqref="{}" numberStoredAsText="1"/></ignoredErrors></worksheet>)",
        range);
    write_pending();
    pending_.shrink_to_fit();
    file_.close();
    if (!file_) refuse_for_temporary_room();
}

}  // namespace calstation::exporting
