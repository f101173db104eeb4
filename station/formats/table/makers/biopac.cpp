#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

/// A line that has one text, whatever separators are in it, and however many a spreadsheet has put after it.
std::string biopac_line(const Row& row) {
    if (row.width() == 1) return std::string(row.cell(0));
    return std::string(trim(row.text.substr(0, row.text.find_last_not_of(",;\t ") + 1)));
}

/// What stands before this ending in the line; empty if it ends otherwise.
std::string before_ending(const Row& row, std::string_view ending) {
    const auto line = biopac_line(row);
    return lower(line).ends_with(ending) ? line.substr(0, line.size() - ending.size()) : "";
}

}  // namespace

/// "2 msec/sample", "2 channels", a line of name and one of unit for each, "CH1 CH2", and each one's count.
std::optional<Layout> biopac_layout(const Head& head) {
    constexpr std::size_t most_titles = 12;
    const auto& rows = head.rows();
    std::size_t row = 0;
    while (row < std::min(most_titles, rows.size()) && before_ending(rows[row], "/sample").empty()) ++row;
    if (row + 1 >= rows.size()) return {};
    const auto interval = parse_seconds(before_ending(rows[row], "/sample"));
    const auto count =
        parse_whole(before_ending(rows[row + 1], " channels") + before_ending(rows[row + 1], " channel"));
    if (!(interval > 0.0) || !count || *count < 1 || *count > 999) return {};

    const auto channels = static_cast<std::size_t>(*count);
    const auto is_numbering = [&](const Row& each) {
        const auto last = lower(each.cell(each.width() - 1));
        return each.width() >= channels && last.starts_with("ch") && parse_whole(last.substr(2));
    };
    // From the last row that it can be, since a channel may itself be named CH1.
    auto numbering = std::min(row + 2 + 2 * channels, rows.size() - 1);
    while (numbering > row + 1 && !is_numbering(rows[numbering])) --numbering;
    if (numbering < row + 2 + channels) return {};

    Layout layout{.has_names = true,
                  .header_line = rows[numbering].line,
                  .time = {.interval = *interval, .has_no_column = true}};
    // The column of times is rounded too far to tell the rate.
    if (rows[numbering].width() > channels) {
        layout.columns.push_back({"Time", std::string(rows[numbering].cell(0))});
        layout.bookkeeping = {0};
    }
    const bool has_every_unit = numbering == row + 2 + 2 * channels;
    for (auto at = row + 2; at < numbering;) {
        auto& heading = layout.columns.emplace_back(Heading{biopac_line(rows[at])});
        const bool has_unit =
            at + 1 < numbering && (has_every_unit || rows[at + 1].line == rows[at].line + 1);
        if (has_unit) heading.unit = biopac_line(rows[at + 1]);
        at += has_unit ? 2 : 1;
    }
    if (layout.columns.size() != rows[numbering].width()) return {};

    auto first = numbering + 1;
    const auto is_count = [](std::string_view cell) {
        return cell.empty() || parse_whole(cell) > 1 || lower(cell).ends_with(" samples");
    };
    const bool has_time = !layout.bookkeeping.empty();
    if (first < rows.size() && std::ranges::all_of(rows[first].cells, is_count) &&
        (!has_time || rows[first].cell(0).empty())) {
        const auto counts = rows[first++].cells;
        if (std::ranges::any_of(counts,
                                [&](auto cell) { return !cell.empty() && cell != counts[has_time ? 1 : 0]; }))
            layout.doubts.emplace_back(
                "The channels have different numbers of samples, so some were recorded at a lower rate than "
                "the one that is given here. Resample them to one rate in AcqKnowledge before the export.");
    }
    layout.first_line = line_of(head, first);
    if (has_time && first < rows.size())
        layout.time.start =
            parse_seconds(std::string(rows[first].cell(0)) + " " + layout.columns[0].unit).value_or(0);
    return layout;
}

}  // namespace calstation
