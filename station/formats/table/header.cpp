#include "station/formats/table/header.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/preamble.hpp"
#include "station/formats/table/summary_labels.hpp"

namespace calstation {
namespace {

bool has_digit(std::string_view text) {
    return std::ranges::any_of(text, is_digit);
}

/// A line of dashes under the headings, or a row of dashes in place of units.
bool is_ruler(const Row& row) {
    return row.text.find_first_not_of("-=_+|:,;\t \"") == std::string_view::npos;
}

/// As in "time,1,2" or "part,1,2,3": a word, and then the rising numbers of channels or trials.
bool has_numbers_for_names(const Head& head, std::size_t index, const DataBlock& block) {
    const auto& row = head.rows()[index];
    if (head.kinds(index)[0] != CellKind::word || has_digit(row.cell(0)) ||
        row.width() != block.kinds.size() || is_spreadsheet_error(row.cell(0)) || is_setting(row))
        return false;
    std::vector<std::int64_t> numbers;
    for (std::size_t column = 1; column < row.width(); ++column) {
        if (!is_quantity(head.kinds(index)[column])) continue;
        const auto number = parse_whole(row.cell(column));
        if (!number || *number < 0 || (!numbers.empty() && *number <= numbers.back())) return false;
        numbers.push_back(*number);
    }
    const auto first = parse_heading(row.cell(0));
    const bool begins_with_time =
        lower(first.name) == "time" || lower(first.name) == "t" || !first.unit.empty();
    return !numbers.empty() && (begins_with_time || numbers.size() > 1);
}

/// Whether the block's own first row is such as "part,1,2,3", above rows that begin with a label too.
bool numbers_trials(const Head& head, const DataBlock& block) {
    const auto& row = head.rows()[block.first];
    if (block.rows < 2 || row.cell(0).size() < 3 || !has_numbers_for_names(head, block.first, block))
        return false;
    const auto ones = std::ranges::find(row.cells, "1") - row.cells.begin();
    return row.cell(row.width() - 1) == std::to_string(static_cast<std::ptrdiff_t>(row.width()) - ones);
}

/// A row that the block does not take, but which is more like its rows than like a setting or a title.
bool is_flawed_data(const Head& head, std::size_t index, const DataBlock& block) {
    const auto& row = head.rows()[index];
    if (is_setting(row) || row.width() > block.kinds.size() + 1) return false;
    const auto& kinds = head.kinds(index);
    bool is_like = fits_block(kinds, block) && (kinds.size() > 1 || kinds[0] != CellKind::word);
    for (std::size_t column = 0; column < std::min(kinds.size(), block.kinds.size()); ++column)
        is_like = is_like || (is_quantity(kinds[column]) && kinds[column] == block.kinds[column]) ||
                  is_spreadsheet_error(row.cell(column));
    return is_like;
}

/// As in "1O.5" and "#REF!", which no one would call a column.
bool is_slip(std::string_view cell) {
    const auto digits = std::ranges::count_if(cell, is_digit);
    return is_spreadsheet_error(cell) ||
           (2 * digits >= std::ssize(cell) && cell.find_first_of(".,") != std::string_view::npos &&
            cell.find(' ') == std::string_view::npos);
}

bool begins_with_slip(const Head& head, std::size_t index) {
    return head.kinds(index)[0] == CellKind::word && is_slip(head.rows()[index].cell(0));
}

/// `nearest` is the lowest row of words. A row of units may be it, or stand just above or below it.
Header header_around(const Head& head, std::size_t nearest, std::size_t first_data, const DataBlock& block) {
    const auto& rows = head.rows();
    const auto is_names = [&](std::size_t row) {
        return rows[row].is_comment == rows[nearest].is_comment &&
               (is_row_of_names(head, row, block) || has_numbers_for_names(head, row, block));
    };
    const bool has_units_below = nearest + 1 < first_data && !is_ruler(rows[nearest + 1]) &&
                                 is_row_of_units(head, nearest + 1, rows[nearest].width());
    if (has_units_below) return {nearest, nearest + 1, nearest + 2};
    for (const std::size_t above : {0, 1}) {
        if (nearest <= above) break;
        const auto units = nearest - above;
        if (is_names(units - 1) && is_row_of_units(head, units, rows[units - 1].width()))
            return {units - 1, units, nearest + 1};
    }
    return {nearest, {}, nearest + 1};
}

/// In "V(in)" and "V(out)" the brackets tell the columns apart, and hold no unit.
void keep_brackets_that_name(const Row& row, std::vector<Heading>& headings) {
    if (headings.size() != row.width()) return;
    std::map<std::string, std::set<std::string>> brackets_by_name;
    for (const auto& [name, unit] : headings) brackets_by_name[name].insert(unit);
    for (std::size_t column = 0; column < headings.size(); ++column) {
        const auto& brackets = brackets_by_name[headings[column].name];
        const auto is_no_unit = [](const std::string& text) { return !text.empty() && !is_known_unit(text); };
        if (brackets.size() > 1 && std::ranges::any_of(brackets, is_no_unit))
            headings[column] = {std::string(row.cell(column))};
    }
}

/// A row such as "Temperature,Resistance (kΩ),," above "(°C),Min,Nom,Max" gives what names and units they
/// lack.
void add_groups_above(const Head& head, std::size_t index, std::vector<Heading>& headings) {
    const auto& row = head.rows()[index];
    const auto& kinds = head.kinds(index);
    if (row.is_comment || line_of(head, index + 1) != row.line + 1 || row.width() > headings.size() ||
        std::ranges::count(kinds, CellKind::word) < 2 || std::ranges::any_of(kinds, is_quantity) ||
        is_setting(row))
        return;
    Heading group;
    for (std::size_t column = 0; column < headings.size(); ++column) {
        auto& [name, unit] = headings[column];
        const bool begins_group = !row.cell(column).empty();
        if (begins_group) group = parse_heading(row.cell(column));
        if (begins_group && name.starts_with('(') && parse_unit_cell(name))
            unit = parse_unit_cell(std::exchange(name, "")).value();
        if (begins_group && name.empty()) name = group.name;
        if (unit.empty() && is_known_unit(group.unit)) unit = group.unit;
    }
}

/// Where only spaces part the names, those with a space in them have fallen apart.
std::vector<Heading> rejoined_headings(const Row& row, std::size_t columns) {
    auto headings = headings_in(row);
    if (headings.size() > columns && headings[0].name.ends_with(':')) headings.erase(headings.begin());
    if (headings.size() <= columns) return headings;

    std::vector<Heading> widely_parted;
    for (auto rest = trim(row.text.substr(row.is_comment ? row.text.find('#') + 1 : 0)); !rest.empty();) {
        const auto end = std::min({rest.find("  "), rest.find('\t'), rest.size()});
        widely_parted.push_back(parse_heading(rest.substr(0, end)));
        rest = trim(rest.substr(end));
    }
    if (widely_parted.size() == columns) return widely_parted;

    // A column for remarks may well be empty in every row.
    static const std::set<std::string> remarks = {"note",    "notes", "comment", "comments", "remark",
                                                  "remarks", "label", "event",   "marker"};
    if (headings.size() == columns + 1 && remarks.contains(lower(headings.back().name))) return headings;

    std::vector<Heading> with_units;
    for (const auto& each : headings) {
        const bool is_unit = !with_units.empty() && with_units.back().unit.empty() && each.unit.empty() &&
                             each.name.size() > 1 && is_known_unit(each.name);
        if (is_unit) {
            with_units.back().unit = each.name;
        } else if (each.name != "/") {
            with_units.push_back(each);
        }
    }
    return with_units.size() == columns ? with_units : std::vector<Heading>();
}

}  // namespace

bool is_row_of_units(const Head& head, std::size_t index, std::size_t columns) {
    const auto& row = head.rows()[index];
    const auto& kinds = head.kinds(index);
    if (std::ranges::any_of(kinds, is_quantity) || row.width() > columns) return false;
    if (is_ruler(row)) return true;
    const auto units =
        std::ranges::count_if(row.cells, [](auto cell) { return parse_unit_cell(cell).has_value(); });
    const auto first = lower(row.cell(0));
    if (first.empty() || parse_unit_cell(row.cell(0))) return units > 0;
    // A column of dates or counts has a remark in place of a unit, such as "hh:mm:ss". A name shows a header.
    static const std::set<std::string> remarks = {"ts", "no.", "#", "utc", "units:"};
    const bool is_remark = remarks.contains(first) || first.find("yy") != std::string::npos ||
                           first.find(":m") != std::string::npos;
    return is_remark && 3 * units >= std::ssize(kinds);
}

Header find_header(const Head& head, const DataBlock& block) {
    const auto& rows = head.rows();
    auto first = block.first;
    // Where the data would begin if no header were found: a row of another shape is then a title.
    auto first_without_header = first;
    for (auto row = first; row-- > 0;) {
        if (rows[row].is_comment) continue;
        const bool is_top = row == 0 || !is_row_of_names(head, row - 1, block);
        const bool is_names = (is_row_of_names(head, row, block) && !begins_with_slip(head, row)) ||
                              (is_top && has_numbers_for_names(head, row, block));
        if (is_names) {
            auto header = header_around(head, row, block.first, block);
            // Below the units there may be a row that says how each column was worked out.
            const auto is_more_heading = [&](std::size_t below) {
                const auto& kinds = head.kinds(below);
                return is_ruler(rows[below]) || (header.units && std::ranges::none_of(kinds, is_quantity) &&
                                                 !fits_block(kinds, block));
            };
            while (header.first_data < block.first && is_more_heading(header.first_data)) ++header.first_data;
            return header;
        }
        const bool is_below_names = row > 0 && is_row_of_units(head, row, rows[row - 1].width());
        if (is_ruler(rows[row]) || is_below_names ||
            summary_label_of(rows[row].cell(0)) != SummaryLabel::none)
            continue;
        const bool is_flawed = is_flawed_data(head, row, block) || begins_with_slip(head, row);
        // A title may stand between the headings and the data, but a setting shows that there are none.
        if (!is_flawed && (is_setting(rows[row]) || block.first - row > 3)) break;
        const bool is_plainly_data =
            begins_with_slip(head, row) || (is_flawed && head.kinds(row)[0] == block.kinds[0]);
        if (is_plainly_data && first_without_header == first) first_without_header = row;
        first = row;
    }
    for (auto row = first_without_header; row-- > 0 && rows[row].is_comment;) {
        if (rows[row].width() == block.kinds.size() && is_row_of_names(head, row, block) &&
            !is_setting(rows[row])) {
            auto header = header_around(head, row, row + 1, block);
            header.first_data = first_without_header;
            return header;
        }
    }
    if (numbers_trials(head, block)) return {.names = block.first, .first_data = block.first + 1};
    return {.first_data = first_without_header};
}

std::vector<Heading> headings_in(const Row& row) {
    std::vector<Heading> headings(row.width());
    for (std::size_t column = 0; column < headings.size(); ++column)
        headings[column] = parse_heading(row.cells[column]);
    return headings;
}

std::vector<Heading> headings_above(const Head& head, const Header& header, const DataBlock& block) {
    const auto& names = head.rows()[*header.names];
    const auto& kinds = block.kinds;
    const bool is_spaced = head.dialect().separator == blanks && !kinds.empty();
    auto headings = is_spaced ? rejoined_headings(names, kinds.size()) : headings_in(names);
    // Between spaces, a date and its clock time are two columns under one name.
    const auto date = std::ranges::search_n(kinds, 2, CellKind::stamp).begin() - kinds.begin();
    if (is_spaced && headings.size() + 1 == kinds.size() && date < std::ssize(headings))
        headings.insert(headings.begin() + date, Heading{"date"});
    keep_brackets_that_name(names, headings);
    if (!is_spaced && *header.names > 0) add_groups_above(head, *header.names - 1, headings);
    if (!header.units) return headings;
    const auto& units = head.rows()[*header.units];
    for (std::size_t column = 0; column < std::min(headings.size(), units.width()); ++column) {
        const auto cell = units.cell(column);
        // A word such as "Nominal" must not replace a unit that the name has.
        if (!headings[column].unit.empty() && !parse_unit_cell(cell)) continue;
        if (auto unit = parse_unit_cell(cell).value_or(std::string(cell)); !unit.empty() && !is_ruler(units))
            headings[column].unit = std::move(unit);
    }
    return headings;
}

}  // namespace calstation
