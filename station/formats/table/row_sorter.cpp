#include "station/formats/table/row_sorter.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/preamble.hpp"
#include "station/formats/table/summary_labels.hpp"

namespace calstation {
namespace {

bool begins_as_number(std::string_view cell) {
    return !cell.empty() && (is_digit(cell[0]) ||
                             (cell.size() > 1 && (cell[0] == '-' || cell[0] == '+') && is_digit(cell[1])));
}

/// How the cells of a row suit the columns that hold numbers or times.
struct CellTally {
    std::size_t fitting = 0;
    std::size_t clashing = 0;
    std::size_t slips = 0;   ///< clashing cells that were meant as numbers
    std::size_t labels = 0;  ///< filled cells in the other columns
    std::size_t first_clash = 0;
};

CellTally tally_cells(const Row& row, const std::vector<CellKind>& usual) {
    CellTally tally;
    for (std::size_t column = 0; column < std::min(usual.size(), row.width()); ++column) {
        const auto cell = row.cell(column);
        const auto kind = kind_of_cell(cell);
        if (kind == CellKind::blank) continue;
        if (!is_quantity(usual[column])) {
            ++tally.labels;
        } else if (is_quantity(kind) && (kind == CellKind::stamp) == (usual[column] == CellKind::stamp)) {
            ++tally.fitting;
        } else {
            if (tally.clashing++ == 0) tally.first_clash = column;
            const bool is_garbled = std::ranges::any_of(cell, is_digit) &&
                                    cell.find(' ') == std::string_view::npos &&
                                    cell.find_first_of("=:") == std::string_view::npos;
            if (is_garbled || is_spreadsheet_error(cell) || is_quantity(kind)) ++tally.slips;
        }
    }
    return tally;
}

}  // namespace

std::string line_to_compare(const Row& row) {
    std::string text;
    for (std::size_t column = 0; column < row.width(); ++column) text.append(row.cells[column]) += '\n';
    return text.starts_with("\uFEFF") ? text.substr(3) : text;  // as where files were joined
}

RowSorter::RowSorter(const TableShape& shape, Decisions& decisions)
    : shape_(shape),
      decisions_(decisions),
      arrange_(shape.layout.arrange),
      key_(static_cast<std::size_t>(std::ranges::find_if(shape.kinds, is_quantity) - shape.kinds.begin())) {}

RowSorter::Fate RowSorter::sort(Row& row) {
    const auto leave_out = [&](SkipReason reason) {
        if (held_.first == 0) decisions_.skip(row.line, row.line, reason);
        return Fate::left_out;
    };
    if (row.is_comment) {
        const auto tally = tally_cells(row, shape_.kinds);
        const bool is_like_data =
            tally.fitting > 0 && tally.clashing == 0 && row.width() <= shape_.kinds.size();
        return leave_out(is_like_data ? SkipReason::row_behind_hash : SkipReason::comment);
    }
    if (arrange_ && !arrange_(row)) return leave_out(SkipReason::text);
    if (row.width() == 0) return Fate::left_out;
    switch (is_plainly_data(row) || shape_.purpose.takes_every_row ? Sort::data : sort_closely(row)) {
        case Sort::data: return take_data(row);
        case Sort::summary: follows_summary_ = true; return leave_out(SkipReason::summary);
        case Sort::text: hold_text(row); return Fate::left_out;
        case Sort::repeated_heading: break;
    }
    // The title of a page may come before its headings. Other settings would make it another table.
    if (held_.first != 0 && !held_.has_settings) {
        decisions_.skip(held_.first, held_.last, SkipReason::text);
        held_ = {};
    }
    return leave_out(SkipReason::repeated_heading);
}

/// Nearly every row is, and needs no closer look.
bool RowSorter::is_plainly_data(const Row& row) const {
    const auto& kinds = shape_.kinds;
    if (key_ > 0 || held_.first != 0 || row.cells.size() < kinds.size() || !begins_as_number(row.cells[0]) ||
        !row.cell(kinds.size()).empty())
        return false;
    for (std::size_t column = 1; column < kinds.size(); ++column) {
        const auto cell = row.cells[column];
        if (!cell.empty() && cell[0] > '9' && (kinds[column] != CellKind::word || kinds.size() == 2))
            return false;
    }
    return true;
}

RowSorter::Sort RowSorter::sort_closely(const Row& row) const {
    if (key_ == shape_.kinds.size()) return Sort::data;
    const auto tally = tally_cells(row, shape_.kinds);
    const bool is_numbers = tally.clashing == 0 && tally.fitting > 0;
    if ((!is_numbers || key_ > 0) && shape_.lines_above.contains(line_to_compare(row)))
        return Sort::repeated_heading;

    if (const auto place = place_of_summary_label(row); place < row.cells.size()) {
        const bool is_first =
            std::all_of(row.cells.begin(), row.cells.begin() + static_cast<std::ptrdiff_t>(place),
                        [](std::string_view cell) { return cell.empty(); });
        const bool replaces_number =
            place < shape_.kinds.size()
                ? is_quantity(shape_.kinds[place])
                : is_first || (place == shape_.kinds.size() && row.width() == place + 1);
        const bool is_sure = summary_label_of(row.cell(place)) == SummaryLabel::sure;
        // Among other text it is believed only where the row lacks something, such as its number or its part.
        const bool is_believed = !shape_.purpose.keeps_labelled_summaries && (is_sure || follows_summary_) &&
                                 (is_first || tally.fitting + tally.labels <= 2);
        // Without a number it is a title, or a row of units.
        const bool has_number = row.text.find_first_of("0123456789#") != std::string_view::npos;
        if (replaces_number || is_believed) return has_number ? Sort::summary : Sort::text;
    }
    const bool has_every_cell = row.cells.size() >= shape_.kinds.size();
    if (tally.clashing == 0)
        return tally.fitting > 0 || tally.labels != 1 ||
                       (has_every_cell && held_.first == 0 && !follows_summary_)
                   ? Sort::data
                   : Sort::text;
    if (held_.first != 0 || follows_summary_ || is_setting(row)) return Sort::text;
    // In one column, a word or two straight below the readings is a reading that failed.
    if (shape_.kinds.size() == 1 && row.line == decisions_.last_line + 1 &&
        std::ranges::count(row.cell(0), ' ') < 2)
        return Sort::data;
    const bool is_mistyped = tally.slips == tally.clashing;
    const bool has_own_label = key_ > 0 && has_every_cell && tally.labels > 0 && tally.clashing == 1;
    return is_mistyped || has_own_label || (tally.fitting > 0 && has_every_cell) ? Sort::data : Sort::text;
}

void RowSorter::hold_text(const Row& row) {
    const auto& columns = shape_.layout.columns;
    if (held_.first == 0) {
        const auto tally = tally_cells(row, shape_.kinds);
        held_ = {.first = row.line, .header = row.line};
        held_.complaint = tally.clashing == 0 ? fmt::format("'{}' is no row of data", row.text.substr(0, 60))
                                              : fmt::format("'{}' in column '{}' is not a number",
                                                            row.cell(tally.first_clash).substr(0, 60),
                                                            columns[tally.first_clash].name);
    }
    const bool follows_titles = held_.words == held_.last - held_.first + 1 || held_.words <= 1;
    if (shape_.layout.maker.empty() && row.width() > 1 && follows_titles) held_.header = row.line;
    held_.last = row.line;
    held_.words += row.width();
    held_.has_settings = held_.has_settings || is_setting(row);
}

RowSorter::Fate RowSorter::take_data(const Row& row) {
    // One line of text between the headings and the data is a title.
    if (held_.first != 0 && held_.words == 1 && decisions_.last_line == 0 && shape_.kinds.size() > 1) {
        decisions_.skip(held_.first, held_.last, SkipReason::text);
        held_ = {};
    }
    if (held_.first != 0) {
        const bool may_be_table = held_.words > 1;
        if (shape_.was_chosen && may_be_table && decisions_.last_line != 0) {
            decisions_.doubts.push_back(
                fmt::format("The table ends before line {}. For the one that follows, give --header-row {}.",
                            held_.first, held_.header));
            held_ = {};
            return Fate::end;
        }
        fail(Cause::input, "{}:{}: {}{}", shape_.name, held_.first, held_.complaint,
             may_be_table ? fmt::format("; if another table begins here, choose one with --header-row {} or "
                                        "--header-row {}",
                                        shape_.top_line, held_.header)
                          : "");
    }
    if (row.cells.size() > shape_.kinds.size()) check_width(row);
    if (decisions_.first_line == 0) decisions_.first_line = row.line;
    decisions_.last_line = row.line;
    follows_summary_ = false;
    return Fate::data;
}

/// Text after the last column is a remark, unless a comma may have cut a cell in two and moved the others.
void RowSorter::check_width(const Row& row) const {
    const auto columns = shape_.kinds.size();
    if (row.width() <= columns) return;
    const bool is_remark = shape_.separator != ',' && !shape_.purpose.takes_every_row && columns > 0 &&
                           is_quantity(shape_.kinds.back()) &&
                           kind_of_cell(row.cell(columns - 1)) != CellKind::word &&
                           kind_of_cell(row.cell(columns)) == CellKind::word &&
                           !is_known_unit(row.cell(columns)) && row.cell(columns).size() > 1;
    // No cell of a sheet can be cut in two, so what stands beside its table is another matter.
    const bool is_beside = shape_.is_sheet && !shape_.purpose.takes_every_row && row.cell(columns).empty();
    if (is_remark || is_beside) return;
    fail(Cause::input, "{}:{}: this row has {} cells but the {} has {}{}", shape_.name, row.line, row.width(),
         shape_.layout.has_names ? "header" : "table", columns,
         shape_.separator == ',' ? "; a number with a comma in it needs quotes" : "");
}

void RowSorter::finish() {
    if (held_.first != 0) decisions_.skip(held_.first, held_.last, SkipReason::below_table);
}

}  // namespace calstation
