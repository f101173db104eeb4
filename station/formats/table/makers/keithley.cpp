#include <algorithm>
#include <array>

#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"

namespace calstation {

/// A reading buffer: a row for each reading, with its unit, the meter's settings and its time.
std::optional<Layout> keithley_layout(const Head& head) {
    if (!head.find_key("Append Mode") && !head.find_key("Base Time Seconds")) return {};
    auto header = head.find_key("Index");
    if (!header) header = head.find_key("Reading");
    if (!header) return {};
    auto layout = layout_below(head, *header);
    constexpr std::array settings = {"index", "range digits", "disp digits", "digits", "channel", "status"};
    for (std::size_t column = 0; column < layout.columns.size(); ++column) {
        if (std::ranges::count(settings, lower(layout.columns[column].name)) > 0)
            layout.bookkeeping.insert(column);
    }
    return layout;
}

}  // namespace calstation
