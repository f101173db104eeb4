#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {

/// InfiniiVision: "x-axis,1,2" above "second,Volt,Volt". The channels' names are numbers.
std::optional<Layout> keysight_scope_layout(const Head& head) {
    const auto header = head.find_key("x-axis");
    if (!header) return {};
    auto layout = layout_below(head, *header);
    // The axis of a spectrum is in hertz.
    const auto& unit = layout.columns[0].unit;
    if (unit.empty() || seconds_in(unit)) layout.time.column = 0;
    return layout;
}

/// Infiniium: settings such as "XInc:", and then values alone, or pairs of a time and a value.
std::optional<Layout> infiniium_layout(const Head& head) {
    const auto setting = [&](const char* key) {
        const auto values = values_after(head, key);
        return values.empty() ? "" : values[0];
    };
    const auto interval = parse_seconds(setting("XInc:"));
    const auto unit_row = head.find_key("YUnits:");
    if (!interval || !unit_row) return {};
    const auto first = first_row_of_numbers(head, *unit_row);
    if (first == head.rows().size()) return {};

    const auto units = values_after(head, "YUnits:");
    const auto axis_unit = setting("XUnits:");
    const bool is_in_time = axis_unit.empty() || seconds_in(axis_unit);
    Layout layout{.has_names = true, .first_line = line_of(head, first)};
    if (head.rows()[first].width() > units.size()) {
        layout.columns.push_back({is_in_time ? "Time" : "X", axis_unit});
        if (is_in_time) layout.time.column = 0;
    } else if (is_in_time) {
        layout.time = {.interval = *interval,
                       .start = parse_seconds(setting("XOrg:")).value_or(0),
                       .has_no_column = true};
    }
    for (std::size_t index = 0; index < units.size(); ++index)
        layout.columns.push_back({"Channel " + std::to_string(index + 1), units[index]});
    return layout;
}

}  // namespace calstation
