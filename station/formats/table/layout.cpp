#include "station/formats/table/layout.hpp"

#include <algorithm>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/data_block.hpp"
#include "station/formats/table/header.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

bool has_heading(const std::vector<Heading>& columns, const TablePurpose& purpose) {
    return std::ranges::any_of(columns, [&](const Heading& each) {
        // In an export's "ripple (mV) [≤ 40]", the limits have taken the place of the unit.
        const bool has_limits_too = !purpose.takes_every_row && !each.unit.empty() &&
                                    lower(parse_heading(each.name).name) == lower(purpose.heading);
        return lower(each.name) == lower(purpose.heading) || has_limits_too ||
               std::ranges::count(purpose.other_headings, join(words_in_name(each.name), "_")) > 0;
    });
}

std::optional<std::size_t> row_with_heading(const Head& head, const TablePurpose& purpose) {
    for (std::size_t row = 0; row < head.rows().size(); ++row) {
        const bool is_alone = head.dialect().separator == no_separator;
        if (head.rows()[row].is_comment ||
            (std::ranges::count(head.kinds(row), CellKind::word) < 2 && !is_alone))
            continue;
        if (has_heading(headings_in(head.rows()[row]), purpose)) return row;
    }
    return {};
}

/// Cells such as "4.7k" and "1 % + 2 digits" are words, but no row of units has them.
bool has_figure(const Row& row) {
    return std::ranges::any_of(row.cells, [](std::string_view cell) {
        return !parse_unit_cell(cell) && std::ranges::any_of(cell, is_digit);
    });
}

Layout layout_without_names(const Head& head, std::size_t first) {
    Layout layout{.first_line = line_of(head, first)};
    // Text after the last number is a remark on its row, unless most rows have it.
    std::vector<std::size_t> widths;
    std::size_t width = 0;
    for (auto row = first; row < head.rows().size(); ++row) {
        const auto& kinds = head.kinds(row);
        if (head.rows()[row].is_comment) continue;
        widths.push_back(kinds.size());
        const auto last = std::find_if(kinds.rbegin(), kinds.rend(), is_quantity).base() - kinds.begin();
        if (is_quantity(kinds[0]) || kinds[0] == head.kinds(first)[0])
            width = std::max(width, static_cast<std::size_t>(last));
    }
    std::ranges::sort(widths);
    if (!widths.empty()) width = std::max(width, widths[widths.size() / 2]);
    if (!widths.empty() && head.dialect().separator == ',') width = widths.back();
    while (layout.columns.size() < width)
        layout.columns.push_back({std::to_string(layout.columns.size() + 1)});
    return layout;
}

/// A table of numbers above the one that was chosen may be the one that is meant.
void doubt_other_table(const Head& head, const std::vector<DataBlock>& blocks, Layout& layout) {
    for (const auto& block : blocks) {
        if (line_of(head, block.first) >= layout.first_line) return;
        const bool is_table = block.rows >= 3 && std::ranges::count(block.kinds, CellKind::word) == 0 &&
                              block.first > 0 && is_row_of_names(head, block.first - 1, block);
        if (!is_table) continue;
        layout.doubts.push_back(fmt::format(
            "The table from line {0} on was read. For the other, above it, give --header-row {1}.",
            layout.first_line, line_of(head, block.first - 1)));
        return;
    }
}

Layout layout_of_main_block(const Head& head) {
    const auto blocks = blocks_in(head);
    const auto block = main_block(head, blocks);
    if (!block) {
        const auto first = std::ranges::find(head.rows(), false, &Row::is_comment) - head.rows().begin();
        if (first == std::ssize(head.rows())) fail(Cause::input, "{} has no rows of data", head.name());
        return layout_below(head, static_cast<std::size_t>(first));
    }
    const auto header = find_header(head, *block);
    auto layout = layout_without_names(head, header.first_data);
    if (header.names) {
        auto columns = headings_above(head, header, *block);
        if (columns.empty()) {
            layout.doubts.push_back(
                fmt::format("Line {} has more names than the rows have cells, so it was not taken for the "
                            "header, and the columns go by number. If it is the header, put quotes around "
                            "each name that has a space.",
                            line_of(head, *header.names)));
        } else {
            layout.columns = std::move(columns);
            layout.has_names = true;
            layout.header_line = line_of(head, *header.names);
            layout.units_line = header.units ? line_of(head, *header.units) : 0;
        }
    }
    doubt_other_table(head, blocks, layout);
    return layout;
}

}  // namespace

std::size_t line_of(const Head& head, std::size_t row) {
    if (row < head.rows().size()) return head.rows()[row].line;
    if (head.rows().empty()) return 1;
    const auto& last = head.rows().back();
    return last.line + 1 + static_cast<std::size_t>(std::ranges::count(last.text, '\n'));
}

Layout layout_below(const Head& head, std::size_t header) {
    Header rows{.names = header, .first_data = header + 1};
    if (rows.first_data < head.rows().size() &&
        is_row_of_units(head, rows.first_data, head.rows()[header].width()))
        rows.units = rows.first_data++;
    return {.columns = headings_above(head, rows, {}),
            .has_names = true,
            .header_line = line_of(head, header),
            .units_line = rows.units ? line_of(head, *rows.units) : 0,
            .first_line = line_of(head, rows.first_data)};
}

Layout general_layout(const Head& head, const TableOptions& options, const TablePurpose& purpose) {
    if (head.rows().empty()) fail(Cause::input, "{} has no rows of data", head.name());
    if (options.header_row > 0U) {
        if (head.rows()[0].line != *options.header_row)
            fail(Cause::input,
                 "{}:{}: this line is empty, so it cannot be the header row; the next with text is {}",
                 head.name(), *options.header_row, head.rows()[0].line);
        return layout_below(head, 0);
    }
    Layout layout;
    if (!purpose.takes_every_row) layout = layout_of_main_block(head);
    if (options.header_row == 0U) {
        const auto first =
            std::ranges::find(head.rows(), layout.first_line, &Row::line) - head.rows().begin();
        layout = layout_without_names(head, static_cast<std::size_t>(first));
    } else if (!purpose.heading.empty() && !has_heading(layout.columns, purpose)) {
        const auto row = row_with_heading(head, purpose);
        if (!row && purpose.takes_every_row)
            fail(Cause::input, "{} has no header row with a column '{}'", head.name(), purpose.heading);
        // Prose may hold the word too, but it has another number of cells than the data.
        if (row && (head.dialect().separator != blanks || purpose.takes_every_row ||
                    head.rows()[*row].width() == layout.columns.size()))
            layout = layout_below(head, *row);
        if (row && purpose.takes_every_row && layout.units_line != 0 && has_figure(head.rows()[*row + 1])) {
            layout.columns = headings_above(head, {.names = row, .first_data = *row + 1}, {});
            layout.first_line = std::exchange(layout.units_line, 0);
        }
    }
    layout.time = time_in_preamble(head, layout.first_line);
    return layout;
}

Layout find_layout(const Head& head, const TableOptions& options, const TablePurpose& purpose) {
    if (!purpose.takes_every_row && options.header_row != 0U) {
        for (const auto& maker : makers()) {
            auto layout = maker.recognise(head);
            // A header row that is given must be where the maker's lines begin, or they are not what is
            // meant.
            if (!layout || (options.header_row && layout->first_line > *options.header_row + 40)) continue;
            layout->maker = maker.name;
            return *layout;
        }
    }
    return general_layout(head, options, purpose);
}

}  // namespace calstation
