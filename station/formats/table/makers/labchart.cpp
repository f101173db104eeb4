#include <algorithm>

#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {

/// Lines such as "Interval=" and "ChannelTitle=", which have no cell for the columns of date and time. A
/// comment follows the values of its row, after "#*" or the number of its channel.
std::optional<Layout> labchart_layout(const Head& head) {
    const auto titles_row = head.find_key("ChannelTitle=");
    if (!titles_row) return {};
    const auto titles = values_after(head, "ChannelTitle=");
    const auto first = first_row_of_numbers(head, *titles_row);
    if (titles.empty() || first == head.rows().size()) return {};
    const auto setting = [&](const char* key, std::size_t channel) {
        const auto values = head.find_key(key) < first ? values_after(head, key) : std::vector<std::string>();
        return channel < values.size() ? values[channel] : "";
    };

    const auto& cells = head.rows()[first].cells;
    const auto is_comment = [](std::string_view cell) { return cell.empty() || cell.starts_with('#'); };
    const auto filled = static_cast<std::size_t>(std::ranges::find_if(cells, is_comment) - cells.begin());
    const auto before = filled - std::min(filled, titles.size());
    Layout layout{
        .has_names = true, .header_line = line_of(head, *titles_row), .first_line = line_of(head, first)};
    if (before > 2) return {};
    const bool has_date = before == 2;
    if (before > 0) layout.columns.push_back({"Time"});
    if (has_date)
        layout.columns.insert(
            layout.columns.begin() +
                (head.kinds(first)[0] == CellKind::stamp && cells[0].find(':') == std::string_view::npos ? 0
                                                                                                         : 1),
            {"Date"});
    for (std::size_t channel = 0; channel < titles.size(); ++channel) {
        auto unit = setting("UnitName=", channel);
        if (unit.empty() || unit == "*") unit = cut_number_and_unit(setting("Range=", channel)).unit;
        layout.columns.push_back({titles[channel], unit});
    }
    for (auto& column : layout.columns) {
        if (column.name == "Time" && column.unit.empty()) column.unit = "s";
    }
    layout.events = layout.columns.size();
    layout.columns.push_back({"Comment"});
    layout.time = {.interval = parse_seconds(setting("Interval=", 0)).value_or(0),
                   .has_no_column = before == 0};
    layout.arrange = [comment = *layout.events](Row& row) {
        if (row.cell(comment).starts_with('#')) {
            auto& text = row.cells[comment];
            text = trim(text.substr(std::min(text.find(' '), text.size())));
        }
        return true;
    };
    return layout;
}

}  // namespace calstation
